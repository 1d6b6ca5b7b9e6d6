//! What the IR of particular code must look like.

use super::invariants::checked_lift;
use crate::classfile::Base::{Int, Long, Object};
use crate::classfile::{Instruction as I, Type};
use crate::ir::{Binary, Body, Comparison, Exit, Op};
use crate::testing::assemble;

const RETURN: I = I::Return(None);
const RESULT: I = I::Return(Some(Int));
const DUP: I = I::Dup { slots: 1, below: 0 };
const NEW_INTS: I = I::NewArray { ty: Type { base: Int, dimensions: 1 }, lengths: 1, class: None };

fn lifted(descriptor: &str, instructions: &[I], handlers: &[(u16, u16, u16)]) -> Body {
    let class = assemble(descriptor, instructions, handlers);
    checked_lift(&class, &class.methods[0])
}

fn if_zero(target: u16) -> I {
    I::If { comparison: Comparison::Eq, operand: Int, unary: true, target }
}

fn count(body: &Body, is_wanted: impl Fn(&Op) -> bool) -> usize {
    body.nodes.iter().filter(|node| is_wanted(&node.op)).count()
}

fn phis(body: &Body) -> usize {
    count(body, |op| matches!(op, Op::Phi(_)))
}

#[test]
fn a_cycle_of_phis_with_one_input_goes() {
    let test = I::Load(Int, 0);
    let two_entries = [test, if_zero(4), test, if_zero(6), test, if_zero(2), I::Load(Int, 1), RESULT];
    let body = lifted("(II)I", &two_entries, &[]);
    assert_eq!((phis(&body), body.loops.len()), (0, 1));
}

#[test]
fn a_counter_that_only_feeds_itself_through_phis_goes() {
    let code = [I::Load(Int, 0), if_zero(5), I::Int(1), I::Store(Int, 1), I::Goto(0), RETURN];
    assert_eq!(phis(&lifted("(II)V", &code, &[])), 0);
}

#[test]
fn a_handler_gets_each_value_of_a_local_but_no_result_of_a_failed_instruction() {
    let code = [
        I::Increment(0, 1),
        I::Int(1),
        I::Load(Int, 0),
        I::Binary(Binary::Div, Int),
        I::Store(Int, 0),
        I::Int(0),
        RESULT,
        I::Load(Int, 0),
        RESULT,
    ];
    let body = lifted("(I)I", &code, &[(0, 5, 7)]);
    let handler = body.blocks.iter().find(|block| block.is_handler).unwrap();
    let inputs: Vec<_> =
        body.node(handler.values().next().unwrap()).op.operands().map(|input| &body.node(input).op).collect();
    assert!(matches!(inputs[..], [Op::Parameter(0), Op::Binary(Binary::Add, ..)]));
}

#[test]
fn a_handler_may_cover_itself() {
    let body = lifted("(I)V", &[I::Null, I::Increment(0, 1), I::Throw], &[(0, 3, 1)]);
    assert!(body.loops.len() == 1 && count(&body, |op| matches!(op, Op::Caught)) == 1);
}

#[test]
fn a_handler_behind_one_that_catches_all_is_unreachable() {
    let mut class = assemble("()V", &[RETURN, I::Throw, I::Throw], &[(0, 1, 1), (0, 1, 2)]);
    for (catches_all, reached) in [(false, 2), (true, 1)] {
        class.methods[0].code.as_mut().unwrap().handlers[0].catches_all = catches_all;
        assert_eq!(count(&checked_lift(&class, &class.methods[0]), |op| matches!(op, Op::Caught)), reached);
    }
}

#[test]
fn a_subroutine_is_copied_for_each_call_and_keeps_the_callers_types() {
    let subroutine = [I::Store(Object, 2), I::Increment(0, 1), I::Ret(2)];
    let calls =
        [I::Null, I::Store(Object, 1), I::Jsr(8), I::Int(4), I::Store(Int, 1), I::Jsr(8), I::Load(Int, 1), RESULT];
    let body = lifted("(I)I", &[&calls[..], &subroutine].concat(), &[]);
    assert_eq!((count(&body, |op| matches!(op, Op::Binary(..))), phis(&body)), (2, 0));
}

#[test]
fn ret_may_leave_two_subroutines() {
    let code = [I::Jsr(2), RETURN, I::Store(Object, 0), I::Jsr(5), I::Reserved, I::Store(Object, 1), I::Ret(0)];
    assert!(matches!(lifted("()V", &code, &[]).blocks.last().unwrap().exit, Exit::Return(None)));
}

#[test]
fn dup_moves_longs_whole() {
    let code = [
        I::Load(Int, 2),
        I::Load(Long, 0),
        I::Dup { slots: 2, below: 1 },
        I::Pop(2),
        I::Binary(Binary::Shl, Long),
        RETURN,
    ];
    let body = lifted("(JI)V", &code, &[]);
    assert!(matches!(body.nodes[2].op, Op::Binary(Binary::Shl, left, right) if (left.0, right.0) == (0, 1)));
}

#[test]
fn constant_branches_stay() {
    let body = lifted("()V", &[I::Int(0), if_zero(2), RETURN], &[]);
    assert!(matches!(body.blocks[0].exit, Exit::Branch { taken, otherwise, .. } if taken != otherwise));
}

#[test]
fn an_initialiser_is_in_range_of_an_array_that_never_left_the_stack() {
    let is_initialiser = |length: I, between: &[I], index: I| {
        let code = [&[length, NEW_INTS], between, &[index, I::Int(0), I::ArrayStore(Int), RETURN]].concat();
        count(&lifted("(I)V", &code, &[]), |op| matches!(op, Op::Store { initialiser: true, .. })) == 1
    };
    assert!(is_initialiser(I::Int(2), &[DUP], I::Int(1)));
    assert!(!is_initialiser(I::Int(2), &[DUP], I::Int(2)));
    assert!(!is_initialiser(I::Int(2), &[DUP], I::Int(-1)));
    assert!(!is_initialiser(I::Int(2), &[DUP], I::Load(Int, 0)));
    assert!(!is_initialiser(I::Load(Int, 0), &[DUP], I::Int(0)));
    assert!(!is_initialiser(I::Int(2), &[DUP, I::Store(Object, 1)], I::Int(0)));
}

#[test]
fn node_types_carry_dimensions() {
    let either = [I::Load(Int, 1), if_zero(4), I::Null, I::Goto(5), I::Load(Object, 0)];
    let body = lifted("([[[JI)V", &[&either[..], &[I::Int(0), I::ArrayLoad(Object), RETURN]].concat(), &[]);
    assert_eq!(body.nodes.last().unwrap().ty, Some(Type { base: Long, dimensions: 2 }));
}
