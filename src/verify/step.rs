//! What each instruction asks of a frame of types, and what it leaves there.

use super::{Kind, Slots};
use crate::classfile::{Base, Binary, Class, Code, Dispatch, Instruction, Method, Signature, Type};
use std::fmt::Display;

type Checked<T = ()> = Result<T, String>;

const OBJECT: Kind = Kind::Reference(Type::of(Base::Object));

pub struct Machine<'a> {
    pub class: &'a Class,
    pub method: &'a Method,
    pub code: &'a Code,
    pub slots: &'a Slots,
    /// The locals, then the stack.
    pub frame: Vec<Kind>,
}

#[cold]
fn mismatch(expected: impl Display, found: Kind) -> String {
    format!("expected {expected}, found {found}")
}

fn kind(base: Base) -> Kind {
    Kind::of(Type::of(base))
}

impl Machine<'_> {
    pub fn catch(&mut self) -> Checked {
        self.push(OBJECT);
        self.check_depth()
    }

    pub fn check_return_address(&self, local: u16, target: Option<u16>) -> Checked {
        match self.frame[self.place(local, 1)?] {
            Kind::ReturnAddress(address) if Some(address) == target => Ok(()),
            Kind::ReturnAddress(_) => Err("ret does not match the jsr that led here".into()),
            found => Err(mismatch(format_args!("a return address in local {local}"), found)),
        }
    }

    pub fn step(&mut self, instruction: Instruction, position: u16) -> Checked {
        match instruction {
            Instruction::Nop | Instruction::Goto(_) | Instruction::Ret(_) => {}
            Instruction::Null => self.push(Kind::Null),
            Instruction::Int(_) => self.push(Kind::Int),
            Instruction::Small(base, _) => self.push(kind(base)),
            Instruction::Constant { index, wide } => {
                let constant = Kind::of(self.class.constants[usize::from(index)].ty());
                if constant.is_wide() != wide {
                    return Err(mismatch(if wide { "a long or double" } else { "a constant of one slot" }, constant));
                }
                self.push(constant);
            }
            Instruction::Load(base, local) => self.push(self.local(base, local)?),
            Instruction::Store(base, local) => self.store(base, local)?,
            Instruction::Increment(local, _) => _ = self.local(Base::Int, local)?,
            Instruction::ArrayLoad(element) => {
                self.pop(Kind::Int)?;
                let element = self.pop_array(element)?;
                self.push(element);
            }
            Instruction::ArrayStore(element) => {
                self.pop(kind(element))?;
                self.pop(Kind::Int)?;
                self.pop_array(element)?;
            }
            Instruction::Pop(slots) => self.frame.truncate(self.whole_values(slots)?),
            Instruction::Dup { slots, below } => {
                let (copied, inserted) = (self.whole_values(slots)?, self.whole_values(slots + below)?);
                self.frame.extend_from_within(copied..);
                if below > 0 {
                    self.frame[inserted..].rotate_right(slots.into());
                }
            }
            Instruction::Swap => {
                let (top, below) = (self.whole_values(1)?, self.whole_values(2)?);
                self.frame.swap(top, below);
            }
            Instruction::Binary(operator, base) => {
                let is_shift = matches!(operator, Binary::Shl | Binary::Shr | Binary::Ushr);
                self.pop(if is_shift { Kind::Int } else { kind(base) })?;
                self.replace(kind(base), kind(base))?;
            }
            Instruction::Negate(base) => self.replace(kind(base), kind(base))?,
            Instruction::Convert { from, to } => self.replace(kind(from), kind(to))?,
            Instruction::Compare(base) => {
                self.pop(kind(base))?;
                self.replace(kind(base), Kind::Int)?;
            }
            Instruction::If { operand, unary, .. } => {
                for _ in u8::from(unary)..2 {
                    if operand == Base::Object {
                        self.pop_reference()?
                    } else {
                        self.pop(Kind::Int)?
                    };
                }
            }
            Instruction::Jsr(_) => self.push(Kind::ReturnAddress(position + 1)),
            Instruction::Switch(_) => _ = self.pop(Kind::Int)?,
            Instruction::Return(base) => self.leave(base)?,
            Instruction::GetField { field, is_static } => {
                if !is_static {
                    self.pop(OBJECT)?;
                }
                self.push(Kind::of(self.class.field_refs[usize::from(field)].ty));
            }
            Instruction::PutField { field, is_static } => self.put_field(field, is_static)?,
            Instruction::Invoke { method, dispatch } => self.invoke(method, dispatch)?,
            Instruction::InvokeDynamic(site) => {
                let signature = &self.class.call_sites[usize::from(site)].signature;
                self.pop_arguments(signature)?;
                self.push_result(signature);
            }
            Instruction::New(class) if self.class.class_refs[usize::from(class)].starts_with('[') => {
                return Err("new names an array class".into());
            }
            Instruction::New(_) => self.push(Kind::New(position)),
            Instruction::NewArray { ty, lengths, .. } => {
                if !(1..=ty.dimensions).contains(&lengths) {
                    return Err(format!("{lengths} lengths are given for a new {ty}"));
                }
                for _ in 0..lengths {
                    self.pop(Kind::Int)?;
                }
                self.push(Kind::Reference(ty));
            }
            Instruction::Length => match self.pop_any()? {
                Kind::Null | Kind::Reference(Type { dimensions: 1.., .. }) => self.push(Kind::Int),
                found => return Err(mismatch("an array", found)),
            },
            Instruction::Throw => _ = self.pop(OBJECT)?,
            Instruction::Cast { ty, .. } => self.replace(OBJECT, Kind::Reference(ty))?,
            Instruction::InstanceOf(_) => self.replace(OBJECT, Kind::Int)?,
            Instruction::Monitor { .. } => _ = self.pop_reference()?,
            Instruction::Reserved => return Err("the opcode is reserved".into()),
        }
        self.check_depth()
    }

    fn check_depth(&self) -> Checked {
        if self.frame.len() - self.slots.count > self.code.max_stack.into() {
            return Err(format!("the stack grows past max_stack = {}", self.code.max_stack));
        }
        Ok(())
    }

    fn push(&mut self, kind: Kind) {
        self.frame.push(kind);
        if kind.is_wide() {
            self.frame.push(Kind::Upper);
        }
    }

    /// Where the top `slots` of the stack start.
    fn top(&self, slots: u8) -> Checked<usize> {
        let start = self.frame.len().checked_sub(slots.into()).filter(|&start| start >= self.slots.count);
        start.ok_or_else(|| "the stack has too few values".into())
    }

    /// As `top`, for instructions that move slots whatever they hold.
    fn whole_values(&self, slots: u8) -> Checked<usize> {
        let start = self.top(slots)?;
        match self.frame[start..] {
            [Kind::Upper, ..] => Err("a long or double is split".into()),
            ref moved if moved.contains(&Kind::Unusable) => Err(mismatch("a value", Kind::Unusable)),
            _ => Ok(start),
        }
    }

    fn pop_any(&mut self) -> Checked<Kind> {
        let mut start = self.top(1)?;
        // A long and a double that meet leave `Unusable` under the `Upper`.
        start -= usize::from(self.frame[start] == Kind::Upper);
        let found = self.frame[start];
        self.frame.truncate(start);
        Ok(found)
    }

    fn pop(&mut self, expected: Kind) -> Checked<Kind> {
        let found = self.pop_any()?;
        if found == expected || found.is_assignable_to(expected) { Ok(found) } else { Err(mismatch(expected, found)) }
    }

    fn pop_reference(&mut self) -> Checked<Kind> {
        let found = self.pop_any()?;
        if found.is_reference() { Ok(found) } else { Err(mismatch("a reference", found)) }
    }

    fn replace(&mut self, operand: Kind, result: Kind) -> Checked {
        self.pop(operand)?;
        self.push(result);
        Ok(())
    }

    /// Returns the kind of its elements.
    fn pop_array(&mut self, element: Base) -> Checked<Kind> {
        let found = self.pop_any()?;
        match (found, element) {
            (Kind::Null, Base::Object) => Ok(Kind::Null),
            (Kind::Null, _) | (Kind::Reference(Type { base: Base::Boolean, dimensions: 1 }), Base::Byte) => {
                Ok(kind(element))
            }
            (Kind::Reference(Type { base, dimensions: dimensions @ 1.. }), _)
                if element == if dimensions == 1 { base } else { Base::Object } =>
            {
                Ok(Kind::of(Type { base, dimensions: dimensions - 1 }))
            }
            _ => Err(mismatch(Type { base: element, dimensions: 1 }, found)),
        }
    }

    fn place(&self, local: u16, slots: usize) -> Checked<usize> {
        if usize::from(local) + slots > self.code.max_locals.into() {
            return Err(format!("local {local} does not fit in max_locals = {}", self.code.max_locals));
        }
        Ok(self.slots.place(local))
    }

    fn local(&self, base: Base, local: u16) -> Checked<Kind> {
        let found = self.frame[self.place(local, 1)?];
        if found == kind(base) || (base == Base::Object && found.is_reference()) {
            return Ok(found);
        }
        Err(match found {
            Kind::Unusable => format!("local {local} does not hold a value of one type on every path"),
            _ => mismatch(format_args!("{} in local {local}", kind(base)), found),
        })
    }

    fn store(&mut self, base: Base, local: u16) -> Checked {
        let place = self.place(local, Type::of(base).slots())?;
        let value = self.pop_any()?;
        let fits_astore = value.is_reference() || matches!(value, Kind::ReturnAddress(_));
        if value != kind(base) && !(base == Base::Object && fits_astore) {
            return Err(mismatch(kind(base), value));
        }
        if place > 0 && self.frame[place - 1].is_wide() {
            self.frame[place - 1] = Kind::Unusable;
        }
        self.frame[place] = value;
        if value.is_wide() {
            self.frame[place + 1] = Kind::Upper;
        }
        Ok(())
    }

    fn leave(&mut self, base: Option<Base>) -> Checked {
        let result = self.method.signature.result;
        let declared = result.map(|ty| if ty.is_reference() { OBJECT } else { Kind::of(ty) });
        if base.map(kind) != declared {
            return Err("the return instruction does not match the method's result type".into());
        }
        match result {
            Some(ty) => self.pop(Kind::of(ty)).map(drop),
            None if self.frame.first() == Some(&Kind::NewThis) => {
                Err("the constructor returns without calling another".into())
            }
            None => Ok(()),
        }
    }

    fn put_field(&mut self, field: u16, is_static: bool) -> Checked {
        let field = &self.class.field_refs[usize::from(field)];
        self.pop(Kind::of(field.ty))?;
        if is_static {
            return Ok(());
        }
        match self.pop_any()? {
            Kind::Null | Kind::Reference(_) => Ok(()),
            Kind::NewThis if field.class == self.class.name => Ok(()),
            found => Err(mismatch(OBJECT, found)),
        }
    }

    fn pop_arguments(&mut self, signature: &Signature) -> Checked {
        signature.parameters.iter().rev().try_for_each(|&parameter| self.pop(Kind::of(parameter)).map(drop))
    }

    fn push_result(&mut self, signature: &Signature) {
        if let Some(result) = signature.result {
            self.push(Kind::of(result));
        }
    }

    fn invoke(&mut self, method: u16, dispatch: Dispatch) -> Checked {
        let method = &self.class.method_refs[usize::from(method)];
        self.pop_arguments(&method.signature)?;
        if method.name.starts_with('<') {
            if dispatch != Dispatch::Special || &*method.name != "<init>" {
                return Err(format!("this instruction cannot call {}", method.name));
            }
            let object = self.pop_any()?;
            if !matches!(object, Kind::New(_) | Kind::NewThis) {
                return Err(mismatch("an uninitialised object", object));
            }
            self.frame.iter_mut().filter(|kind| **kind == object).for_each(|kind| *kind = OBJECT);
        } else if dispatch != Dispatch::Static {
            self.pop(OBJECT)?;
        }
        self.push_result(&method.signature);
        Ok(())
    }
}
