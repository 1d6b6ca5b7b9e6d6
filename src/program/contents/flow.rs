//! Which arrays each node may hold: an inclusion-based points-to analysis.
//!
//! A node is *unknown* if it may hold an array that unknown code can reach. An object that escapes
//! is followed no further: the nodes where it starts become unknown, and that goes wherever the
//! object would have gone. So it is always sound to let an object escape, which bounds the work.

use super::lists::Lists;
use crate::ir::Value;
use crate::program::MethodId;
use rustc_hash::FxHashSet;

/// Something that holds references: a value, a parameter, a result, a field, or an array's elements.
pub type Node = u32;
/// A set of arrays.
pub type Object = u32;

/// All that unknown code can reach.
pub const OUTSIDE: Node = 0;

const STEPS_PER_OBJECT: u32 = 1 << 14;
const STEPS_PER_ITEM: usize = 64;

/// An instruction that reads or writes elements. The `u8` is the level of an allocation.
pub type Instruction = (MethodId, Value, u8);

#[derive(Default)]
pub struct Graph {
    pub node_count: u32,
    /// For each node, those that receive what it holds.
    pub copies: Lists<Node>,
    /// For each node, those that receive the elements of what it holds.
    pub loads: Lists<Node>,
    /// For each node, those whose content becomes an element of what it holds.
    pub stores: Lists<Node>,
    /// For each object, the node of its elements.
    pub elements: Vec<Node>,
    /// For each object, the nodes where it starts.
    pub origins: Lists<Node>,
    /// For each object, those that its arrays belonged to earlier in their lives.
    pub earlier: Lists<Object>,
    pub reads: Vec<(Instruction, Node)>,
    pub writes: Vec<(Instruction, Node)>,
}

impl Graph {
    pub fn new() -> Graph {
        Graph { node_count: OUTSIDE + 1, ..Graph::default() }
    }

    pub fn add_node(&mut self) -> Node {
        self.node_count += 1;
        self.node_count - 1
    }

    pub fn add_object(&mut self, elements: Node) -> Object {
        self.elements.push(elements);
        self.elements.len() as Object - 1
    }

    /// How many counted steps a pass over the graph may take.
    pub fn budget(&self) -> usize {
        let items = self.node_count as usize + self.copies.item_count() + self.reads.len() + self.writes.len();
        STEPS_PER_ITEM * items + STEPS_PER_OBJECT as usize
    }
}

pub struct Flow {
    pub unknown: Vec<bool>,
    pub escaped: Vec<bool>,
    /// For each node, at least every object that it may hold and that has not escaped.
    pub held: Lists<Object>,
}

enum Task {
    SpreadUnknown(Node),
    Spread(Node, Object),
    Escape(Object),
}

struct Solver<'a> {
    graph: &'a mut Graph,
    flow: Flow,
    tasks: Vec<Task>,
    known_holdings: FxHashSet<(Node, Object)>,
    added_copies: FxHashSet<(Node, Node)>,
    steps: Vec<u32>,
    budget: usize,
}

pub fn solve(graph: &mut Graph) -> Flow {
    let objects = graph.elements.len();
    let flow =
        Flow { unknown: vec![false; graph.node_count as usize], escaped: vec![false; objects], held: Lists::default() };
    let mut solver = Solver {
        budget: graph.budget(),
        graph,
        flow,
        tasks: Vec::new(),
        known_holdings: FxHashSet::default(),
        added_copies: FxHashSet::default(),
        steps: vec![0; objects],
    };
    solver.make_unknown(OUTSIDE);
    solver.run();
    for object in 0..objects as Object {
        let mut origins = solver.graph.origins.start(object);
        while let Some(node) = solver.graph.origins.next(&mut origins) {
            solver.hold(node, object);
        }
        solver.run();
    }
    solver.flow
}

impl Solver<'_> {
    fn run(&mut self) {
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::SpreadUnknown(node) => self.spread_unknown(node),
                Task::Spread(node, object) => self.spread(node, object),
                Task::Escape(object) => self.give_up(object),
            }
        }
    }

    fn make_unknown(&mut self, node: Node) {
        if !std::mem::replace(&mut self.flow.unknown[node as usize], true) {
            self.tasks.push(Task::SpreadUnknown(node));
        }
    }

    fn escape(&mut self, object: Object) {
        if !std::mem::replace(&mut self.flow.escaped[object as usize], true) {
            self.tasks.push(Task::Escape(object));
        }
    }

    /// Counts a step. Returns whether the object is still followed.
    fn charge(&mut self, object: Object) -> bool {
        let steps = &mut self.steps[object as usize];
        if *steps == STEPS_PER_OBJECT || self.budget == 0 {
            self.escape(object);
        } else {
            *steps += 1;
            self.budget -= 1;
        }
        !self.flow.escaped[object as usize]
    }

    fn hold(&mut self, node: Node, object: Object) {
        if node == OUTSIDE {
            self.escape(object);
        } else if self.charge(object) && self.known_holdings.insert((node, object)) {
            self.flow.held.push(node, object);
            self.tasks.push(Task::Spread(node, object));
        }
    }

    fn connect(&mut self, from: Node, to: Node) {
        if !self.added_copies.insert((from, to)) {
            return;
        }
        self.graph.copies.push(from, to);
        if self.flow.unknown[from as usize] {
            self.make_unknown(to);
        }
        let mut held = self.flow.held.start(from);
        while let Some(object) = self.flow.held.next(&mut held) {
            self.hold(to, object);
        }
    }

    fn spread(&mut self, node: Node, object: Object) {
        let elements = self.graph.elements[object as usize];
        let mut copies = self.graph.copies.start(node);
        while let Some(to) = self.graph.copies.next(&mut copies)
            && !self.flow.escaped[object as usize]
        {
            self.hold(to, object);
        }
        let mut loads = self.graph.loads.start(node);
        while let Some(to) = self.graph.loads.next(&mut loads)
            && self.charge(object)
        {
            self.connect(elements, to);
        }
        let mut stores = self.graph.stores.start(node);
        while let Some(from) = self.graph.stores.next(&mut stores)
            && self.charge(object)
        {
            self.connect(from, elements);
        }
    }

    fn spread_unknown(&mut self, node: Node) {
        let mut copies = self.graph.copies.start(node);
        while let Some(to) = self.graph.copies.next(&mut copies) {
            self.make_unknown(to);
        }
        let mut loads = self.graph.loads.start(node);
        while let Some(to) = self.graph.loads.next(&mut loads) {
            self.make_unknown(to);
        }
        let mut stores = self.graph.stores.start(node);
        while let Some(from) = self.graph.stores.next(&mut stores) {
            self.connect(from, OUTSIDE);
        }
    }

    fn give_up(&mut self, object: Object) {
        let mut origins = self.graph.origins.start(object);
        while let Some(node) = self.graph.origins.next(&mut origins) {
            self.make_unknown(node);
        }
        let elements = self.graph.elements[object as usize];
        self.make_unknown(elements);
        self.connect(elements, OUTSIDE);
    }
}
