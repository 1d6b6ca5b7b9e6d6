//! Values under the names that the source gave them.

use super::expression::Writer;
use super::spelling::Operand;
use super::{Body, Line, Op, Value, listing};
use crate::classfile::{Class, Code, Flags, Instruction, Method};
use rustc_hash::FxHashMap;
use std::cell::OnceCell;
use std::fmt::Write;

/// Longer names are cut.
const MAX_NAME_LENGTH: usize = 80;

/// Costs nothing to make. Without debug data, locals are `this`, `arg0` or `local3`.
pub struct Printer<'a> {
    pub(super) class: &'a Class,
    pub(super) code: &'a Code,
    pub(super) body: &'a Body,
    method: &'a Method,
    /// The first instruction that puts each value in a local.
    assignments: OnceCell<FxHashMap<Value, u16>>,
}

impl<'a> Printer<'a> {
    pub fn new(class: &'a Class, method: &'a Method, body: &'a Body) -> Printer<'a> {
        let code = method.code.as_ref().expect("a method with a body has code");
        Printer { class, code, body, method, assignments: OnceCell::new() }
    }

    /// Like Java, with `...` for parts that are too deep or long. A `Store` gives only its target.
    pub fn expression(&self, value: Value) -> String {
        let mut writer = Writer::new(self, None);
        writer.definition(value);
        writer.text
    }

    /// The variable that first holds the value, or else its expression.
    pub fn name(&self, value: Value) -> String {
        let assignments = self.assignments.get_or_init(|| {
            let all = self.body.spelling.assignments.iter().rev();
            all.map(|assignment| (assignment.value, assignment.instruction)).collect()
        });
        let is_variable = matches!(self.body.node(value).op, Op::Parameter(_)) || self.body.phi_local(value).is_some();
        let mut writer = Writer::new(self, None);
        match assignments.get(&value) {
            Some(&instruction) if !is_variable => self.write_accessed_local(&mut writer.text, instruction),
            _ => writer.operand(Operand { value, load: None }),
        }
        writer.text
    }

    /// The method as statements by rising bci. Each line has the bci at which its statement starts.
    pub fn listing(&self) -> Vec<Line> {
        listing::lines(self)
    }

    /// The local that the instruction at this position loads, stores or increments.
    pub(super) fn accessed_local(&self, instruction: u16) -> u16 {
        match self.code.instructions[usize::from(instruction)] {
            Instruction::Load(_, local) | Instruction::Store(_, local) | Instruction::Increment(local, _) => local,
            other => unreachable!("{other:?} is not recorded as using a local"),
        }
    }

    pub(super) fn write_accessed_local(&self, text: &mut String, instruction: u16) {
        let (local, at) = (self.accessed_local(instruction), usize::from(instruction));
        // A variable's scope starts after its first store.
        let is_declared = matches!(self.code.instructions[at], Instruction::Store(..))
            && self.code.variable_at(local, self.code.bcis[at + 1]).is_some();
        self.write_local(text, local, self.code.bcis[at + usize::from(is_declared)]);
    }

    pub(super) fn write_local(&self, text: &mut String, local: u16, bci: u16) {
        if let Some(name) = self.code.variable_at(local, bci) {
            return write_name(text, name);
        }
        let receivers = usize::from(!self.method.flags.has(Flags::STATIC));
        let _ = match self.parameter_locals().position(|parameter| parameter == local) {
            Some(0) if receivers == 1 => write!(text, "this"),
            Some(parameter) => write!(text, "arg{}", parameter - receivers),
            None => write!(text, "local{local}"),
        };
    }

    /// The local of each parameter, the receiver first.
    pub(super) fn parameter_locals(&self) -> impl Iterator<Item = u16> {
        let receiver = (!self.method.flags.has(Flags::STATIC)).then_some(1);
        let sizes = receiver.into_iter().chain(self.method.signature.parameters.iter().map(|ty| ty.slots() as u16));
        sizes.scan(0, |next, size| Some(std::mem::replace(next, *next + size)))
    }
}

/// Names may hold anything, and this text goes to terminals.
pub(super) fn write_name(text: &mut String, name: &str) {
    if name.len() <= MAX_NAME_LENGTH && name.bytes().all(|byte| byte.is_ascii_graphic()) {
        return text.push_str(name);
    }
    let mut characters = name.chars();
    text.extend(characters.by_ref().take(MAX_NAME_LENGTH).map(|c| if c.is_control() { '?' } else { c }));
    if characters.next().is_some() {
        text.push_str("...");
    }
}
