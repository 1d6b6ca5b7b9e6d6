//! Turns the solved flow into regions. Loads that have the same writers share one.

use super::flow::{Flow, Graph, Instruction, Node, Object};
use super::lists::Lists;
use crate::program::{MethodId, RegionId};
use rustc_hash::{FxHashMap, FxHashSet};

/// One predicate is unlikely to say much about more allocation sites than this.
const MAX_OBJECTS: usize = 512;

#[derive(Default)]
pub struct Regions {
    /// Sorted.
    reads: Vec<(Instruction, RegionId)>,
    /// Sorted. The node stands for the array that is written.
    writes: Vec<(Instruction, Node)>,
    written_through: FxHashMap<Node, Vec<RegionId>>,
    writers: Vec<Vec<MethodId>>,
}

impl Regions {
    pub(super) fn new(graph: Graph, flow: &Flow) -> Regions {
        let mut regions = Regions::default();
        let mut finder = WriterFinder::new(&graph, flow);
        let mut of_node: FxHashMap<Node, Option<RegionId>> = FxHashMap::default();
        let mut of_writers: FxHashMap<Vec<Node>, RegionId> = FxHashMap::default();
        for &(instruction, node) in graph.reads.iter().filter(|(_, node)| !flow.unknown[*node as usize]) {
            let region = *of_node.entry(node).or_insert_with(|| {
                let written = finder.written_nodes(node)?;
                Some(*of_writers.entry(written).or_insert_with_key(|written| regions.add(written)))
            });
            regions.reads.extend(region.map(|region| (instruction, region)));
        }
        regions.reads.sort_unstable();
        regions.set_writes(graph.writes);
        regions
    }

    fn add(&mut self, written: &[Node]) -> RegionId {
        let region = RegionId(self.writers.len() as u32);
        self.writers.push(Vec::new());
        for &node in written {
            self.written_through.entry(node).or_default().push(region);
        }
        region
    }

    fn set_writes(&mut self, mut writes: Vec<(Instruction, Node)>) {
        writes.retain(|(_, node)| self.written_through.contains_key(node));
        writes.sort_unstable();
        writes.shrink_to_fit();
        let mut methods: Vec<_> = writes.iter().map(|&((method, ..), node)| (method, node)).collect();
        methods.sort_unstable();
        methods.dedup();
        for (method, node) in methods {
            for region in &self.written_through[&node] {
                let writers = &mut self.writers[region.0 as usize];
                if writers.last() != Some(&method) {
                    writers.push(method);
                }
            }
        }
        self.writes = writes;
    }

    pub fn read(&self, instruction: Instruction) -> Option<RegionId> {
        find(&self.reads, instruction)
    }

    pub fn written(&self, instruction: Instruction) -> &[RegionId] {
        find(&self.writes, instruction).map_or(&[], |node| &self.written_through[&node])
    }

    pub fn count(&self) -> usize {
        self.writers.len()
    }

    pub fn writers(&self, region: RegionId) -> &[MethodId] {
        &self.writers[region.0 as usize]
    }
}

fn find<T: Copy>(sorted: &[(Instruction, T)], instruction: Instruction) -> Option<T> {
    sorted.binary_search_by_key(&instruction, |entry| entry.0).ok().map(|index| sorted[index].1)
}

struct WriterFinder<'a> {
    graph: &'a Graph,
    flow: &'a Flow,
    /// For each object, the nodes through which it is written.
    written_through: Lists<Node>,
    budget: usize,
}

impl<'a> WriterFinder<'a> {
    fn new(graph: &'a Graph, flow: &'a Flow) -> Self {
        let mut written_through = Lists::default();
        let mut seen = vec![false; graph.node_count as usize];
        for &(_, node) in &graph.writes {
            if !std::mem::replace(&mut seen[node as usize], true) {
                flow.held.iter(node).for_each(|object| written_through.push(object, node));
            }
        }
        WriterFinder { graph, flow, written_through, budget: graph.budget() }
    }

    /// The nodes through which the arrays in `read` are ever written, sorted, if all are known.
    fn written_nodes(&mut self, read: Node) -> Option<Vec<Node>> {
        let mut pending: Vec<Object> = self.flow.held.iter(read).collect();
        let mut seen = FxHashSet::default();
        let mut written = Vec::new();
        while let Some(object) = pending.pop() {
            self.budget = self.budget.checked_sub(1)?;
            if self.flow.escaped[object as usize] || seen.len() > MAX_OBJECTS {
                return None;
            }
            if seen.insert(object) {
                pending.extend(self.graph.earlier.iter(object));
                for node in self.written_through.iter(object) {
                    self.budget = self.budget.checked_sub(1)?;
                    written.push(node);
                }
            }
        }
        written.sort_unstable();
        written.dedup();
        // A load that no array reaches hints at injection, and an empty region would prove anything.
        (!written.is_empty()).then_some(written)
    }
}
