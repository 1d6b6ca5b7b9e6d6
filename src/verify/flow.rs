//! The control-flow graph that the interpreter and the lifter share. It already has the blocks of
//! the IR: subroutines are inlined, branch edges are split and exception edges are explicit.
//!
//! An exception edge leaves wherever the locals or the handlers may have changed since the last
//! one. So when an instruction throws, the locals are as they were at the last edge passed.

use super::subroutines::{Context, Subroutines};
use super::zones::Zones;
use super::{Rejection, Work};
use crate::classfile::{Code, Instruction};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// The reachable blocks in reverse postorder. Block 0 has no predecessor.
pub struct Flow {
    pub blocks: Vec<FlowBlock>,
    edges: Vec<u32>,
}

#[derive(Clone)]
pub struct FlowBlock {
    /// Positions in `Code::instructions`. An empty block stands before its `start`.
    pub start: u16,
    pub end: u16,
    pub leave: Leave,
    /// An empty block that receives the exception.
    pub is_handler: bool,
    successors: Range<u32>,
}

/// How a block is left, which gives the meaning of its successors.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Leave {
    /// The only successor. After a `ret` outside any subroutine there is none.
    Jump,
    /// The next block, then the handlers.
    Try,
    /// As its last instruction says: taken and not taken, or each case and then the default.
    Instruction,
}

impl FlowBlock {
    pub fn instructions(&self) -> Range<usize> {
        self.start.into()..self.end.into()
    }
}

impl Flow {
    pub fn new(code: &Code, work: &mut Work) -> Result<Flow, Rejection> {
        let zones = Zones::new(code, work)?;
        let (marks, has_jsr) = mark(code, &zones);
        let subroutines = if has_jsr { Subroutines::new(code, &zones, work)? } else { Subroutines::default() };
        let expected = code.instructions.len() / 4 + 1;
        let mut builder = Builder {
            code,
            zones: &zones,
            has_jsr,
            marks,
            subroutines,
            flow: Flow { blocks: Vec::with_capacity(expected), edges: Vec::with_capacity(2 * expected - 2) },
            places: Vec::with_capacity(expected),
            copies: FxHashMap::default(),
        };
        builder.add(Place { role: Role::Edge, context: Context::MAIN }, 0);
        if builder.marks[0].incoming == 1 && !builder.marks[0].guarded {
            builder.places[0].role = Role::Code;
        }
        let mut done = 0;
        while done < builder.places.len() {
            builder.connect(done, work)?;
            done += 1;
        }
        Ok(builder.flow.in_reverse_postorder())
    }

    /// A switch lists a block once for each key that leads to it.
    pub fn successors(&self, block: usize) -> &[u32] {
        let range = &self.blocks[block].successors;
        &self.edges[range.start as usize..range.end as usize]
    }

    /// Visits later code first, so that the result follows the order of the code where it can.
    fn in_reverse_postorder(mut self) -> Flow {
        const UNSEEN: u32 = u32::MAX;
        if self.blocks.len() == 1 {
            return self;
        }
        let mut numbers = vec![UNSEEN; self.blocks.len()];
        let mut ordered = Vec::with_capacity(self.blocks.len());
        let mut pending = Vec::with_capacity(self.blocks.len() + 4);
        pending.push((0, false));
        while let Some((block, is_finished)) = pending.pop() {
            if is_finished {
                ordered.push(self.blocks[block].clone());
                numbers[block] = (self.blocks.len() - ordered.len()) as u32;
            } else if numbers[block] == UNSEEN {
                numbers[block] = 0;
                pending.push((block, true));
                let first = pending.len();
                pending.extend(self.successors(block).iter().map(|&next| (next as usize, false)));
                pending[first..].sort_unstable_by_key(|&(next, _)| (self.blocks[next].start, next));
            }
        }
        ordered.reverse();
        self.edges.iter_mut().for_each(|target| *target = numbers[*target as usize]);
        Flow { blocks: ordered, edges: self.edges }
    }
}

