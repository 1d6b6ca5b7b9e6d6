//! Joins the sketches of all methods into one graph.
//!
//! Each site makes two objects. The *young* one stands for its array as long as nothing retains
//! it, and the *old* one from then on. What happens to the old one cannot affect a young load.

use super::exposure::Exposure;
use super::flow::{Graph, Node, OUTSIDE, Object};
use super::holders;
use super::retention::Retention;
use super::sketch::{CallKind, CallSketch, Move, Site, Sketch, Slot, SlotId, Use};
use crate::program::{Call, FieldId, MethodId};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shared {
    Parameter(MethodId, u16),
    Result(MethodId),
    Field(FieldId),
    /// The field while its object is confined to its constructors. It keeps arrays young unless it
    /// retains, and then it is one with the field.
    UnfinishedField(FieldId),
    /// The fact that a method may return an array that something else refers to.
    StaleResult(MethodId),
}

struct LinkedSite<'a> {
    site: &'a Site,
    method: MethodId,
    /// The node of slot 0, if slots were all local.
    base: Node,
    /// The fact that something other than the method's result retains the array.
    kept: Node,
    call: Option<LinkedCall<'a>>,
    /// The fields of the unfinished receiver that get the array.
    fields: Vec<FieldId>,
}

impl LinkedSite<'_> {
    /// Each use, and whether nothing can have retained the array by then.
    fn uses<'a>(&'a self, retains: &[bool]) -> impl Iterator<Item = (Node, bool)> + use<'a> {
        let node = |used: &Use| self.base + used.slot;
        let retained = self.site.uses.iter().filter(|used| retains[node(used) as usize]);
        let retained = retained.fold(0, |mask, used| mask | used.hand_over);
        self.site.uses.iter().map(move |used| (node(used), used.preceded_by & retained == 0))
    }
}

struct LinkedCall<'a> {
    /// `None` if unknown code may make the result.
    targets: Option<&'a [MethodId]>,
    /// The fact that the result may not be new.
    stale: Node,
}

struct Linker<'a> {
    exposure: &'a Exposure<'a>,
    graph: Graph,
    retention: Retention,
    shared: FxHashMap<Shared, Node>,
    unfinished_fields: Vec<FieldId>,
    /// For each method, an object that stands for the young arrays that it returns.
    new_results: FxHashMap<MethodId, Object>,
    /// The young and old objects of the arrays that a constructor hands to one field and nowhere else.
    new_fields: FxHashMap<(MethodId, FieldId), (Object, Object)>,
    sites: Vec<LinkedSite<'a>>,
}

pub fn link<'a>(exposure: &'a Exposure<'a>, sketches: impl Iterator<Item = (MethodId, &'a Sketch)>) -> Graph {
    let mut linker = Linker {
        exposure,
        graph: Graph::new(),
        retention: Retention::default(),
        shared: FxHashMap::default(),
        unfinished_fields: Vec::new(),
        new_results: FxHashMap::default(),
        new_fields: FxHashMap::default(),
        sites: Vec::new(),
    };
    linker.retention.assert(OUTSIDE);
    sketches.for_each(|(method, sketch)| linker.add_method(method, sketch));
    let retains = std::mem::take(&mut linker.retention).solve(linker.graph.node_count);
    for field in std::mem::take(&mut linker.unfinished_fields) {
        let (early, late) = (linker.node(Shared::UnfinishedField(field)), linker.node(Shared::Field(field)));
        if retains[early as usize] {
            linker.copy(early, late);
            linker.copy(late, early);
        }
    }
    let sites = std::mem::take(&mut linker.sites);
    let is_stale = |site: &&LinkedSite| site.call.as_ref().is_some_and(|call| retains[call.stale as usize]);
    sites.iter().filter(|site| !is_stale(site)).for_each(|site| linker.add_objects(site, &retains));
    sites.iter().filter(is_stale).for_each(|site| linker.pass_result_on(site, &retains));
    linker.graph
}

impl<'a> Linker<'a> {
    fn node(&mut self, key: Shared) -> Node {
        if let Some(&node) = self.shared.get(&key) {
            return node;
        }
        let node = match key {
            Shared::Parameter(method, at)
                if !self.exposure.followed_parameters(method).any(|it| it == at)
                    && !self.exposure.only_inspects(method, at) =>
            {
                OUTSIDE
            }
            Shared::Result(method) if self.exposure.is_result_exposed(method) => OUTSIDE,
            Shared::Field(field) if self.exposure.is_field_exposed(field) => OUTSIDE,
            _ => self.graph.add_node(),
        };
        match key {
            Shared::Parameter(method, _) if self.exposure.is_open(method) => self.copy(OUTSIDE, node),
            Shared::Result(_) | Shared::Field(_) => self.retention.assert(node),
            Shared::UnfinishedField(field) => self.unfinished_fields.push(field),
            _ => {}
        }
        self.shared.insert(key, node);
        node
    }

