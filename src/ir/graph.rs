//! Predecessors, dominators and loops.

use super::spelling::Spelling;
use super::{Block, BlockId, Body, Exit, Loop};
use crate::verify::{Rejection, Verified, Work};
use std::ops::Range;

/// A body with all its blocks, whose nodes and exits are still to come.
pub fn empty_body(verified: &Verified, work: &mut Work) -> Result<Body, Rejection> {
    let flow = &verified.flow;
    let blocks = flow.blocks.iter().map(|block| Block {
        nodes: 0..0,
        predecessors: Vec::new(),
        exit: Exit::Return(None),
        dominator: BlockId(0),
        is_handler: block.is_handler,
        loop_depth: 0,
        bci: verified.code.bcis[usize::from(block.start)],
    });
    let mut blocks: Vec<Block> = blocks.collect();
    for index in 0..blocks.len() {
        for &next in flow.successors(index) {
            let predecessors = &mut blocks[next as usize].predecessors;
            if predecessors.last() != Some(&BlockId(index as u32)) {
                predecessors.push(BlockId(index as u32));
            }
        }
    }
    let parents = find_dominators(&mut blocks, work)?;
    let loops = find_loops(verified, &mut blocks, work)?;
    let nodes = Vec::with_capacity(verified.code.instructions.len() * 3 / 4 + 4);
    Ok(Body { blocks, nodes, loops, dominated: number_subtrees(&parents), spelling: Spelling::default() })
}

/// The immediate dominators in a graph with root 0, after Cooper, Harvey and Kennedy, "A Simple,
/// Fast Dominance Algorithm". Each of `vertices`, which rise, must have a lower predecessor. Any
/// other vertex below `count` is a child of the root.
pub fn dominators<P: Iterator<Item = u32>>(
    count: usize,
    vertices: impl Iterator<Item = u32> + Clone,
    predecessors: impl Fn(u32) -> P,
    work: &mut Work,
) -> Result<Vec<u32>, Rejection> {
    let mut parents = vec![0; count];
    let mut is_first_pass = true;
    loop {
        let mut again = false;
        for vertex in vertices.clone() {
            let mut common = None;
            for mut other in predecessors(vertex) {
                if is_first_pass && other >= vertex {
                    again = true;
                    continue;
                }
                let common = common.get_or_insert(other);
                let mut steps = 1;
                while *common != other {
                    let later = if *common > other { &mut *common } else { &mut other };
                    *later = parents[*later as usize];
                    steps += 1;
                }
                work.steps(steps)?;
            }
            let parent = common.unwrap_or(0);
            again |= !is_first_pass && parents[vertex as usize] != parent;
            parents[vertex as usize] = parent;
        }
        if !again {
            return Ok(parents);
        }
        is_first_pass = false;
    }
}

fn find_dominators(blocks: &mut [Block], work: &mut Work) -> Result<Vec<u32>, Rejection> {
    // Latest first, so that a long chain of predecessors is climbed once.
    let predecessors = |block: u32| blocks[block as usize].predecessors.iter().rev().map(|block| block.0);
    let parents = dominators(blocks.len(), 1..blocks.len() as u32, predecessors, work)?;
    for (block, &parent) in blocks.iter_mut().zip(&parents) {
        block.dominator = BlockId(parent);
    }
    Ok(parents)
}

fn number_subtrees(parents: &[u32]) -> Vec<Range<u32>> {
    // First each subtree's size, and where it starts within its parent's.
    let mut ranges = vec![0..1; parents.len()];
    for child in (1..parents.len()).rev() {
        let parent = parents[child] as usize;
        ranges[child].start = ranges[parent].end;
        ranges[parent].end += ranges[child].end;
    }
    for child in 1..parents.len() {
        let start = ranges[parents[child] as usize].start + ranges[child].start;
        ranges[child] = start..start + ranges[child].end;
    }
    ranges
}

fn find_loops(verified: &Verified, blocks: &mut [Block], work: &mut Work) -> Result<Vec<Loop>, Rejection> {
    let mut loops = Vec::new();
    // The last head that each block was found to lead back to, or 0 once it is in that head's loop.
    let mut leads_to = Vec::new();
    for head in 1..blocks.len() as u32 {
        if blocks[head as usize].predecessors.last().is_none_or(|last| last.0 < head) {
            continue;
        }
        leads_to.resize(blocks.len(), 0);
        let mut pending = vec![head];
        while let Some(block) = pending.pop() {
            let predecessors = &blocks[block as usize].predecessors;
            work.steps(4 * predecessors.len())?;
            for &BlockId(previous) in predecessors.iter().filter(|previous| previous.0 > head) {
                if std::mem::replace(&mut leads_to[previous as usize], head) != head {
                    pending.push(previous);
                }
            }
        }
        let mut members = vec![BlockId(head)];
        let mut done = 0;
        while let Some(&BlockId(block)) = members.get(done) {
            done += 1;
            let depth = &mut blocks[block as usize].loop_depth;
            *depth = depth.saturating_add(1);
            let successors = verified.flow.successors(block as usize);
            work.steps(successors.len())?;
            for &next in successors {
                if leads_to[next as usize] == head {
                    leads_to[next as usize] = 0;
                    members.push(BlockId(next));
                }
            }
        }
        work.cells(members.len())?;
        members.sort_unstable();
        loops.push(Loop { head: BlockId(head), blocks: members });
    }
    Ok(loops)
}