pub(super) fn falls_through(instruction: Instruction) -> bool {
    use Instruction::{Goto, Jsr, Ret, Return, Switch, Throw};
    !matches!(instruction, Goto(_) | Jsr(_) | Ret(_) | Switch(_) | Return(_) | Throw)
}

pub(super) fn for_each_jump(code: &Code, instruction: Instruction, mut visit: impl FnMut(u16)) {
    match instruction {
        Instruction::If { target, .. } | Instruction::Goto(target) | Instruction::Jsr(target) => visit(target),
        Instruction::Switch(switch) => {
            let switch = &code.switches[usize::from(switch)];
            switch.cases.iter().for_each(|&(_, target)| visit(target));
            visit(switch.default);
        }
        _ => {}
    }
}

/// What is known of an instruction before any block is made.
#[derive(Clone, Copy, Default)]
struct Mark {
    /// The block that takes the edges to here in the main routine. No edge leads to block 0.
    block: u32,
    /// Edges to here, up to 2.
    incoming: u8,
    starts_block: bool,
    /// Exception edges must leave right before it.
    guarded: bool,
}

/// Also says whether the code has a `jsr`. There is one more mark, for the end of the code.
fn mark(code: &Code, zones: &Zones) -> (Vec<Mark>, bool) {
    let mut marks = vec![Mark::default(); code.instructions.len() + 1];
    let mut has_jsr = false;
    let mut edge = |target: usize, starts_block: bool, is_change: bool| {
        let mark = &mut marks[target];
        mark.incoming = (mark.incoming + 1).min(2);
        mark.guarded |= is_change && !zones.handlers(target).is_empty();
        mark.starts_block |= starts_block || mark.guarded;
    };
    edge(0, true, true);
    code.handlers.iter().for_each(|handler| edge(handler.target.into(), true, true));
    for (at, &instruction) in code.instructions.iter().enumerate() {
        match instruction {
            Instruction::Store(..) | Instruction::Increment(..) => edge(at + 1, false, true),
            Instruction::Jsr(target) => {
                has_jsr = true;
                edge(target.into(), true, true);
                edge(at + 1, true, true);
            }
            _ => {
                for_each_jump(code, instruction, |target| edge(target.into(), true, zones.differ(at, target.into())));
                if falls_through(instruction) {
                    edge(at + 1, matches!(instruction, Instruction::If { .. }), zones.differ(at, at + 1));
                }
            }
        }
    }
    marks[code.instructions.len()].starts_block = true;
    (marks, has_jsr)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Code,
    /// Holds the exception edges before a `guarded` instruction.
    Guard,
    Handler,
    /// Splits an edge.
    Edge,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    role: Role,
    context: Context,
}

struct Builder<'a> {
    code: &'a Code,
    zones: &'a Zones,
    has_jsr: bool,
    marks: Vec<Mark>,
    subroutines: Subroutines,
    flow: Flow,
    /// For each block.
    places: Vec<Place>,
    /// The blocks that several edges may share, other than those in `Mark::block`.
    copies: FxHashMap<(Place, u16), u32>,
}

