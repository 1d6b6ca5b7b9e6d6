//! Bounds on `±x ± y`, as a tightly closed difference-bound matrix (Miné, "The octagon abstract domain").

use super::normal::{contradiction, equality, implied_bound, scaled, tightened};
use super::{Domain, Fuel};
use crate::linear::{Linear, Var};
use smallvec::SmallVec;

const UNBOUNDED: i128 = i128::MAX;
/// Larger bounds are given up, so that no sum of a few of them overflows.
const LARGEST: i128 = 1 << 120;
const MAX_VARIABLES: usize = 48;

fn sum(left: i128, right: i128) -> i128 {
    if left > LARGEST || right > LARGEST { UNBOUNDED } else { (left + right).max(-LARGEST) }
}

/// Node `2k` is variable `k` and node `2k + 1` its negation. Entry `(a, b)` bounds `a - b` from above.
#[derive(Clone, Debug, Default)]
struct Matrix {
    vars: Vec<Var>,
    bounds: Vec<i128>,
}

impl Matrix {
    fn from_fn(vars: Vec<Var>, bound: impl Fn(usize, usize) -> i128) -> Matrix {
        let nodes = 2 * vars.len();
        let mut bounds = Vec::with_capacity(nodes * nodes);
        for a in 0..nodes {
            bounds.extend((0..nodes).map(|b| if a == b { 0 } else { bound(a, b) }));
        }
        Matrix { vars, bounds }
    }

    fn nodes(&self) -> usize {
        2 * self.vars.len()
    }

    fn at(&self, a: usize, b: usize) -> i128 {
        self.bounds[a * self.nodes() + b]
    }

    fn lower(&mut self, a: usize, b: usize, bound: i128) {
        let index = a * self.nodes() + b;
        if bound <= LARGEST && bound < self.bounds[index] {
            self.bounds[index] = bound;
        }
    }

    fn node(&self, var: Var, negated: bool) -> Option<usize> {
        self.vars.iter().position(|&known| known == var).map(|index| 2 * index + usize::from(negated))
    }

    /// The same bounds, over other variables.
    fn over(&self, vars: &[Var]) -> Matrix {
        let old: SmallVec<[_; 16]> = vars.iter().map(|&var| self.node(var, false)).collect();
        Matrix::from_fn(vars.to_vec(), |a, b| match (old[a / 2], old[b / 2]) {
            (Some(first), Some(second)) => self.at(first + a % 2, second + b % 2),
            _ => UNBOUNDED,
        })
    }

    /// The bound on `a - b` that follows from the bounds on each alone.
    fn through_unary(&self, a: usize, b: usize) -> i128 {
        let doubled = sum(self.at(a, a ^ 1), self.at(b ^ 1, b));
        if doubled == UNBOUNDED { UNBOUNDED } else { doubled >> 1 }
    }

    /// Shortens every path by way of an edge from `from` to `to`.
    fn relax(&mut self, from: usize, to: usize, bound: i128) {
        for a in 0..self.nodes() {
            let reach = sum(self.at(a, from), bound);
            if reach != UNBOUNDED {
                (0..self.nodes()).for_each(|b| self.lower(a, b, sum(reach, self.at(to, b))));
            }
        }
    }

    /// Turns shortest paths into the tight closure. False if no integer point is left.
    fn tighten(&mut self) -> bool {
        let nodes = self.nodes();
        (0..nodes).for_each(|a| self.lower(a, a ^ 1, self.at(a, a ^ 1) & !1));
        for a in 0..nodes {
            if self.at(a, a ^ 1) != UNBOUNDED {
                (0..nodes).for_each(|b| self.lower(a, b, self.through_unary(a, b)));
            }
        }
        (0..nodes).all(|a| self.at(a, a) >= 0)
    }

    fn constraint(&self, a: usize, b: usize) -> Option<Linear> {
        let term = |node: usize| (self.vars[node / 2], if node.is_multiple_of(2) { 1 } else { -1 });
        Linear::from_terms([term(a ^ 1), term(b)], self.at(a, b)).map(tightened)
    }

