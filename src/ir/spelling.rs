//! How the code moved values through locals. Values do not need it; printing them does.

use super::{BlockId, Body, Op, Value};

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
    /// For each block, unless it has no instructions.
    pub last_instructions: Vec<Option<u16>>,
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

/// A use of a value, and the instruction that loaded it from a local, if one did.
#[derive(Clone, Copy)]
pub struct Operand {
    pub value: Value,
    pub load: Option<u16>,
}

pub type Operands = smallvec::SmallVec<[Operand; 4]>;

fn operands(values: impl Iterator<Item = Value>, reads: &[Read], user: u32) -> Operands {
    let mut operands: Operands = values.map(|value| Operand { value, load: None }).collect();
    for read in reads[reads.partition_point(|read| read.user < user)..].iter().take_while(|read| read.user == user) {
        operands[read.operand as usize].load = Some(read.load);
    }
    operands
}

impl Body {
    pub(super) fn node_operands(&self, value: Value) -> Operands {
        match &self.node(value).op {
            Op::Removed => Operands::new(),
            op @ Op::Phi(_) => operands(op.operands(), &self.spelling.phi_reads, value.0),
            op => operands(op.operands(), &self.spelling.node_reads, value.0),
        }
    }

    pub(super) fn exit_operands(&self, block: BlockId) -> Operands {
        operands(self.block(block).exit.operands(), &self.spelling.exit_reads, block.0)
    }

    pub(super) fn phi_local(&self, phi: Value) -> Option<u16> {
        let locals = &self.spelling.phi_locals;
        locals.binary_search_by_key(&phi, |&(phi, _)| phi).ok().map(|found| locals[found].1)
    }
}
