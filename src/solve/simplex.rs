//! Exact feasibility of linear constraints, with Farkas multipliers when there is none.
//!
//! The tableau writes each variable in terms of as many basis forms, and the current point is where
//! those are all zero. Constraints stay outside it until one is violated, so the many that do not
//! matter cost one evaluation each. This is the dual simplex method with no objective.

use crate::certificate::Fact;
use crate::linear::{Linear, Var};
use num_integer::Integer;
use smallvec::SmallVec;

const NO_COLUMN: u8 = u8::MAX;

/// A constraint that a pivot has brought into the basis.
#[derive(Clone, Copy)]
pub struct Basic {
    /// Orders the constraints for Bland's rule, and says when this one is withdrawn.
    pub rank: u32,
    pub fact: Fact,
    /// The case splits that it rests on, one bit each.
    pub decisions: u128,
}

pub enum Pivot {
    Moved,
    /// These constraints, so weighted, add up to a negative constant.
    Infeasible(Vec<(Basic, u64)>),
}

/// The numbers outgrew their machine integers. The caller gives up, which loses a proof at most.
pub struct Overflow;

pub struct Tableau {
    vars: Vec<Var>,
    columns: Vec<u8>,
    /// `denominator · vars[j] = Σ rows[j][k] · basis[k] + point[j]`.
    rows: Vec<SmallVec<[i64; 16]>>,
    point: Vec<i128>,
    denominator: i64,
    /// `None` where the form is free to take either sign.
    basis: Vec<Option<Basic>>,
}

fn times(value: i128, factor: i64) -> Result<i128, Overflow> {
    match i64::try_from(value) {
        Ok(small) => Ok(i128::from(small) * i128::from(factor)),
        Err(_) => value.checked_mul(factor.into()).ok_or(Overflow),
    }
}

fn narrow(value: i128) -> Result<i64, Overflow> {
    i64::try_from(value).ok().filter(|&value| value != i64::MIN).ok_or(Overflow)
}

impl Tableau {
    pub fn new(variables: usize) -> Tableau {
        let (vars, rows, point, basis) = Default::default();
        Tableau { vars, columns: vec![NO_COLUMN; variables], rows, point, denominator: 1, basis }
    }

    pub fn vars(&self) -> &[Var] {
        &self.vars
    }

    pub fn has(&self, var: Var) -> bool {
        self.columns[var.0 as usize] != NO_COLUMN
    }

    fn column(&self, var: Var) -> usize {
        self.columns[var.0 as usize].into()
    }

    /// Adds a variable, at zero.
    pub fn add(&mut self, var: Var) {
        let size = self.vars.len();
        self.columns[var.0 as usize] = u8::try_from(size).expect("the search limits its variables");
        self.vars.push(var);
        self.rows.iter_mut().for_each(|row| row.push(0));
        self.rows.push(std::iter::repeat_n(0, size).chain([self.denominator]).collect());
        self.point.push(0);
        self.basis.push(None);
    }

    /// Keeps the first `variables`, and frees the constraints of rank `rank` up to `bounds_rank`.
    pub fn retract(&mut self, variables: usize, ranks: std::ops::Range<u32>) {
        if variables == self.vars.len() {
            for basic in &mut self.basis {
                basic.take_if(|basic| ranks.contains(&basic.rank));
            }
            return;
        }
        let vars = std::mem::take(&mut self.vars);
        vars.iter().for_each(|var| self.columns[var.0 as usize] = NO_COLUMN);
        self.rows.clear();
        self.point.clear();
        self.basis.clear();
        self.denominator = 1;
        vars[..variables].iter().for_each(|&var| self.add(var));
    }

    /// The value of a form at the current point, times the denominator.
    pub fn value(&self, form: &Linear) -> Result<i128, Overflow> {
        let mut sum = if self.denominator == 1 { form.constant } else { times(form.constant, self.denominator)? };
        for &(var, coefficient) in form.terms() {
            let value = self.point[self.column(var)];
            sum = match coefficient {
                1 => sum.checked_add(value),
                -1 => sum.checked_sub(value),
                _ => sum.checked_add(times(value, coefficient)?),
            }
            .ok_or(Overflow)?;
        }
        Ok(sum)
    }

    /// The value of a variable, rounded down and up.
    pub fn rounded(&self, var: Var) -> (i128, i128) {
        let (value, denominator) = (self.point[self.column(var)], i128::from(self.denominator));
        if denominator == 1 {
            (value, value)
        } else {
            (Integer::div_floor(&value, &denominator), Integer::div_ceil(&value, &denominator))
        }
    }

