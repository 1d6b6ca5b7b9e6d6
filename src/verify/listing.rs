//! The inferred types as text.

use super::step::Machine;
use super::{Kind, Line, Rejection, Slots, verify};
use crate::classfile::{Base, Class, Code, Instruction, Method};

/// A frame shows this many locals and stack values at most.
const MAX_SHOWN: usize = 64;

/// Each reachable instruction with the types before it, by bci. A subroutine shows once a call.
pub fn listing(class: &Class, method: &Method) -> Result<Vec<Line>, Rejection> {
    let verified = verify(class, method)?;
    let (code, slots) = (verified.code, &verified.slots);
    let mut lines = Vec::new();
    for (index, block) in verified.flow.blocks.iter().enumerate() {
        let mut machine = Machine { class, method, code, slots, frame: verified.frame(index).to_vec() };
        for at in block.instructions() {
            let (bci, instruction) = (code.bcis[at], code.instructions[at]);
            let text =
                format!("{:<28} {}", mnemonic(class, code, instruction), frame(code, slots, bci, &machine.frame));
            lines.push(Line { bci, text });
            machine.step(instruction, at as u16).map_err(|cause| Rejection::new(bci, cause))?;
        }
    }
    lines.sort_by_key(|line| line.bci);
    Ok(lines)
}

fn frame(code: &Code, slots: &Slots, bci: u16, frame: &[Kind]) -> String {
    let (locals, stack) = frame.split_at(slots.count);
    let stack = stack.iter().filter(|&&kind| kind != Kind::Upper).map(Kind::to_string);
    let locals = locals.iter().enumerate().filter(|(_, kind)| !matches!(kind, Kind::Unusable | Kind::Upper));
    let locals = locals.map(|(place, kind)| match code.variable_at(slots.local(place), bci) {
        Some(name) => format!("{name}: {kind}"),
        None => format!("{}: {kind}", slots.local(place)),
    });
    format!("stack [{}]  locals [{}]", shown(stack), shown(locals))
}

fn shown(mut items: impl Iterator<Item = String>) -> String {
    let mut shown: Vec<String> = items.by_ref().take(MAX_SHOWN).collect();
    shown.extend(items.next().map(|_| "...".to_string()));
    shown.join(", ")
}

fn prefix(base: Base) -> char {
    match base {
        Base::Boolean | Base::Byte => 'b',
        Base::Char => 'c',
        Base::Short => 's',
        Base::Int => 'i',
        Base::Long => 'l',
        Base::Float => 'f',
        Base::Double => 'd',
        Base::Object => 'a',
    }
}

fn lower(name: impl std::fmt::Debug) -> String {
    format!("{name:?}").to_lowercase()
}

/// The JVM's name for the instruction, in the general form where it has several.
fn mnemonic(class: &Class, code: &Code, instruction: Instruction) -> String {
    let bci = |target: u16| code.bcis[usize::from(target)];
    let class_name = |index: u16| &class.class_refs[usize::from(index)];
    let field_access = |verb: &str, index: u16, is_static: bool| {
        format!("{verb}{} {}", if is_static { "static" } else { "field" }, class.field_refs[usize::from(index)].name)
    };
    match instruction {
        Instruction::Nop | Instruction::Swap | Instruction::Reserved => lower(instruction),
        Instruction::Null => "aconst_null".into(),
        Instruction::Int(value) => format!("iconst {value}"),
        Instruction::Small(base, value) => format!("{}const {value}", prefix(base)),
        Instruction::Constant { wide, .. } => if wide { "ldc2_w" } else { "ldc" }.into(),
        Instruction::Load(base, local) => format!("{}load {local}", prefix(base)),
        Instruction::Store(base, local) => format!("{}store {local}", prefix(base)),
        Instruction::Increment(local, step) => format!("iinc {local} {step}"),
        Instruction::ArrayLoad(element) => format!("{}aload", prefix(element)),
        Instruction::ArrayStore(element) => format!("{}astore", prefix(element)),
        Instruction::Pop(slots) => ["pop", "pop2"][usize::from(slots) - 1].into(),
        Instruction::Dup { slots, below } => {
            ["dup", "dup2"][usize::from(slots) - 1].to_string() + ["", "_x1", "_x2"][usize::from(below)]
        }
        Instruction::Binary(operator, base) => format!("{}{}", prefix(base), lower(operator)),
        Instruction::Negate(base) => format!("{}neg", prefix(base)),
        Instruction::Convert { from, to } => format!("{}2{}", prefix(from), prefix(to)),
        Instruction::Compare(base) => format!("{}cmp", prefix(base)),
        Instruction::If { comparison, operand, unary, target } => match (operand, unary, &*lower(comparison)) {
            (Base::Object, true, "eq") => format!("ifnull {}", bci(target)),
            (Base::Object, true, _) => format!("ifnonnull {}", bci(target)),
            (_, true, comparison) => format!("if{comparison} {}", bci(target)),
            (_, false, comparison) => format!("if_{}cmp{comparison} {}", prefix(operand), bci(target)),
        },
        Instruction::Goto(target) => format!("goto {}", bci(target)),
        Instruction::Jsr(target) => format!("jsr {}", bci(target)),
        Instruction::Ret(local) => format!("ret {local}"),
        Instruction::Switch(_) => "switch".into(),
        Instruction::Return(base) => base.map(prefix).into_iter().chain("return".chars()).collect(),
        Instruction::GetField { field, is_static } => field_access("get", field, is_static),
        Instruction::PutField { field, is_static } => field_access("put", field, is_static),
        Instruction::Invoke { method, dispatch } => {
            format!("invoke{} {}", lower(dispatch), class.method_refs[usize::from(method)].name)
        }
        Instruction::InvokeDynamic(site) => format!("invokedynamic {}", class.call_sites[usize::from(site)].name),
        Instruction::New(index) => format!("new {}", class_name(index)),
        Instruction::NewArray { ty, .. } => format!("newarray {ty}"),
        Instruction::Length => "arraylength".into(),
        Instruction::Throw => "athrow".into(),
        Instruction::Cast { class, .. } => format!("checkcast {}", class_name(class)),
        Instruction::InstanceOf(index) => format!("instanceof {}", class_name(index)),
        Instruction::Monitor { enter } => if enter { "monitorenter" } else { "monitorexit" }.into(),
    }
}
