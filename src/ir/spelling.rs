//! How the code moved values through locals. Values do not need it; printing them does.

use super::{BlockId, Value};

/// Instructions are named by their position in `Code::instructions`.
#[derive(Default)]
pub struct Spelling {
    /// The operands of nodes that were loaded from a local, sorted by user.
    pub node_reads: Vec<Read>,
    /// Likewise for exits, whose user is their block.
    pub exit_reads: Vec<Read>,
    /// The inputs of phis of stack slots, likewise.
    pub phi_reads: Vec<Read>,
    /// In the order of blocks and nodes.
    pub assignments: Vec<Assignment>,
    /// The local that each phi merges, if it merges one; sorted by phi.
    pub phi_locals: Vec<(Value, u16)>,
}

#[derive(Clone, Copy)]
pub struct Read {
    pub user: u32,
    /// Counts operands in the order of `Op::operands`.
    pub operand: u32,
    pub load: u16,
}

/// A store to a local, or an `iinc`.
#[derive(Clone, Copy)]
pub struct Assignment {
    pub instruction: u16,
    pub block: BlockId,
    /// How many nodes of the body come before it.
    pub nodes_before: u32,
    /// May be a removed phi, if nothing uses the local.
    pub value: Value,
    pub load: Option<u16>,
}
