//! Runs random bytecode and its IR side by side. The programs keep values on the stack across
//! irreducible loops, shuffle the stack, call subroutines and throw into overlapping handlers.

use super::invariants::checked_lift;
use crate::classfile::Base::{Int, Object};
use crate::classfile::{Class, Code, Instruction as I, Switch};
use crate::ir::{Binary, BlockId, Body, Comparison, Exit, Op, Printer, Value};
use crate::testing::assemble;
use fastrand::Rng;

const LOCALS: u16 = 4;
const OUTPUTS: usize = 60;
const OUTPUT: I = I::PutField { field: 0, is_static: true };

/// Jumps name labels until all code is written.
struct Generator {
    random: Rng,
    code: Vec<I>,
    labels: Vec<u16>,
    /// How many ints are on the stack at each label.
    depth: usize,
    blocks: u16,
    subroutines: u16,
}

impl Generator {
    fn label(&mut self) {
        self.labels.push(self.code.len() as u16);
    }

    fn operand(&mut self) {
        let is_local = self.random.u8(..4) > 0;
        self.code.push(if is_local { I::Load(Int, self.random.u16(..LOCALS)) } else { I::Int(self.random.i32(0..5)) });
    }

    /// May call the subroutines from `first_callee` on.
    fn statements(&mut self, first_callee: u16) {
        self.operand();
        self.code.push(OUTPUT);
        let mut depth = self.depth;
        for _ in 0..self.random.usize(..10) {
            let local = self.random.u16(..LOCALS);
            let (slots, below) = (self.random.u8(1..3), self.random.u8(0..3));
            let (instruction, needed, left) = match self.random.u8(..10) {
                0 | 1 => (I::Store(Int, local), 1, 0),
                2 => (I::Increment(local, self.random.i16(-1..3)), 0, 0),
                3 => (I::Dup { slots, below }, slots + below, 2 * slots + below),
                4 => (I::Swap, 2, 2),
                5 => (I::Binary(Binary::Sub, Int), 2, 1),
                6 | 7 => (I::Binary(Binary::Rem, Int), 2, 1),
                8 if depth == self.depth && first_callee < self.subroutines => {
                    (I::Jsr(self.blocks + self.random.u16(first_callee..self.subroutines)), 0, 0)
                }
                _ => (I::Pop(slots), slots, 0),
            };
            (depth..needed.into()).for_each(|_| self.operand());
            depth = depth.saturating_sub(needed.into()) + usize::from(left);
            self.code.push(instruction);
        }
        (depth..self.depth).for_each(|_| self.operand());
        (self.depth..depth).for_each(|_| self.code.push(OUTPUT));
    }

    fn jump(&mut self) {
        let target = self.random.u16(..self.blocks);
        match self.random.u8(..6) {
            0 => self.code.push(I::Goto(target)),
            1 => self.code.extend([I::Load(Int, 0), I::Switch(0)]),
            2 => {}
            _ => {
                self.operand();
                self.operand();
                self.code.push(I::If { comparison: Comparison::Lt, operand: Int, unary: false, target });
            }
        }
    }
}

fn generate(seed: u64) -> Class {
    let mut random = Rng::with_seed(seed);
    let (depth, blocks, subroutines) = (random.usize(..3), random.u16(1..8), random.u16(..3));
    let mut g = Generator { random: random.fork(), code: Vec::new(), labels: Vec::new(), depth, blocks, subroutines };
    (0..depth).for_each(|_| g.operand());
    for _ in 0..blocks {
        g.label();
        g.statements(0);
        g.jump();
    }
    g.code.push(I::Return(None));
    for subroutine in 0..subroutines {
        g.label();
        g.code.push(I::Store(Object, LOCALS + subroutine));
        g.statements(subroutine + 1);
        if random.bool() {
            g.jump();
        }
        g.code.push(I::Ret(LOCALS + subroutine));
    }
    let mut targets = Vec::new();
    for _ in 0..random.usize(..4) {
        targets.push(g.code.len() as u16);
        g.code.push(I::Pop(1));
        (0..depth).for_each(|_| g.operand());
        g.code.push(I::Goto(random.u16(..blocks)));
    }
    let size = g.code.len() as u16;
    let handlers: Vec<_> = targets
        .iter()
        .map(|&target| {
            let start = random.u16(..size);
            (start, random.u16(start + 1..=size), target)
        })
        .collect();
    for instruction in &mut g.code {
        if let I::If { target, .. } | I::Goto(target) | I::Jsr(target) = instruction {
            *target = g.labels[usize::from(*target)];
        }
    }
    let mut class = assemble("(IIII)V", &g.code, &handlers);
    let code = class.methods[0].code.as_mut().unwrap();
    let mut label = || g.labels[random.usize(..usize::from(blocks))];
    let default = label();
    let cases = (0..4).map(|key| (key, label())).filter(|&(_, target)| target != default).collect();
    code.switches = Box::new([Switch { cases, default }]);
    code.max_stack = 64;
    class
}

fn compute(operator: Binary, left: i32, right: i32) -> Option<i32> {
    match operator {
        Binary::Add => Some(left.wrapping_add(right)),
        Binary::Sub => Some(left.wrapping_sub(right)),
        _ => (right != 0).then(|| left.wrapping_rem(right)),
    }
}

