//! What each node of the IR computes, and what the JVM checks there.

use super::Kind;
use super::encoder::{Demand, Encoder};
use super::heap::{Completion, Key, is_floating};
use super::script::{FALSE, TRUE, Term, and, not, number, within};
use crate::classfile::{Base, Binary, Constant, Type};
use crate::ir::{Op, Value};
use crate::outcome::Verdict;

const FLOATING: &str = "floating-point values are unknown";

impl Encoder<'_> {
    pub fn node(&mut self, node: Value) {
        let op = &self.body.node(node).op;
        if !matches!(op, Op::Invoke { .. } | Op::InvokeDynamic { .. }) {
            self.overwrite(self.indirect_writes(node, Completion::Normal));
        }
        match *op {
            Op::Parameter(_) | Op::Phi(_) | Op::Removed | Op::Floating(_) => {}
            Op::Int(value) => self.values[node.0 as usize] = Some(number(value.into())),
            Op::Long(value) => self.values[node.0 as usize] = Some(number(value.into())),
            Op::Null => self.values[node.0 as usize] = Some(number(0)),
            Op::Caught => self.some_object(node),
            Op::Constant(index) => self.constant(node, &self.class.constants[usize::from(index)]),
            Op::Binary(..) | Op::Negate(_) | Op::Convert(..) | Op::Compare(..) => self.compute(node),
            Op::Length(array) => {
                self.dereference(node, array);
                self.values[node.0 as usize] = Some(format!("(length {})", self.term(array)));
            }
            Op::Load { array, index, element } => {
                self.access(node, array, index);
                let map = self.heap.maps.get(&Key::Elements(element));
                self.read(
                    node,
                    map.map(|map| format!("(select (select {map} {}) {})", self.term(array), self.term(index))),
                );
            }
            Op::Store { array, index, value, element, .. } => self.store(node, [array, index, value], element),
            Op::New(_) => {
                let object = self.allocate(node);
                self.assume(self.heap.admits(&object, Type::of(Base::Object)));
            }
            Op::NewArray(ref lengths) => self.new_array(node, lengths),
            Op::GetField { field, object } => {
                let object = self.holder(node, object);
                let map = self.field_key(field).and_then(|key| self.heap.maps.get(&key));
                self.read(node, map.map(|map| format!("(select {map} {object})")));
            }
            Op::PutField { field, object, value } => {
                let object = self.holder(node, object);
                let stored = self.narrowed(value, self.class.field_refs[usize::from(field)].ty);
                match self.field_key(field) {
                    Some(key) => self.update(key, &object, |_| stored),
                    None => self.overwrite(self.direct_writes(node)),
                }
            }
            Op::Invoke { method, dispatch, ref arguments } => self.invoke(node, method, dispatch, arguments),
            Op::InvokeDynamic { ref arguments, .. } => self.invoke_dynamic(node, arguments),
            Op::Cast { value, .. } => {
                self.test_class(node, value, "the cast");
                self.values[node.0 as usize] = Some(self.term(value));
                self.assume(self.heap.admits(&self.term(value), self.body.node(node).ty.expect("a cast has a type")));
            }
            Op::InstanceOf { value, .. } => {
                self.approximate("the class of an object is unknown");
                let answer = self.unknown("is_instance", Type::of(Base::Boolean));
                self.define(node, &format!("(ite (= {} 0) 0 {answer})", self.term(value)));
            }
            Op::Monitor { object, .. } => self.dereference(node, object),
        }
        if !matches!(op, Op::Phi(_)) {
            self.link(node);
        }
        self.assume_proven(self.task.analysis.and_then(|(_, proven)| proven.after.get(&node)));
    }

    pub fn some_object(&mut self, node: Value) {
        self.introduce(node);
        self.assume(not(&format!("(= {} 0)", self.term(node))));
    }

    fn constant(&mut self, node: Value, constant: &Constant) {
        match constant {
            Constant::Dynamic(_) => {
                self.approximate("a dynamic constant is unknown");
                self.introduce(node);
            }
            Constant::String { length, .. } => {
                self.some_object(node);
                self.assume(format!("(= (length {}) {length})", self.term(node)));
            }
            _ => self.some_object(node),
        }
    }

    fn compute(&mut self, node: Value) {
        let body = self.body;
        let is_float = |value: Value| body.node(value).ty.is_some_and(is_floating);
        let Some(base) = body.node(node).ty.filter(|&ty| !is_floating(ty)).map(|ty| ty.base) else { return };
        let literal = |value: Value| match body.node(value).op {
            Op::Int(constant) => Some(i128::from(constant)),
            Op::Long(constant) => Some(i128::from(constant)),
            _ => None,
        };
        let term = match body.node(node).op {
            Op::Convert(_, x) | Op::Compare(x, _) if is_float(x) => {
                self.approximate(FLOATING);
                self.introduce(node);
                if matches!(body.node(node).op, Op::Compare(..)) {
                    self.assume(within(&self.term(node), -1, 1));
                }
                return;
            }
            Op::Binary(operator, x, y) => {
                let (left, right) = (self.term(x), self.term(y));
                if matches!(operator, Binary::Div | Binary::Rem) && literal(y).is_none_or(|divisor| divisor == 0) {
                    let claim = |printer: &crate::ir::Printer<'_>| format!("{} is not 0", printer.name(y));
                    self.check(body.node(node).bci, claim, not(&format!("(= {right} 0)")));
                }
                self.script.binary(operator, (&left, literal(x)), (&right, literal(y)), base)
            }
            Op::Negate(x) => self.script.wrap_sum(&format!("(- {})", self.term(x)), base),
            Op::Convert(Base::Long, x) => self.term(x),
            Op::Convert(target, x) => self.script.wrap(&self.term(x), target),
            Op::Compare(x, y) => format!("(ite (< {0} {1}) (- 1) (ite (= {0} {1}) 0 1))", self.term(x), self.term(y)),
            _ => unreachable!("only arithmetic is computed"),
        };
        self.define(node, &term);
    }

    /// A value as a field, an element or a result of this type keeps it.
    pub fn narrowed(&mut self, value: Value, ty: Type) -> Term {
        let is_narrow = ty.dimensions == 0 && matches!(ty.base, Base::Boolean | Base::Byte | Base::Char | Base::Short);
        if is_narrow { self.script.wrap(&self.term(value), ty.base) } else { self.term(value) }
    }

    /// Checks for null, unless a check on every path here has done so.
    pub fn dereference(&mut self, node: Value, reference: Value) {
        let block = self.body.block_of(node);
        let is_checked = self.dereferenced.get(&reference).is_some_and(|&earlier| self.body.dominates(earlier, block));
        if !is_checked && !matches!(self.body.node(reference).op, Op::New(_) | Op::NewArray(_)) {
            self.dereferenced.insert(reference, block);
            let goes_on = not(&format!("(= {} 0)", self.term(reference)));
            self.check(self.body.node(node).bci, |printer| format!("{} is not null", printer.name(reference)), goes_on);
        }
    }

    fn holder(&mut self, node: Value, object: Option<Value>) -> Term {
        object.inspect(|&object| self.dereference(node, object)).map_or(number(0), |object| self.term(object))
    }

    /// Only null is known to pass a test of its class.
    fn test_class(&mut self, node: Value, value: Value, what: &str) {
        if self.with_role(crate::contracts::Role::Signals).next().is_some() {
            self.approximate("the class of an object is unknown");
            let demand = Demand::new(Kind::Signals, self.body.node(node).bci, format!("{what} cannot fail"));
            self.may_throw(demand, &format!("(= {} 0)", self.term(value)));
        }
    }

    /// `cell` is `None` if another thread may write it.
    fn read(&mut self, node: Value, cell: Option<Term>) {
        let Some(ty) = self.body.node(node).ty.filter(|&ty| !is_floating(ty)) else { return };
        let Some(cell) = cell else {
            self.approximate(match self.setting.is_exclusive {
                true => "a field of a class outside the input is unknown",
                false => "each read of an element or a mutable field is unknown, as other threads may write it",
            });
            return self.introduce(node);
        };
        self.define(node, &cell);
        self.assume(self.heap.admits(&self.term(node), ty));
    }

    fn access(&mut self, node: Value, array: Value, index: Value) {
        self.dereference(node, array);
        let (bci, index, length) =
            (self.body.node(node).bci, self.term(index), format!("(length {})", self.term(array)));
        let checks = [format!("(<= 0 {index})"), format!("(< {index} {length})")];
        let outcomes = self.task.analysis.map_or(&[][..], |(outcome, _)| &outcome.accesses);
        let outcome = outcomes.binary_search_by_key(&bci, |access| access.bci).ok().map(|found| &outcomes[found]);
        if outcome.is_some_and(|outcome| outcome.verdict == Verdict::Unreachable) {
            self.assume(FALSE.to_owned());
        }
        let proved = outcome.map_or([false; 2], |outcome| [outcome.lower, outcome.upper]);
        let goal = and(checks.iter().zip(proved).filter(|check| !check.1).map(|check| check.0.clone()));
        if self.task.has_accesses_checked && goal == TRUE {
            self.conditions.settled += 1;
        } else if self.task.has_accesses_checked {
            let demand = Demand::new(Kind::Access, bci, format!("{} is in bounds", self.printer.expression(node)));
            let shown = vec![("the index".to_owned(), index), ("the length".to_owned(), length)];
            self.may_throw(Demand { shown, ..demand }, &goal);
        }
        checks.into_iter().for_each(|check| self.assume(check));
    }

    fn store(&mut self, node: Value, [array, index, value]: [Value; 3], element: Base) {
        if !matches!(self.body.node(node).op, Op::Store { initialiser: true, .. }) {
            self.access(node, array, index);
        }
        if element == Base::Object {
            self.test_class(node, value, "the store's test of the class");
        }
        let holds_flags = self.body.node(array).ty == Some(Type { base: Base::Boolean, dimensions: 1 });
        let stored = self.narrowed(value, Type::of(if holds_flags { Base::Boolean } else { element }));
        let index = self.term(index);
        self.update(Key::Elements(element), &self.term(array), |old| format!("(store {old} {index} {stored})"));
    }

    fn allocate(&mut self, node: Value) -> Term {
        self.heap.allocations += 1;
        self.values[node.0 as usize].insert(self.heap.allocations.to_string()).clone()
    }

    fn new_array(&mut self, node: Value, lengths: &[Value]) {
        let (bci, ty) = (self.body.node(node).bci, self.body.node(node).ty.expect("an allocation has a type"));
        for &length in lengths {
            let claim = |printer: &crate::ir::Printer<'_>| format!("{} is not negative", printer.name(length));
            self.check(bci, claim, format!("(<= 0 {})", self.term(length)));
        }
        let (array, length) = (self.allocate(node), self.term(lengths[0]));
        self.assume(format!("(= (length {array}) {length})"));
        let key = Key::Elements(match ty {
            Type { dimensions: 2.., .. } => Base::Object,
            Type { base: Base::Boolean, .. } => Base::Byte,
            Type { base, .. } => base,
        });
        let content = match lengths.get(1).filter(|_| self.heap.maps.contains_key(&key)) {
            None => "((as const (Array Int Int)) 0)".to_owned(),
            Some(&width) => {
                self.approximate("of the rows of `new T[m][n]`, only the length is known");
                let rows = self.script.unknown("rows", "(Array Int Int)");
                let facts = format!("(< (select {rows} k) 0) (= (length (select {rows} k)) {})", self.term(width));
                self.assume(format!("(forall ((k Int)) (=> (and (<= 0 k) (< k {length})) (and {facts})))"));
                rows
            }
        };
        self.update(key, &array, |_| content);
    }
}
