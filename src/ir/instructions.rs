//! The nodes of each instruction. The method is verified, so every slot holds what is asked of it.

use super::lifter::{Lifter, Slot};
use super::spelling::{Assignment, Read};
use super::{Binary, BlockId, Exit, Op, Value};
use crate::classfile::{Base, Constant, Dispatch, Instruction, Type};

const INT: Type = Type::of(Base::Int);
const OBJECT: Type = Type::of(Base::Object);

impl Lifter<'_> {
    /// Instructions that end a block with a choice are left to `exit`.
    pub fn instruction(&mut self, at: usize) {
        match self.code.instructions[at] {
            Instruction::Null => self.push(Op::Null, OBJECT),
            Instruction::Int(value) => self.push(Op::Int(value), INT),
            Instruction::Small(Base::Long, value) => self.push(Op::Long(value.into()), Type::of(Base::Long)),
            Instruction::Small(base, value) => self.push(Op::Floating(value.into()), Type::of(base)),
            Instruction::Constant { index, .. } => self.constant(index),
            Instruction::Load(base, local) => {
                let value = self.frame[self.verified.slots.place(local)].value;
                self.push_slot(Slot { value, load: Some(at as u16) }, Type::of(base).slots());
            }
            Instruction::Store(base, local) => {
                let start = self.frame.len() - Type::of(base).slots();
                let slot = self.frame[start];
                self.frame.truncate(start);
                self.assign(at, local, slot);
            }
            Instruction::Increment(local, step) => {
                let old = self.frame[self.verified.slots.place(local)].value;
                let step = self.add(Op::Int(step.into()), Some(INT));
                let sum = self.add(Op::Binary(Binary::Add, old, step), Some(INT));
                self.body.spelling.node_reads.push(Read { user: sum.0, operand: 0, load: at as u16 });
                self.assign(at, local, Slot::of(sum));
            }
            Instruction::ArrayLoad(element) => {
                let [array, index] = self.pop_operands();
                let ty = match self.body.node(array).ty {
                    Some(Type { base, dimensions: dimensions @ 1.. }) => Type { base, dimensions: dimensions - 1 },
                    _ => Type::of(element),
                };
                self.push(Op::Load { array, index, element }, ty);
            }
            Instruction::ArrayStore(element) => self.array_store(element),
            Instruction::Pop(slots) => self.frame.truncate(self.frame.len() - usize::from(slots)),
            Instruction::Dup { slots, below } => {
                let copied = self.frame.len() - usize::from(slots);
                self.frame.extend_from_within(copied..);
                if below > 0 {
                    self.frame[copied - usize::from(below)..].rotate_right(slots.into());
                }
            }
            Instruction::Swap => {
                let top = self.frame.len() - 1;
                self.frame.swap(top, top - 1);
            }
            Instruction::Binary(operator, base) => {
                let [left, right] = self.pop_operands();
                self.push(Op::Binary(operator, left, right), Type::of(base));
            }
            Instruction::Negate(base) => self.unary(Op::Negate, Some(Type::of(base))),
            Instruction::Convert { to, .. } => self.unary(|value| Op::Convert(to, value), Some(Type::of(to))),
            Instruction::Compare(_) => {
                let [left, right] = self.pop_operands();
                self.push(Op::Compare(left, right), INT);
            }
            Instruction::Jsr(_) => self.frame.push(Slot::EMPTY),
            Instruction::GetField { field, is_static } => {
                let object = (!is_static).then(|| self.pop_operand(0));
                self.push(Op::GetField { field, object }, self.class.field_refs[usize::from(field)].ty);
            }
            Instruction::PutField { field, is_static } => {
                let value = self.pop_operand((!is_static).into());
                let object = (!is_static).then(|| self.pop_operand(0));
                self.push(Op::PutField { field, object, value }, None);
            }
            Instruction::Invoke { method, dispatch } => {
                let signature = &self.class.method_refs[usize::from(method)].signature;
                let arguments = self.pop_list(signature.parameters.len() + usize::from(dispatch != Dispatch::Static));
                self.push(Op::Invoke { method, dispatch, arguments }, signature.result);
            }
            Instruction::InvokeDynamic(site) => {
                let signature = &self.class.call_sites[usize::from(site)].signature;
                let arguments = self.pop_list(signature.parameters.len());
                self.push(Op::InvokeDynamic { site, arguments }, signature.result);
            }
            Instruction::New(class) => self.push(Op::New(class), OBJECT),
            Instruction::NewArray { ty, lengths, .. } => {
                let lengths = self.pop_list(lengths.into());
                self.stacked_arrays.resize(self.body.nodes.len(), false);
                self.stacked_arrays.push(true);
                self.push(Op::NewArray(lengths), ty);
            }
            Instruction::Length => self.unary(Op::Length, Some(INT)),
            Instruction::Cast { class, ty } => self.unary(|value| Op::Cast { class, value }, Some(ty)),
            Instruction::InstanceOf(class) => self.unary(|value| Op::InstanceOf { class, value }, Some(INT)),
            Instruction::Monitor { enter } => self.unary(|object| Op::Monitor { enter, object }, None),
            Instruction::Nop
            | Instruction::Goto(_)
            | Instruction::Ret(_)
            | Instruction::If { .. }
            | Instruction::Switch(_)
            | Instruction::Return(_)
            | Instruction::Throw
            | Instruction::Reserved => {}
        }
    }

    pub fn exit(&mut self, instruction: Instruction, successors: &[u32]) -> Exit {
        match instruction {
            Instruction::If { comparison, operand, unary, .. } => {
                let right = match (unary, operand) {
                    (false, _) => self.pop_exit_operand(1),
                    (true, Base::Object) => self.add(Op::Null, Some(OBJECT)),
                    (true, _) => self.add(Op::Int(0), Some(INT)),
                };
                let left = self.pop_exit_operand(0);
                Exit::Branch {
                    left,
                    comparison,
                    right,
                    taken: BlockId(successors[0]),
                    otherwise: BlockId(successors[1]),
                }
            }
            Instruction::Switch(switch) => {
                let cases = self.code.switches[usize::from(switch)].cases.iter().zip(successors);
                let cases: Vec<_> = cases.map(|(&(key, _), &block)| (key, BlockId(block))).collect();
                Exit::Switch { key: self.pop_exit_operand(0), default: BlockId(successors[cases.len()]), cases }
            }
            Instruction::Return(result) => Exit::Return(result.map(|_| self.pop_exit_operand(0))),
            _ => Exit::Throw(self.pop_exit_operand(0)),
        }
    }

    /// Pops a value of either size. No return address is ever an operand.
    fn pop_slot(&mut self) -> Slot {
        let top = self.frame.len() - 1;
        let start = top - usize::from(self.frame[top].value == Slot::EMPTY.value);
        let slot = self.frame[start];
        self.frame.truncate(start);
        slot
    }

    /// Pops an operand of the next node, which keeps an array on the stack if it was there.
    fn pop_in_place(&mut self, operand: u32) -> Value {
        let Slot { value, load } = self.pop_slot();
        if let Some(load) = load {
            self.body.spelling.node_reads.push(Read { user: self.body.nodes.len() as u32, operand, load });
        }
        value
    }

    fn pop_operand(&mut self, operand: u32) -> Value {
        let value = self.pop_in_place(operand);
        self.leaves_stack(value);
        value
    }

    fn pop_operands(&mut self) -> [Value; 2] {
        let second = self.pop_operand(1);
        [self.pop_operand(0), second]
    }

    fn pop_list(&mut self, count: usize) -> Box<[Value]> {
        let mut values: Box<[Value]> = (0..count as u32).rev().map(|operand| self.pop_operand(operand)).collect();
        values.reverse();
        values
    }

    fn pop_exit_operand(&mut self, operand: u32) -> Value {
        let Slot { value, load } = self.pop_slot();
        self.body.spelling.exit_reads.extend(load.map(|load| Read { user: self.block.0, operand, load }));
        value
    }

    fn unary(&mut self, op: impl FnOnce(Value) -> Op, ty: Option<Type>) {
        let operand = self.pop_operand(0);
        self.push(op(operand), ty);
    }

    fn assign(&mut self, at: usize, local: u16, Slot { value, load }: Slot) {
        self.frame[self.verified.slots.place(local)] = Slot::of(value);
        if value != Slot::EMPTY.value {
            self.leaves_stack(value);
            let nodes_before = self.body.nodes.len() as u32;
            let assignment = Assignment { instruction: at as u16, block: self.block, nodes_before, value, load };
            self.body.spelling.assignments.push(assignment);
        }
    }

    fn constant(&mut self, index: u16) {
        let constant = &self.class.constants[usize::from(index)];
        let op = match *constant {
            Constant::Int(value) => Op::Int(value),
            Constant::Long(value) => Op::Long(value),
            Constant::Float(value) => Op::Floating(value.into()),
            Constant::Double(value) => Op::Floating(value),
            _ => Op::Constant(index),
        };
        self.push(op, constant.ty());
    }

    fn array_store(&mut self, element: Base) {
        let value = self.pop_operand(2);
        let index = self.pop_operand(1);
        let array = self.pop_in_place(0);
        let op = |value: Value| &self.body.node(value).op;
        let initialiser = self.stacked_arrays.get(array.0 as usize) == Some(&true)
            && matches!((op(array), op(index)), (Op::NewArray(lengths), Op::Int(index))
                if matches!(op(lengths[0]), Op::Int(length) if (0..*length).contains(index)));
        self.push(Op::Store { array, index, value, element, initialiser }, None);
    }
}
