//! Removes the phis that merge one value only, and those that nothing uses.

use super::graph::dominators;
use super::{Body, Op, Value};
use crate::verify::{Rejection, Work};

/// `phis` lists all phis of the body, in order.
pub fn simplify(body: &mut Body, phis: &[Value], work: &mut Work) -> Result<(), Rejection> {
    if !phis.is_empty() {
        replace_trivial(body, phis, work)?;
        remove_unused(body, phis);
    }
    Ok(())
}

fn inputs(body: &Body, phi: Value) -> &[Value] {
    match &body.node(phi).op {
        Op::Phi(inputs) => inputs,
        _ => &[],
    }
}

/// Take the graph whose edges lead from inputs to phis, and from a root to all other values. A phi
/// that some value dominates there can only ever hold that value, whatever cycles it is part of.
fn replace_trivial(body: &mut Body, phis: &[Value], work: &mut Work) -> Result<(), Rejection> {
    let vertex = |value: &Value| value.0 + 1;
    let predecessors = |phi: u32| inputs(body, Value(phi - 1)).iter().rev().map(vertex);
    let mut parents = dominators(body.nodes.len() + 1, phis.iter().map(vertex), predecessors, work)?;
    let mut is_any_trivial = false;
    for phi in phis.iter().map(|phi| vertex(phi) as usize) {
        let parent = parents[phi] as usize;
        is_any_trivial |= parent != 0;
        if parents[parent] != 0 {
            parents[phi] = parents[parent];
        }
    }
    if is_any_trivial {
        let replace = |value: &mut Value| {
            if let Some(replacement) = parents[vertex(value) as usize].checked_sub(1) {
                *value = Value(replacement);
            }
        };
        body.nodes.iter_mut().for_each(|node| node.op.change_operands(replace));
        body.blocks.iter_mut().for_each(|block| block.exit.change_operands(replace));
        body.spelling.assignments.iter_mut().for_each(|assignment| replace(&mut assignment.value));
    }
    Ok(())
}

fn remove_unused(body: &mut Body, phis: &[Value]) {
    let mut is_used = vec![false; body.nodes.len()];
    let mut mark = |value: Value| is_used[value.0 as usize] = true;
    for node in body.nodes.iter().filter(|node| !matches!(node.op, Op::Phi(_))) {
        node.op.operands().for_each(&mut mark);
    }
    body.blocks.iter().for_each(|block| block.exit.operands().for_each(&mut mark));
    let mut pending: Vec<Value> = phis.iter().copied().filter(|phi| is_used[phi.0 as usize]).collect();
    while let Some(phi) = pending.pop() {
        let unseen = inputs(body, phi).iter().filter(|input| !std::mem::replace(&mut is_used[input.0 as usize], true));
        pending.extend(unseen);
    }
    for phi in phis.iter().filter(|phi| !is_used[phi.0 as usize]) {
        let node = &mut body.nodes[phi.0 as usize];
        (node.op, node.ty) = (Op::Removed, None);
    }
}
