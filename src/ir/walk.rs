//! Ways to walk a body.

use super::{BlockId, Body, Exit, Op, Value};

impl Op {
    /// The values that it uses, in the order in which the code pushes them.
    pub fn operands(&self) -> impl Iterator<Item = Value> + '_ {
        let (fixed, listed): ([Option<Value>; 3], &[Value]) = match *self {
            Op::Phi(ref values)
            | Op::NewArray(ref values)
            | Op::Invoke { arguments: ref values, .. }
            | Op::InvokeDynamic { arguments: ref values, .. } => ([None; 3], values),
            Op::Binary(_, left, right) | Op::Compare(left, right) | Op::Load { array: left, index: right, .. } => {
                ([Some(left), Some(right), None], &[])
            }
            Op::Negate(value)
            | Op::Convert(_, value)
            | Op::Length(value)
            | Op::Cast { value, .. }
            | Op::InstanceOf { value, .. }
            | Op::Monitor { object: value, .. } => ([Some(value), None, None], &[]),
            Op::Store { array, index, value, .. } => ([Some(array), Some(index), Some(value)], &[]),
            Op::GetField { object, .. } => ([object, None, None], &[]),
            Op::PutField { object, value, .. } => ([object, Some(value), None], &[]),
            Op::Parameter(_)
            | Op::Removed
            | Op::Caught
            | Op::Int(_)
            | Op::Long(_)
            | Op::Null
            | Op::Constant(_)
            | Op::Floating(_)
            | Op::New(_) => ([None; 3], &[]),
        };
        fixed.into_iter().flatten().chain(listed.iter().copied())
    }

    pub(super) fn change_operands(&mut self, change: impl FnMut(&mut Value)) {
        match self {
            Op::Phi(values)
            | Op::NewArray(values)
            | Op::Invoke { arguments: values, .. }
            | Op::InvokeDynamic { arguments: values, .. } => values.iter_mut().for_each(change),
            Op::Binary(_, left, right) | Op::Compare(left, right) | Op::Load { array: left, index: right, .. } => {
                [left, right].into_iter().for_each(change);
            }
            Op::Negate(value)
            | Op::Convert(_, value)
            | Op::Length(value)
            | Op::Cast { value, .. }
            | Op::InstanceOf { value, .. }
            | Op::Monitor { object: value, .. } => [value].into_iter().for_each(change),
            Op::Store { array, index, value, .. } => [array, index, value].into_iter().for_each(change),
            Op::GetField { object, .. } => object.iter_mut().for_each(change),
            Op::PutField { object, value, .. } => object.iter_mut().chain([value]).for_each(change),
            _ => debug_assert!(self.operands().next().is_none()),
        }
    }
}

impl Exit {
    pub fn operands(&self) -> impl Iterator<Item = Value> + use<> {
        let operands = match *self {
            Exit::Branch { left, right, .. } => [Some(left), Some(right)],
            Exit::Switch { key: value, .. } | Exit::Throw(value) => [Some(value), None],
            Exit::Return(value) => [value, None],
            Exit::Jump(_) | Exit::Try { .. } => [None; 2],
        };
        operands.into_iter().flatten()
    }

    pub(super) fn change_operands(&mut self, change: impl FnMut(&mut Value)) {
        match self {
            Exit::Branch { left, right, .. } => [left, right].into_iter().for_each(change),
            Exit::Switch { key: value, .. } | Exit::Throw(value) => [value].into_iter().for_each(change),
            Exit::Return(value) => value.iter_mut().for_each(change),
            Exit::Jump(_) | Exit::Try { .. } => {}
        }
    }

    /// Each block once, handlers included.
    pub fn successors(&self) -> impl Iterator<Item = BlockId> + use<> {
        let mut blocks = smallvec::SmallVec::<[BlockId; 4]>::new();
        match self {
            Exit::Jump(next) => blocks.push(*next),
            Exit::Branch { taken, otherwise, .. } => blocks.extend([*taken, *otherwise]),
            Exit::Switch { cases, default, .. } => {
                blocks.extend(cases.iter().map(|&(_, block)| block).chain([*default]));
                blocks.sort_unstable();
                blocks.dedup();
            }
            Exit::Try { next, handlers } => blocks.extend([next].into_iter().chain(handlers).copied()),
            Exit::Return(_) | Exit::Throw(_) => {}
        }
        blocks.into_iter()
    }
}

impl Body {
    /// Takes a binary search.
    pub fn block_of(&self, value: Value) -> BlockId {
        BlockId(self.blocks.partition_point(|block| block.nodes.end <= value.0) as u32)
    }

    /// Whether every path to `second` passes `first`. A block dominates itself. Takes constant time.
    pub fn dominates(&self, first: BlockId, second: BlockId) -> bool {
        self.dominated[first.0 as usize].contains(&self.dominated[second.0 as usize].start)
    }
}
