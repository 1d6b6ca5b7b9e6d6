use super::{listing, verify};
use crate::classfile::Base::{self, Byte, Double, Float, Int, Long, Object};
use crate::classfile::{Binary, Comparison, Dispatch, Instruction as I, Type};
use crate::testing::assemble;

const RETURN: I = I::Return(None);
const CONSTRUCT: I = I::Invoke { method: 0, dispatch: Dispatch::Special };
const DUP: I = I::Dup { slots: 1, below: 0 };

fn if_zero(target: u16) -> I {
    I::If { comparison: Comparison::Eq, operand: Int, unary: true, target }
}

#[track_caller]
fn assert_rejected(descriptor: &str, instructions: &[I], bci: u16, cause: &str) {
    let class = assemble(descriptor, instructions, &[]);
    let rejection = verify(&class, &class.methods[0]).err().expect("the method must be rejected");
    assert_eq!((rejection.bci, &*rejection.cause, rejection.too_large), (bci, cause, false));
}

/// The types before the last instruction.
fn last_frame(descriptor: &str, instructions: &[I]) -> String {
    let class = assemble(descriptor, instructions, &[]);
    let text = listing(&class, &class.methods[0]).unwrap().pop().unwrap().text;
    text[text.find("stack").unwrap()..].into()
}

#[test]
fn checks_stack_depth() {
    assert_rejected("(I)V", &[I::Pop(1), RETURN], 0, "the stack has too few values");
    assert_rejected("()V", &[&[I::Null; 17][..], &[RETURN]].concat(), 16, "the stack grows past max_stack = 16");
    assert_rejected("()V", &[I::Int(0), I::Goto(0)], 0, "paths meet with stacks of different depths");
}

#[test]
fn checks_kinds() {
    assert_rejected("()V", &[I::Int(0), I::Null, I::Binary(Binary::Add, Int), RETURN], 2, "expected int, found null");
    for splitter in [I::Pop(1), DUP, I::Swap] {
        assert_rejected("()V", &[I::Small(Long, 0), splitter, RETURN], 1, "a long or double is split");
    }
    let mixed = [I::Int(0), if_zero(4), I::Int(1), I::Goto(5), I::Small(Float, 1), I::Return(Some(Int))];
    assert_rejected("()I", &mixed, 5, "expected int, found unusable");
    assert_rejected("()I", &[RETURN], 0, "the return instruction does not match the method's result type");
}

#[test]
fn checks_locals() {
    let unset = "local 0 does not hold a value of one type on every path";
    assert_rejected("()V", &[I::Int(0), if_zero(4), I::Int(1), I::Store(Int, 0), I::Load(Int, 0), RETURN], 4, unset);
    assert_rejected("(J)V", &[I::Int(0), I::Store(Int, 1), I::Load(Long, 0), RETURN], 2, unset);
    assert_rejected("(I)V", &[I::Increment(0, 1), I::Null, I::Store(Object, 0), I::Goto(0)], 0, unset);
    let too_far = [I::Small(Double, 0), I::Store(Double, 15), RETURN];
    assert_rejected("()V", &too_far, 1, "local 15 does not fit in max_locals = 16");
    assert_rejected("(JJJJJJJJI)V", &[RETURN], 0, "the parameters do not fit in max_locals = 16");
}

#[test]
fn a_handler_sees_every_type_that_a_local_takes() {
    let code = [I::Null, I::Store(Object, 0), RETURN, I::Increment(0, 1), RETURN];
    let is_valid = |end| {
        let class = assemble("(I)V", &code, &[(0, end, 3)]);
        verify(&class, &class.methods[0]).is_ok()
    };
    assert!(is_valid(2) && !is_valid(3));
}

#[test]
fn checks_containment_but_not_dead_code() {
    assert_rejected("()V", &[I::Nop], 0, "execution runs past the end of the code");
    assert_rejected("()V", &[I::Int(0), if_zero(0)], 1, "execution runs past the end of the code");
    assert_eq!(last_frame("()V", &[RETURN, I::Pop(2), I::Reserved]), "stack []  locals []");
}

#[test]
fn checks_arrays() {
    let load = |element: Base| [I::Load(Object, 0), I::Int(0), I::ArrayLoad(element), RETURN];
    assert_rejected("([[I)V", &load(Int), 2, "expected int[], found int[][]");
    assert_rejected("([I)V", &load(Object), 2, "expected Object[], found int[]");
    assert_rejected("(LT;)V", &[I::Load(Object, 0), I::Length, RETURN], 1, "expected an array, found Object");
    assert_rejected("([I)[J", &[I::Load(Object, 0), I::Return(Some(Object))], 1, "expected long[], found int[]");
    let too_many = I::NewArray { ty: Type { base: Int, dimensions: 1 }, lengths: 2, class: None };
    assert_rejected("()V", &[I::Int(1), DUP, too_many, RETURN], 2, "2 lengths are given for a new int[]");
    assert_eq!(last_frame("([Z)V", &load(Byte)), "stack [int]  locals [0: boolean[]]");
    assert_eq!(last_frame("([[[J)V", &load(Object)), "stack [long[][]]  locals [0: long[][][]]");
}

#[test]
fn joins_array_types() {
    let either = [I::Int(0), if_zero(4), I::Load(Object, 0), I::Goto(5), I::Load(Object, 1), RETURN];
    for (both, joined) in [("[I[I", "int[]"), ("[I[F", "Object"), ("[[I[[[F", "Object[]"), ("[[LT;[[[I", "Object[][]")]
    {
        assert!(last_frame(&format!("({both})V"), &either).starts_with(&format!("stack [{joined}] ")), "{both}");
    }
}

#[test]
fn checks_construction() {
    assert_eq!(last_frame("()V", &[I::New(0), DUP, CONSTRUCT, RETURN]), "stack [Object]  locals []");
    assert_rejected("()V", &[I::New(0), I::Throw], 1, "expected Object, found uninitialised object");
    let twice = [I::New(0), DUP, CONSTRUCT, CONSTRUCT, RETURN];
    assert_rejected("()V", &twice, 3, "expected an uninitialised object, found Object");
}

#[test]
fn checks_return_addresses() {
    assert_rejected("(I)V", &[I::Ret(0)], 0, "expected a return address in local 0, found int");
    let loaded = [I::Jsr(2), RETURN, I::Store(Object, 0), I::Load(Object, 0), RETURN];
    assert_rejected("()V", &loaded, 3, "expected Object in local 0, found return address");
    assert_rejected(
        "()V",
        &[I::Jsr(2), I::Ret(0), I::Store(Object, 0), I::Ret(0)],
        1,
        "ret does not match the jsr that led here",
    );
}