fn handler_of(code: &Code, at: u16) -> Option<u16> {
    code.handlers.iter().find(|handler| (handler.start..handler.end).contains(&at)).map(|handler| handler.target)
}

fn run_bytecode(code: &Code, arguments: &[i32], caught: &mut usize) -> Vec<i32> {
    let (mut locals, mut stack, mut outputs) = ([arguments, &[0; 4]].concat(), Vec::new(), Vec::new());
    let mut next = 0;
    while outputs.len() < OUTPUTS {
        let at = next;
        next += 1;
        match code.instructions[usize::from(at)] {
            I::Int(value) => stack.push(value),
            I::Load(_, local) => stack.push(locals[usize::from(local)]),
            I::Store(_, local) => locals[usize::from(local)] = stack.pop().unwrap(),
            I::Increment(local, step) => {
                locals[usize::from(local)] = locals[usize::from(local)].wrapping_add(step.into())
            }
            I::Pop(slots) => stack.truncate(stack.len() - usize::from(slots)),
            I::Dup { slots, below } => {
                let top = stack.split_off(stack.len() - usize::from(slots));
                let under = stack.split_off(stack.len() - usize::from(below));
                stack.extend([&top[..], &under, &top].concat());
            }
            I::Swap => {
                let swapped = [stack.pop().unwrap(), stack.pop().unwrap()];
                stack.extend(swapped);
            }
            I::Binary(operator, _) => {
                let (right, left) = (stack.pop().unwrap(), stack.pop().unwrap());
                if let Some(result) = compute(operator, left, right) {
                    stack.push(result);
                } else {
                    let Some(handler) = handler_of(code, at) else { break };
                    (next, stack) = (handler, vec![0]);
                    *caught += 1;
                }
            }
            I::If { target, .. } => {
                let (right, left) = (stack.pop().unwrap(), stack.pop().unwrap());
                next = if left < right { target } else { next };
            }
            I::Switch(_) => {
                let (key, switch) = (stack.pop().unwrap(), &code.switches[0]);
                next = switch.cases.iter().find(|case| case.0 == key).map_or(switch.default, |case| case.1);
            }
            I::Goto(target) => next = target,
            I::Jsr(target) => stack.push(std::mem::replace(&mut next, target).into()),
            I::Ret(local) => next = locals[usize::from(local)] as u16,
            OUTPUT => outputs.push(stack.pop().unwrap()),
            _ => break,
        }
    }
    outputs
}

/// An exception takes the last `Try` edge passed, with the values as they were there.
fn run_ir(code: &Code, body: &Body, arguments: &[i32]) -> Vec<i32> {
    let (mut values, mut outputs) = (vec![0; body.nodes.len()], Vec::new());
    let (mut previous, mut current) = (BlockId(0), BlockId(0));
    let mut last_try: Option<(BlockId, &[BlockId], Vec<i32>)> = None;
    'blocks: loop {
        let (block, before) = (body.block(current), values.clone());
        for value in block.values() {
            let get = |value: &Value| values[value.0 as usize];
            values[value.0 as usize] = match &body.node(value).op {
                Op::Parameter(index) => arguments[usize::from(*index)],
                Op::Phi(inputs) => before[inputs[block.predecessors.binary_search(&previous).unwrap()].0 as usize],
                Op::Int(constant) => *constant,
                Op::Binary(operator, left, right) => match compute(*operator, get(left), get(right)) {
                    Some(result) => result,
                    None => {
                        let Some(target) = handler_of(code, body.node(value).bci) else { return outputs };
                        let (from, handlers, saved) = last_try.take().unwrap();
                        current = *handlers.iter().find(|&&handler| body.block(handler).bci == target).unwrap();
                        (previous, values) = (from, saved);
                        continue 'blocks;
                    }
                },
                Op::PutField { value, .. } => {
                    outputs.push(get(value));
                    0
                }
                _ => 0,
            };
            if outputs.len() == OUTPUTS {
                return outputs;
            }
        }
        let get = |value: &Value| values[value.0 as usize];
        previous = current;
        current = match &block.exit {
            Exit::Jump(next) => *next,
            Exit::Branch { left, right, taken, otherwise, .. } => {
                *if get(left) < get(right) { taken } else { otherwise }
            }
            Exit::Switch { key, cases, default } => {
                cases.iter().find(|case| case.0 == get(key)).map_or(*default, |case| case.1)
            }
            Exit::Try { next, handlers } => {
                last_try = Some((current, handlers, values.clone()));
                *next
            }
            Exit::Return(_) | Exit::Throw(_) => return outputs,
        };
    }
}

#[test]
fn the_ir_computes_what_the_bytecode_does() {
    let mut caught = 0;
    for seed in 0..1000 {
        let class = generate(seed);
        let method = &class.methods[0];
        let (code, body) = (method.code.as_ref().unwrap(), checked_lift(&class, method));
        let listing = Printer::new(&class, method, &body).listing();
        for arguments in [[0, 1, 2, 3], [3, 0, 7, -2], [1, 1, 0, 0]] {
            let expected = run_bytecode(code, &arguments, &mut caught);
            assert_eq!(run_ir(code, &body, &arguments), expected, "seed {seed}: {listing:#?}");
        }
    }
    assert!(caught > 1000, "{caught}");
}
