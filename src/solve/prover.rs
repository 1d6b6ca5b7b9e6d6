//! Proves goals in one method, and the loop invariants that they turn out to need.

use super::DomainChoice;
use super::candidates::{belongs_at, guarded, read_off, stride};
use super::index::{Indexed, Point};
use super::search::{GOAL, Search, Stop};
use crate::certificate::{Fact, Proof};
use crate::constraints::{Origin, Position, Predicate, Statement};
use crate::domain::{Fuel, Intervals, Octagon, Polyhedron, loop_invariants, outermost_head};
use crate::ir::BlockId;
use crate::linear::{Clause, Linear, Var};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Search steps for one method, and more for each of its statements.
const FUEL: u64 = 60_000;
const FUEL_PER_STATEMENT: u64 = 100;
/// Steps of an abstract domain for one nest of loops.
const DOMAIN_FUEL: u64 = 400_000;
/// How many invariants may wait on each other's proofs.
const MAX_NESTING: usize = 12;
const MAX_CANDIDATES: usize = 160;

/// A clause of a predicate. Its id stays the same while others come and go.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Known {
    pub id: u32,
    pub clause: Clause,
    /// The arguments that it mentions, one bit each.
    pub arguments: u64,
}

/// What may be relied on. A predicate that is not there says nothing.
pub type Knowledge = FxHashMap<Predicate, Arc<[Known]>>;

#[derive(Clone)]
pub enum Status {
    Untried,
    /// Assumed while its own proof is sought, as induction allows.
    Pending,
    /// With a proof for each edge into its block.
    Proved(Vec<Proof>),
    Refuted,
}

#[derive(Clone)]
pub struct Candidate {
    pub block: BlockId,
    pub clause: Clause,
    pub status: Status,
}

impl Candidate {
    pub fn is_refuted(&self) -> bool {
        matches!(self.status, Status::Refuted)
    }
}

#[derive(Default)]
struct Head {
    candidates: Vec<u32>,
    has_climbed: bool,
}

pub struct Prover<'a> {
    pub index: &'a Indexed,
    domain: DomainChoice,
    /// `Fact::Invariant` indexes this.
    pub invariants: Vec<Candidate>,
    heads: FxHashMap<BlockId, Head>,
    pending: Vec<u32>,
    pub fuel: u64,
    /// Pretends that nothing overflows. Its proofs only serve to find the reason for a failure.
    pub ignores_overflow: bool,
    /// What it takes for granted of the parameters. Its proofs then only serve to test that.
    pub assumed: Vec<Clause>,
    /// A result that overflowed in some counterexample.
    pub overflowed: Option<Var>,
}

pub struct Proved {
    pub proof: Proof,
    /// False if the facts contradict each other, so that the point is never reached.
    pub needs_goal: bool,
}

impl Proved {
    /// The proof as one of falsity, which has no hypotheses for the constraints of a goal.
    pub fn without_goal(mut self, constraints: u32) -> Proof {
        self.proof.visit_mut(&mut |fact| {
            if let Fact::Hypothesis(index) = fact {
                *index -= constraints;
            }
        });
        self.proof
    }
}

impl<'a> Prover<'a> {
    pub fn new(index: &'a Indexed, domain: DomainChoice) -> Prover<'a> {
        Prover {
            index,
            domain,
            invariants: Vec::new(),
            heads: FxHashMap::default(),
            pending: Vec::new(),
            fuel: FUEL + FUEL_PER_STATEMENT * index.system.statements.len() as u64,
            ignores_overflow: false,
            assumed: Vec::new(),
            overflowed: None,
        }
    }

    pub fn ignoring_overflow(self) -> Prover<'a> {
        Prover { ignores_overflow: true, ..self }
    }

    pub fn prove(&mut self, point: Point, goal: &[Linear], knowledge: &Knowledge) -> Result<Proved, Stop> {
        self.prove_from([], point, goal, knowledge)
    }

    /// Like `prove`, but it also looks at the facts about `roots`.
    pub fn prove_from(
        &mut self,
        roots: impl IntoIterator<Item = Var>,
        point: Point,
        goal: &[Linear],
        knowledge: &Knowledge,
    ) -> Result<Proved, Stop> {
        let refutation = Search::new(self, knowledge, point, goal).run(roots);
        refutation.map(|(proof, decisions)| Proved { proof, needs_goal: decisions & GOAL != 0 })
    }

    /// Gives the refuted candidates another chance, now that more is known.
    pub fn reconsider(&mut self) {
        self.invariants
            .iter_mut()
            .filter(|candidate| candidate.is_refuted())
            .for_each(|candidate| candidate.status = Status::Untried);
        (self.fuel, self.overflowed) = (Prover::new(self.index, self.domain).fuel, None);
    }

    /// The `nth` candidate for a loop head.
    pub fn candidate(&mut self, head: BlockId, nth: usize) -> Option<u32> {
        self.head(head).candidates.get(nth).copied()
    }

    fn head(&mut self, head: BlockId) -> &mut Head {
        if !self.heads.contains_key(&head) {
            self.heads.insert(head, Head::default());
            read_off(self.index, head).into_iter().for_each(|form| self.suggest(head, form));
        }
        self.heads.get_mut(&head).expect("just inserted")
    }

    /// Suggestions that come from an invariant's own proof would shift it for ever.
    pub fn takes_suggestions(&self, head: BlockId) -> bool {
        self.pending.len() <= 2 && self.pending.iter().all(|&id| self.invariants[id as usize].block != head)
    }

