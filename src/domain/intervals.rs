//! A lower and an upper bound for each variable.

use super::normal::{contradiction, implied_bound, scaled};
use super::{Domain, Fuel};
use crate::linear::{Linear, Var};

/// A variable, or its negation if the flag is set.
type Signed = (Var, bool);

#[derive(Clone, Debug)]
pub struct Intervals {
    /// The largest value of each signed variable that has one, sorted. `None` is bottom.
    limits: Option<Vec<(Signed, i128)>>,
}

impl Intervals {
    fn limit(&self, signed: Signed) -> Option<i128> {
        let limits = self.limits.as_ref()?;
        limits.binary_search_by_key(&signed, |limit| limit.0).ok().map(|at| limits[at].1)
    }

    fn restrict(&mut self, signed: Signed, limit: i128) {
        if self.limit((signed.0, !signed.1)).is_some_and(|opposite| opposite.saturating_add(limit) < 0) {
            self.limits = None;
        }
        let Some(limits) = &mut self.limits else { return };
        match limits.binary_search_by_key(&signed, |limit| limit.0) {
            Ok(at) => limits[at].1 = limits[at].1.min(limit),
            Err(at) => limits.insert(at, (signed, limit)),
        }
    }

    fn least(&self, mut terms: impl Iterator<Item = (Var, i64)>, constant: i128) -> Option<i128> {
        terms.try_fold(constant, |sum, (var, coefficient)| {
            sum.checked_sub(self.limit((var, coefficient > 0))?.checked_mul(coefficient.unsigned_abs().into())?)
        })
    }

    /// Merges the limits that both have.
    fn merge(&self, other: &Self, merge: impl Fn(i128, i128) -> Option<i128>) -> Self {
        let (Some(limits), false) = (&self.limits, other.is_bottom()) else {
            return if self.is_bottom() { other.clone() } else { self.clone() };
        };
        let merged = limits.iter().filter_map(|&(signed, own)| Some((signed, merge(own, other.limit(signed)?)?)));
        Intervals { limits: Some(merged.collect()) }
    }
}

impl Domain for Intervals {
    fn top() -> Self {
        Intervals { limits: Some(Vec::new()) }
    }

    fn bottom() -> Self {
        Intervals { limits: None }
    }

    fn is_bottom(&self) -> bool {
        self.limits.is_none()
    }

    fn assume(&mut self, constraint: &Linear, fuel: &mut Fuel) {
        fuel.spend(constraint.terms().len());
        if constraint.as_constant().is_some_and(|constant| constant < 0) {
            self.limits = None;
        }
        let Some(opposite) = scaled(-1, constraint) else { return };
        for &(var, coefficient) in constraint.terms() {
            let rest = opposite.terms().iter().copied().filter(|term| term.0 != var);
            let least = self.least(rest, opposite.constant);
            if let Some(limit) = least.and_then(|least| implied_bound(least, coefficient.unsigned_abs())) {
                self.restrict((var, coefficient > 0), limit);
            }
        }
    }

    fn retain(&mut self, keep: &dyn Fn(Var) -> bool, fuel: &mut Fuel) {
        fuel.spend(1);
        if let Some(limits) = &mut self.limits {
            limits.retain(|((var, _), _)| keep(*var));
        }
    }

    fn assign(&mut self, bindings: &[(Var, Linear)], keep: &dyn Fn(Var) -> bool, fuel: &mut Fuel) {
        let before = self.clone();
        self.retain(&|var| keep(var) && bindings.iter().all(|binding| binding.0 != var), fuel);
        for (var, form) in bindings {
            for (negated, factor) in [(true, 1), (false, -1)] {
                let least = scaled(factor, form).and_then(|form| before.minimum(&form, fuel));
                if let Some(limit) = least.and_then(i128::checked_neg) {
                    self.restrict((*var, negated), limit);
                }
            }
        }
    }

    fn join(&self, other: &Self, fuel: &mut Fuel) -> Self {
        fuel.spend(1);
        self.merge(other, |own, other| Some(own.max(other)))
    }

    fn widen(&self, next: &Self, thresholds: &[Linear], fuel: &mut Fuel) -> Self {
        let mut widened = self.merge(next, |own, next| (next <= own).then_some(own));
        for threshold in thresholds.iter().filter(|threshold| threshold.terms().len() == 1) {
            if self.entails(threshold, fuel) && next.entails(threshold, fuel) {
                widened.assume(threshold, fuel);
            }
        }
        widened
    }

    fn includes(&self, other: &Self, fuel: &mut Fuel) -> bool {
        fuel.spend(1);
        let holds = |&(signed, own): &(Signed, i128)| other.limit(signed).is_some_and(|limit| limit <= own);
        other.is_bottom() || self.limits.as_ref().is_some_and(|limits| limits.iter().all(holds))
    }

    fn minimum(&self, form: &Linear, fuel: &mut Fuel) -> Option<i128> {
        fuel.spend(1);
        if self.is_bottom() { Some(i128::MAX) } else { self.least(form.terms().iter().copied(), form.constant) }
    }

    fn constraints(&self) -> Vec<Linear> {
        let Some(limits) = &self.limits else { return vec![contradiction()] };
        let bound = |&((var, negated), limit)| Linear::from_terms([(var, if negated { 1 } else { -1 })], limit);
        limits.iter().filter_map(bound).collect()
    }
}
