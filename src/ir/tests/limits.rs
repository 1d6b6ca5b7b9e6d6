//! The largest methods end in a body or a clear refusal, on the small stack of a test thread.

use crate::classfile::Base::{Int, Long, Object};
use crate::classfile::{Class, Instruction as I, Type};
use crate::ir::{Binary, Body, Comparison, Op, Printer, Rejection, Value, lift};
use crate::testing::assemble;

const RETURN: I = I::Return(None);

fn roomy(instructions: &[I], handlers: &[(u16, u16, u16)]) -> Class {
    let mut class = assemble("(I[I)V", instructions, handlers);
    let code = class.methods[0].code.as_mut().unwrap();
    (code.max_locals, code.max_stack) = (u16::MAX, u16::MAX);
    class
}

fn lifted(instructions: &[I], handlers: &[(u16, u16, u16)]) -> Result<Body, Rejection> {
    let class = roomy(instructions, handlers);
    lift(&class, &class.methods[0])
}

fn test(target: u16) -> [I; 2] {
    [I::Load(Int, 0), I::If { comparison: Comparison::Eq, operand: Int, unary: true, target }]
}

#[test]
fn far_locals_take_no_room() {
    let mut code = vec![I::Small(Long, 1), I::Store(Long, 65_533)];
    for _ in 0..9_000 {
        code.extend(test(code.len() as u16 + 3));
        code.push(I::Increment(0, 1));
    }
    code.extend([I::Load(Long, 65_533), I::Negate(Long), RETURN]);
    let body = lifted(&code, &[]).unwrap();
    assert!(matches!(body.nodes.last().unwrap().op, Op::Negate(value) if matches!(body.node(value).op, Op::Long(1))));
}

#[test]
fn ten_thousand_handlers_in_a_row() {
    let mut code = vec![I::Increment(0, 1); 10_000];
    code.push(RETURN);
    code.extend([I::Throw; 10_000]);
    let handlers: Vec<_> = (0..10_000).map(|at| (at, at + 1, 10_001 + at)).collect();
    assert_eq!(lifted(&code, &handlers).unwrap().blocks.iter().filter(|block| block.is_handler).count(), 10_000);
    let overlapping: Vec<_> = (0..10_000).map(|at| (0, 10_000, 10_001 + at)).collect();
    assert!(lifted(&code, &overlapping).err().unwrap().too_large);
}

#[test]
fn many_locals_times_many_blocks_are_refused() {
    let mut code: Vec<I> = (2..6_000).flat_map(|local| [I::Int(0), I::Store(Int, local)]).collect();
    for _ in 0..6_000 {
        code.extend(test(code.len() as u16 + 2));
    }
    code.push(RETURN);
    assert!(lifted(&code, &[]).err().unwrap().too_large);
}

#[test]
fn subroutines_that_double_at_each_level_are_refused() {
    let mut code = vec![I::Jsr(2), RETURN];
    for level in 0..40 {
        let next = code.len() as u16 + 4;
        code.extend([I::Store(Object, 2 + level), I::Jsr(next), I::Jsr(next), I::Ret(2 + level)]);
    }
    code.extend([I::Store(Object, 50), I::Ret(50)]);
    assert!(lifted(&code, &[]).err().unwrap().too_large);
}

#[test]
fn deep_loops_are_counted() {
    let mut code = vec![I::Increment(0, 1); 500];
    code.extend((0..500).rev().flat_map(test));
    code.push(RETURN);
    let body = lifted(&code, &[]).unwrap();
    assert_eq!((body.loops.len(), body.blocks.iter().map(|block| block.loop_depth).max()), (500, Some(500)));
}

#[test]
fn deep_and_shared_expressions_print_short() {
    for step in [[I::Int(1), I::Binary(Binary::Add, Int)], [I::Dup { slots: 1, below: 0 }, I::Binary(Binary::Mul, Int)]]
    {
        let code = [&[I::Load(Object, 1), I::Load(Int, 0)], &step.repeat(30_000)[..], &[I::ArrayLoad(Int), RETURN]];
        let class = roomy(&code.concat(), &[]);
        let body = lift(&class, &class.methods[0]).unwrap();
        let printer = Printer::new(&class, &class.methods[0], &body);
        let text = printer.expression(Value(body.nodes.len() as u32 - 1));
        assert!(text.starts_with("arg1[...") && text.ends_with(']') && text.len() < 250, "{text}");
        assert!(printer.listing().iter().all(|line| line.text.len() < 100));
    }
}

#[test]
fn a_long_literal_is_all_initialisers() {
    let mut code = vec![I::Int(10_000), I::NewArray { ty: Type { base: Int, dimensions: 1 }, lengths: 1, class: None }];
    code.extend(
        (0..10_000).flat_map(|index| [I::Dup { slots: 1, below: 0 }, I::Int(index), I::Int(7), I::ArrayStore(Int)]),
    );
    code.push(RETURN);
    let body = lifted(&code, &[]).unwrap();
    assert_eq!(body.nodes.iter().filter(|node| matches!(node.op, Op::Store { initialiser: true, .. })).count(), 10_000);
}
