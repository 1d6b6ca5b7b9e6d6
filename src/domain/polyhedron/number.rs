//! Exact integers and vectors of them: machine words until they overflow, then big numbers.

use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use smallvec::SmallVec;
use std::cmp::Ordering;

/// `Big` never holds what fits `Small`, and `Small` never holds `i64::MIN`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Int {
    Small(i64),
    Big(Box<BigInt>),
}

use Int::{Big, Small};

pub const ZERO: Int = Small(0);
pub const ONE: Int = Small(1);

impl From<i128> for Int {
    #[inline]
    fn from(value: i128) -> Int {
        match i64::try_from(value) {
            Ok(small) if small != i64::MIN => Small(small),
            _ => Big(Box::new(value.into())),
        }
    }
}

impl From<BigInt> for Int {
    fn from(value: BigInt) -> Int {
        i128::try_from(&value).map_or_else(|_| Big(Box::new(value)), Int::from)
    }
}

impl Int {
    #[cold]
    fn big(&self) -> BigInt {
        match self {
            Small(value) => (*value).into(),
            Big(value) => (**value).clone(),
        }
    }

    pub fn to_i128(&self) -> Option<i128> {
        match self {
            Small(value) => Some((*value).into()),
            Big(value) => i128::try_from(&**value).ok(),
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0))
    }

    #[inline]
    pub fn sign(&self) -> Ordering {
        match self {
            Small(value) => value.cmp(&0),
            Big(value) => value.sign().cmp(&Sign::NoSign),
        }
    }

    pub fn negated(&self) -> Int {
        match self {
            Small(value) => Small(-value),
            Big(_) => (-self.big()).into(),
        }
    }

    /// `a·b - c·d`.
    #[inline]
    pub fn cross(a: &Int, b: &Int, c: &Int, d: &Int) -> Int {
        match (a, b, c, d) {
            (&Small(a), &Small(b), &Small(c), &Small(d)) => {
                (i128::from(a) * i128::from(b) - i128::from(c) * i128::from(d)).into()
            }
            _ => (a.big() * b.big() - c.big() * d.big()).into(),
        }
    }

    pub fn times(&self, other: &Int) -> Int {
        Int::cross(self, other, &ZERO, &ZERO)
    }

    /// Rounds down. The divisor is positive.
    pub fn divided(&self, divisor: &Int) -> Int {
        match (self, divisor) {
            (Small(value), Small(divisor)) => Small(value.div_euclid(*divisor)),
            _ => self.big().div_floor(&divisor.big()).into(),
        }
    }

    fn gcd(&self, other: &Int) -> Int {
        match (self, other) {
            (Small(left), Small(right)) => Small(left.gcd(right)),
            _ => self.big().gcd(&other.big()).into(),
        }
    }
}

/// Column 0 is the constant of a constraint, or the denominator of a vertex.
pub type Row = SmallVec<[Int; 8]>;

pub fn zeros(width: usize) -> Row {
    (0..width).map(|_| ZERO).collect()
}

pub fn negated(row: &[Int]) -> Row {
    row.iter().map(Int::negated).collect()
}

pub fn dot(left: &[Int], right: &[Int]) -> Int {
    let small = left.iter().zip(right).try_fold(0i128, |sum, pair| match pair {
        (&Small(left), &Small(right)) => sum.checked_add(i128::from(left) * i128::from(right)),
        _ => None,
    });
    small.map_or_else(|| left.iter().zip(right).map(|(a, b)| a.big() * b.big()).sum::<BigInt>().into(), Int::from)
}

/// The greatest common divisor if it is above 1.
pub fn common_divisor(row: &[Int]) -> Option<Int> {
    if row.iter().any(|entry| matches!(entry, Small(1 | -1))) {
        return None;
    }
    Some(row.iter().fold(ZERO, |divisor, entry| divisor.gcd(entry))).filter(|divisor| !matches!(divisor, Small(0 | 1)))
}

pub fn normalise(row: &mut [Int]) {
    if let Some(divisor) = common_divisor(row) {
        row.iter_mut().for_each(|entry| *entry = entry.divided(&divisor));
    }
}

/// Given the values of a linear function on `row` and, positive, on `pivot`, moves `row` to where it is 0.
pub fn cancel(row: &mut [Int], value: &Int, pivot: &[Int], pivot_value: &Int) {
    for (entry, other) in row.iter_mut().zip(pivot) {
        *entry = Int::cross(entry, pivot_value, other, value);
    }
    normalise(row);
}
