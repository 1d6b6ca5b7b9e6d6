//! Code that does not keep to its method costs that method, and no other.

use crate::assembler::*;
use crate::runner::Sandbox;

const GOTO_W: u8 = 0xC8;

#[track_caller]
fn expect_rejected(code: Code, warning: &str) {
    let mut class = Class::named("Stray");
    class.add(PUBLIC, "before", Code::of(&[&RETURN_SAFE_ELEMENT]));
    class.add(PUBLIC, "broken", code);
    class.add(PUBLIC, "later", Code::of(&[&RETURN_SAFE_ELEMENT]));
    let (name, bytes) = class.file();
    let run = Sandbox::with(&[(&name, bytes)]).analyse(&[&name]);
    assert_eq!(run.accesses("verdict"), ["safe", "unproven", "safe"]);
    assert!(run.skipped().is_empty() && run.stderr.contains("Stray.broken"), "{}", run.stderr);
    assert!(run.stderr.contains(warning), "{}", run.stderr);
}

#[test]
fn a_jump_that_misses() {
    let missed = "offset 1: a jump does not land on an instruction";
    // Before the code, into its own operand, into a later one, just past the end, and far past it.
    for jump in [-2, 1, 5, 9, 30_000] {
        expect_rejected(Code::of(&[&[ILOAD_1], &with_operand(IFEQ, jump), &RETURN_SAFE_ELEMENT]), missed);
    }
    expect_rejected(Code::of(&[&[ILOAD_1, GOTO_W], &i32::MAX.to_be_bytes(), &RETURN_SAFE_ELEMENT]), missed);
    let table = [19, 0, 0, 99].map(i32::to_be_bytes).concat();
    expect_rejected(Code::of(&[&[ILOAD_1, TABLESWITCH, 0, 0], &table, &RETURN_SAFE_ELEMENT]), missed);
}

#[test]
fn an_instruction_that_is_unknown_or_cut_off() {
    expect_rejected(Code::of(&[&[0xE0], &RETURN_SAFE_ELEMENT]), "offset 0: the opcode is unknown");
    expect_rejected(Code::of(&[&RETURN_SAFE_ELEMENT, &[IINC, 1]]), "offset 6: the instruction runs past the end");
}

#[test]
fn a_handler_that_misses() {
    for handler in [[0, 2, 0], [0, 1, 6], [0, 0, 0]] {
        let code = Code { handlers: vec![handler], ..Code::of(&[&RETURN_SAFE_ELEMENT]) };
        expect_rejected(code, "offset 0: a handler has a bad range or target");
    }
}

#[test]
fn what_a_rejected_method_calls_may_get_any_arguments() {
    let verdict = |has_stray_caller: bool| {
        let mut class = Class::named("Stray");
        let call = class.forward("Stray", "element").bytes;
        class.add(PRIVATE, "element", Code::of(&[&RETURN_ELEMENT]));
        class.add(PUBLIC, "careful", Code::of(&[&[ICONST_1], &NEWARRAY_INT, &[ICONST_0], &call[2..]]));
        if has_stray_caller {
            class.add(PUBLIC, "broken", Code::of(&[&[ILOAD_1], &with_operand(IFEQ, 30_000), &call]));
        }
        let (name, bytes) = class.file();
        Sandbox::with(&[(&name, bytes)]).analyse(&[&name]).accesses("verdict").concat()
    };
    assert_eq!([verdict(false), verdict(true)], ["safe", "unproven"]);
}
