//! Draws the sketch of a method from its IR.
//!
//! Only arrays whose elements can matter are followed. Every other reference counts as unknown,
//! and an array that goes where it is not followed has escaped, so no step relies on a type.

use super::sketch::{CallKind, CallSketch, Move, OUTSIDE_SLOT, Site, Sketch, Slot, SlotId, Use};
use super::{holders, order};
use crate::classfile::{Base, Class, Flags, Method, Signature, Type};
use crate::ir::{BlockId, Body, Exit, Node, Op, Value};
use crate::jdk::{Destination, Spec};

/// Those of `LambdaMetafactory.metafactory`. A lambda with more may be serialisable, and then it
/// hands out what it captured.
const PLAIN_LAMBDA_ARGUMENTS: usize = 3;

/// Whether it is an array of integers or an array of arrays.
pub fn is_followed(ty: Type) -> bool {
    ty.dimensions > 1 || ty.dimensions == 1 && !matches!(ty.base, Base::Float | Base::Double | Base::Object)
}

/// What is known of the JDK method that a call runs.
type Specs<'a> = &'a dyn Fn(Value) -> Option<&'static Spec>;

/// `None` if the method touches no array that is followed, and makes no lambda that might.
pub fn sketch(class: &Class, method: &Method, body: &Body, specs: Specs) -> Option<Box<Sketch>> {
    let matters = |node: &Node| node.ty.is_some_and(is_followed) || matches!(node.op, Op::InvokeDynamic { .. });
    if !body.nodes.iter().any(matters) {
        return None;
    }
    let mut extractor = Extractor {
        class,
        body,
        specs,
        has_this: !method.flags.has(Flags::STATIC),
        sketch: Sketch { slots: vec![Slot::Outside], ..Sketch::default() },
        holders: vec![Holder::Unknown; body.nodes.len()],
        use_counts: None,
        block: BlockId(0),
        at: Value(0),
    };
    // A phi may take a value that comes later.
    extractor.each_node(Extractor::assign_holder);
    extractor.each_node(Extractor::record);
    extractor.record_returns(method.signature.result.is_some_and(is_followed));
    let mut sketch = extractor.sketch;
    let mut budget = order::BUDGET;
    sketch.sites.iter_mut().for_each(|site| order::order_uses(body, site, &mut budget));
    sketch.writes.shrink_to_fit();
    Some(Box::new(sketch))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Holder {
    Unknown,
    Null,
    Slot(SlotId),
    /// Each use gets a slot of its own, so that early ones can be told from late ones.
    Site(u32),
}

struct Extractor<'a> {
    class: &'a Class,
    body: &'a Body,
    specs: Specs<'a>,
    has_this: bool,
    sketch: Sketch,
    holders: Vec<Holder>,
    use_counts: Option<Vec<u8>>,
    block: BlockId,
    at: Value,
}