impl Builder<'_> {
    fn add(&mut self, place: Place, start: u16) -> u32 {
        let is_handler = place.role == Role::Handler;
        self.flow.blocks.push(FlowBlock { start, end: start, leave: Leave::Jump, is_handler, successors: 0..0 });
        self.places.push(place);
        (self.places.len() - 1) as u32
    }

    fn shared(&mut self, place: Place, start: u16) -> u32 {
        let new = self.places.len() as u32;
        let block = *self.copies.entry((place, start)).or_insert(new);
        if block == new { self.add(place, start) } else { block }
    }

    /// The block that takes all edges to an instruction.
    fn block_at(&mut self, context: Context, start: u16) -> u32 {
        let mark = self.marks[usize::from(start)];
        let place = Place { role: if mark.guarded { Role::Guard } else { Role::Code }, context };
        if context != Context::MAIN {
            return self.shared(place, start);
        }
        if mark.block == 0 {
            self.marks[usize::from(start)].block = self.add(place, start);
        }
        self.marks[usize::from(start)].block
    }

    fn jump(&mut self, context: Context, target: u16) -> u32 {
        self.block_at(self.subroutines.after_jump(context, target), target)
    }

    /// A block with no other predecessor that leads to `target`.
    fn branch(&mut self, context: Context, target: u16) -> u32 {
        if self.has_jsr || self.marks[usize::from(target)].incoming > 1 {
            self.add(Place { role: Role::Edge, context }, target)
        } else {
            self.jump(context, target)
        }
    }

    fn guard(&mut self, context: Context, start: u16) -> Leave {
        let next = self.add(Place { role: Role::Code, context }, start);
        self.flow.edges.push(next);
        for &target in self.zones.handlers(start.into()) {
            let context = self.subroutines.after_jump(context, target);
            let handler = self.shared(Place { role: Role::Handler, context }, target);
            self.flow.edges.push(handler);
        }
        Leave::Try
    }

    fn leave_to(&mut self, next: u32) -> Leave {
        self.flow.edges.push(next);
        Leave::Jump
    }

    /// Finds the end and the successors of a block.
    fn connect(&mut self, block: usize, work: &mut Work) -> Result<(), Rejection> {
        let Place { role, context } = self.places[block];
        let start = self.flow.blocks[block].start;
        let first_edge = self.flow.edges.len();
        let mut end = usize::from(start);
        if end == self.code.instructions.len() {
            return Err(Rejection::new(self.code.bcis[end - 1], "execution runs past the end of the code"));
        }
        let leave = match role {
            Role::Guard => self.guard(context, start),
            Role::Handler | Role::Edge => {
                let next = self.jump(context, start);
                self.leave_to(next)
            }
            Role::Code => {
                end += 1;
                while !self.marks[end].starts_block && falls_through(self.code.instructions[end - 1]) {
                    end += 1;
                }
                self.leave_code(context, end as u16)
            }
        };
        let edges = self.flow.edges.len() - first_edge;
        work.block(end - usize::from(start))?;
        // The graph and the IR each list an edge several times.
        work.cells(8 * edges)?;
        work.steps((edges + 1) * self.subroutines.depth(context))?;
        let block = &mut self.flow.blocks[block];
        (block.end, block.leave) = (end as u16, leave);
        block.successors = first_edge as u32..(first_edge + edges) as u32;
        Ok(())
    }

    fn leave_code(&mut self, context: Context, end: u16) -> Leave {
        let code = self.code;
        let next_mark = self.marks[usize::from(end)];
        let next = match code.instructions[usize::from(end) - 1] {
            Instruction::If { target, .. } => {
                let targets = [self.branch(context, target), self.branch(context, end)];
                self.flow.edges.extend(targets);
                return Leave::Instruction;
            }
            switch @ Instruction::Switch(_) => {
                let mut blocks = FxHashMap::default();
                for_each_jump(code, switch, |target| {
                    let block = *blocks.entry(target).or_insert_with(|| self.branch(context, target));
                    self.flow.edges.push(block);
                });
                return Leave::Instruction;
            }
            Instruction::Return(_) | Instruction::Throw => return Leave::Instruction,
            Instruction::Goto(target) => self.jump(context, target),
            Instruction::Jsr(entry) => {
                let callee = self.subroutines.after_jsr(context, end - 1, entry);
                self.block_at(callee, entry)
            }
            Instruction::Ret(slot) => match self.subroutines.after_ret(code, context, slot) {
                Some((caller, target)) => self.jump(caller, target),
                None => return Leave::Jump,
            },
            _ if next_mark.guarded && next_mark.incoming == 1 => return self.guard(context, end),
            _ => self.jump(context, end),
        };
        self.leave_to(next)
    }
}
