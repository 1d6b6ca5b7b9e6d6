//! Valid code at the limits of the class file format. Each program has an access that can throw, so running out of
//! budget must not end in a proof.

use crate::assembler::*;
use crate::runner::{Run, Sandbox, jar};

/// Leaves room for a few instructions around the repeated part.
const FULL: usize = 65_500;
const DEPTH: u16 = 10_000;

fn fill(part: &[u8]) -> Vec<u8> {
    part.repeat(FULL / part.len())
}

fn analyse(classes: impl IntoIterator<Item = Class>) -> Run {
    let files: Vec<_> = classes.into_iter().map(Class::file).collect();
    Sandbox::with(&[("a.jar", jar(&files))]).analyse(&["a.jar"])
}

#[track_caller]
fn expect_unproven(code: Code) {
    assert_eq!(analyse([Class::running("Huge", code)]).succeeded().accesses("verdict"), ["unproven"]);
}

/// For code that may be past a stated limit, where a refusal is an answer too.
#[track_caller]
fn expect_unproven_or_refused(code: Code) {
    let run = analyse([Class::running("Huge", code)]);
    assert_eq!(run.accesses("verdict"), ["unproven"]);
    assert!(run.accesses("reason") != ["rejected"] || run.stderr.contains("too large"), "{}", run.stderr);
}

#[test]
fn a_full_method_of_accesses() {
    let step = [ALOAD_0, ILOAD_1, IALOAD, POP, IINC, 1, 1];
    let run = analyse([Class::running("Huge", Code::of(&[&fill(&step), &RETURN_ELEMENT]))]).succeeded();
    assert_eq!(run.accesses("verdict"), vec!["unproven"; FULL / step.len() + 1]);
}

#[test]
fn a_full_method_of_branches() {
    let skip_increment = [&[ILOAD_1], &with_operand(IFEQ, 6)[..], &[IINC, 1, 1]].concat();
    expect_unproven(Code::of(&[&fill(&skip_increment), &RETURN_ELEMENT]));
}

#[test]
fn a_full_method_of_loops() {
    let count_to_length = [&[IINC, 1, 1, ILOAD_1, ALOAD_0, ARRAYLENGTH], &with_operand(IF_ICMPLT, -6)[..]].concat();
    expect_unproven(Code::of(&[&fill(&count_to_length), &[IINC, 1, 0xFF], &RETURN_ELEMENT]));
}

#[test]
fn thousands_of_nested_loops() {
    let depth = 4000;
    // Loop `level` jumps back over the heads and the tails of all the loops inside it.
    let tails = (0..depth).flat_map(|level| [&[ILOAD_1], &with_operand(IFNE, -4 - 7 * level)[..]].concat());
    expect_unproven(Code::of(&[&[IINC, 1, 1].repeat(depth as usize), &tails.collect::<Vec<_>>(), &RETURN_ELEMENT]));
}

#[test]
fn a_switch_with_thousands_of_targets() {
    let (cases, arm) = (8000, [IINC, 1, 1]);
    let first_arm = 15 + 4 * cases;
    let table = [first_arm, 0, cases - 1].into_iter().chain((0..cases).map(|case| first_arm + 3 * case));
    let table: Vec<_> = table.flat_map(i32::to_be_bytes).collect();
    expect_unproven(Code::of(&[&[ILOAD_1, TABLESWITCH, 0, 0], &table, &arm.repeat(cases as usize), &RETURN_ELEMENT]));
}

/// `DEPTH` increments, and as many handlers that each cover the increments that `covered` picks.
fn handlers(covered: impl Fn(u16) -> (u16, u16)) -> Code {
    let landing = [POP, ICONST_0, IRETURN];
    let mut code = Code::of(&[&[IINC, 1, 1].repeat(DEPTH.into()), &RETURN_ELEMENT]);
    for number in 0..DEPTH {
        let (first, last) = covered(number);
        code.handlers.push([3 * first, 3 * last + 3, code.bytes.len() as u16]);
        code.bytes.extend(landing);
    }
    code
}

#[test]
fn ten_thousand_handlers_in_a_row() {
    expect_unproven(handlers(|number| (number, number)));
}

#[test]
fn ten_thousand_nested_handlers() {
    expect_unproven_or_refused(handlers(|number| (DEPTH - 1 - number, DEPTH - 1)));
}