    /// Moves to a point where a violated constraint is tight, or shows that it cannot hold.
    pub fn repair(&mut self, form: &Linear, entering: Basic) -> Result<Pivot, Overflow> {
        let mut slopes: SmallVec<[i64; 32]> = SmallVec::from_elem(0, self.vars.len());
        for &(var, coefficient) in form.terms() {
            for (slope, &entry) in slopes.iter_mut().zip(&self.rows[self.column(var)]) {
                if entry != 0 {
                    *slope = narrow(i128::from(*slope) + i128::from(entry) * i128::from(coefficient))?;
                }
            }
        }
        let leaving =
            (0..slopes.len()).filter(|&k| slopes[k] > 0 || (slopes[k] < 0 && self.basis[k].is_none())).min_by_key(
                |&k| self.basis[k].map_or((0, slopes[k].unsigned_abs(), !k), |basic| (1, basic.rank.into(), 0)),
            );
        let Some(leaving) = leaving else {
            let divisor = slopes.iter().fold(self.denominator, |divisor, slope| divisor.gcd(slope));
            let tight = self.basis.iter().zip(&slopes).filter(|entry| *entry.1 < 0);
            let weighted = tight.filter_map(|(basic, &slope)| Some(((*basic)?, (slope / divisor).unsigned_abs())));
            return Ok(Pivot::Infeasible(
                weighted.chain([(entering, (self.denominator / divisor).unsigned_abs())]).collect(),
            ));
        };
        let value = self.value(form)?;
        self.pivot(leaving, &slopes, value)?;
        self.basis[leaving] = Some(entering);
        Ok(Pivot::Moved)
    }

    fn pivot(&mut self, leaving: usize, slopes: &[i64], value: i128) -> Result<(), Overflow> {
        let sign = slopes[leaving].signum();
        // Dividing out the common factor first keeps the denominator from growing with each pivot.
        let common = self
            .rows
            .iter()
            .fold(slopes[leaving].abs(), |common, row| if common == 1 { 1 } else { common.gcd(&row[leaving]) });
        let scale = slopes[leaving].abs() / common;
        for (row, point) in self.rows.iter_mut().zip(&mut self.point) {
            let factor = if common == 1 { row[leaving] } else { row[leaving] / common } * sign;
            if factor == 0 && scale == 1 {
                continue;
            }
            for (entry, &slope) in row.iter_mut().zip(slopes) {
                if slope != 0 || scale != 1 {
                    *entry = narrow(i128::from(*entry) * i128::from(scale) - i128::from(factor) * i128::from(slope))?;
                }
            }
            row[leaving] = narrow(i128::from(factor) * i128::from(self.denominator))?;
            *point = times(*point, scale)?.checked_sub(times(value, factor)?).ok_or(Overflow)?;
        }
        self.denominator = narrow(i128::from(self.denominator) * i128::from(scale))?;
        self.reduce();
        Ok(())
    }

    fn reduce(&mut self) {
        let mut divisor = self.denominator;
        for &entry in self.rows.iter().flatten() {
            if divisor == 1 {
                return;
            }
            if entry != 0 && entry.abs() != divisor {
                divisor = divisor.gcd(&entry);
            }
        }
        let divisor = self.point.iter().fold(i128::from(divisor), |divisor, point| divisor.gcd(&(point % divisor)));
        if divisor > 1 {
            self.rows.iter_mut().flatten().filter(|entry| **entry != 0).for_each(|entry| *entry /= divisor as i64);
            self.point.iter_mut().for_each(|point| *point /= divisor);
            self.denominator /= divisor as i64;
        }
    }

    /// A constraint `form ≥ 0` such that neither it nor its negation holds at the current point, if
    /// that point is fractional. Of a variable and its sums and differences with the others, it takes
    /// the one that the fewest constraints determine: with `4q ≥ 4t + 1` no split on `q` ever ends,
    /// and one on `q - t` does.
    pub fn cut(&self) -> Option<Linear> {
        if self.denominator == 1 {
            return None;
        }
        let denominator = i128::from(self.denominator);
        let size = self.vars.len();
        let fractional = (0..size).filter(|&j| self.point[j] % denominator != 0).take(4);
        let pairs = fractional.flat_map(|j| {
            [(j, j, 0)].into_iter().chain((0..size).filter(move |&k| k != j).flat_map(move |k| [(j, k, -1), (j, k, 1)]))
        });
        let value =
            |(j, k, sign): (usize, usize, i64)| self.point[j].checked_add(self.point[k].checked_mul(sign.into())?);
        let looseness = |&(j, k, sign): &(usize, usize, i64)| {
            let slopes = self.rows[j].iter().zip(&self.rows[k]).map(|(&a, &b)| i128::from(a) + i128::from(sign * b));
            slopes
                .zip(&self.basis)
                .filter(|entry| entry.0 != 0)
                .map(|entry| if entry.1.is_some() { 1 } else { 4 })
                .sum::<usize>()
        };
        let (j, k, sign) =
            pairs.filter(|&pair| value(pair).is_some_and(|value| value % denominator != 0)).min_by_key(looseness)?;
        let ceiling = Integer::div_ceil(&value((j, k, sign))?, &denominator);
        Linear::from_terms([(self.vars[j], 1), (self.vars[k], sign)], -ceiling)
    }
}
