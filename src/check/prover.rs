//! Checks one proof: rules 4 to 8 of the list in `mod.rs`.

use crate::certificate::{Fact, Invariant, MAX_PROOF_DEPTH, Proof, Proofs};
use crate::constraints::{Application, Edge, Position, Predicate, Statement, System};
use crate::ir::BlockId;
use crate::linear::{Clause, Linear, Var};
use std::borrow::Cow;

/// The error is the cause of a rejection.
pub type Checked<T = ()> = Result<T, String>;

pub const OVERFLOW: &str = "its arithmetic overflows";

pub fn require(condition: bool, cause: impl FnOnce() -> String) -> Checked {
    if condition { Ok(()) } else { Err(cause()) }
}

/// The clauses that the certificate gives a predicate.
pub fn clauses_of(proofs: &Proofs, predicate: Predicate) -> &[Clause] {
    let found = proofs.predicates.binary_search_by_key(&predicate, |entry| entry.0);
    found.map_or(&[], |index| &proofs.predicates[index].1)
}

pub fn applied(application: &Application, clause: &Clause) -> Checked<Clause> {
    application.instance(clause).ok_or_else(|| "a clause overflows or mentions an argument that does not exist".into())
}

fn difference(left: &Linear, right: &Linear) -> Checked<Linear> {
    left.add_scaled(-1, right).ok_or_else(|| OVERFLOW.into())
}

fn negation(constraint: &Linear) -> Checked<Linear> {
    difference(&Linear::from(-1), constraint)
}

/// A place in a block, with the statements before `end` behind it.
#[derive(Clone, Copy)]
pub struct Point {
    block: BlockId,
    end: u32,
}

impl Point {
    pub fn before(system: &System, position: Position) -> Point {
        Point { block: system.block_of(position), end: position.0 }
    }

    pub fn end_of(system: &System, block: BlockId) -> Point {
        Point { block, end: system.block(block).statements.end }
    }
}

pub struct Prover<'a> {
    system: &'a System,
    proofs: &'a Proofs,
    /// Each is on a block that exists.
    invariants: &'a [Invariant],
    hypotheses: Vec<Linear>,
    /// The point of the goal, then the end of the source of each open edge.
    points: Vec<Point>,
    open: Vec<(BlockId, &'a Edge)>,
    sum: Vec<(Var, i128)>,
}

