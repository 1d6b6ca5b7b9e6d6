//! Runs the blocks of a method over types until no frame changes.

use super::step::Machine;
use super::{Flow, Kind, Leave, Rejection, Slots, Work};
use crate::classfile::{Base, Class, Code, Flags, Instruction, Method, Type};
use std::ops::Range;

/// A method whose types are in order.
pub struct Verified<'a> {
    pub code: &'a Code,
    pub flow: Flow,
    pub slots: Slots,
    /// What it took so far; the lifter goes on counting.
    pub work: Work,
    frames: Frames,
}

impl Verified<'_> {
    /// The locals, then the stack, on entry to a block. A handler's stack is still empty.
    pub fn frame(&self, block: usize) -> &[Kind] {
        &self.frames.kinds[self.frames.entries[block].range()]
    }
}

#[derive(Clone, Copy, Default)]
struct Entry {
    start: u32,
    length: u32,
    reached: bool,
    changed: bool,
}

impl Entry {
    fn range(self) -> Range<usize> {
        self.start as usize..(self.start + self.length) as usize
    }
}

struct Frames {
    entries: Vec<Entry>,
    kinds: Vec<Kind>,
}

impl Frames {
    /// Whether the block's frame changed, or `None` if the stack depths differ.
    fn merge(&mut self, block: usize, frame: &[Kind]) -> Option<bool> {
        let entry = &mut self.entries[block];
        if !entry.reached {
            *entry = Entry { start: self.kinds.len() as u32, length: frame.len() as u32, reached: true, changed: true };
            self.kinds.extend_from_slice(frame);
        } else if entry.length as usize == frame.len() {
            for (old, &new) in self.kinds[entry.range()].iter_mut().zip(frame).filter(|(old, new)| *old != *new) {
                let joined = old.join(new);
                entry.changed |= joined != *old;
                *old = joined;
            }
        } else {
            return None;
        }
        Some(entry.changed)
    }
}

pub fn verify<'a>(class: &Class, method: &'a Method) -> Result<Verified<'a>, Rejection> {
    let code = method.code.as_ref().ok_or_else(|| Rejection::new(0, "the method has no code"))?;
    if let Some(flaw) = &code.flaw {
        return Err(Rejection::new(flaw.bci, flaw.cause));
    }
    let mut frame = parameters(class, method, code);
    if frame.len() > code.max_locals.into() {
        return Err(Rejection::new(0, format!("the parameters do not fit in max_locals = {}", code.max_locals)));
    }
    let slots = Slots::new(code, frame.len());
    frame.resize(slots.count, Kind::Unusable);
    let mut work = Work::default();
    let flow = Flow::new(code, &mut work)?;

    let kinds = Vec::with_capacity(((frame.len() + 1) * flow.blocks.len()).min(1 << 16));
    let mut frames = Frames { entries: vec![Entry::default(); flow.blocks.len()], kinds };
    frames.merge(0, &frame);
    let mut machine = Machine { class, method, code, slots: &slots, frame };
    // In reverse postorder the first sweep reaches every block.
    let mut is_first_sweep = true;
    while sweep(&flow, &mut frames, &mut machine, &mut work, is_first_sweep)? {
        is_first_sweep = false;
    }
    Ok(Verified { code, flow, slots, work, frames })
}

fn parameters(class: &Class, method: &Method, code: &Code) -> Vec<Kind> {
    let mut frame = Vec::with_capacity((usize::from(code.max_locals) + usize::from(code.max_stack)).min(256));
    if !method.flags.has(Flags::STATIC) {
        let is_new = &*method.name == "<init>" && class.superclass.is_some();
        frame.push(if is_new { Kind::NewThis } else { Kind::Reference(Type::of(Base::Object)) });
    }
    for &parameter in &method.signature.parameters {
        frame.push(Kind::of(parameter));
        if parameter.slots() == 2 {
            frame.push(Kind::Upper);
        }
    }
    frame
}

/// Runs each block whose frame changed. Returns whether that changed an earlier one.
fn sweep(
    flow: &Flow,
    frames: &mut Frames,
    machine: &mut Machine,
    work: &mut Work,
    is_first: bool,
) -> Result<bool, Rejection> {
    let code = machine.code;
    let mut again = false;
    work.steps(flow.blocks.len())?;
    for (index, block) in flow.blocks.iter().enumerate() {
        if !std::mem::take(&mut frames.entries[index].changed) {
            continue;
        }
        machine.frame.clear();
        machine.frame.extend_from_slice(&frames.kinds[frames.entries[index].range()]);
        if block.is_handler {
            machine.catch().map_err(|cause| Rejection::new(code.bcis[usize::from(block.start)], cause))?;
        }
        let successors = flow.successors(index);
        let mut steps = machine.frame.len();
        for at in block.instructions() {
            let reject = |cause| Rejection::new(code.bcis[at], cause);
            let instruction = code.instructions[at];
            machine.step(instruction, at as u16).map_err(reject)?;
            match instruction {
                Instruction::Ret(slot) => {
                    let target = successors.first().map(|&next| flow.blocks[next as usize].start);
                    machine.check_return_address(slot, target).map_err(reject)?;
                }
                // A constructor call visits the whole frame.
                Instruction::Invoke { .. } => work.steps(machine.frame.len())?,
                _ => steps += 8,
            }
        }
        work.steps(steps + successors.len() * machine.frame.len())?;
        for (position, &next) in successors.iter().enumerate() {
            let is_exception = block.leave == Leave::Try && position > 0;
            let frame = &machine.frame[..if is_exception { machine.slots.count } else { machine.frame.len() }];
            if is_first && (position == 0 || successors[position - 1] != next) {
                work.cells(frame.len())?;
            }
            let changed = frames.merge(next as usize, frame).ok_or_else(|| {
                let bci = code.bcis[usize::from(flow.blocks[next as usize].start)];
                Rejection::new(bci, "paths meet with stacks of different depths")
            })?;
            again |= changed && next as usize <= index;
        }
    }
    Ok(again)
}
