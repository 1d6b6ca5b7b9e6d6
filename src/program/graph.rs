//! Adjacency lists in one allocation, and their strongly connected components.

use rayon::prelude::*;
use std::sync::atomic::{AtomicBool, Ordering};

/// One list for each of a dense range of keys.
pub struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Lists { starts: vec![0], items: Vec::new() }
    }
}

impl<T> Lists<T> {
    /// Each list comes out sorted, without repeats.
    pub fn from_pairs(keys: usize, pairs: Vec<(u32, T)>) -> Self
    where
        T: Copy + Ord,
    {
        // A counting sort, after which each entry of `places` has moved from its list's start to its end.
        let mut places = vec![0; keys + 1];
        pairs.iter().for_each(|&(key, _)| places[key as usize + 1] += 1);
        (0..keys).for_each(|key| places[key + 1] += places[key]);
        let mut grouped: Vec<T> = pairs.iter().map(|&(_, item)| item).collect();
        for (key, item) in pairs {
            grouped[places[key as usize]] = item;
            places[key as usize] += 1;
        }
        let (mut lists, mut start) = (Lists::default(), 0);
        for &end in &places[..keys] {
            let list = &mut grouped[std::mem::replace(&mut start, end)..end];
            list.sort_unstable();
            lists.push(list.chunk_by(T::eq).map(|same| same[0]));
        }
        lists
    }

    pub fn concatenate(parts: Vec<Self>) -> Self {
        let mut all = Lists::default();
        all.items.reserve_exact(parts.iter().map(|part| part.items.len()).sum());
        for part in parts {
            all.starts.extend(part.starts[1..].iter().map(|start| start + all.items.len() as u32));
            all.items.extend(part.items);
        }
        all
    }

    /// Adds the list of the next key.
    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.starts.push(self.items.len() as u32);
    }

    pub fn get(&self, key: u32) -> &[T] {
        &self.items[self.starts[key as usize] as usize..self.starts[key as usize + 1] as usize]
    }

    pub fn keys(&self) -> usize {
        self.starts.len() - 1
    }
}

/// Which of `0..count` are among `members`.
pub fn marks(count: usize, members: impl ParallelIterator<Item = u32>) -> Vec<bool> {
    let marks: Vec<AtomicBool> = (0..count).map(|_| AtomicBool::new(false)).collect();
    members.for_each(|member| marks[member as usize].store(true, Ordering::Relaxed));
    marks.into_iter().map(AtomicBool::into_inner).collect()
}

impl Lists<u32> {
    /// Which nodes a path leads to from `roots`, the roots included.
    pub fn reached_from(&self, roots: impl IntoIterator<Item = u32>) -> Vec<bool> {
        let mut reached = vec![false; self.keys()];
        let mut pending: Vec<u32> = roots.into_iter().collect();
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut reached[node as usize], true) {
                pending.extend(self.get(node));
            }
        }
        reached
    }

    /// Visits each strongly connected component after all that it leads to. This is Tarjan's
    /// algorithm with an explicit stack, since the input decides how long a path is.
    pub fn for_each_component(&self, mut visit: impl FnMut(&[u32])) {
        const UNSEEN: u32 = 0;
        const DONE: u32 = u32::MAX;
        // For a node on `open`: one more than the lowest position there that it is known to reach.
        let mut lowest = vec![UNSEEN; self.keys()];
        let mut open: Vec<u32> = Vec::new();
        let mut path: Vec<(usize, std::slice::Iter<u32>)> = Vec::new();
        for root in 0..self.keys() as u32 {
            let mut entered = (lowest[root as usize] == UNSEEN).then_some(root);
            loop {
                if let Some(node) = entered.take() {
                    path.push((open.len(), self.get(node).iter()));
                    open.push(node);
                    lowest[node as usize] = open.len() as u32;
                }
                let Some((position, successors)) = path.last_mut() else { break };
                let (position, node) = (*position, open[*position] as usize);
                match successors.as_slice().first() {
                    Some(&next) if lowest[next as usize] == UNSEEN => entered = Some(next),
                    Some(&next) => {
                        lowest[node] = lowest[node].min(lowest[next as usize]);
                        successors.next();
                    }
                    None => {
                        path.pop();
                        if lowest[node] as usize == position + 1 {
                            visit(&open[position..]);
                            open.drain(position..).for_each(|member| lowest[member as usize] = DONE);
                        }
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn components_are_the_mutually_reachable_nodes_and_come_successors_first() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let size = random.u32(1..12);
            let edges = (0..random.u32(0..20)).map(|_| (random.u32(..size), random.u32(..size))).collect();
            let graph = Lists::from_pairs(size as usize, edges);
            let (mut rank, mut next) = (vec![0; size as usize], 0);
            graph.for_each_component(|members| {
                next += 1;
                members.iter().for_each(|&member| rank[member as usize] = next);
            });
            let reaches: Vec<_> = (0..size).map(|node| graph.reached_from([node])).collect();
            for (a, b) in (0..size as usize).flat_map(|a| (0..size as usize).map(move |b| (a, b))) {
                assert_eq!(rank[a] == rank[b], reaches[a][b] && reaches[b][a]);
                assert!(!reaches[a][b] || rank[a] >= rank[b]);
            }
        }
    }
}
