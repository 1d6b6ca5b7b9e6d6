//! A method as stackless statements. A value goes into a temporary (`$7`) unless its one use is in
//! the next statement, and a local is saved (`i$12`) if it changes between its load and its use.

use super::expression::{MAX_DEPTH, Writer};
use super::spelling::{Assignment, Operand, Operands};
use super::{Block, BlockId, Body, Exit, Line, Op, Printer, Value};
use crate::classfile::Instruction;
use std::collections::BTreeSet;

pub struct Temporaries {
    /// For each value.
    pub values: Vec<bool>,
    /// The positions of the loads whose local is saved.
    pub loads: BTreeSet<u16>,
}

enum Action {
    Node(Value),
    Assign(Assignment),
    /// Gives the phis of stack slots in the next block their inputs, all at once.
    Pass(Vec<Value>),
    Exit,
}

/// A statement, or a node that may become part of a later one.
struct Step {
    action: Action,
    operands: Operands,
    /// Of its last instruction.
    bci: u16,
}

pub fn lines(printer: &Printer) -> Vec<Line> {
    let body = printer.body;
    let mut blocks = steps(printer);
    let loads = stale_loads(printer, &blocks);
    let temporaries = Temporaries { values: fold_into_statements(body, &mut blocks), loads };
    let mut order: Vec<usize> = (0..blocks.len()).collect();
    order.sort_by_key(|&index| {
        let block = &body.blocks[index];
        (block.bci, body.spelling.last_instructions[index].is_some(), !block.is_handler)
    });
    let mut lines = Vec::new();
    for index in order {
        write_block(printer, &temporaries, BlockId(index as u32), &blocks[index], &mut lines);
    }
    lines
}

fn is_stack_phi(body: &Body, value: Value) -> bool {
    matches!(body.node(value).op, Op::Phi(_)) && body.phi_local(value).is_none()
}

/// Whether a node has nothing to do where it stands.
fn is_given(op: &Op) -> bool {
    matches!(op, Op::Parameter(_) | Op::Phi(_) | Op::Removed | Op::Int(_) | Op::Long(_) | Op::Floating(_) | Op::Null)
}

/// For each block, what it does in order.
fn steps(printer: &Printer) -> Vec<Vec<Step>> {
    let Printer { body, code, .. } = *printer;
    let mut passes = vec![(Vec::new(), Operands::new()); body.blocks.len()];
    for block in &body.blocks {
        for phi in block.values().filter(|&value| is_stack_phi(body, value)) {
            for (previous, input) in block.predecessors.iter().zip(body.node_operands(phi)) {
                let (phis, inputs) = &mut passes[previous.0 as usize];
                phis.push(phi);
                inputs.push(input);
            }
        }
    }
    let mut assignments = body.spelling.assignments.iter().peekable();
    let block_steps = |((block, (phis, inputs)), id): ((&Block, (Vec<Value>, Operands)), u32)| {
        let mut steps = Vec::new();
        for node in block.nodes.start..=block.nodes.end {
            while let Some(&assignment) = assignments.next_if(|next| next.block.0 == id && next.nodes_before == node) {
                let operands = Operands::from_slice(&[Operand { value: assignment.value, load: assignment.load }]);
                let bci = code.bcis[usize::from(assignment.instruction)];
                steps.push(Step { action: Action::Assign(assignment), operands, bci });
            }
            let value = Value(node);
            if node < block.nodes.end && !is_given(&body.node(value).op) {
                steps.push(Step {
                    action: Action::Node(value),
                    operands: body.node_operands(value),
                    bci: body.node(value).bci,
                });
            }
        }
        let bci = body.spelling.last_instructions[id as usize].map_or(block.bci, |last| code.bcis[usize::from(last)]);
        if !phis.is_empty() {
            steps.push(Step { action: Action::Pass(phis), operands: inputs, bci });
        }
        steps.push(Step { action: Action::Exit, operands: body.exit_operands(BlockId(id)), bci });
        steps
    };
    body.blocks.iter().zip(passes).zip(0..).map(block_steps).collect()
}

fn stale_loads(printer: &Printer, blocks: &[Vec<Step>]) -> BTreeSet<u16> {
    let place = |instruction: u16| (printer.accessed_local(instruction), printer.code.bcis[usize::from(instruction)]);
    let assignments = printer.body.spelling.assignments.iter();
    let changes: BTreeSet<(u16, u16)> = assignments.map(|assignment| place(assignment.instruction)).collect();
    let mut stale = BTreeSet::new();
    for step in blocks.iter().flatten() {
        // Phis get their inputs after the block's last instruction.
        let used_at = step.bci + u16::from(matches!(step.action, Action::Pass(_)));
        stale.extend(step.operands.iter().filter_map(|operand| operand.load).filter(|&load| {
            let (local, loaded_at) = place(load);
            used_at < loaded_at || changes.range((local, loaded_at)..(local, used_at)).next().is_some()
        }));
    }
    stale
}

