//! The calling contexts of `jsr` subroutines. Each context gets its own copy of the code.
//!
//! Contexts only guess where a `ret` leads. The interpreter checks the guess against the return
//! address, so a wrong one can reject a method but cannot lose a path.

use super::flow::{falls_through, for_each_jump};
use super::zones::Zones;
use super::{Rejection, Work};
use crate::classfile::{Code, Instruction};
use rustc_hash::FxHashMap;

/// A chain of `jsr` instructions that have not returned.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Context(u32);

impl Context {
    pub const MAIN: Context = Context(0);
}

struct Call {
    caller: Context,
    jsr: u16,
    entry: u16,
}

#[derive(Default)]
pub struct Subroutines {
    /// For each instruction, the entry of the outermost routine that reaches it.
    owners: Vec<Option<u16>>,
    /// `Context(n)` is `calls[n - 1]`.
    calls: Vec<Call>,
    contexts: FxHashMap<(Context, u16), Context>,
}

const MAIN_ROUTINE: u16 = u16::MAX;

impl Subroutines {
    pub fn new(code: &Code, zones: &Zones, work: &mut Work) -> Result<Subroutines, Rejection> {
        let mut owners = vec![None; code.instructions.len()];
        let mut routines = vec![(MAIN_ROUTINE, 0)];
        let mut done = 0;
        while let Some(&(routine, entry)) = routines.get(done) {
            done += 1;
            let mut pending = vec![entry];
            owners[usize::from(entry)] = Some(routine);
            while let Some(at) = pending.pop() {
                let instruction = code.instructions[usize::from(at)];
                if let Instruction::Jsr(entry) = instruction
                    && owners[usize::from(entry)].is_none()
                {
                    owners[usize::from(entry)] = Some(entry);
                    routines.push((entry, entry));
                }
                let mut reach = |target: u16| {
                    if let Some(owner @ None) = owners.get_mut(usize::from(target)) {
                        *owner = Some(routine);
                        pending.push(target);
                    }
                };
                for_each_jump(code, instruction, &mut reach);
                if falls_through(instruction) || matches!(instruction, Instruction::Jsr(_)) {
                    reach(at + 1);
                }
                let handlers = zones.handlers(at.into());
                work.steps(handlers.len())?;
                handlers.iter().copied().for_each(reach);
            }
        }
        Ok(Subroutines { owners, ..Subroutines::default() })
    }

    fn chain(&self, context: Context) -> impl Iterator<Item = (Context, &Call)> {
        let call = |context: Context| Some((context, &self.calls[context.0.checked_sub(1)? as usize]));
        std::iter::successors(call(context), move |(_, inner)| call(inner.caller))
    }

    pub fn depth(&self, context: Context) -> usize {
        self.chain(context).count()
    }

    /// A jump or an exception may leave subroutines without a `ret`.
    pub fn after_jump(&self, context: Context, target: u16) -> Context {
        match self.owners.get(usize::from(target)) {
            Some(&Some(owner)) if owner != MAIN_ROUTINE => {
                self.chain(context).find(|(_, call)| call.entry == owner).map_or(context, |(outer, _)| outer)
            }
            _ => Context::MAIN,
        }
    }

    pub fn after_jsr(&mut self, context: Context, jsr: u16, entry: u16) -> Context {
        // Recursion is illegal, so an open call of the same subroutine was abandoned.
        let caller = self.chain(context).find(|(_, call)| call.entry == entry).map_or(context, |(_, call)| call.caller);
        *self.contexts.entry((caller, jsr)).or_insert_with(|| {
            self.calls.push(Call { caller, jsr, entry });
            Context(self.calls.len() as u32)
        })
    }

    /// Where a `ret` continues. One may return from several subroutines at once.
    pub fn after_ret(&self, code: &Code, context: Context, slot: u16) -> Option<(Context, u16)> {
        let saves_in_slot = |(_, call): &(Context, &Call)| matches!(code.instructions[usize::from(call.entry)], Instruction::Store(_, saved) if saved == slot);
        let (_, call) = self.chain(context).find(saves_in_slot).or_else(|| self.chain(context).next())?;
        Some((call.caller, call.jsr + 1))
    }
}
