//! Guesses loop invariants by forward abstract interpretation of one loop nest.
//!
//! It is optimistic: arithmetic does not overflow, operands are not negative where a rule wants that,
//! and a reference that the loop does not test for null is not null.

mod nest;
mod slice;
#[cfg(test)]
mod tests;
mod transfer;

use super::{Domain, Fuel};
use crate::constraints::System;
use crate::ir::BlockId;
use crate::linear::{Clause, Linear};
use nest::{Element, Nest};
use transfer::{Node, Transfers};

/// Plain joins before the outermost loop widens. Inner loops restart on each visit, so they widen at once.
const DELAY: usize = 1;
const MAX_ROUNDS: usize = 12;
/// Larger coefficients come from hulls of unrelated bounds, and prove nothing.
const MAX_COEFFICIENT: u64 = 1 << 16;

/// Candidate invariants for the loop heads of the outermost loop that contains `head`.
///
/// Each mentions a parameter of its head, and otherwise only variables of blocks that strictly dominate it.
pub fn loop_invariants<D: Domain>(system: &System, head: BlockId, fuel: &mut Fuel) -> Vec<(BlockId, Linear)> {
    let nest = Nest::around(system, head, fuel);
    let Some(transfers) = Transfers::new(system, &nest, fuel) else { return Vec::new() };
    let mut run = Run {
        nodes: &transfers.nodes,
        context: D::from_constraints(&transfers.context, fuel),
        exits: vec![D::bottom(); nest.blocks.len()],
        heads: vec![D::bottom(); nest.blocks.len()],
        fuel,
    };
    run.stabilise(0, &nest.body, DELAY);
    let mut candidates = Vec::new();
    for (index, state) in run.heads.iter().enumerate().filter(|(_, state)| !state.is_bottom()) {
        let (block, node) = (nest.blocks[index], &transfers.nodes[index]);
        // A tight threshold may be implied by the rest, but it survives if the prover refuses some of that.
        let tight = node.thresholds.iter().filter(|threshold| state.minimum(threshold, run.fuel) == Some(0));
        let mut found: Vec<Linear> = tight.cloned().chain(state.constraints()).collect();
        found.retain(|form| {
            transfer::fits_head(system, block, form)
                && form.terms().iter().all(|term| term.1.unsigned_abs() <= MAX_COEFFICIENT)
        });
        found.sort_unstable_by(|left, right| (left.terms().len(), left).cmp(&(right.terms().len(), right)));
        found.dedup();
        candidates.extend(found.into_iter().map(|form| (block, form)));
    }
    candidates
}

/// The head of the outermost loop that contains `head`.
pub fn outermost_head(system: &System, head: BlockId, fuel: &mut Fuel) -> BlockId {
    Nest::around(system, head, fuel).blocks[0]
}

struct Run<'a, D> {
    nodes: &'a [Node],
    /// What holds on every edge from outside.
    context: D,
    /// The state at the end of each block.
    exits: Vec<D>,
    /// The last state in which each loop was stable.
    heads: Vec<D>,
    fuel: &'a mut Fuel,
}

impl<D: Domain> Run<'_, D> {
    /// Joins the forward edges into a block, or the backward ones.
    fn incoming(&mut self, index: usize, backward: bool) -> D {
        let node = &self.nodes[index];
        let mut joined = D::bottom();
        for edge in node.edges.iter().filter(|edge| edge.is_backward == backward) {
            let mut state = edge.from.map_or(&self.context, |from| &self.exits[from]).clone();
            state.assign(&edge.bindings, &|var| node.keeps(var), self.fuel);
            joined = if joined.is_bottom() { state } else { joined.join(&state, self.fuel) };
        }
        joined
    }

    fn execute(&mut self, index: usize, mut state: D) {
        let node = &self.nodes[index];
        state.assume_all(&node.constraints, self.fuel);
        for (clause, branches) in &node.clauses {
            self.assume_clause(&mut state, clause, *branches);
        }
        self.exits[index] = state;
    }

    fn assume_clause(&mut self, state: &mut D, clause: &Clause, branches: bool) {
        let mut open = clause.iter().filter(|constraint| !state.entails(&constraint.negated(), self.fuel));
        match (open.next(), open.next()) {
            (None, _) => *state = D::bottom(),
            (Some(only), None) => state.assume(only, self.fuel),
            (Some(first), Some(second)) if branches => {
                let mut other = state.clone();
                other.assume(second, self.fuel);
                state.assume(first, self.fuel);
                *state = state.join(&other, self.fuel);
            }
            _ => {}
        }
    }

    fn pass(&mut self, head: usize, state: D, body: &[Element]) {
        self.execute(head, state);
        for element in body {
            if !self.fuel.spend(1) {
                return;
            }
            match element {
                Element::Loop(head, body) => self.stabilise(*head, body, 0),
                Element::Block(index) => {
                    let state = self.incoming(*index, false);
                    self.execute(*index, state);
                }
            }
        }
    }

    /// Bourdoncle's recursive strategy, with one narrowing at the end.
    fn stabilise(&mut self, head: usize, body: &[Element], delay: usize) {
        let node = &self.nodes[head];
        let entry = self.incoming(head, false);
        if entry.is_bottom() || node.edges.iter().all(|edge| edge.bindings.is_empty()) {
            return self.pass(head, entry, body);
        }
        // What the entry says of the variables that the loop does not change must outlive the widening.
        let mut thresholds = entry.constraints();
        thresholds.extend_from_slice(&node.thresholds);
        let mut state = entry.clone();
        for round in 0..MAX_ROUNDS {
            self.pass(head, state.clone(), body);
            let around = self.incoming(head, true);
            if self.fuel.is_spent() {
                return;
            }
            if state.includes(&around, self.fuel) {
                let narrowed = state.narrow(&entry.join(&around, self.fuel), self.fuel);
                if !narrowed.includes(&state, self.fuel) {
                    self.pass(head, narrowed.clone(), body);
                }
                state = narrowed;
                break;
            }
            state = if round < delay {
                state.join(&around, self.fuel)
            } else {
                state.widen(&around, &thresholds, self.fuel)
            };
        }
        self.heads[head] = state;
    }
}
