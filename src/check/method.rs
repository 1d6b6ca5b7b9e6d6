//! The obligations of one method: rules 1 to 3 of the list in `mod.rs`.

use super::prover::{Checked, OVERFLOW, Point, Prover, applied, clauses_of, require};
use crate::certificate::{Invariant, MethodProofs, Proofs};
use crate::constraints::{Claim, Position, Predicate, Statement, System};
use crate::ir::BlockId;
use crate::linear::{Clause, Linear, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obligation {
    /// The invariant with this index, on its block.
    Invariant(usize, BlockId),
    Claim(Position, Claim),
    /// `None` where the statement is no `Establish`.
    Establish(Position, Option<Predicate>),
}

/// The first obligation that fails, and why.
pub fn check_method(system: &System, proofs: &Proofs, own: &MethodProofs) -> Result<(), (Obligation, String)> {
    let each_invariant = |check: &mut dyn FnMut(&Invariant) -> Checked| {
        own.invariants.iter().enumerate().try_for_each(|(index, invariant)| {
            check(invariant).map_err(|cause| (Obligation::Invariant(index, invariant.block), cause))
        })
    };
    each_invariant(&mut |invariant| check_scope(system, invariant))?;
    let prover = &mut Prover::new(system, proofs, &own.invariants);
    each_invariant(&mut |invariant| check_edges(system, prover, invariant))?;

    for &(position, claim, ref proof) in &own.claims {
        match system.statements.get(position.0 as usize) {
            Some(Statement::Access(access)) => {
                prover.prove(Point::before(system, position), &access.goal(claim), proof)
            }
            _ => Err("there is no access".into()),
        }
        .map_err(|cause| (Obligation::Claim(position, claim), cause))?;
    }

    let mut given = own.established.iter().peekable();
    for (position, statement) in (0..).map(Position).zip(&system.statements) {
        let Statement::Establish(application) = statement else { continue };
        let clauses = clauses_of(proofs, application.predicate);
        let given = given.next_if(|entry| entry.0 == position).map_or(&[][..], |entry| &entry.1);
        let fail = |cause| (Obligation::Establish(position, Some(application.predicate)), cause);
        require(given.len() == clauses.len(), || format!("{} clauses have {} proofs", clauses.len(), given.len()))
            .map_err(fail)?;
        for (index, (clause, proof)) in clauses.iter().zip(given).enumerate() {
            applied(application, clause)
                .and_then(|goal| prover.prove(Point::before(system, position), &goal, proof))
                .map_err(|cause| fail(format!("clause {index}: {cause}")))?;
        }
    }
    given
        .next()
        .map_or(Ok(()), |entry| Err((Obligation::Establish(entry.0, None), "nothing is established there".into())))
}

fn check_scope(system: &System, invariant: &Invariant) -> Checked {
    let head = invariant.block;
    let block = system.blocks.get(head.0 as usize).ok_or("the block does not exist")?;
    require(head != BlockId(0), || "the entry block takes no invariant".into())?;
    for var in invariant.clause.iter().flat_map(Linear::vars) {
        let home = system.variables.get(var.0 as usize).map(|variable| variable.block);
        let is_above = home.is_some_and(|home| home != head && system.dominates(home, head));
        require(is_above || block.parameters.contains(&var), || format!("variable {} has no value there", var.0))?;
    }
    Ok(())
}

fn check_edges(system: &System, prover: &mut Prover, invariant: &Invariant) -> Checked {
    let (block, proofs) = (system.block(invariant.block), &invariant.proofs);
    require(block.edges.len() == proofs.len(), || format!("{} edges have {} proofs", block.edges.len(), proofs.len()))?;
    for (edge, proof) in block.edges.iter().zip(proofs) {
        let argument = |var: Var| match block.parameters.iter().position(|&parameter| parameter == var) {
            Some(index) => edge.arguments.get(index).cloned(),
            None => Some(var.into()),
        };
        let goal: Option<Clause> = invariant.clause.iter().map(|constraint| constraint.substitute(argument)).collect();
        prover
            .prove(Point::end_of(system, edge.from), &goal.ok_or(OVERFLOW)?, proof)
            .map_err(|cause| format!("on the edge from block {}: {cause}", edge.from.0))?;
    }
    Ok(())
}
