//! What one method does with arrays, in terms that need no other class.

use crate::ir::{BlockId, Value};

/// Indexes `Sketch::slots`.
pub type SlotId = u32;

pub const OUTSIDE_SLOT: SlotId = 0;

/// Something in the method that holds arrays.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Slot {
    Outside,
    Local,
    Parameter(u16),
    Result,
    Field {
        field: u16,
        of_this: bool,
    },
    /// The array of this site, at one of its uses.
    Use(u32),
}

#[derive(Clone, Copy)]
pub enum Move {
    Copy { from: SlotId, to: SlotId },
    Load { array: SlotId, to: SlotId },
    Store { array: SlotId, from: SlotId },
}

/// A call of a method that the JDK table does not describe, or an `invokedynamic`.
pub struct CallSketch {
    pub value: Value,
    pub kind: CallKind,
    /// By position, leaving out nulls and what cannot matter.
    pub arguments: Vec<(u16, SlotId)>,
    /// Indexes `Sketch::sites`.
    pub result: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CallKind {
    Plain,
    /// Its arguments are those that a lambda captures.
    Capture,
    /// Whatever else it runs, unknown code gets its arguments and makes its result.
    Opaque,
}

/// An allocation, or a call whose result may turn out to be as new.
pub struct Site {
    pub value: Value,
    pub block: BlockId,
    pub uses: Vec<Use>,
    pub returned: bool,
    /// For a call on a new object, the constructor call that is its only other use, returns aside.
    pub construction: Option<Value>,
}

pub struct Use {
    pub slot: SlotId,
    pub block: BlockId,
    pub at: Value,
    /// One bit if the reference itself goes somewhere, and 0 if only its elements are touched.
    /// Hand-overs may share a bit.
    pub hand_over: u64,
    /// The hand-overs of the same array that may happen before this use, or with it.
    pub preceded_by: u64,
}

#[derive(Default)]
pub struct Sketch {
    pub(super) slots: Vec<Slot>,
    pub(super) moves: Vec<Move>,
    pub(super) calls: Vec<CallSketch>,
    pub(super) sites: Vec<Site>,
    pub(super) reads: Vec<(Value, SlotId)>,
    /// The `u8` is the level of an allocation.
    pub(super) writes: Vec<(Value, u8, SlotId)>,
}
