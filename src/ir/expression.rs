//! Expression trees as Java-like text with few parentheses.

use super::listing::Temporaries;
use super::printer::{Printer, write_name};
use super::spelling::Operand;
use super::{Binary, BlockId, Comparison, Exit, Op, Value};
use crate::classfile::{Base, Constant, Dispatch, Instruction, Type};
use std::fmt::{Display, Write};

/// Operands below this depth are `...`.
pub const MAX_DEPTH: usize = 12;
/// Operands that would start after this many bytes are `...`, except in a listing.
const MAX_LENGTH: usize = 120;
const MAX_STRING_LENGTH: usize = 32;

/// Java's, from loosest to tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Conditional,
    Or,
    Xor,
    And,
    Relational,
    Shift,
    Additive,
    Multiplicative,
    Prefix,
    Postfix,
}

/// The symbol, its precedence, and the precedence that the right operand needs.
fn operator(operator: Binary) -> (&'static str, Precedence, Precedence) {
    use Precedence::{Additive, And, Multiplicative, Or, Prefix, Relational, Shift, Xor};
    match operator {
        Binary::Add => (" + ", Additive, Multiplicative),
        Binary::Sub => (" - ", Additive, Multiplicative),
        Binary::Mul => (" * ", Multiplicative, Prefix),
        Binary::Div => (" / ", Multiplicative, Prefix),
        Binary::Rem => (" % ", Multiplicative, Prefix),
        Binary::Shl => (" << ", Shift, Additive),
        Binary::Shr => (" >> ", Shift, Additive),
        Binary::Ushr => (" >>> ", Shift, Additive),
        Binary::And => (" & ", And, Relational),
        Binary::Xor => (" ^ ", Xor, And),
        Binary::Or => (" | ", Or, Xor),
    }
}

fn symbol(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Eq => " == ",
        Comparison::Ne => " != ",
        Comparison::Lt => " < ",
        Comparison::Ge => " >= ",
        Comparison::Gt => " > ",
        Comparison::Le => " <= ",
    }
}

pub struct Writer<'a> {
    pub text: String,
    printer: &'a Printer<'a>,
    /// Only a listing has them.
    temporaries: Option<&'a Temporaries>,
    depth: usize,
}

