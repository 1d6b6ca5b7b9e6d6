//! Which variables can reach an index, a length, the argument of a predicate, or a guard on one of those.

use crate::constraints::{Origin, Statement, System};
use crate::domain::Fuel;
use crate::ir::BlockId;
use crate::linear::{Linear, Var};

/// Each pass follows dependencies backwards, so more are needed only round loops and through guards.
const MAX_PASSES: usize = 6;
/// How far a guard's arithmetic is searched for a variable that matters.
const GUARD_DEPTH: usize = 3;

pub struct Slice<'a> {
    system: &'a System,
    matters: Vec<bool>,
    grew: bool,
}

impl<'a> Slice<'a> {
    /// Looks at the blocks from `first` on.
    pub fn new(system: &'a System, first: BlockId, fuel: &mut Fuel) -> Slice<'a> {
        let mut slice = Slice { system, matters: vec![false; system.variables.len()], grew: false };
        for _ in 0..MAX_PASSES {
            for block in system.blocks[first.0 as usize..].iter().rev() {
                let statements = &system.statements[block.statements.start as usize..block.statements.end as usize];
                fuel.spend(statements.len() / 8);
                statements.iter().rev().for_each(|statement| slice.visit(statement));
                for (index, &parameter) in block.parameters.iter().enumerate() {
                    if slice.has(parameter) {
                        slice.add(block.edges.iter().map(|edge| &edge.arguments[index]));
                    }
                }
            }
            if !std::mem::take(&mut slice.grew) {
                break;
            }
        }
        slice
    }

    pub fn has(&self, var: Var) -> bool {
        self.matters[var.0 as usize]
    }

    pub fn add<'f>(&mut self, forms: impl IntoIterator<Item = &'f Linear>) {
        let mut pending: Vec<Var> = forms.into_iter().flat_map(Linear::vars).filter(|&var| !self.has(var)).collect();
        while let Some(var) = pending.pop() {
            self.grew = true;
            self.matters[var.0 as usize] = true;
            if let Origin::Wrapped { exact, .. } = &self.system.variable(var).origin {
                pending.extend(exact.vars().filter(|&var| !self.has(var)));
            }
        }
    }

    fn touches(&self, form: &Linear, depth: usize) -> bool {
        form.vars().any(|var| match &self.system.variable(var).origin {
            _ if self.has(var) => true,
            Origin::Wrapped { exact, .. } => depth > 0 && self.touches(exact, depth - 1),
            _ => false,
        })
    }

    fn link(&mut self, forms: &[Linear]) {
        if forms.iter().any(|form| self.touches(form, GUARD_DEPTH)) {
            self.add(forms);
        }
    }

    fn visit(&mut self, statement: &Statement) {
        match statement {
            Statement::Access(access) => self.add([&access.index, &access.length]),
            Statement::Establish(application) => self.add(&application.arguments),
            Statement::Rely(application) => self.link(&application.arguments),
            Statement::Assume(clause) => self.link(clause),
            Statement::Define { var, clause, .. } if self.has(*var) => self.add(clause),
            Statement::Define { .. } => {}
        }
    }
}
