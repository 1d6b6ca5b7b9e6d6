//! Which hand-overs of a new array may come before each of its uses in the method that got it.

use super::sketch::{Site, Use};
use crate::ir::{BlockId, Body};

/// Visits of blocks and edges for one method. Past it, any hand-over may precede any use.
pub const BUDGET: usize = 1 << 20;

/// Fills in `Use::preceded_by`. The uses are in the order of the code.
pub fn order_uses(body: &Body, site: &mut Site, budget: &mut usize) {
    let home = site.block;
    if site.uses.iter().all(|used| used.hand_over == 0) {
        return;
    }
    let on_entry = if site.uses.iter().all(|used| used.block <= home) {
        Some(Vec::new())
    } else {
        handed_over_on_entry(body, site, budget)
    };
    let birth = site.value;
    for in_block in site.uses.chunk_by_mut(|a, b| a.block == b.block) {
        let block = in_block[0].block;
        let mut before = match &on_entry {
            _ if block <= home => 0,
            Some(masks) => masks[block.0 as usize],
            None => u64::MAX,
        };
        for at_once in in_block.chunk_by_mut(|a, b| a.at == b.at) {
            let here = at_once.iter().fold(before, |mask, used| mask | used.hand_over);
            at_once.iter_mut().for_each(|used| used.preceded_by = here);
            // A phi above the birth takes the array of an earlier round.
            if block != home || at_once[0].at >= birth {
                before = here;
            }
        }
    }
}

/// The birth dominates every use but phis, and each birth makes another array. So only paths from
/// the birth that do not pass it again matter, and they stay in later blocks.
fn handed_over_on_entry(body: &Body, site: &Site, budget: &mut usize) -> Option<Vec<u64>> {
    let home = site.block.0 as usize;
    *budget = budget.checked_sub(body.blocks.len())?;
    let mut on_entry = vec![0; body.blocks.len()];
    let mut on_exit = vec![0; body.blocks.len()];
    let follows_birth = |used: &&Use| used.block > site.block || used.block == site.block && used.at >= site.value;
    for used in site.uses.iter().filter(follows_birth) {
        on_exit[used.block.0 as usize] |= used.hand_over;
    }
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (index, block) in body.blocks.iter().enumerate().skip(home + 1) {
            *budget = budget.checked_sub(1 + block.predecessors.len())?;
            // The edge into a handler leaves before the code that may have run.
            let assumed = if block.is_handler { u64::MAX } else { 0 };
            let mask = block.predecessors.iter().fold(assumed, |mask, &BlockId(from)| mask | on_exit[from as usize]);
            changed |= mask != on_entry[index];
            on_entry[index] = mask;
            on_exit[index] |= mask;
        }
    }
    Some(on_entry)
}