impl<'a> Writer<'a> {
    pub fn new(printer: &'a Printer<'a>, temporaries: Option<&'a Temporaries>) -> Writer<'a> {
        Writer { text: String::with_capacity(24), printer, temporaries, depth: 0 }
    }

    pub fn write(&mut self, item: impl Display) {
        let _ = write!(self.text, "{item}");
    }

    pub fn operand(&mut self, operand: Operand) {
        self.nested(operand, Precedence::Conditional);
    }

    pub fn operands(&mut self, operands: &[Operand]) {
        for (index, &operand) in operands.iter().enumerate() {
            self.text.push_str(if index > 0 { ", " } else { "" });
            if self.is_full() {
                return self.text.push_str("...");
            }
            self.operand(operand);
        }
    }

    /// The condition under which the branch that ends `block` is taken, or is not.
    pub fn condition(&mut self, block: BlockId, comparison: Comparison, is_taken: bool) {
        let body = self.printer.body;
        let mut operands = body.exit_operands(block);
        if let (Op::Compare(first, _), Op::Int(0)) =
            (&body.node(operands[0].value).op, &body.node(operands[1].value).op)
            && body.node(*first).ty == Some(Type::of(Base::Long))
            && operands[0].load.is_none()
            && !self.is_temporary(operands[0].value)
        {
            operands = body.node_operands(operands[0].value);
        }
        self.nested(operands[0], Precedence::Shift);
        self.text.push_str(symbol(if is_taken { comparison } else { comparison.opposite() }));
        self.nested(operands[1], Precedence::Shift);
    }

    /// The name of a copy of a local, made where it was loaded.
    pub fn saved_local(&mut self, load: u16) {
        self.printer.write_accessed_local(&mut self.text, load);
        self.write(format_args!("${}", self.printer.code.bcis[usize::from(load)]));
    }

    fn is_full(&self) -> bool {
        self.temporaries.is_none() && (self.depth >= MAX_DEPTH || self.text.len() > MAX_LENGTH)
    }

    fn is_temporary(&self, value: Value) -> bool {
        self.temporaries.is_some_and(|temporaries| temporaries.values[value.0 as usize])
    }

    fn nested(&mut self, Operand { value, load }: Operand, needed: Precedence) {
        if self.is_full() {
            self.text.push_str("...");
        } else if let Some(load) = load {
            self.loaded(load);
        } else if self.is_temporary(value) {
            self.write(format_args!("${}", value.0));
        } else {
            let is_enclosed = self.precedence(value) < needed;
            self.text.push_str(if is_enclosed { "(" } else { "" });
            self.depth += 1;
            self.definition(value);
            self.depth -= 1;
            self.text.push_str(if is_enclosed { ")" } else { "" });
        }
    }

    fn loaded(&mut self, load: u16) {
        if self.temporaries.is_some_and(|temporaries| temporaries.loads.contains(&load)) {
            return self.saved_local(load);
        }
        self.printer.write_accessed_local(&mut self.text, load);
        if self.temporaries.is_none()
            && let [Instruction::Load(_, loaded), Instruction::Increment(changed, step @ (1 | -1)), ..] =
                self.printer.code.instructions[usize::from(load)..]
            && loaded == changed
        {
            self.text.push_str(if step == 1 { "++" } else { "--" });
        }
    }

    fn precedence(&self, value: Value) -> Precedence {
        match self.printer.body.node(value).op {
            Op::Phi(_) if self.printer.body.phi_local(value).is_none() => Precedence::Conditional,
            Op::Binary(binary, ..) => operator(binary).1,
            Op::InstanceOf { .. } => Precedence::Relational,
            Op::Negate(_) | Op::Convert(..) | Op::Cast { .. } | Op::NewArray(_) => Precedence::Prefix,
            Op::Int(..0) | Op::Long(..0) => Precedence::Prefix,
            _ => Precedence::Postfix,
        }
    }

    /// How a node computes its value, even if a temporary holds it.
    pub fn definition(&mut self, value: Value) {
        let Printer { class, body, .. } = *self.printer;
        let node = body.node(value);
        let operands = body.node_operands(value);
        match node.op {
            Op::Parameter(index) => {
                let local = self.printer.parameter_locals().nth(index.into()).unwrap_or(index);
                self.printer.write_local(&mut self.text, local, 0);
            }
            Op::Phi(_) => match body.phi_local(value) {
                Some(local) => self.printer.write_local(&mut self.text, local, node.bci),
                None => self.choice(body.block_of(value), &operands),
            },
            Op::Removed => self.write("<unused>"),
            Op::Caught => self.write("<exception>"),
            Op::Int(number) => self.write(number),
            Op::Long(number) => self.write(format_args!("{number}L")),
            Op::Floating(number) if node.ty == Some(Type::of(Base::Float)) => {
                self.write(format_args!("{:?}f", number as f32));
            }
            Op::Floating(number) => self.write(format_args!("{number:?}")),
            Op::Null => self.write("null"),
            Op::Constant(index) => self.constant(&class.constants[usize::from(index)]),
            Op::Binary(binary, ..) => {
                let (symbol, left, right) = operator(binary);
                self.nested(operands[0], left);
                self.text.push_str(symbol);
                self.nested(operands[1], right);
            }
            Op::Negate(_) => {
                self.text.push('-');
                self.nested(operands[0], Precedence::Postfix);
            }
            Op::Convert(base, _) => {
                self.write(format_args!("({}) ", Type::of(base)));
                self.nested(operands[0], Precedence::Prefix);
            }
            Op::Compare(..) => self.call("compare", &operands),
            Op::Length(_) => {
                self.receiver(operands[0]);
                self.text.push_str("length");
            }
            Op::Load { .. } | Op::Store { .. } => {
                self.nested(operands[0], Precedence::Postfix);
                self.subscript(operands[1]);
            }
            Op::NewArray(_) => self.new_array(node.bci, &operands),
            Op::New(index) => {
                self.text.push_str("new ");
                self.class_name(&class.class_refs[usize::from(index)]);
                self.text.push_str(if self.temporaries.is_none() { "(...)" } else { "" });
            }
            Op::GetField { field, object } | Op::PutField { field, object, .. } => {
                let field = &class.field_refs[usize::from(field)];
                if object.is_some() {
                    self.receiver(operands[0])
                } else {
                    self.owner(&field.class)
                }
                write_name(&mut self.text, &field.name);
            }
            Op::Invoke { method, dispatch, .. } => {
                let method = &class.method_refs[usize::from(method)];
                let is_static = dispatch == Dispatch::Static;
                if is_static {
                    self.owner(&method.class)
                } else {
                    self.receiver(operands[0])
                }
                self.call(&method.name, &operands[usize::from(!is_static)..]);
            }
            Op::InvokeDynamic { site, .. } => {
                self.text.push_str("<dynamic>.");
                self.call(&class.call_sites[usize::from(site)].name, &operands);
            }
            Op::Cast { class: index, .. } => {
                self.text.push('(');
                self.class_name(&class.class_refs[usize::from(index)]);
                self.text.push_str(") ");
                self.nested(operands[0], Precedence::Prefix);
            }
            Op::InstanceOf { class: index, .. } => {
                self.nested(operands[0], Precedence::Shift);
                self.text.push_str(" instanceof ");
                self.class_name(&class.class_refs[usize::from(index)]);
            }
            Op::Monitor { enter, .. } => self.call(if enter { "monitorenter" } else { "monitorexit" }, &operands),
        }
    }

    /// A stack slot that paths fill differently: `?:` if one branch decides it.
    fn choice(&mut self, join: BlockId, inputs: &[Operand]) {
        let body = self.printer.body;
        let (fork, predecessors) = (body.block(join).dominator, &body.block(join).predecessors);
        if let Exit::Branch { comparison, taken, otherwise, .. } = body.block(fork).exit
            && let [first, second] = predecessors[..]
            && let Some(is_taken) =
                [(false, otherwise, taken), (true, taken, otherwise)].into_iter().find_map(|(is_taken, a, b)| {
                    (body.dominates(a, first) && body.dominates(b, second)).then_some(is_taken)
                })
        {
            self.condition(fork, comparison, is_taken);
            self.text.push_str(" ? ");
            self.nested(inputs[0], Precedence::Or);
            self.text.push_str(" : ");
            self.operand(inputs[1]);
        } else {
            self.call("oneOf", inputs);
        }
    }

    fn receiver(&mut self, object: Operand) {
        self.nested(object, Precedence::Postfix);
        self.text.push('.');
    }

    fn owner(&mut self, class: &str) {
        if class != &*self.printer.class.name {
            self.class_name(class);
            self.text.push('.');
        }
    }

    fn call(&mut self, name: &str, arguments: &[Operand]) {
        write_name(&mut self.text, name);
        self.text.push('(');
        self.operands(arguments);
        self.text.push(')');
    }

    fn subscript(&mut self, index: Operand) {
        self.text.push('[');
        self.operand(index);
        self.text.push(']');
    }

    fn new_array(&mut self, bci: u16, lengths: &[Operand]) {
        let Printer { class, code, .. } = *self.printer;
        let instruction = code.instructions[code.bcis.partition_point(|&other| other < bci)];
        let Instruction::NewArray { ty, class: element, .. } = instruction else { return };
        self.text.push_str("new ");
        match element {
            Some(index) => self.element_name(&class.class_refs[usize::from(index)]),
            None => self.write(Type::of(ty.base)),
        }
        lengths.iter().for_each(|&length| self.subscript(length));
        (lengths.len()..ty.dimensions.into()).for_each(|_| self.text.push_str("[]"));
    }

    fn class_name(&mut self, name: &str) {
        self.element_name(name);
        name.bytes().take_while(|&byte| byte == b'[').for_each(|_| self.text.push_str("[]"));
    }

    /// A class name without its package and dimensions.
    fn element_name(&mut self, name: &str) {
        let element = match name.trim_start_matches('[') {
            plain if plain.len() == name.len() => plain,
            descriptor => match descriptor.bytes().next().and_then(Base::of_letter) {
                Some(Base::Object) | None => descriptor.get(1..).unwrap_or_default().trim_end_matches(';'),
                Some(primitive) => return self.write(Type::of(primitive)),
            },
        };
        write_name(&mut self.text, element.rsplit('/').next().unwrap_or(element));
    }

    fn constant(&mut self, constant: &Constant) {
        match constant {
            Constant::String { text, .. } => {
                let cut = text.floor_char_boundary(MAX_STRING_LENGTH);
                let rest = if cut < text.len() { "..." } else { "" };
                self.write(format_args!("{:?}", [&text[..cut], rest].concat()));
            }
            Constant::Class(name) => {
                self.class_name(name);
                self.text.push_str(".class");
            }
            Constant::MethodType(_) => self.write("<method type>"),
            Constant::Handle(_) => self.write("<method handle>"),
            _ => self.write("<dynamic constant>"),
        }
    }
}
