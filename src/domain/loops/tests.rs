//! Small systems, built by hand, and the invariants that they must yield.

use super::loop_invariants;
use crate::constraints::{Origin, Statement};
use crate::domain::{Domain, Fuel, Intervals, Octagon, Polyhedron};
use crate::ir::BlockId;
use crate::linear::Linear;
use crate::testing::sketch::{Sketch, access, assume, zero};

impl Sketch {
    fn finds<D: Domain>(&self, head: u32, wanted: &[Linear]) -> bool {
        let fuel = &mut Fuel::new(100_000);
        let found = loop_invariants::<D>(&self.0, BlockId(head), fuel).into_iter();
        let found: Vec<Linear> = found.filter(|found| found.0 == BlockId(head)).map(|found| found.1).collect();
        let state = Polyhedron::from_constraints(&found, fuel);
        !state.is_bottom() && wanted.iter().all(|constraint| state.entails(constraint, fuel))
    }
}

#[test]
fn strides_are_tied_to_each_other_and_to_the_count() {
    let mut sketch = Sketch::new(&[0, 0, 1]);
    let (array, [i, j]) = (sketch.array(), sketch.parameters(1));
    let count = sketch.parameter(1, Origin::Iterations);
    let next = sketch.wrapped(2, &j + 3);
    sketch.fill(1, &[(0, &[&zero(), &zero(), &zero()]), (2, &[&(&i + 1), &next, &(&count + 1)])], vec![]);
    sketch.fill(2, &[(1, &[])], vec![assume(i.below(&array)), access(&j, &array)]);
    assert!(sketch.finds::<Polyhedron>(1, &[j.at_least(&i * 3), j.at_most(&count * 3), i.at_most(&array)]));
    assert!(sketch.finds::<Octagon>(1, &[j.at_least(&i), i.at_most(&array)]));
    assert!(sketch.finds::<Intervals>(1, &[j.at_least(0)]));
    assert!(!sketch.finds::<Polyhedron>(1, &[i.below(&array)]));
}

#[test]
fn a_merge_keeps_the_sum_of_its_cursors() {
    let mut sketch = Sketch::new(&[0, 0, 1, 2, 2]);
    let (left, right, [i, j, k]) = (sketch.array(), sketch.array(), sketch.parameters(1));
    let (step_i, step_j, step_k) = (&i + 1, &j + 1, &k + 1);
    sketch.fill(1, &[(0, &[&zero(); 3]), (3, &[&step_i, &j, &step_k]), (4, &[&i, &step_j, &step_k])], vec![]);
    let accesses = [access(&i, &left), access(&j, &right), access(&k, &left)];
    sketch.fill(
        2,
        &[(1, &[])],
        [assume(i.below(&left)), assume(j.below(&right))].into_iter().chain(accesses).collect(),
    );
    sketch.fill(3, &[(2, &[])], vec![]);
    sketch.fill(4, &[(2, &[])], vec![]);
    let sum = &i + &j;
    let wanted = [k.at_least(&sum), k.at_most(&sum), i.at_most(&left), j.at_most(&right), i.at_least(0)];
    assert!(sketch.finds::<Polyhedron>(1, &wanted));
}

#[test]
fn binary_search_stays_inside_its_array() {
    let mut sketch = Sketch::new(&[0, 0, 1, 2, 2]);
    let (array, [low, high]) = (sketch.array(), sketch.parameters(1));
    let half = sketch.variable(2, i32::MIN, Origin::Auxiliary);
    let (middle, span) = (sketch.wrapped(2, &low + &half), &high - &low);
    let define = |constraint| {
        let clause = [span.below(0), constraint].into_iter().collect();
        Statement::Define { var: half.as_var().unwrap(), clause, usual: true }
    };
    let halving = [define(span.at_least(&half * 2)), define(span.at_most(&half * 2 + 1))];
    let edges: [(u32, &[&Linear]); 3] =
        [(0, &[&zero(), &(&array - 1)]), (3, &[&(&middle + 1), &high]), (4, &[&low, &(&middle - 1)])];
    sketch.fill(1, &edges, vec![]);
    sketch.fill(
        2,
        &[(1, &[])],
        halving.into_iter().chain([assume(low.at_most(&high)), access(&middle, &array)]).collect(),
    );
    sketch.fill(3, &[(2, &[])], vec![]);
    sketch.fill(4, &[(2, &[])], vec![]);
    assert!(sketch.finds::<Polyhedron>(1, &[low.at_least(0), high.below(&array)]));
}

#[test]
fn an_inner_loop_is_bounded_by_the_outer_one() {
    let mut sketch = Sketch::new(&[0, 0, 1, 2, 3, 3]);
    let (array, [i], [j]) = (sketch.array(), sketch.parameters(1), sketch.parameters(3));
    sketch.fill(1, &[(0, &[&Linear::from(1)]), (5, &[&(&i + 1)])], vec![]);
    sketch.fill(2, &[(1, &[])], vec![assume(i.below(&array))]);
    sketch.fill(3, &[(2, &[&(&i - 1)]), (4, &[&(&j - 1)])], vec![]);
    sketch.fill(4, &[(3, &[])], vec![assume(j.at_least(0)), access(&j, &array)]);
    sketch.fill(5, &[(3, &[])], vec![access(&(&j + 1), &array)]);
    for finds in [Sketch::finds::<Polyhedron>, Sketch::finds::<Octagon>] {
        assert!(finds(&sketch, 3, &[j.at_least(-1), j.below(&i)]));
        assert!(finds(&sketch, 1, &[i.at_least(1)]));
    }
}

#[test]
fn a_guard_of_inequality_bounds_its_counter() {
    let mut sketch = Sketch::new(&[0, 0, 1]);
    let (array, [i]) = (sketch.array(), sketch.parameters(1));
    sketch.fill(1, &[(0, &[&zero()]), (2, &[&(&i + 1)])], vec![]);
    let differs = Statement::Assume([i.below(&array), i.above(&array)].into_iter().collect());
    sketch.fill(2, &[(1, &[])], vec![differs, access(&i, &array)]);
    assert!(sketch.finds::<Polyhedron>(1, &[i.at_least(0), i.at_most(&array)]));
}
