//! Closed ranges of integers.

use super::{Linear, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    pub min: i128,
    pub max: i128,
}

impl Interval {
    pub const BOOLEAN: Interval = Interval::new(0, 1);
    pub const BYTE: Interval = Interval::new(i8::MIN as i128, i8::MAX as i128);
    pub const CHAR: Interval = Interval::new(0, u16::MAX as i128);
    pub const SHORT: Interval = Interval::new(i16::MIN as i128, i16::MAX as i128);
    pub const INT: Interval = Interval::new(i32::MIN as i128, i32::MAX as i128);
    pub const LONG: Interval = Interval::new(i64::MIN as i128, i64::MAX as i128);

    pub const fn new(min: i128, max: i128) -> Interval {
        Interval { min, max }
    }

    /// The range of a form, given those of its variables.
    pub fn of(form: &Linear, range_of: impl Fn(Var) -> Interval) -> Interval {
        let mut sum = Interval::new(form.constant, form.constant);
        for &(var, coefficient) in form.terms() {
            let range = range_of(var);
            let (low, high) = match coefficient {
                1 => (range.min, range.max),
                -1 => (-range.max, -range.min),
                2.. => (range.min * i128::from(coefficient), range.max * i128::from(coefficient)),
                _ => (range.max * i128::from(coefficient), range.min * i128::from(coefficient)),
            };
            sum = Interval::new(sum.min + low, sum.max + high);
        }
        sum
    }

    pub fn within(self, outer: Interval) -> bool {
        outer.min <= self.min && self.max <= outer.max
    }

    pub fn hull(self, other: Interval) -> Interval {
        Interval::new(self.min.min(other.min), self.max.max(other.max))
    }

    /// The part inside `outer`. Never empty: with no such part, the nearest end of `outer`.
    pub fn clamped(self, outer: Interval) -> Interval {
        Interval::new(self.min.clamp(outer.min, outer.max), self.max.clamp(outer.min, outer.max))
    }

    pub fn size(self) -> i128 {
        self.max - self.min + 1
    }

    pub fn magnitude(self) -> i128 {
        self.min.abs().max(self.max.abs())
    }

    /// The range of a product of two values that fit a long.
    pub fn times(self, other: Interval) -> Interval {
        let corners = [self.min * other.max, self.max * other.min, self.max * other.max];
        let first = self.min * other.min;
        corners.iter().fold(Interval::new(first, first), |range, &corner| range.hull(Interval::new(corner, corner)))
    }
}
