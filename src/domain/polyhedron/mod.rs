//! Convex polyhedra over the rationals (Cousot and Halbwachs), as products of independent factors.
//!
//! An operation whose exact result would be too large falls back on one that works on constraints alone.

mod cone;
mod factor;
mod number;

use super::normal::{contradiction, tightened};
use super::{Domain, Fuel, project};
use crate::linear::{Linear, Var};
use factor::{Factor, sorted};
use number::{Int, ONE};
use smallvec::SmallVec;
use std::sync::Arc;

type Parts<'a> = SmallVec<[&'a Factor; 8]>;

#[derive(Clone, Debug)]
pub struct Polyhedron {
    /// Minimised, not empty, and over disjoint variables.
    factors: Vec<Arc<Factor>>,
    is_bottom: bool,
}

impl Polyhedron {
    fn parts(&self, wanted: impl Fn(&Factor) -> bool) -> Parts<'_> {
        self.factors.iter().map(|factor| &**factor).filter(|factor| wanted(factor)).collect()
    }

    fn shares(&self, factor: &Factor) -> bool {
        self.factors.iter().any(|own| std::ptr::eq(&**own, factor) || **own == *factor)
    }

    /// The product of the factors that have any of the variables, over those variables too.
    fn gather(&self, vars: &[Var], fuel: &mut Fuel) -> Option<Factor> {
        let parts = self.parts(|factor| vars.iter().any(|&var| factor.has(var)));
        let all = sorted(parts.iter().flat_map(|part| &part.vars).chain(vars).copied());
        Factor::product(&parts, all, fuel)
    }

    fn remove(&mut self, vars: &[Var]) {
        self.factors.retain(|factor| !vars.contains(&factor.vars[0]));
    }

    fn insert(&mut self, factor: Factor, fuel: &mut Fuel) {
        self.factors.extend(factor.split(fuel).into_iter().map(Arc::new));
    }

    /// Keeps the factors that both share, and merges the products of the others.
    fn merge(
        &self,
        other: &Self,
        fuel: &mut Fuel,
        merge: impl FnOnce(Factor, Factor, &mut Fuel) -> Option<Factor>,
    ) -> Option<Self> {
        let (own, theirs) = (self.parts(|factor| !other.shares(factor)), other.parts(|factor| !self.shares(factor)));
        let vars = sorted(own.iter().chain(&theirs).flat_map(|part| part.vars.iter().copied()));
        let mut result = self.clone();
        result.remove(&vars);
        if !own.is_empty() && !theirs.is_empty() {
            let (own, theirs) = (Factor::product(&own, vars.clone(), fuel)?, Factor::product(&theirs, vars, fuel)?);
            result.insert(merge(own, theirs, fuel)?, fuel);
        }
        Some(result)
    }

    /// The constraints of this that the other satisfies, once moved outwards if that is allowed.
    fn common_constraints(&self, other: &Self, may_move: bool, fuel: &mut Fuel) -> Vec<Linear> {
        let relax = |mut constraint: Linear| {
            let shortfall = other.minimum(&constraint, fuel)?.min(0);
            constraint.constant = constraint.constant.checked_sub(shortfall)?;
            (may_move || shortfall == 0).then_some(constraint)
        };
        self.constraints().into_iter().filter_map(relax).collect()
    }

    fn cut(&mut self, constraint: &Linear, flat: bool, fuel: &mut Fuel) -> Option<()> {
        let mut factor = self.gather(&sorted(constraint.vars()), fuel)?;
        let equalities = factor.cone.constraints.flats.len();
        factor.cone.cut(factor.row(constraint), flat, fuel)?;
        if factor.is_empty() {
            *self = Polyhedron::bottom();
            return Some(());
        }
        factor.cone.minimise();
        self.remove(&factor.vars);
        // A new equality often makes a variable constant, which parts it from the rest.
        if factor.cone.constraints.flats.len() > equalities {
            self.insert(factor, fuel);
        } else {
            self.factors.push(Arc::new(factor));
        }
        Some(())
    }
}

impl Domain for Polyhedron {
    fn top() -> Self {
        Polyhedron { factors: Vec::new(), is_bottom: false }
    }

    fn bottom() -> Self {
        Polyhedron { factors: Vec::new(), is_bottom: true }
    }

    fn is_bottom(&self) -> bool {
        self.is_bottom
    }

    fn assume(&mut self, constraint: &Linear, fuel: &mut Fuel) {
        if constraint.as_constant().is_some_and(|constant| constant < 0) {
            *self = Polyhedron::bottom();
        } else if !self.entails(constraint, fuel) {
            self.cut(&tightened(constraint.clone()), false, fuel);
        }
    }