    fn copy(&mut self, from: Node, to: Node) {
        if from != to {
            self.graph.copies.push(from, to);
            self.retention.imply(to, from);
        }
    }

    /// What a slot stands for, unless it is local.
    fn shared_slot(&self, method: MethodId, slot: Slot) -> Option<Shared> {
        match slot {
            Slot::Parameter(position) => Some(Shared::Parameter(method, position)),
            Slot::Result => Some(Shared::Result(method)),
            Slot::Field { field, of_this } => {
                let program = self.exposure.program;
                let field = program.resolve_field(program.owner(method), field)?;
                let field = Some(field).filter(|_| !program.assumptions().intraprocedural)?;
                let is_early = of_this && self.exposure.is_unfinished(method, field);
                Some(if is_early { Shared::UnfinishedField(field) } else { Shared::Field(field) })
            }
            Slot::Outside | Slot::Local | Slot::Use(_) => None,
        }
    }

    fn add_method(&mut self, method: MethodId, sketch: &'a Sketch) {
        let base = self.graph.node_count;
        self.graph.node_count += sketch.slots.len() as u32;
        let mut nodes = Vec::with_capacity(sketch.slots.len());
        for (local, &slot) in (base..).zip(&sketch.slots) {
            nodes.push(match slot {
                Slot::Local | Slot::Use(_) => local,
                _ => self.shared_slot(method, slot).map_or(OUTSIDE, |key| self.node(key)),
            });
        }
        let node = |slot: SlotId| nodes[slot as usize];
        let first_site = self.sites.len();
        sketch.sites.iter().for_each(|site| self.add_site(method, site, base));
        for &step in &sketch.moves {
            match step {
                Move::Copy { from, to } => {
                    self.copy(node(from), node(to));
                    let site = if let Slot::Use(site) = sketch.slots[from as usize] { Some(site) } else { None };
                    let site = site.map(|site| first_site + site as usize);
                    self.note_destination(method, site, node(from), sketch.slots[to as usize]);
                }
                Move::Load { array, to } => self.graph.loads.push(node(array), node(to)),
                Move::Store { array, from } => {
                    self.graph.stores.push(node(array), node(from));
                    self.retention.assert(node(from));
                }
            }
        }
        for call in &sketch.calls {
            let targets = self.add_call(method, call, &nodes);
            if let Some(site) = call.result {
                self.add_result(first_site + site as usize, targets);
            }
        }
        self.graph.reads.extend(sketch.reads.iter().map(|&(value, slot)| ((method, value, 0), node(slot))));
        self.graph
            .writes
            .extend(sketch.writes.iter().map(|&(value, level, slot)| ((method, value, level), node(slot))));
    }

    fn add_site(&mut self, method: MethodId, site: &'a Site, base: Node) {
        let kept = self.graph.add_node();
        for used in site.uses.iter().filter(|used| used.hand_over != 0) {
            self.retention.imply(base + used.slot, kept);
        }
        if site.returned {
            let stale = self.node(Shared::StaleResult(method));
            self.retention.imply(kept, stale);
        }
        self.sites.push(LinkedSite { site, method, base, kept, call: None, fields: Vec::new() });
    }

    /// What a copy does to youth. `site` is the one whose array is copied, if any.
    fn note_destination(&mut self, method: MethodId, site: Option<usize>, from: Node, to: Slot) {
        match (self.shared_slot(method, to), site) {
            // The uses of a phi have no place in the order of the site's uses.
            (None, Some(_)) => self.retention.assert(from),
            (Some(Shared::Result(_)), _) => self.assert(Shared::StaleResult(method)),
            (Some(key @ Shared::UnfinishedField(field)), Some(site)) if !self.sites[site].site.returned => {
                let early = self.node(key);
                self.retention.imply(self.sites[site].kept, early);
                self.sites[site].fields.push(field);
            }
            (Some(key @ Shared::UnfinishedField(_)), _) => self.assert(key),
            _ => {}
        }
    }

    fn assert(&mut self, key: Shared) {
        let node = self.node(key);
        self.retention.assert(node);
    }

