//! Lifts the blocks of a verified method in one pass, with a frame of values in place of types.

use super::spelling::Read;
use super::{BlockId, Body, Exit, Node, Op, Value, graph, phis};
use crate::classfile::{Base, Class, Code, Flags, Instruction, Method, Type};
use crate::verify::{Leave, Rejection, Verified, Work, verify};

/// Verifies a method and lifts its reachable code. A method without code is rejected.
pub fn lift(class: &Class, method: &Method) -> Result<Body, Rejection> {
    let mut verified = verify(class, method)?;
    let mut work = std::mem::take(&mut verified.work);
    let body = graph::empty_body(&verified, &mut work)?;
    let mut lifter = Lifter {
        class,
        code: verified.code,
        verified: &verified,
        frame: Vec::with_capacity(verified.slots.count + 8),
        block: BlockId(0),
        bci: 0,
        exit_frames: Vec::new(),
        exit_starts: Vec::new(),
        phis: Vec::new(),
        phi_places: Vec::new(),
        stacked_arrays: Vec::new(),
        is_reducible: is_reducible(&body),
        loops_entered: 0,
        body,
    };
    lifter.add_parameters(method);
    for block in 0..verified.flow.blocks.len() {
        lifter.lift_block(block, &mut work)?;
    }
    lifter.fill_phis();
    phis::simplify(&mut lifter.body, &lifter.phis, &mut work)?;
    Ok(lifter.body)
}

fn is_reducible(body: &Body) -> bool {
    body.loops.iter().map(|cycle| cycle.head).all(|head| {
        body.block(head).predecessors.iter().all(|&previous| previous < head || body.dominates(head, previous))
    })
}

/// What a local or stack slot holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Slot {
    pub value: Value,
    /// On the stack: the position of the instruction that loaded it from a local.
    pub load: Option<u16>,
}

impl Slot {
    /// An unset local, a return address, or the upper half of a long or double.
    pub const EMPTY: Slot = Slot::of(Value(u32::MAX));

    pub const fn of(value: Value) -> Slot {
        Slot { value, load: None }
    }
}

pub(super) struct Lifter<'a> {
    pub class: &'a Class,
    pub code: &'a Code,
    pub verified: &'a Verified<'a>,
    pub body: Body,
    /// The locals, then the stack.
    pub frame: Vec<Slot>,
    pub block: BlockId,
    pub bci: u16,
    /// For each value, whether it is a `NewArray` that has not left the stack. May be too short.
    pub stacked_arrays: Vec<bool>,
    /// The frames that blocks end with, and where each block's starts.
    exit_frames: Vec<Slot>,
    exit_starts: Vec<usize>,
    phis: Vec<Value>,
    /// For each phi, its block and its place in the frame.
    phi_places: Vec<(BlockId, u32)>,
    is_reducible: bool,
    loops_entered: usize,
}

