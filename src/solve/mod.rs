//! Finds invariants and proofs.

use crate::outcome::{AccessOutcome, MethodOutcome, Reason, Verdict};
use crate::program::{MethodId, Program};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DomainChoice {
    Auto,
    Intervals,
    Octagons,
    Polyhedra,
}

pub struct Options {
    pub domain: DomainChoice,
    pub details: bool,
}

pub struct Solution {
    pub outcomes: Vec<MethodOutcome>,
}

/// Only the interface so far: it proves nothing.
pub fn analyse(program: &Program, _: &Options, methods: &[MethodId], progress: &(dyn Fn(usize) + Sync)) -> Solution {
    let open = |bci| AccessOutcome {
        bci,
        verdict: Verdict::Unproven,
        lower: false,
        upper: false,
        reason: Some(Reason::Budget),
        safe_if: None,
        known: Vec::new(),
        culprit: None,
    };
    let outcome = |&method: &MethodId| MethodOutcome {
        method,
        accesses: program.method(method).code.iter().flat_map(|code| code.accesses()).map(|it| open(it.bci)).collect(),
        invariants: Vec::new(),
        precondition: Vec::new(),
        postcondition: Vec::new(),
        failure: None,
    };
    progress(methods.len());
    Solution { outcomes: methods.iter().map(outcome).collect() }
}