    /// Pairs terms off greedily, which is exact for an octagonal form.
    fn least(&self, terms: impl Iterator<Item = (Var, i64)>, constant: i128) -> Option<i128> {
        let opposite =
            |(var, factor): (Var, i64)| Some((self.node(var, factor > 0)?, i128::from(factor.unsigned_abs())));
        let mut weights: SmallVec<[(usize, i128); 8]> = terms.map(opposite).collect::<Option<_>>()?;
        let mut least = constant;
        while let Some((a, mut weight)) = weights.pop() {
            for (b, other) in &mut weights {
                let (shared, bound) = (weight.min(*other), self.at(a, *b ^ 1));
                if bound < self.through_unary(a, *b ^ 1) {
                    least = least.checked_sub(bound.checked_mul(shared)?)?;
                    weight -= shared;
                    *other -= shared;
                }
            }
            if weight > 0 {
                let doubled = Some(self.at(a, a ^ 1)).filter(|&bound| bound != UNBOUNDED)?;
                least = least.checked_sub((doubled >> 1).checked_mul(weight)?)?;
            }
        }
        Some(least)
    }
}

#[derive(Clone, Debug)]
pub struct Octagon {
    /// `None` is bottom.
    closed: Option<Matrix>,
    /// What a widening left before closure. The next one starts from it, or it might never end.
    widened: Option<Matrix>,
}

impl Octagon {
    fn new(closed: Option<Matrix>) -> Octagon {
        Octagon { closed, widened: None }
    }

    /// Adds `-first - second ≤ bound`, where each is a variable with the sign of its coefficient.
    fn restrict(&mut self, first: (Var, i64), second: (Var, i64), bound: i128, fuel: &mut Fuel) {
        let Some(matrix) = &mut self.closed else { return };
        for var in [first.0, second.0] {
            if !matrix.vars.contains(&var) && matrix.vars.len() < MAX_VARIABLES {
                *matrix = matrix.over(&[&matrix.vars[..], &[var]].concat());
            }
        }
        let (Some(a), Some(b)) = (matrix.node(first.0, first.1 > 0), matrix.node(second.0, second.1 < 0)) else {
            return;
        };
        if bound < matrix.at(a, b) && fuel.spend(2 * matrix.nodes()) {
            let bound = bound.max(-LARGEST);
            matrix.relax(a, b, bound);
            matrix.relax(b ^ 1, a ^ 1, bound);
            if !matrix.tighten() {
                self.closed = None;
            }
        }
    }
}

impl Domain for Octagon {
    fn top() -> Self {
        Octagon::new(Some(Matrix::default()))
    }

    fn bottom() -> Self {
        Octagon::new(None)
    }

    fn is_bottom(&self) -> bool {
        self.closed.is_none()
    }

    fn assume(&mut self, constraint: &Linear, fuel: &mut Fuel) {
        self.widened = None;
        let Some(opposite) = scaled(-1, constraint) else { return };
        if self.minimum(&opposite, fuel).is_some_and(|least| least > 0) {
            self.closed = None;
        }
        let terms = constraint.terms();
        for (index, &first) in terms.iter().enumerate() {
            let weight = first.1.unsigned_abs();
            for &second in terms[index..].iter().filter(|term| term.1.unsigned_abs() == weight) {
                let (Some(matrix), true) = (&self.closed, fuel.spend(1)) else { return };
                let rest = opposite.terms().iter().copied().filter(|term| term.0 != first.0 && term.0 != second.0);
                let bound = matrix.least(rest, opposite.constant).and_then(|least| implied_bound(least, weight));
                if let Some(bound) = bound.and_then(|bound| bound.checked_mul(if first == second { 2 } else { 1 })) {
                    self.restrict(first, second, bound, fuel);
                }
            }
        }
    }

    fn retain(&mut self, keep: &dyn Fn(Var) -> bool, fuel: &mut Fuel) {
        if let Some(matrix) = self.closed.as_ref().filter(|matrix| !matrix.vars.iter().all(|&var| keep(var))) {
            fuel.spend(matrix.nodes());
            let vars: Vec<Var> = matrix.vars.iter().copied().filter(|&var| keep(var)).collect();
            *self = Octagon::new(Some(matrix.over(&vars)));
        }
    }