/// Leaves only the steps that are statements, and says which values need a temporary.
fn fold_into_statements(body: &Body, blocks: &mut [Vec<Step>]) -> Vec<bool> {
    let from_stack = |step: &Step| -> Vec<usize> {
        step.operands.iter().filter(|operand| operand.load.is_none()).map(|operand| operand.value.0 as usize).collect()
    };
    let mut uses = vec![0u32; body.nodes.len()];
    blocks.iter().flatten().flat_map(from_stack).for_each(|value| uses[value] += 1);
    let mut temporaries: Vec<bool> = (0..body.nodes.len() as u32).map(|node| is_stack_phi(body, Value(node))).collect();
    // The statement that uses each value, and how deep in it.
    let mut users = vec![(0, 0); body.nodes.len()];
    let mut statement = 0;
    for steps in blocks {
        steps.reverse();
        steps.retain(|step| {
            let mut depth = 0;
            if let Action::Node(Value(node)) = step.action {
                let (user, depth_in_user) = users[node as usize];
                if uses[node as usize] == 1 && user == statement && depth_in_user < MAX_DEPTH {
                    depth = depth_in_user;
                }
                temporaries[node as usize] = depth == 0 && uses[node as usize] > 0;
            }
            statement += usize::from(depth == 0);
            from_stack(step).into_iter().for_each(|value| users[value] = (statement, depth + 1));
            depth == 0
        });
        steps.reverse();
    }
    temporaries
}

fn write_block(printer: &Printer, temporaries: &Temporaries, block: BlockId, steps: &[Step], lines: &mut Vec<Line>) {
    let Printer { body, code, .. } = *printer;
    let position = |bci: u16| code.bcis.partition_point(|&other| other < bci) as u16;
    let has_instructions = body.spelling.last_instructions[block.0 as usize].is_some();
    let mut start = position(body.block(block).bci);
    for step in steps {
        let end = position(step.bci) + 1;
        let bci = code.bcis[usize::from(start.min(end - 1))];
        for &load in temporaries.loads.range(start..end).filter(|_| has_instructions) {
            let mut writer = Writer::new(printer, Some(temporaries));
            writer.saved_local(load);
            writer.write(" := ");
            printer.write_accessed_local(&mut writer.text, load);
            lines.push(Line { bci, text: writer.text });
        }
        let mut writer = Writer::new(printer, Some(temporaries));
        match &step.action {
            &Action::Node(value) => {
                if temporaries.values[value.0 as usize] {
                    writer.write(format_args!("${} := ", value.0));
                }
                writer.definition(value);
                if matches!(body.node(value).op, Op::Store { .. } | Op::PutField { .. }) {
                    writer.write(" := ");
                    writer.operand(step.operands[step.operands.len() - 1]);
                }
            }
            Action::Assign(assignment) => {
                printer.write_accessed_local(&mut writer.text, assignment.instruction);
                writer.write(" := ");
                writer.operands(&step.operands);
            }
            Action::Pass(phis) => {
                writer.operands(&phis.iter().map(|&value| Operand { value, load: None }).collect::<Operands>());
                writer.write(" := ");
                writer.operands(&step.operands);
            }
            Action::Exit => write_exit(printer, &mut writer, block, &step.operands),
        }
        if !writer.text.is_empty() {
            lines.push(Line { bci, text: writer.text });
        }
        start = end;
    }
}

/// Writes nothing for a block that just runs into the next.
fn write_exit(printer: &Printer, writer: &mut Writer, block: BlockId, operands: &[Operand]) {
    let Printer { body, code, .. } = *printer;
    let bci = |block: &BlockId| body.block(*block).bci;
    match &body.block(block).exit {
        Exit::Jump(next) => {
            let last = body.spelling.last_instructions[block.0 as usize].map(|at| code.instructions[usize::from(at)]);
            if matches!(last, Some(Instruction::Goto(_) | Instruction::Jsr(_) | Instruction::Ret(_))) {
                writer.write(format_args!("goto {}", bci(next)));
            }
        }
        Exit::Branch { comparison, taken, .. } => {
            writer.write("if (");
            writer.condition(block, *comparison, true);
            writer.write(format_args!(") goto {}", bci(taken)));
        }
        Exit::Switch { cases, default, .. } => {
            writer.write("switch (");
            writer.operands(operands);
            writer.write(") { ");
            cases.iter().for_each(|(key, case)| writer.write(format_args!("{key}: goto {}; ", bci(case))));
            writer.write(format_args!("default: goto {} }}", bci(default)));
        }
        Exit::Try { handlers, .. } => {
            let targets: Vec<String> = handlers.iter().map(|handler| bci(handler).to_string()).collect();
            writer.write(format_args!("on exception goto {}", targets.join(" or ")));
        }
        Exit::Return(None) => writer.write("return"),
        exit @ (Exit::Return(Some(_)) | Exit::Throw(_)) => {
            writer.write(if matches!(exit, Exit::Throw(_)) { "throw " } else { "return " });
            writer.operands(operands);
        }
    }
}
