//! Numeric abstract domains. They only guess invariants; nothing here is trusted.

mod fuel;
mod intervals;
mod loops;
mod normal;
mod octagon;
mod polyhedron;
mod projection;
#[cfg(test)]
mod tests;

pub use fuel::Fuel;
pub use intervals::Intervals;
pub use loops::{loop_invariants, outermost_head};
pub use octagon::Octagon;
pub use polyhedron::Polyhedron;
pub use projection::project;

use crate::linear::{Linear, Var};

/// A set of integer points. A constraint means `form ≥ 0`, and a variable that none mentions is free.
///
/// No operation loses a point. Each may gain some, where the shape or the fuel does not suffice.
pub trait Domain: Clone {
    fn top() -> Self;

    fn bottom() -> Self;

    fn is_bottom(&self) -> bool;

    fn from_constraints(constraints: &[Linear], fuel: &mut Fuel) -> Self {
        let mut state = Self::top();
        state.assume_all(constraints, fuel);
        state
    }

    fn assume(&mut self, constraint: &Linear, fuel: &mut Fuel);

    /// Takes the shortest constraints first, since their bounds let a weak domain use the longer ones.
    fn assume_all(&mut self, constraints: &[Linear], fuel: &mut Fuel) {
        for length in 1..=3 {
            for constraint in constraints.iter().filter(|form| form.terms().len().clamp(1, 3) == length) {
                self.assume(constraint, fuel);
            }
        }
    }

    /// Frees every other variable.
    fn retain(&mut self, keep: &dyn Fn(Var) -> bool, fuel: &mut Fuel);

    /// Gives distinct variables the values of their forms, all at once, and frees the other variables
    /// that are not kept.
    fn assign(&mut self, bindings: &[(Var, Linear)], keep: &dyn Fn(Var) -> bool, fuel: &mut Fuel);

    fn join(&self, other: &Self, fuel: &mut Fuel) -> Self;

    /// An upper bound of both that keeps the thresholds which both satisfy. With fixed thresholds, a
    /// chain of widenings becomes stable.
    fn widen(&self, next: &Self, thresholds: &[Linear], fuel: &mut Fuel) -> Self;

    /// Takes from `next` the bounds in the directions where this has none.
    fn narrow(&self, next: &Self, fuel: &mut Fuel) -> Self {
        let mut bounds = next.constraints();
        bounds.retain(|bound| next.is_bottom() || self.minimum(bound, fuel).is_none());
        let mut narrowed = self.clone();
        narrowed.assume_all(&bounds, fuel);
        narrowed
    }

    fn includes(&self, other: &Self, fuel: &mut Fuel) -> bool;

    fn entails(&self, constraint: &Linear, fuel: &mut Fuel) -> bool {
        self.minimum(constraint, fuel).is_some_and(|least| least >= 0)
    }

    /// A lower bound of the form, rounded up. `None` if it is unbounded, and `i128::MAX` on bottom.
    fn minimum(&self, form: &Linear, fuel: &mut Fuel) -> Option<i128>;

    /// Irredundant, tightened for integers and sorted. Bottom is `-1 ≥ 0`. What does not fit a
    /// `Linear` is left out.
    fn constraints(&self) -> Vec<Linear>;
}