impl Lifter<'_> {
    pub fn add(&mut self, op: Op, ty: Option<Type>) -> Value {
        self.body.nodes.push(Node { op, ty, bci: self.bci });
        Value(self.body.nodes.len() as u32 - 1)
    }

    /// Adds a node and pushes its value, if it has one.
    pub fn push(&mut self, op: Op, ty: impl Into<Option<Type>>) {
        let ty = ty.into();
        let value = self.add(op, ty);
        if let Some(ty) = ty {
            self.push_slot(Slot::of(value), ty.slots());
        }
    }

    pub fn push_slot(&mut self, slot: Slot, size: usize) {
        self.frame.push(slot);
        if size == 2 {
            self.frame.push(Slot::EMPTY);
        }
    }

    pub fn leaves_stack(&mut self, value: Value) {
        if let Some(is_stacked) = self.stacked_arrays.get_mut(value.0 as usize) {
            *is_stacked = false;
        }
    }

    fn add_parameters(&mut self, method: &Method) {
        let receiver = (!method.flags.has(Flags::STATIC)).then_some(Type::of(Base::Object));
        for (index, ty) in receiver.into_iter().chain(method.signature.parameters.iter().copied()).enumerate() {
            self.push(Op::Parameter(index as u16), ty);
        }
        self.frame.resize(self.verified.slots.count, Slot::EMPTY);
    }

    fn lift_block(&mut self, index: usize, work: &mut Work) -> Result<(), Rejection> {
        let flow = &self.verified.flow;
        let (block, successors) = (&flow.blocks[index], flow.successors(index));
        self.block = BlockId(index as u32);
        self.bci = self.body.blocks[index].bci;
        let mut first_node = 0;
        if index > 0 {
            first_node = self.body.nodes.len() as u32;
            self.enter(work)?;
        }
        if block.is_handler {
            self.push(Op::Caught, Type::of(Base::Object));
        }
        for at in block.instructions() {
            self.bci = self.code.bcis[at];
            self.instruction(at);
        }
        let exit = match block.leave {
            Leave::Jump => Exit::Jump(BlockId(successors[0])),
            Leave::Try => {
                let handlers = successors[1..].iter().copied().map(BlockId).collect();
                Exit::Try { next: BlockId(successors[0]), handlers }
            }
            Leave::Instruction => self.exit(self.code.instructions[usize::from(block.end) - 1], successors),
        };
        self.body.spelling.last_instructions.push(block.instructions().next_back().map(|last| last as u16));
        let lifted = &mut self.body.blocks[index];
        lifted.nodes = first_node..self.body.nodes.len() as u32;
        lifted.exit = exit;
        if flow.blocks.len() > 1 {
            self.exit_starts.push(self.exit_frames.len());
            self.exit_frames.extend_from_slice(if successors.is_empty() { &[] } else { &self.frame });
        }
        Ok(())
    }

    /// Sets the frame from the predecessors, with a phi wherever they may differ.
    fn enter(&mut self, work: &mut Work) -> Result<(), Rejection> {
        let kinds = self.verified.frame(self.block.0 as usize);
        let predecessors = &self.body.block(self.block).predecessors;
        let exit_frame = |block: BlockId| &self.exit_frames[self.exit_starts[block.0 as usize]..][..kinds.len()];
        self.frame.clear();
        self.frame.extend_from_slice(exit_frame(predecessors[0]));
        if predecessors.len() == 1 {
            return Ok(());
        }
        for &previous in predecessors[1..].iter().take_while(|&&previous| previous < self.block) {
            for (slot, other) in self.frame.iter_mut().zip(exit_frame(previous)).filter(|(slot, other)| *slot != *other)
            {
                *slot = if slot.value == other.value { Slot::of(slot.value) } else { Slot::EMPTY };
            }
        }
        let is_loop_head = predecessors.last() >= Some(&self.block);
        if is_loop_head {
            self.forget_what_the_loop_changes(work)?;
        }
        let first_phi = self.phis.len();
        for (place, kind) in kinds.iter().enumerate() {
            match kind.ty() {
                Some(ty) if self.frame[place] == Slot::EMPTY => self.add_phi(place, ty),
                Some(_) => {}
                None => self.frame[place] = Slot::EMPTY,
            }
        }
        // A phi takes several times the memory of a slot.
        work.cells(8 * (self.phis.len() - first_phi))
    }

    fn forget_what_the_loop_changes(&mut self, work: &mut Work) -> Result<(), Rejection> {
        let slots = &self.verified.slots;
        // A second way into a loop can bring any value.
        let kept = if self.is_reducible { slots.count } else { 0 };
        self.frame[kept..].fill(Slot::EMPTY);
        for block in &self.body.loops[self.loops_entered].blocks {
            let instructions = &self.code.instructions[self.verified.flow.blocks[block.0 as usize].instructions()];
            work.steps(instructions.len())?;
            for instruction in instructions {
                if let Instruction::Store(_, local) | Instruction::Increment(local, _) = *instruction {
                    self.frame[slots.place(local)] = Slot::EMPTY;
                }
            }
        }
        self.loops_entered += 1;
        Ok(())
    }

    fn add_phi(&mut self, place: usize, ty: Type) {
        let phi = self.add(Op::Phi(Box::default()), Some(ty));
        self.frame[place] = Slot::of(phi);
        self.phis.push(phi);
        self.phi_places.push((self.block, place as u32));
        if place < self.verified.slots.count {
            self.body.spelling.phi_locals.push((phi, self.verified.slots.local(place)));
        } else {
            // Under a second name, an array may leave the stack unseen.
            for position in 0..self.body.block(self.block).predecessors.len() {
                let previous = self.body.block(self.block).predecessors[position];
                if let Some(&start) = self.exit_starts.get(previous.0 as usize) {
                    self.leaves_stack(self.exit_frames[start + place].value);
                }
            }
        }
    }

    fn fill_phis(&mut self) {
        for (&phi, &(block, place)) in self.phis.iter().zip(&self.phi_places) {
            let predecessors = self.body.blocks[block.0 as usize].predecessors.iter().zip(0..);
            let inputs = predecessors.map(|(previous, operand)| {
                let slot = self.exit_frames[self.exit_starts[previous.0 as usize] + place as usize];
                self.body.spelling.phi_reads.extend(slot.load.map(|load| Read { user: phi.0, operand, load }));
                slot.value
            });
            self.body.nodes[phi.0 as usize].op = Op::Phi(inputs.collect());
        }
    }
}
