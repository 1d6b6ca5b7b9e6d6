//! Which value a local holds at the start of a block.

use super::{BlockId, Body, Op, Value};
use crate::classfile::{Code, Instruction};

impl Body {
    /// `None` where the local is unset, or differs between paths and is never read again.
    pub fn local_at(&self, code: &Code, block: BlockId, local: u16) -> Option<Value> {
        let is_live = |value: &Value| !matches!(self.node(*value).op, Op::Removed);
        let merged_in = |block: BlockId| {
            self.block(block).values().filter(is_live).find(|&value| self.phi_local(value) == Some(local))
        };
        if let Some(phi) = merged_in(block) {
            return Some(phi);
        }
        let mut assigned = vec![None; self.blocks.len()];
        assigned[0] = self.parameter_in(local);
        for assignment in &self.spelling.assignments {
            let instruction = code.instructions[usize::from(assignment.instruction)];
            if matches!(instruction, Instruction::Store(_, slot) | Instruction::Increment(slot, _) if slot == local) {
                assigned[assignment.block.0 as usize] = Some(assignment.value);
            }
        }
        let (mut pending, mut is_seen) = (self.block(block).predecessors.clone(), vec![false; self.blocks.len()]);
        let mut found = None;
        while let Some(earlier) = pending.pop() {
            if std::mem::replace(&mut is_seen[earlier.0 as usize], true) {
                continue;
            }
            match assigned[earlier.0 as usize].or_else(|| merged_in(earlier)) {
                Some(value) if *found.get_or_insert(value) != value => return None,
                Some(_) => {}
                None if earlier == BlockId(0) => return None,
                None => pending.extend(&self.block(earlier).predecessors),
            }
        }
        found
            .filter(is_live)
            .filter(|&value| self.block_of(value) != block && self.dominates(self.block_of(value), block))
    }

    fn parameter_in(&self, local: u16) -> Option<Value> {
        let mut next = 0;
        self.blocks[0].values().take_while(|&value| matches!(self.node(value).op, Op::Parameter(_))).find(|&value| {
            let size = self.node(value).ty.map_or(1, |ty| ty.slots());
            next += size;
            next - size == usize::from(local)
        })
    }
}