    /// Returns the targets, if only they can make the result.
    fn add_call(&mut self, method: MethodId, call: &CallSketch, nodes: &[Node]) -> Option<&'a [MethodId]> {
        let Call { targets, lambdas, complete } = self.exposure.program.call(method, call.value);
        let is_known = !targets.is_empty()
            && match call.kind {
                CallKind::Plain => complete && lambdas.is_empty(),
                CallKind::Capture => true,
                CallKind::Opaque => false,
            };
        for &(position, slot) in &call.arguments {
            let argument = nodes[slot as usize];
            if !is_known {
                self.copy(argument, OUTSIDE);
                continue;
            }
            for &target in targets {
                let parameter = self.node(Shared::Parameter(target, position));
                self.copy(argument, parameter);
            }
            if call.kind == CallKind::Capture {
                self.retention.assert(argument);
            }
        }
        if is_known && call.kind == CallKind::Plain {
            return Some(targets);
        }
        let passed = if is_known { &call.arguments[..] } else { &[] };
        targets.iter().for_each(|&target| self.open(target, passed));
        None
    }

    /// Lets unknown code take the result of a method, and choose all arguments but those passed.
    fn open(&mut self, method: MethodId, passed: &[(u16, SlotId)]) {
        if self.exposure.is_open(method) {
            return;
        }
        for position in self.exposure.followed_parameters(method) {
            if passed.iter().all(|&(given, _)| given != position) {
                let parameter = self.node(Shared::Parameter(method, position));
                self.copy(OUTSIDE, parameter);
            }
        }
        let result = self.node(Shared::Result(method));
        self.copy(result, OUTSIDE);
    }

    fn add_result(&mut self, site: usize, targets: Option<&'a [MethodId]>) {
        let stale = self.graph.add_node();
        self.retention.imply(stale, self.sites[site].kept);
        if targets.is_none() {
            self.retention.assert(stale);
        }
        for &target in targets.unwrap_or_default() {
            let cause = self.node(Shared::StaleResult(target));
            self.retention.imply(cause, stale);
        }
        self.sites[site].call = Some(LinkedCall { targets, stale });
    }

    fn add_objects(&mut self, linked: &LinkedSite, retains: &[bool]) {
        let LinkedSite { site, method, .. } = *linked;
        let elements = self.graph.add_node();
        let (young, old) = (self.graph.add_object(elements), self.graph.add_object(elements));
        self.graph.earlier.push(old, young);
        for (node, is_young) in linked.uses(retains) {
            self.graph.origins.push(if is_young { young } else { old }, node);
        }
        // A borrower sees only what was written to the young object.
        let mut uses = site.uses.iter().zip(linked.uses(retains));
        if let ([field], 1) = (&linked.fields[..], site.uses.iter().filter(|used| used.hand_over != 0).count())
            && uses.all(|(used, (_, is_young))| used.hand_over != 0 || is_young)
        {
            self.new_fields.insert((method, *field), (young, old));
        }
        for &field in &linked.fields {
            let late = self.node(Shared::Field(field));
            self.graph.origins.push(old, late);
        }
        if site.returned {
            let (result, returned) = (self.node(Shared::Result(method)), self.new_result(method));
            self.graph.origins.push(old, result);
            self.inherit(returned, young);
        }
        for &target in linked.call.as_ref().and_then(|call| call.targets).unwrap_or_default() {
            let returned = self.new_result(target);
            self.inherit(young, returned);
        }
    }

    /// The site is a call whose result is no new array, so its uses hold whatever is returned.
    fn pass_result_on(&mut self, linked: &LinkedSite, retains: &[bool]) {
        let targets = linked.call.as_ref().and_then(|call| call.targets);
        let value = if targets.is_some() { self.graph.add_node() } else { OUTSIDE };
        for &target in targets.unwrap_or_default() {
            let result = self.node(Shared::Result(target));
            self.copy(result, value);
        }
        let borrowed = self.borrow_from_new_object(linked);
        for (node, is_young) in linked.uses(retains) {
            match borrowed.filter(|_| is_young) {
                Some(young) => self.graph.origins.push(young, node),
                None => self.copy(value, node),
            }
        }
        if linked.site.returned {
            let result = self.node(Shared::Result(linked.method));
            self.copy(value, result);
        }
    }

    /// An object for the time between a constructor and the first escape of what it built or of its array.
    fn borrow_from_new_object(&mut self, linked: &LinkedSite) -> Option<Object> {
        let LinkedSite { site, method, .. } = *linked;
        let origin = holders::origin(self.exposure.program, method, site.construction?, site.value)?;
        let &(built, old) = self.new_fields.get(&origin)?;
        let borrowed = self.graph.add_object(self.graph.elements[built as usize]);
        self.graph.earlier.push(borrowed, built);
        self.graph.earlier.push(old, borrowed);
        Some(borrowed)
    }

    fn new_result(&mut self, method: MethodId) -> Object {
        *self.new_results.entry(method).or_insert_with(|| {
            let elements = self.graph.add_node();
            self.graph.add_object(elements)
        })
    }

    fn inherit(&mut self, later: Object, earlier: Object) {
        self.graph.earlier.push(later, earlier);
        self.copy(self.graph.elements[earlier as usize], self.graph.elements[later as usize]);
    }
}
