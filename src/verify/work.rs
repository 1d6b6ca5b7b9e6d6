//! Limits on the time and memory that one method may take, counted so that no machine differs.

use super::Rejection;

/// A step copies or compares one slot, or follows one edge.
const MAX_STEPS: usize = 1 << 28;
/// Slots of frames, summed over the edges between blocks. Each takes a few words at most.
const MAX_CELLS: usize = 1 << 24;
/// With subroutines inlined.
const MAX_BLOCKS: usize = 1 << 18;
const MAX_INSTRUCTIONS: usize = 1 << 20;

#[derive(Default)]
pub struct Work {
    steps: usize,
    cells: usize,
    blocks: usize,
    instructions: usize,
}

fn count(total: &mut usize, more: usize, limit: usize, what: &str) -> Result<(), Rejection> {
    *total += more;
    if *total > limit { Err(too_large(limit, what)) } else { Ok(()) }
}

#[cold]
fn too_large(limit: usize, what: &str) -> Rejection {
    Rejection { bci: 0, cause: format!("the method is too large: it takes more than {limit} {what}"), too_large: true }
}

impl Work {
    pub fn steps(&mut self, steps: usize) -> Result<(), Rejection> {
        count(&mut self.steps, steps, MAX_STEPS, "steps to read")
    }

    pub fn cells(&mut self, cells: usize) -> Result<(), Rejection> {
        count(&mut self.cells, cells, MAX_CELLS, "cells of memory to read")
    }

    pub(super) fn block(&mut self, instructions: usize) -> Result<(), Rejection> {
        count(&mut self.blocks, 1, MAX_BLOCKS, "blocks")?;
        count(&mut self.instructions, instructions, MAX_INSTRUCTIONS, "instructions once subroutines are inlined")
    }
}
