//! The IR. A value never changes, so a store to a local cannot make an expression stale.

use super::spelling::Spelling;
use crate::classfile::{Base, Dispatch, Type};
use std::ops::Range;

pub use crate::classfile::{Binary, Comparison};

/// A node of `Body::nodes`, and the value that it computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BlockId(pub u32);

/// The reachable code of one method.
pub struct Body {
    /// In reverse postorder. Block 0 has no predecessor and opens with every parameter, in order.
    pub blocks: Vec<Block>,
    pub nodes: Vec<Node>,
    /// By rising head, so a loop comes before those inside it.
    pub loops: Vec<Loop>,
    /// For each block, the preorder numbers of its subtree in the dominator tree.
    pub(super) dominated: Vec<Range<u32>>,
    pub(super) spelling: Spelling,
}

/// The cycles through a block that use no earlier block. Its head dominates them unless the code is
/// irreducible. A handler that covers itself heads a loop, too.
pub struct Loop {
    pub head: BlockId,
    /// Sorted, so the head is first. Those of inner loops are included.
    pub blocks: Vec<BlockId>,
}

pub struct Block {
    /// Its nodes in execution order, phis first.
    pub nodes: Range<u32>,
    /// Each block once. A phi has one input for each, in this order.
    pub predecessors: Vec<BlockId>,
    pub exit: Exit,
    /// The immediate dominator; block 0 names itself.
    pub dominator: BlockId,
    /// Whether an `Exit::Try` leads here.
    pub is_handler: bool,
    pub loop_depth: u16,
    pub bci: u16,
}

pub struct Node {
    pub op: Op,
    /// `None` if it yields nothing. A `Base` narrower than `Int` is no promise about the value.
    pub ty: Option<Type>,
    pub bci: u16,
}

/// How a block ends. Each target of a `Branch` or `Switch` has no other predecessor.
pub enum Exit {
    Jump(BlockId),
    /// Compares ints, or references with `Eq` and `Ne`. Zero and null are ordinary nodes.
    Branch {
        left: Value,
        comparison: Comparison,
        right: Value,
        taken: BlockId,
        otherwise: BlockId,
    },
    /// `cases` is sorted by key. Several keys may share a block, but none shares `default`.
    Switch {
        key: Value,
        cases: Vec<(i32, BlockId)>,
        default: BlockId,
    },
    /// Goes on to `next`, or to a handler. An exception may strike before any covered instruction,
    /// so one of these stands wherever covered code starts and after each change to a local in it.
    /// Nodes of `next` and beyond may have run, so a handler must not trust what it knew of the heap.
    Try {
        next: BlockId,
        handlers: Vec<BlockId>,
    },
    Return(Option<Value>),
    Throw(Value),
}

/// Fields, methods, classes, constants and call sites index the tables of the method's class.
pub enum Op {
    /// The receiver, if any, is parameter 0.
    Parameter(u16),
    /// Never trivial: at least two inputs differ from each other and from the phi.
    Phi(Box<[Value]>),
    /// Stands where a trivial or unused phi was; nothing refers to it.
    Removed,
    /// The exception that a handler caught.
    Caught,
    Int(i32),
    Long(i64),
    Null,
    /// A constant that is no literal number. A dynamic one may have any type.
    Constant(u16),
    Floating(f64),
    /// In the node's type, which may be floating. `iinc` is an `Add`.
    Binary(Binary, Value, Value),
    Negate(Value),
    /// From the operand's type to this one, `Byte`, `Char` and `Short` included.
    Convert(Base, Value),
    /// `lcmp`, `fcmpl` and their kin: -1, 0 or 1.
    Compare(Value, Value),
    Length(Value),
    /// `element` comes from the opcode, so `Byte` stands for boolean arrays too.
    Load {
        array: Value,
        index: Value,
        element: Base,
    },
    /// An initialiser has a constant index below the constant length of a `NewArray` that has
    /// not left the operand stack.
    Store {
        array: Value,
        index: Value,
        value: Value,
        element: Base,
        initialiser: bool,
    },
    /// One length for each dimension that it allocates.
    NewArray(Box<[Value]>),
    New(u16),
    /// `object` is `None` for a static field.
    GetField {
        field: u16,
        object: Option<Value>,
    },
    PutField {
        field: u16,
        object: Option<Value>,
        value: Value,
    },
    /// The receiver, if any, is argument 0.
    Invoke {
        method: u16,
        dispatch: Dispatch,
        arguments: Box<[Value]>,
    },
    InvokeDynamic {
        site: u16,
        arguments: Box<[Value]>,
    },
    /// Yields the same reference under another type.
    Cast {
        class: u16,
        value: Value,
    },
    InstanceOf {
        class: u16,
        value: Value,
    },
    Monitor {
        enter: bool,
        object: Value,
    },
}

impl Body {
    pub fn node(&self, value: Value) -> &Node {
        &self.nodes[value.0 as usize]
    }

    pub fn block(&self, block: BlockId) -> &Block {
        &self.blocks[block.0 as usize]
    }
}

impl Block {
    pub fn values(&self) -> impl Iterator<Item = Value> + use<> {
        self.nodes.clone().map(Value)
    }
}
