//! Checks what `model.rs` promises of a body, by slow and plain means.

use crate::classfile::{Class, Method};
use crate::ir::{BlockId, Body, Exit, Op, Value, lift};
use crate::verify::Kind;
use std::collections::BTreeSet;

pub fn checked_lift(class: &Class, method: &Method) -> Body {
    let body = lift(class, method).unwrap_or_else(|cause| panic!("{}.{}: {cause}", class.name, method.name));
    check(&body);
    body
}

pub fn check(body: &Body) {
    check_edges(body);
    check_values(body);
    if body.blocks.len() <= 60 {
        check_dominators(body);
    }
}

fn ids(body: &Body) -> impl Iterator<Item = BlockId> + use<> {
    (0..body.blocks.len() as u32).map(BlockId)
}

fn check_edges(body: &Body) {
    let mut predecessors = vec![Vec::new(); body.blocks.len()];
    for id in ids(body) {
        let exit = &body.block(id).exit;
        for next in exit.successors() {
            predecessors[next.0 as usize].push(id);
            let is_exception = matches!(exit, Exit::Try { next: normal, .. } if *normal != next);
            assert_eq!(body.block(next).is_handler, is_exception);
            if matches!(exit, Exit::Branch { .. } | Exit::Switch { .. }) {
                assert_eq!(body.block(next).predecessors, [id]);
            }
        }
        if let Exit::Switch { cases, default, .. } = exit {
            assert!(cases.is_sorted_by(|a, b| a.0 < b.0) && cases.iter().all(|(_, case)| case != default));
        }
    }
    let mut depths = vec![0; body.blocks.len()];
    body.loops.iter().flat_map(|cycle| &cycle.blocks).for_each(|member| depths[member.0 as usize] += 1);
    for (id, expected) in ids(body).zip(predecessors) {
        assert_eq!(body.block(id).predecessors, expected);
        assert!(expected.first().map_or(id.0 == 0, |&first| first < id));
        assert_eq!(body.block(id).loop_depth, depths[id.0 as usize]);
        if let Some(latch) = expected.last().filter(|&&last| last >= id) {
            assert!(body.loops.iter().any(|cycle| cycle.head == id && cycle.blocks.contains(latch)));
        }
    }
}

fn check_values(body: &Body) {
    let mut used = vec![false; body.nodes.len()];
    let mut check_use = |value: Value, block: BlockId, before: u32| {
        let home = body.block_of(value);
        assert!(body.node(value).ty.is_some() && body.dominates(home, block) && (home != block || value.0 < before));
        used[value.0 as usize] = true;
    };
    let kind = |value: Value| body.node(value).ty.map(Kind::of).map(|kind| std::mem::discriminant(&kind));
    let mut next_node = 0;
    for (id, block) in ids(body).zip(&body.blocks) {
        assert_eq!(std::mem::replace(&mut next_node, block.nodes.end), block.nodes.start);
        assert!(block.values().is_sorted_by_key(|value| !matches!(body.node(value).op, Op::Phi(_) | Op::Removed)));
        for value in block.values() {
            if let Op::Phi(inputs) = &body.node(value).op {
                assert_eq!(inputs.len(), block.predecessors.len());
                assert!(inputs.iter().filter(|&&input| input != value).collect::<BTreeSet<_>>().len() >= 2);
                for (&input, &previous) in inputs.iter().zip(&block.predecessors) {
                    check_use(input, previous, u32::MAX);
                    assert_eq!(kind(input), kind(value));
                }
            } else {
                body.node(value).op.operands().for_each(|operand| check_use(operand, id, value.0));
            }
        }
        block.exit.operands().for_each(|operand| check_use(operand, id, u32::MAX));
    }
    assert_eq!(next_node as usize, body.nodes.len());
    assert!(body.nodes.iter().zip(used).all(|(node, is_used)| is_used || !matches!(node.op, Op::Phi(_))));
}

fn check_dominators(body: &Body) {
    for avoided in ids(body) {
        let mut reached = BTreeSet::new();
        let mut pending = vec![BlockId(0)];
        while let Some(block) = pending.pop() {
            if block != avoided && reached.insert(block) {
                pending.extend(body.block(block).exit.successors());
            }
        }
        assert!(ids(body).all(|block| body.dominates(avoided, block) != reached.contains(&block)));
    }
}