#[test]
fn thousands_of_locals_live_around_a_loop() {
    let count: u16 = 2000;
    let access = |opcode, local: u16| [&[WIDE], &with_operand(opcode, local)[..]].concat();
    let start: Vec<_> = (2..count).flat_map(|local| [vec![ICONST_0], access(ISTORE, local)].concat()).collect();
    let shift = (1..count).flat_map(|local| [access(ILOAD, local % (count - 1) + 1), access(ISTORE, local)].concat());
    let body: Vec<_> = shift.chain([IINC, 1, 1, ILOAD_1]).collect();
    let back = with_operand(IFNE, -(body.len() as i32));
    expect_unproven(Code { extra_locals: count, ..Code::of(&[&start, &body, &back, &RETURN_ELEMENT]) });
}

#[test]
fn very_deep_expressions() {
    // With `dup`, the expression doubles at every step if it is written out as a tree.
    for step in [&[INEG][..], &[ICONST_1, IADD], &[ILOAD_1, IMUL], &[DUP, IMUL], &[DUP, IADD, ILOAD_1, IXOR]] {
        expect_unproven(Code::of(&[&[ALOAD_0, ILOAD_1], &fill(step), &[IALOAD, IRETURN]]));
    }
}

#[test]
fn a_very_deep_stack_of_accesses() {
    let depth = FULL / 2;
    let code = Code::of(&[&[ALOAD_0].repeat(depth), &[ILOAD_1], &[IALOAD].repeat(depth), &[ISTORE_1], &RETURN_ELEMENT]);
    let run = analyse([Class::running("Huge", Code { extra_stack: depth as u16, ..code })]).succeeded();
    assert_eq!(run.accesses("verdict"), vec!["unproven"; depth + 1]);
}

#[test]
fn subroutines_that_double_at_every_level() {
    let levels = 60;
    let mut code = Code::of(&[&with_operand(JSR, 7), &RETURN_ELEMENT]);
    for local in 2..levels {
        code.bytes.extend([&[ASTORE, local], &with_operand(JSR, 8)[..], &with_operand(JSR, 5), &[RET, local]].concat());
    }
    code.bytes.extend([ASTORE, levels, RET, levels]);
    expect_unproven_or_refused(Code { extra_locals: levels.into(), ..code });
}

/// A public method passes its arguments down `DEPTH` private methods, the last of which is `end`.
fn chain(end: impl FnOnce(&mut Class) -> Code) -> Class {
    let mut class = Class::named("Chain");
    for level in 0..=DEPTH {
        let code = class.forward("Chain", &format!("m{}", level + 1));
        class.add(if level == 0 { PUBLIC } else { PRIVATE }, &format!("m{level}"), code);
    }
    let code = end(&mut class);
    class.add(PRIVATE, &format!("m{}", DEPTH + 1), code);
    class
}

#[test]
fn a_deep_call_chain_to_an_access() {
    assert_eq!(analyse([chain(|_| Code::of(&[&RETURN_ELEMENT]))]).succeeded().accesses("verdict"), ["unproven"]);
}

#[test]
fn a_deep_call_chain_to_an_index() {
    let mut class = chain(|_| Code::of(&[&[ILOAD_1, IRETURN]]));
    let mut call = class.forward("Chain", "m0").bytes;
    call.pop();
    class.add(PUBLIC, "use", Code::of(&[&[ALOAD_0], &call, &[IALOAD, IRETURN]]));
    assert_eq!(analyse([class]).succeeded().accesses("verdict"), ["unproven"]);
}

#[test]
fn a_deep_cycle_of_calls() {
    let class = chain(|class| Code::of(&[&[ALOAD_0, ILOAD_1, IALOAD, ISTORE_1], &class.forward("Chain", "m1").bytes]));
    assert_eq!(analyse([class]).succeeded().accesses("verdict"), ["unproven"]);
}

/// Each class extends `superclass` of its number and calls the inherited `run`, which the last class has.
fn hierarchy(superclass: impl Fn(u16) -> u16) -> impl Iterator<Item = Class> {
    let subclasses = (0..DEPTH).map(move |number| {
        let name = format!("C{number}");
        let mut class = Class::named(&name);
        class.superclass = format!("C{}", superclass(number));
        let code = class.forward(&name, "run");
        class.add(PUBLIC, "call", code);
        class
    });
    subclasses.chain([Class::running(&format!("C{DEPTH}"), Code::of(&[&RETURN_ELEMENT]))])
}

#[test]
fn a_deep_class_hierarchy() {
    assert_eq!(analyse(hierarchy(|number| number + 1)).succeeded().accesses("verdict"), ["unproven"]);
}

#[test]
fn a_cyclic_class_hierarchy() {
    assert_eq!(analyse(hierarchy(|number| (number + 1) % DEPTH)).accesses("verdict"), ["unproven"]);
}