impl Extractor<'_> {
    fn each_node(&mut self, visit: fn(&mut Self)) {
        for (id, block) in (0..).map(BlockId).zip(&self.body.blocks) {
            for value in block.values() {
                (self.block, self.at) = (id, value);
                visit(self);
            }
        }
    }

    fn holder(&self, value: Value) -> Holder {
        self.holders[value.0 as usize]
    }

    fn is_held(&self, value: Value) -> bool {
        matches!(self.holder(value), Holder::Slot(_) | Holder::Site(_))
    }

    /// Whether the current call takes or returns an array that is followed, be it unknown.
    fn has_arrays(&self, arguments: &[Value]) -> bool {
        let is_array = |&value: &Value| self.is_held(value) || self.body.node(value).ty.is_some_and(is_followed);
        is_array(&self.at) || arguments.iter().any(is_array)
    }

    /// False only where the elements surely are no arrays.
    fn may_have_rows(&self, array: Value) -> bool {
        !self.body.node(array).ty.is_some_and(|ty| ty.dimensions == 1 && ty.base != Base::Object)
    }

    fn add_slot(&mut self, slot: Slot) -> SlotId {
        self.sketch.slots.push(slot);
        self.sketch.slots.len() as SlotId - 1
    }

    fn add_site(&mut self) -> u32 {
        let construction =
            holders::preceding_construction(self.body, self.block, self.at).and_then(|(call, object)| {
                let uses = self.use_counts.get_or_insert_with(|| holders::count_uses(self.body));
                (uses[object.0 as usize] == 2).then_some(call)
            });
        self.sketch.sites.push(Site {
            value: self.at,
            block: self.block,
            uses: Vec::new(),
            returned: false,
            construction,
        });
        self.sketch.sites.len() as u32 - 1
    }

    fn field_slot(&mut self, field: u16, mut object: Option<Value>) -> SlotId {
        while let Some(&Op::Cast { value, .. }) = object.map(|object| &self.body.node(object).op) {
            object = Some(value);
        }
        let of_this =
            self.has_this && object.is_some_and(|object| matches!(self.body.node(object).op, Op::Parameter(0)));
        self.add_slot(Slot::Field { field, of_this })
    }

    fn assign_holder(&mut self) {
        let node = self.body.node(self.at);
        let followed = node.ty.is_some_and(is_followed);
        self.holders[self.at.0 as usize] = match node.op {
            Op::Null => Holder::Null,
            Op::Cast { value, .. } => self.holder(value),
            Op::Invoke { ref arguments, .. }
                if node.ty.is_some_and(Type::is_reference) && self.has_arrays(arguments) =>
            {
                let spec = (self.specs)(self.at);
                if let Some(returned) = spec.and_then(Spec::returns) {
                    self.holders[self.at.0 as usize] = self.holder(arguments[returned]);
                    return;
                }
                let is_new = match spec {
                    Some(spec) => spec
                        .copies()
                        .is_some_and(|copy| copy.to == Destination::Result && self.is_held(arguments[copy.from])),
                    None => followed,
                };
                if is_new { Holder::Site(self.add_site()) } else { Holder::Unknown }
            }
            _ if !followed => return,
            Op::NewArray(_) => Holder::Site(self.add_site()),
            Op::Parameter(index) => Holder::Slot(self.add_slot(Slot::Parameter(index))),
            Op::GetField { field, object } => Holder::Slot(self.field_slot(field, object)),
            Op::Phi(_) => Holder::Slot(self.add_slot(Slot::Local)),
            Op::Load { array, .. } if self.is_held(array) => Holder::Slot(self.add_slot(Slot::Local)),
            _ => return,
        };
    }

    fn add_use(&mut self, site: u32, hands_over: bool) -> SlotId {
        let uses = &self.sketch.sites[site as usize].uses;
        if let Some(last) = uses.last().filter(|last| !hands_over && last.hand_over == 0 && last.block == self.block) {
            return last.slot;
        }
        let hand_over = u64::from(hands_over) << (uses.len() % u64::BITS as usize);
        let used =
            Use { slot: self.add_slot(Slot::Use(site)), block: self.block, at: self.at, hand_over, preceded_by: 0 };
        let slot = used.slot;
        self.sketch.sites[site as usize].uses.push(used);
        slot
    }

    /// `None` for null.
    fn slot(&mut self, value: Value, hands_over: bool) -> Option<SlotId> {
        match self.holder(value) {
            Holder::Null => None,
            Holder::Unknown => Some(OUTSIDE_SLOT),
            Holder::Slot(slot) => Some(slot),
            Holder::Site(site) => Some(self.add_use(site, hands_over)),
        }
    }

    /// The slot of an array whose elements are read or written.
    fn touch(&mut self, array: Value) -> SlotId {
        self.slot(array, false).unwrap_or(OUTSIDE_SLOT)
    }

    /// The slot of an array whose reference goes somewhere.
    fn hand_over(&mut self, value: Value) -> Option<SlotId> {
        self.slot(value, true)
    }

    fn copy(&mut self, value: Value, to: SlotId) {
        if let Some(from) = self.hand_over(value).filter(|&from| from != to) {
            self.sketch.moves.push(Move::Copy { from, to });
        }
    }

    /// The slot that receives the value of the current node.
    fn target(&self) -> SlotId {
        if let Holder::Slot(slot) = self.holder(self.at) { slot } else { OUTSIDE_SLOT }
    }

    fn read(&mut self, array: Value) -> SlotId {
        let slot = self.touch(array);
        self.sketch.reads.extend((slot != OUTSIDE_SLOT).then_some((self.at, slot)));
        slot
    }

    fn write(&mut self, array: Value) -> SlotId {
        let slot = self.touch(array);
        self.sketch.writes.extend((slot != OUTSIDE_SLOT).then_some((self.at, 0, slot)));
        slot
    }

    fn store(&mut self, array: Value, row: Option<Value>) {
        let array = self.write(array);
        if let Some(from) =
            row.and_then(|row| self.hand_over(row)).filter(|&from| from != OUTSIDE_SLOT || from != array)
        {
            self.sketch.moves.push(Move::Store { array, from });
        }
    }

    fn record(&mut self) {
        let (class, node) = (self.class, self.body.node(self.at));
        match node.op {
            Op::Phi(ref inputs) => inputs.iter().for_each(|&input| self.copy(input, self.target())),
            Op::Load { array, element, .. } if self.is_held(array) => {
                let array = self.read(array);
                if element == Base::Object {
                    self.sketch.moves.push(Move::Load { array, to: self.target() });
                }
            }
            Op::Store { array, value, element, .. } => self.store(array, (element == Base::Object).then_some(value)),
            Op::NewArray(ref lengths) => {
                if let (Holder::Site(site), Some(ty)) = (self.holder(self.at), node.ty) {
                    self.allocate(site, ty, lengths.len());
                }
            }
            Op::PutField { field, object, value } => {
                let followed = is_followed(class.field_refs[field as usize].ty);
                let to = if followed { self.field_slot(field, object) } else { OUTSIDE_SLOT };
                self.copy(value, to);
            }
            Op::Invoke { method, ref arguments, .. } if self.has_arrays(arguments) => {
                let method = &class.method_refs[method as usize];
                match (self.specs)(self.at) {
                    Some(spec) => self.call_jdk(spec, &method.signature, arguments),
                    None => self.call(CallKind::Plain, &method.signature, arguments),
                }
            }
            Op::InvokeDynamic { site, ref arguments } => {
                let site = &class.call_sites[site as usize];
                let is_plain = site.lambda.is_some() && site.arguments.len() == PLAIN_LAMBDA_ARGUMENTS;
                self.call(if is_plain { CallKind::Capture } else { CallKind::Opaque }, &site.signature, arguments);
            }
            _ => {}
        }
    }

    fn allocate(&mut self, mut site: u32, ty: Type, levels: usize) {
        let mut array = self.add_use(site, false);
        self.sketch.writes.push((self.at, 0, array));
        let has_followed_rows = |&level: &u8| is_followed(Type { dimensions: ty.dimensions - level, ..ty });
        for level in (1..ty.dimensions).take(levels - 1).take_while(has_followed_rows) {
            site = self.add_site();
            let rows = self.add_use(site, false);
            self.sketch.writes.push((self.at, level, rows));
            let from = self.add_use(site, true);
            self.sketch.moves.push(Move::Store { array, from });
            array = rows;
        }
    }

    fn call(&mut self, kind: CallKind, signature: &Signature, values: &[Value]) {
        let receivers = values.len() - signature.parameters.len();
        let mut arguments = Vec::new();
        for (position, &value) in values.iter().enumerate() {
            if position >= receivers && (self.is_held(value) || is_followed(signature.parameters[position - receivers]))
            {
                arguments.extend(self.hand_over(value).map(|slot| (position as u16, slot)));
            } else {
                self.copy(value, OUTSIDE_SLOT);
            }
        }
        let result = if let Holder::Site(site) = self.holder(self.at) { Some(site) } else { None };
        if result.is_some() || !arguments.is_empty() || kind != CallKind::Plain {
            self.sketch.calls.push(CallSketch { value: self.at, kind, arguments, result });
        }
    }

    fn call_jdk(&mut self, spec: &Spec, signature: &Signature, arguments: &[Value]) {
        let (copies, fills) = (spec.copies(), spec.fills());
        for (position, &value) in arguments.iter().enumerate() {
            let is_described = copies.is_some_and(|copy| copy.to == Destination::Argument(position))
                || fills.is_some_and(|(array, _)| array == position);
            if spec.keeps(position) && spec.returns() != Some(position) || spec.writes(position) && !is_described {
                self.copy(value, OUTSIDE_SLOT);
            }
        }
        if let Some((array, value)) = fills {
            let row = Some(arguments[value]).filter(|_| self.may_have_rows(arguments[array]));
            self.store(arguments[array], row);
        }
        if let Some(copy) = copies {
            let source = arguments[copy.from];
            let destination = if let Destination::Argument(position) = copy.to { arguments[position] } else { self.at };
            let (from, to) = (self.read(source), self.write(destination));
            if self.may_have_rows(source) && self.may_have_rows(destination) {
                let rows = self.add_slot(Slot::Local);
                self.sketch.moves.extend([Move::Load { array: from, to: rows }, Move::Store { array: to, from: rows }]);
            }
        }
        // The input may hold the method itself, which then has a caller that passes it anything.
        if signature.parameters.iter().chain(&signature.result).any(|&ty| is_followed(ty)) {
            self.sketch.calls.push(CallSketch {
                value: self.at,
                kind: CallKind::Opaque,
                arguments: Vec::new(),
                result: None,
            });
        }
    }

    fn record_returns(&mut self, is_result_followed: bool) {
        let result = if is_result_followed { self.add_slot(Slot::Result) } else { OUTSIDE_SLOT };
        for (id, block) in (0..).map(BlockId).zip(&self.body.blocks) {
            let Exit::Return(Some(value)) = block.exit else { continue };
            match self.holder(value) {
                // No use follows a return, so it needs no place in the order.
                Holder::Site(site) => self.sketch.sites[site as usize].returned = true,
                _ => {
                    self.block = id;
                    self.copy(value, result);
                }
            }
        }
    }
}