impl<'a> Prover<'a> {
    pub fn new(system: &'a System, proofs: &'a Proofs, invariants: &'a [Invariant]) -> Prover<'a> {
        let (hypotheses, points, open, sum) = Default::default();
        Prover { system, proofs, invariants, hypotheses, points, open, sum }
    }

    pub fn prove(&mut self, point: Point, goal: &Clause, proof: &Proof) -> Checked {
        self.hypotheses.clear();
        for constraint in goal {
            self.hypotheses.push(negation(constraint)?);
        }
        self.points.clear();
        self.points.push(point);
        self.open.clear();
        self.refute(proof, 1)
    }

    fn refute(&mut self, proof: &Proof, depth: usize) -> Checked {
        require(depth <= MAX_PROOF_DEPTH, || "the proof is nested too deeply".into())?;
        match proof {
            Proof::Farkas(terms) => self.farkas(terms),
            Proof::Cases(fact, branches) => {
                let cases = self.fact(*fact)?.into_owned();
                self.branch(cases, branches, depth)
            }
            Proof::Split(form, branches) => self.branch(vec![form.clone(), negation(form)?], &branches[..], depth),
            Proof::Paths(block, branches) => self.paths(*block, branches, depth),
        }
    }

    fn branch(&mut self, cases: Vec<Linear>, branches: &[Proof], depth: usize) -> Checked {
        require(cases.len() == branches.len(), || format!("{} cases have {} proofs", cases.len(), branches.len()))?;
        for (case, branch) in cases.into_iter().zip(branches) {
            self.hypotheses.push(case);
            self.refute(branch, depth + 1)?;
            self.hypotheses.pop();
        }
        Ok(())
    }

    fn paths(&mut self, block: BlockId, branches: &[Proof], depth: usize) -> Checked {
        let system = self.system;
        let refuse = |why: &str| format!("it follows the edges into block {}, which {why}", block.0);
        let edges = &system.blocks.get(block.0 as usize).ok_or_else(|| refuse("does not exist"))?.edges;
        require(self.has_entered(block), || refuse("does not dominate"))?;
        require(!edges.is_empty(), || refuse("has none"))?;
        require(!system.is_loop_head(block), || refuse("is a loop head"))?;
        require(self.open.iter().all(|open| open.0 != block), || refuse("is open already"))?;
        require(edges.len() == branches.len(), || refuse("has another number of them"))?;
        for (edge, branch) in edges.iter().zip(branches) {
            self.open.push((block, edge));
            self.points.push(Point::end_of(system, edge.from));
            self.refute(branch, depth + 1)?;
            self.points.pop();
            self.open.pop();
        }
        Ok(())
    }

    fn farkas(&mut self, terms: &[(Fact, u64)]) -> Checked {
        let mut sum = std::mem::take(&mut self.sum);
        let mut constant = 0i128;
        for &(fact, multiplier) in terms {
            let [constraint] = &*self.fact(fact)? else { return Err(format!("{fact} is not a single constraint")) };
            let multiplier = i128::from(multiplier);
            let scaled = constraint.constant.checked_mul(multiplier);
            constant = scaled.and_then(|scaled| constant.checked_add(scaled)).ok_or(OVERFLOW)?;
            for &(var, coefficient) in constraint.terms() {
                sum.push((var, multiplier.checked_mul(coefficient.into()).ok_or(OVERFLOW)?));
            }
        }
        sum.sort_unstable();
        for like in sum.chunk_by(|left, right| left.0 == right.0) {
            let total = like.iter().try_fold(0i128, |total, term| total.checked_add(term.1)).ok_or(OVERFLOW)?;
            require(total == 0, || format!("variable {} does not cancel in a sum", like[0].0.0))?;
        }
        sum.clear();
        self.sum = sum;
        require(constant < 0, || format!("a sum comes to {constant} >= 0, which is no contradiction"))
    }

    fn has_entered(&self, block: BlockId) -> bool {
        self.points.iter().any(|point| self.system.dominates(block, point.block))
    }

    /// The statement, if it has been passed on the way to one of the points.
    fn passed(&self, at: Position) -> Option<&'a Statement> {
        let statement = self.system.statements.get(at.0 as usize)?;
        let block = self.system.block_of(at);
        let is_behind = |point: &Point| {
            if point.block == block { at.0 < point.end } else { self.system.dominates(block, point.block) }
        };
        self.points.iter().any(is_behind).then_some(statement)
    }

    fn fact(&self, fact: Fact) -> Checked<Cow<'_, [Linear]>> {
        let unknown = || format!("{fact} does not hold there");
        let between = |upper: Linear, lower: Linear| Ok(Cow::Owned(vec![difference(&upper, &lower)?]));
        match fact {
            Fact::Hypothesis(index) => {
                self.hypotheses.get(index as usize).map(std::slice::from_ref).map(Cow::Borrowed).ok_or_else(unknown)
            }
            Fact::Min(var) | Fact::Max(var) => {
                let variable = self.system.variables.get(var.0 as usize);
                let variable = variable.filter(|variable| variable.min <= variable.max).ok_or_else(unknown)?;
                match fact {
                    Fact::Min(_) => between(var.into(), variable.min.into()),
                    _ => between(variable.max.into(), var.into()),
                }
            }
            Fact::Statement(at) => match self.passed(at) {
                Some(Statement::Assume(clause) | Statement::Define { clause, .. }) => Ok(Cow::Borrowed(clause)),
                _ => Err(unknown()),
            },
            Fact::Relied { at, clause } => {
                let Some(Statement::Rely(application)) = self.passed(at) else { return Err(unknown()) };
                let clause = clauses_of(self.proofs, application.predicate).get(clause as usize).ok_or_else(unknown)?;
                Ok(Cow::Owned(applied(application, clause)?.into_vec()))
            }
            Fact::Invariant(index) => {
                let invariant = self.invariants.get(index as usize).filter(|known| self.has_entered(known.block));
                Ok(Cow::Borrowed(&invariant.ok_or_else(unknown)?.clause))
            }
            Fact::Binding { block, parameter, at_most } => {
                let (_, edge) = self.open.iter().find(|open| open.0 == block).ok_or_else(unknown)?;
                let mut bindings = self.system.block(block).parameters.iter().zip(&edge.arguments);
                let (&var, argument) = bindings.nth(parameter as usize).ok_or_else(unknown)?;
                if at_most { between(argument.clone(), var.into()) } else { between(var.into(), argument.clone()) }
            }
        }
    }
}
