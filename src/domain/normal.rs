//! Operations on constraints that every domain needs.

use crate::linear::Linear;
use num_integer::Integer;

/// The constraint that no point satisfies.
pub fn contradiction() -> Linear {
    Linear::from(-1)
}

/// The same integer points, with coprime coefficients.
pub fn tightened(constraint: Linear) -> Linear {
    let divisor = constraint.terms().iter().fold(0, |divisor: u64, term| divisor.gcd(&term.1.unsigned_abs()));
    let Ok(divisor @ 2..) = i64::try_from(divisor) else { return constraint };
    let terms = constraint.terms().iter().map(|&(var, coefficient)| (var, coefficient / divisor));
    Linear::from_terms(terms, constraint.constant.div_euclid(divisor.into())).unwrap_or(constraint)
}

/// `factor·form`, or `None` on overflow.
pub fn scaled(factor: i64, form: &Linear) -> Option<Linear> {
    Linear::default().add_scaled(factor, form)
}

/// The two constraints that say `left = right`, or none on overflow.
pub fn equality(left: &Linear, right: &Linear) -> impl Iterator<Item = Linear> + use<> {
    [left.add_scaled(-1, right), right.add_scaled(-1, left)].into_iter().flatten()
}

/// Given `weight·x + rest ≥ 0` and the minimum of `-rest`, the largest value of `-x`.
pub fn implied_bound(least: i128, weight: u64) -> Option<i128> {
    Some(least.checked_neg()?.div_euclid(weight.into()))
}
