//! Proves what can be proved of each access of one method.

use super::demand::predicates_behind;
use super::index::{Indexed, fact_vars};
use super::prover::{Knowledge, Prover};
use super::search::Stop;
use crate::certificate::Proof;
use crate::constraints::{Access, Claim, Position, Predicate, Statement};
use crate::ir::BlockId;
use crate::linear::Var;
use rustc_hash::FxHashMap;

/// How many of the guards above an access are searched for a contradiction.
const NEAREST_GUARDS: usize = 3;

pub struct AccessProofs<'a> {
    pub position: Position,
    pub access: &'a Access,
    pub proofs: Vec<(Claim, Proof)>,
    pub was_exhausted: bool,
}

impl AccessProofs<'_> {
    pub fn has(&self, claim: Claim) -> bool {
        self.proofs.iter().any(|proof| proof.0 == claim)
    }

    pub fn open_checks(&self) -> impl Iterator<Item = Claim> + '_ {
        self.access.checks().filter(|&claim| !self.has(claim) && !self.has(Claim::Unreachable))
    }

    pub fn is_open(&self) -> bool {
        self.open_checks().next().is_some()
    }

    /// The variables that its open checks are about.
    pub fn roots(&self) -> impl Iterator<Item = Var> + '_ {
        let length = self.access.length.vars().filter(|_| !self.has(Claim::Upper));
        self.access.index.vars().chain(length)
    }
}

pub struct Claims<'a> {
    pub prover: Prover<'a>,
    pub accesses: Vec<AccessProofs<'a>>,
}

impl<'a> Claims<'a> {
    pub fn new(prover: Prover<'a>) -> Claims<'a> {
        let statements = (0..).map(Position).zip(&prover.index.system.statements);
        let accesses = statements.filter_map(|(position, statement)| match statement {
            Statement::Access(access) => {
                Some(AccessProofs { position, access, proofs: Vec::new(), was_exhausted: false })
            }
            _ => None,
        });
        Claims { accesses: accesses.collect(), prover }
    }

    pub fn prove_checks(&mut self, knowledge: &Knowledge) {
        for entry in &mut self.accesses {
            let point = self.prover.index.before(entry.position);
            entry.was_exhausted = false;
            for claim in entry.access.checks() {
                if entry.has(claim) || entry.has(Claim::Unreachable) {
                    continue;
                }
                match self.prover.prove(point, &entry.access.goal(claim), knowledge) {
                    Ok(proved) if proved.needs_goal => entry.proofs.push((claim, proved.proof)),
                    Ok(proved) => entry.proofs = vec![(Claim::Unreachable, proved.without_goal(2))],
                    Err(stop) => entry.was_exhausted |= stop == Stop::Exhausted,
                }
            }
        }
    }

    /// The predicates that could settle what is still open, sorted.
    pub fn wanted(&self) -> Vec<Predicate> {
        let (index, mut wanted) = (self.prover.index, Vec::new());
        for entry in self.accesses.iter().filter(|entry| entry.is_open()) {
            predicates_behind(index, entry.position, entry.roots(), &mut wanted);
            predicates_behind(
                index,
                entry.position,
                guard_vars(index, index.block_of(entry.position)).into_iter().take(2),
                &mut wanted,
            );
        }
        wanted.sort_unstable();
        wanted.dedup();
        wanted
    }

    /// Looks for the accesses that are never reached, and of the open ones, those that always fail.
    pub fn prove_rest(&mut self, knowledge: &Knowledge) {
        let index = self.prover.index;
        let mut dead_blocks: FxHashMap<BlockId, Option<Proof>> = FxHashMap::default();
        for entry in self.accesses.iter_mut().filter(|entry| !entry.has(Claim::Unreachable)) {
            let point = index.before(entry.position);
            let dead = dead_blocks.entry(point.block).or_insert_with(|| {
                let guards = guard_vars(index, point.block);
                (!guards.is_empty())
                    .then(|| self.prover.prove_from(guards, point, &[], knowledge).ok().map(|proved| proved.proof))?
            });
            if let Some(proof) = dead {
                entry.proofs = vec![(Claim::Unreachable, proof.clone())];
            } else if entry.is_open()
                && let Ok(proved) = self.prover.prove(point, &entry.access.goal(Claim::Fails), knowledge)
            {
                match proved.needs_goal {
                    true => entry.proofs.push((Claim::Fails, proved.proof)),
                    false => entry.proofs = vec![(Claim::Unreachable, proved.without_goal(2))],
                }
            }
        }
    }
}

/// The variables of the nearest branches that lead to a block.
pub fn guard_vars(index: &Indexed, block: BlockId) -> Vec<Var> {
    let system = &index.system;
    let above =
        std::iter::successors(Some(block), |&block| (block != BlockId(0)).then(|| system.block(block).dominator));
    let branches = above.take(64).map(|block| system.block(block)).filter(|block| block.edges.len() == 1);
    let guards =
        branches.filter_map(|block| block.statements.clone().next()).map(|first| system.statement(Position(first)));
    guards.filter(|guard| matches!(guard, Statement::Assume(_))).take(NEAREST_GUARDS).flat_map(fact_vars).collect()
}