    pub fn suggest(&mut self, head: BlockId, form: Linear) {
        self.head(head);
        let candidates = &self.heads[&head].candidates;
        let is_new = candidates.iter().all(|&id| self.invariants[id as usize].clause.last() != Some(&form));
        if is_new
            && candidates.len() < MAX_CANDIDATES
            && self.domain.can_express(&form)
            && belongs_at(self.index, head, &form)
        {
            let id = self.invariants.len() as u32;
            self.invariants.push(Candidate {
                block: head,
                clause: guarded(self.index, head, form),
                status: Status::Untried,
            });
            self.head(head).candidates.push(id);
        }
    }

    /// Adds what the abstract domain finds. `matters` says which variables the caller is stuck on.
    pub fn climb(&mut self, head: BlockId, matters: &dyn Fn(Var) -> bool) {
        if self.head(head).has_climbed || (self.domain == DomainChoice::Auto && self.is_plain_counter(head, matters)) {
            return;
        }
        self.head(head).has_climbed = true;
        let (system, fuel) = (&self.index.system, &mut Fuel::new(DOMAIN_FUEL));
        let outermost = outermost_head(system, head, &mut Fuel::new(DOMAIN_FUEL));
        let guesses = self.index.block(outermost).guesses.get_or_init(|| match self.domain {
            DomainChoice::Intervals => loop_invariants::<Intervals>(system, outermost, fuel),
            DomainChoice::Octagons => loop_invariants::<Octagon>(system, outermost, fuel),
            DomainChoice::Auto | DomainChoice::Polyhedra => loop_invariants::<Polyhedron>(system, outermost, fuel),
        });
        for (_, form) in guesses.iter().filter(|guess| guess.0 == head) {
            self.suggest(head, form.clone());
        }
    }

    /// Whether the only parameter in play steps by one, so that its bounds say all there is to say.
    fn is_plain_counter(&self, head: BlockId, matters: &dyn Fn(Var) -> bool) -> bool {
        let (system, end) = (&self.index.system, Position(u32::MAX));
        let mut in_play = system.block(head).parameters.iter().enumerate().filter(|&(_, &var)| {
            system.variable(var).origin != Origin::Iterations && (matters(var) || self.index.is_restricted(var, end))
        });
        match (in_play.next(), in_play.next()) {
            (Some((parameter, _)), None) => stride(self.index, head, parameter).is_some_and(|step| step.abs() == 1),
            _ => false,
        }
    }

    /// Whether a candidate holds, provided that those still pending do.
    pub fn holds(&mut self, id: u32, knowledge: &Knowledge) -> bool {
        match self.invariants[id as usize].status {
            Status::Untried if self.pending.len() < MAX_NESTING => {}
            Status::Untried | Status::Refuted => return false,
            Status::Pending | Status::Proved(_) => return true,
        }
        self.invariants[id as usize].status = Status::Pending;
        self.pending.push(id);
        let proofs = self.prove_on_edges(id, knowledge);
        self.pending.pop();
        let holds = proofs.is_some();
        self.invariants[id as usize].status = proofs.map_or(Status::Refuted, Status::Proved);
        if !holds {
            self.withdraw_unsupported(knowledge);
        }
        holds
    }

    fn prove_on_edges(&mut self, id: u32, knowledge: &Knowledge) -> Option<Vec<Proof>> {
        let Candidate { block: head, clause, .. } = self.invariants[id as usize].clone();
        let block = self.index.system.block(head);
        let mut proofs = vec![Proof::Farkas(Vec::new()); block.edges.len()];
        // A wrong guess most often fails on entry, where the proof is also cheapest.
        let mut edges: Vec<_> = block.edges.iter().enumerate().collect();
        edges.sort_by_key(|edge| edge.1.from >= head);
        for (position, edge) in edges {
            let argument = |var: Var| match block.parameters.binary_search(&var) {
                Ok(parameter) => Some(edge.arguments[parameter].clone()),
                Err(_) => Some(var.into()),
            };
            let goal: Clause = clause.iter().map(|form| form.substitute(argument)).collect::<Option<_>>()?;
            proofs[position] = self.prove(self.index.end_of(edge.from), &goal, knowledge).ok()?.proof;
        }
        Some(proofs)
    }

    /// Whether all that a proof uses is still held to be true.
    pub fn supports(&self, proof: &Proof, knowledge: &Knowledge) -> bool {
        let mut supported = true;
        proof.visit(&mut |fact| {
            supported &= match *fact {
                Fact::Invariant(id) => {
                    matches!(self.invariants[id as usize].status, Status::Pending | Status::Proved(_))
                }
                Fact::Relied { at, clause } => match self.index.system.statement(at) {
                    Statement::Rely(application) => knowledge
                        .get(&application.predicate)
                        .is_some_and(|known| known.iter().any(|known| known.id == clause)),
                    _ => false,
                },
                _ => true,
            }
        });
        supported
    }

    /// Forgets the proofs of invariants that rest on something refuted since.
    pub fn withdraw_unsupported(&mut self, knowledge: &Knowledge) {
        let is_unsupported = |prover: &Self, id: usize| match &prover.invariants[id].status {
            Status::Proved(proofs) => !proofs.iter().all(|proof| prover.supports(proof, knowledge)),
            _ => false,
        };
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for id in 0..self.invariants.len() {
                if is_unsupported(self, id) {
                    self.invariants[id].status = Status::Untried;
                    changed = true;
                }
            }
        }
    }
}
