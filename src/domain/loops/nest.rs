//! The blocks of a loop nest, in weak topological order.

use crate::constraints::System;
use crate::domain::Fuel;
use crate::ir::BlockId;
use rustc_hash::FxHashSet;

/// Deeper loops are passed through once.
const MAX_DEPTH: usize = 12;

/// Blocks are named by their index in `Nest::blocks`.
pub enum Element {
    Block(usize),
    Loop(usize, Vec<Element>),
}

pub struct Nest {
    /// Sorted, so the outermost head is first.
    pub blocks: Vec<BlockId>,
    /// All but that head.
    pub body: Vec<Element>,
}

/// The head and the later blocks that lead back to it, sorted.
fn loop_blocks(system: &System, head: BlockId, fuel: &mut Fuel) -> Vec<BlockId> {
    let mut blocks = vec![head];
    let mut seen = FxHashSet::default();
    let mut next = 0;
    while let Some(&block) = blocks.get(next) {
        let sources = system.block(block).edges.iter().map(|edge| edge.from);
        blocks.extend(sources.filter(|&from| from > head && seen.insert(from)));
        next += 1;
    }
    fuel.spend(blocks.len());
    blocks.sort_unstable();
    blocks
}

impl Nest {
    pub fn around(system: &System, head: BlockId, fuel: &mut Fuel) -> Nest {
        let mut blocks = loop_blocks(system, head, fuel);
        let mut upper = head;
        while upper != BlockId(0) && !fuel.is_spent() {
            upper = system.block(upper).dominator;
            if system.block(upper).edges.iter().any(|edge| edge.from >= head) {
                let outer = loop_blocks(system, upper, fuel);
                if outer.binary_search(&head).is_ok() {
                    blocks = outer;
                }
            }
        }
        let mut nest = Nest { blocks, body: Vec::new() };
        nest.body = nest.order(system, &nest.blocks[1..], &mut vec![false; nest.blocks.len()], 0, fuel);
        nest
    }

    pub fn index(&self, block: BlockId) -> Option<usize> {
        self.blocks.binary_search(&block).ok()
    }

    fn order(
        &self,
        system: &System,
        blocks: &[BlockId],
        placed: &mut [bool],
        depth: usize,
        fuel: &mut Fuel,
    ) -> Vec<Element> {
        let mut elements = Vec::new();
        for &block in blocks {
            let Some(index) = self.index(block).filter(|&index| !placed[index]) else { continue };
            placed[index] = true;
            elements.push(if system.is_loop_head(block) && depth < MAX_DEPTH && !fuel.is_spent() {
                let inner = loop_blocks(system, block, fuel);
                Element::Loop(index, self.order(system, &inner[1..], placed, depth + 1, fuel))
            } else {
                Element::Block(index)
            });
        }
        elements
    }
}