    fn assign(&mut self, bindings: &[(Var, Linear)], keep: &dyn Fn(Var) -> bool, fuel: &mut Fuel) {
        let temporary = |index: usize| Var(u32::MAX - index as u32);
        let target = |var: Var| bindings.get((u32::MAX - var.0) as usize).map(|binding| binding.0);
        for (index, (_, form)) in bindings.iter().enumerate() {
            equality(&temporary(index).into(), form).for_each(|half| self.assume(&half, fuel));
        }
        self.widened = None;
        self.retain(&|var| target(var).is_some() || bindings.iter().all(|bound| bound.0 != var) && keep(var), fuel);
        for var in self.closed.iter_mut().flat_map(|matrix| &mut matrix.vars) {
            *var = target(*var).unwrap_or(*var);
        }
    }

    fn join(&self, other: &Self, fuel: &mut Fuel) -> Self {
        let (Some(own), Some(theirs)) = (&self.closed, &other.closed) else {
            return if self.is_bottom() { other.clone() } else { self.clone() };
        };
        fuel.spend(own.nodes());
        let mut joined = theirs.over(&own.vars);
        joined.bounds.iter_mut().zip(&own.bounds).for_each(|(bound, &own)| *bound = own.max(*bound));
        Octagon::new(Some(joined))
    }

    fn widen(&self, next: &Self, thresholds: &[Linear], fuel: &mut Fuel) -> Self {
        let (Some(own), Some(theirs)) = (self.widened.as_ref().or(self.closed.as_ref()), &next.closed) else {
            return self.join(next, fuel);
        };
        let theirs = theirs.over(&own.vars);
        let stable = |a, b| if theirs.at(a, b) <= own.at(a, b) { own.at(a, b) } else { UNBOUNDED };
        let open = Matrix::from_fn(own.vars.clone(), stable);
        let mut closed = open.clone();
        if fuel.spend(own.nodes() * own.nodes()) {
            (0..own.nodes()).for_each(|node| closed.relax(node, node, 0));
        }
        let mut result = Octagon::new(closed.tighten().then_some(closed));
        for threshold in thresholds {
            if self.entails(threshold, fuel) && next.entails(threshold, fuel) {
                result.assume(threshold, fuel);
            }
        }
        result.widened = result.closed.is_some().then_some(open);
        result
    }

    fn includes(&self, other: &Self, fuel: &mut Fuel) -> bool {
        let (Some(own), Some(theirs)) = (&self.closed, &other.closed) else { return other.is_bottom() };
        fuel.spend(own.nodes());
        theirs.over(&own.vars).bounds.iter().zip(&own.bounds).all(|(theirs, own)| theirs <= own)
    }

    fn minimum(&self, form: &Linear, fuel: &mut Fuel) -> Option<i128> {
        fuel.spend(1);
        let Some(matrix) = &self.closed else { return Some(i128::MAX) };
        matrix.least(form.terms().iter().copied(), form.constant)
    }

    /// Equalities tie each variable to a leader; a transitive reduction relates the leaders.
    fn constraints(&self) -> Vec<Linear> {
        let Some(matrix) = &self.closed else { return vec![contradiction()] };
        let tied = |a, b| sum(matrix.at(a, b), matrix.at(b, a)) == 0;
        let (mut entries, mut leaders) = (Vec::new(), Vec::new());
        for a in (0..matrix.nodes()).step_by(2) {
            match std::iter::once(a ^ 1).chain(leaders.iter().copied()).find(|&b| tied(a, b)) {
                Some(b) => entries.extend([(a, b), (b, a)]),
                None => leaders.extend([a, a ^ 1]),
            }
        }
        for &a in &leaders {
            for &b in leaders.iter().filter(|&&b| b / 2 >= a / 2 && b != a && matrix.at(a, b) != UNBOUNDED) {
                let bound = matrix.at(a, b);
                let detour = |&via: &usize| via != a && via != b && sum(matrix.at(a, via), matrix.at(via, b)) <= bound;
                if (b == a ^ 1 || bound < matrix.through_unary(a, b)) && !leaders.iter().any(detour) {
                    entries.push((a, b));
                }
            }
        }
        let mut constraints: Vec<Linear> = entries.into_iter().filter_map(|(a, b)| matrix.constraint(a, b)).collect();
        constraints.sort_unstable();
        constraints
    }
}
