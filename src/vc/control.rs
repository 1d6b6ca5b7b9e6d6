//! Branches, joins, loop heads, handlers and the ways out of a method.

use super::Kind;
use super::conditions::{Use, compare};
use super::encoder::{Demand, Encoder};
use super::heap::{Key, is_floating};
use super::script::{FALSE, Term, and, implies, not, number, or};
use crate::classfile::Instruction;
use crate::contracts::Role;
use crate::ir::{BlockId, Exit, Op, Value};

impl<'a> Encoder<'a> {
    fn phis(&self, block: BlockId) -> Vec<(Value, &'a [Value])> {
        let body = self.body;
        let phi = |value: Value| match &body.node(value).op {
            Op::Phi(inputs) if !body.node(value).ty.is_some_and(is_floating) => Some((value, &inputs[..])),
            _ => None,
        };
        body.block(block).values().filter_map(phi).collect()
    }

    /// A constant that equals the input of whichever edge was taken.
    fn merge(&mut self, hint: &str, sort: &str, edges: &[Term], inputs: Vec<Term>) -> Term {
        if inputs.iter().all(|input| *input == inputs[0]) {
            return inputs[0].clone();
        }
        let case = |name: &str, (edge, input): (&Term, &Term)| implies(edge, format!("(= {name} {input})"));
        self.script.declare(hint, sort, |name| and(edges.iter().zip(&inputs).map(|entry| case(name, entry))))
    }

    pub fn enter(&mut self, id: BlockId) {
        let block = self.body.block(id);
        let forward = || block.predecessors.iter().copied().enumerate().filter(|edge| edge.1 < id);
        let mut edges: Vec<Term> = forward().map(|edge| self.exits[edge.1.0 as usize].0.clone()).collect();
        // No guard tells the ways out of a `Try` apart, and a join must not find two of its edges taken.
        for (edge, (_, from)) in edges.iter_mut().zip(forward()) {
            if matches!(self.body.block(from).exit, Exit::Try { .. }) {
                *edge = self.script.declare("taken", "Bool", |name| implies(name, edge.clone()));
            }
        }
        self.path.clear();
        self.assume(or(edges.iter().cloned()));
        for key in self.heap.maps.keys().copied().collect::<Vec<Key>>() {
            let inputs = forward().map(|edge| self.exits[edge.1.0 as usize].1.maps[&key].clone()).collect();
            let map = self.merge(&self.map_name(key), &key.sort(), &edges, inputs);
            self.heap.maps.insert(key, map);
        }
        if let [predecessor] = block.predecessors[..] {
            self.assume(self.guard(predecessor, id));
        }
        if block.is_handler {
            self.approximate("an exception handler is taken to start anywhere in the code that it covers");
            self.overwrite(self.writes_before_handlers());
        }
        match self.body.loops.binary_search_by_key(&id, |cycle| cycle.head) {
            Ok(cycle) => self.enter_loop(cycle),
            Err(_) => {
                for (phi, inputs) in self.phis(id) {
                    let inputs = forward().map(|edge| self.term(inputs[edge.0])).collect();
                    self.values[phi.0 as usize] = Some(self.merge(&self.printer.name(phi), "Int", &edges, inputs));
                    self.link(phi);
                }
            }
        }
    }

    fn guard(&self, from: BlockId, to: BlockId) -> Term {
        match &self.body.block(from).exit {
            &Exit::Branch { left, comparison, right, taken, .. } => {
                let holds = compare(comparison, &self.term(left), &self.term(right));
                if to == taken { holds } else { not(&holds) }
            }
            Exit::Switch { key, cases, default } => {
                let keys = cases.iter().filter(|case| to == *default || case.1 == to);
                let any = or(keys.map(|case| format!("(= {} {})", self.term(*key), number(case.0.into()))));
                if to == *default { not(&any) } else { any }
            }
            _ => and([]),
        }
    }

    /// Forgets what the loop changes, and assumes the invariants of the user and of the analysis.
    fn enter_loop(&mut self, cycle: usize) {
        let cycle = &self.body.loops[cycle];
        self.overwrite(self.writes_in(cycle));
        for (phi, _) in self.phis(cycle.head) {
            self.introduce(phi);
            self.show(phi, false);
            self.link(phi);
        }
        self.assume_proven(self.task.analysis.and_then(|(_, proven)| proven.invariants.get(&cycle.head)));
        for (index, invariant) in self.with_role(Role::Invariant(cycle.head)) {
            let term = self.own_condition(&invariant.expr, Use::Assumed, None, &[]);
            if self.is_trusted(self.method, index) {
                self.assume(term);
            } else {
                self.at_heads.insert(index, term);
            }
        }
    }

    pub fn leave(&mut self, id: BlockId) {
        let block = self.body.block(id);
        match block.exit {
            Exit::Return(result) => self.leave_method(result, self.last_bci(id)),
            Exit::Throw(_) => {
                let demand = Demand::new(Kind::Signals, self.last_bci(id), "this `throw` is never reached".to_owned());
                self.may_throw(demand, FALSE);
            }
            _ => block.exit.successors().for_each(|next| self.demand_invariants(id, next)),
        }
        let path = self.point();
        self.exits.push((path, self.heap.clone()));
    }

    /// The offset of the `return` or `throw` that ends a block.
    fn last_bci(&self, id: BlockId) -> u16 {
        let first = self.code.bcis.partition_point(|&bci| bci < self.body.block(id).bci);
        let mut later = self.code.instructions.iter().zip(&self.code.bcis).skip(first);
        let last = later.find(|(instruction, _)| matches!(instruction, Instruction::Return(_) | Instruction::Throw));
        last.map_or(self.body.block(id).bci, |(_, &bci)| bci)
    }

    fn demand_invariants(&mut self, from: BlockId, head: BlockId) {
        for (index, invariant) in self.with_role(Role::Invariant(head)) {
            let edge = self.body.block(head).predecessors.iter().position(|&it| it == from).expect("an edge");
            let bound: Vec<_> = self.phis(head).into_iter().map(|(phi, inputs)| (phi, inputs[edge])).collect();
            let mut goal = self.own_condition(&invariant.expr, Use::Goal, None, &bound);
            // Even one that is not assumed may stand on itself to show that it is kept.
            if let Some(before) = self.at_heads.get(&index) {
                goal = implies(before, goal);
            }
            let (kind, when) = match from < head {
                true => (Kind::InvariantHolds, "holds on entry to the loop"),
                false => (Kind::InvariantKept, "is kept by the loop"),
            };
            let demand = Demand::new(kind, self.body.block(head).bci, format!("invariant {} {when}", invariant.text));
            self.oblige(Demand { supports: Some(index), ..demand }, &goal);
        }
    }

    fn leave_method(&mut self, result: Option<Value>, bci: u16) {
        let ty = self.program.method(self.method).signature.result;
        let result = result.zip(ty).map(|(value, ty)| self.narrowed(value, ty));
        for (index, ensured) in self.with_role(Role::Ensures) {
            let goal = self.own_condition(&ensured.expr, Use::Goal, result.as_deref(), &[]);
            let mut demand = Demand::new(Kind::Ensures, bci, format!("ensures {}", ensured.text));
            let is_number = ty.is_some_and(|ty| !ty.is_reference() && !is_floating(ty));
            demand.shown.extend(result.clone().filter(|_| is_number).map(|term| ("result".to_owned(), term)));
            self.oblige(Demand { supports: Some(index), ..demand }, &goal);
        }
    }
}