    fn retain(&mut self, keep: &dyn Fn(Var) -> bool, fuel: &mut Fuel) {
        let touched: Vec<_> = self.factors.extract_if(.., |factor| !factor.vars.iter().all(|&var| keep(var))).collect();
        for factor in touched {
            let vars = sorted(factor.vars.iter().copied().filter(|&var| keep(var)));
            if vars.is_empty() {
                continue;
            }
            match factor.image(vars, &[], fuel) {
                Some(image) => self.insert(image, fuel),
                None => self.assume_all(&project(factor.constraints().flatten().collect(), keep, fuel), fuel),
            }
        }
    }

    fn assign(&mut self, bindings: &[(Var, Linear)], keep: &dyn Fn(Var) -> bool, fuel: &mut Fuel) {
        if self.is_bottom {
            return;
        }
        let binding = |var: Var| bindings.iter().find(|binding| binding.0 == var);
        let survives = |var: Var| binding(var).map_or_else(|| keep(var), |binding| binding.1.as_var() == Some(var));
        let changes = bindings.iter().filter(|binding| binding.1.as_var() != Some(binding.0));
        let (constants, moves): (Vec<_>, Vec<_>) = changes.partition(|binding| binding.1.terms().is_empty());
        let mut image = None;
        if !moves.is_empty()
            && let Some(source) = self.gather(&sorted(moves.iter().flat_map(|binding| binding.1.vars())), fuel)
        {
            let kept = source.vars.iter().copied().filter(|&var| survives(var));
            image = source.image(sorted(kept.chain(moves.iter().map(|binding| binding.0))), &moves, fuel);
            if image.is_some() {
                self.remove(&source.vars);
            }
        }
        self.retain(&survives, fuel);
        if let Some(image) = image.filter(|_| !self.is_bottom) {
            self.insert(image, fuel);
        }
        for (var, constant) in constants {
            if let Some(difference) = constant.add_scaled(-1, &Linear::from(*var)).filter(|_| !self.is_bottom) {
                self.cut(&difference, true, fuel);
            }
        }
    }

    fn join(&self, other: &Self, fuel: &mut Fuel) -> Self {
        if self.is_bottom || other.is_bottom {
            return if self.is_bottom { other.clone() } else { self.clone() };
        }
        self.merge(other, fuel, |own, theirs, fuel| own.hull(&theirs, fuel)).unwrap_or_else(|| {
            let common = [self.common_constraints(other, true, fuel), other.common_constraints(self, true, fuel)];
            Polyhedron::from_constraints(&common.concat(), fuel)
        })
    }

    fn widen(&self, next: &Self, thresholds: &[Linear], fuel: &mut Fuel) -> Self {
        if self.is_bottom || next.is_bottom {
            return self.join(next, fuel);
        }
        let mut widened = self
            .merge(next, fuel, |own, theirs, fuel| own.widened(&theirs.hull(&own, fuel)?, fuel))
            .unwrap_or_else(|| Polyhedron::from_constraints(&self.common_constraints(next, false, fuel), fuel));
        for threshold in thresholds {
            if next.entails(threshold, fuel) && self.entails(threshold, fuel) {
                widened.assume(threshold, fuel);
            }
        }
        widened
    }

    fn includes(&self, other: &Self, fuel: &mut Fuel) -> bool {
        let holds = |factor: &&Factor| {
            factor.constraints().all(|constraint| match constraint {
                Some(constraint) => other.entails(&constraint, fuel),
                None => other.gather(&factor.vars, fuel).is_some_and(|theirs| factor.contains(&theirs)),
            })
        };
        other.is_bottom || !self.is_bottom && self.parts(|factor| !other.shares(factor)).iter().all(holds)
    }

    fn minimum(&self, form: &Linear, fuel: &mut Fuel) -> Option<i128> {
        if self.is_bottom {
            return Some(i128::MAX);
        }
        form.vars().all(|var| self.factors.iter().any(|factor| factor.has(var))).then_some(())?;
        // The negation of the minimum, so that rounding down rounds the minimum up.
        let (mut numerator, mut denominator) = (Int::from(form.constant).negated(), ONE);
        for factor in self.factors.iter().filter(|factor| form.vars().any(|var| factor.has(var))) {
            let (value, divisor) = factor.minimum(form, fuel)?;
            numerator = Int::cross(&numerator, &divisor, &value, &denominator);
            denominator = denominator.times(&divisor);
        }
        let least = numerator.divided(&denominator).negated();
        least.to_i128().or(least.sign().is_gt().then_some(i128::MAX))
    }

    fn constraints(&self) -> Vec<Linear> {
        let mut constraints: Vec<Linear> =
            self.factors.iter().flat_map(|factor| factor.constraints()).flatten().collect();
        constraints.extend(self.is_bottom.then(contradiction));
        constraints.sort_unstable();
        constraints
    }
}
