//! What `analyse` and `check` find out about each access.

use crate::program::MethodId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Verdict {
    Fails,
    Unproven,
    Safe,
    Unreachable,
}

/// Why an access is unproven.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Reason {
    DependsOnCaller,
    Overflow,
    Field,
    ArrayContent,
    CallResult,
    NonLinear,
    /// All that it depends on is local, and yet no invariant was found. Often a real bug.
    NoInvariant,
    Budget,
    /// The method failed verification, or its analysis failed.
    Rejected,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AccessOutcome {
    pub bci: u16,
    pub verdict: Verdict,
    pub lower: bool,
    pub upper: bool,
    pub reason: Option<Reason>,
    /// A condition on the parameters under which the access is safe.
    pub safe_if: Option<String>,
    /// For an open access, when details were asked for: what holds there, in source names.
    pub known: Vec<String>,
    /// Likewise: the expression that the reason is about, such as `offset + length`.
    pub culprit: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MethodOutcome {
    pub method: MethodId,
    /// Every access instruction of the method once, by offset.
    pub accesses: Vec<AccessOutcome>,
    /// When details were asked for: what holds at each loop head, by offset, in source names.
    pub invariants: Vec<(u16, Vec<String>)>,
    /// Likewise: what all callers guarantee, and what holds on return.
    pub precondition: Vec<String>,
    pub postcondition: Vec<String>,
    /// Set when the analysis of the method panicked.
    pub failure: Option<String>,
}
