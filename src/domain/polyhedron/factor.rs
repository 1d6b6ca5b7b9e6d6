//! A polyhedron over a few named variables, as the cone over its points at height 1.

use super::cone::{Cone, Side, spread};
use super::number::{Int, Row, common_divisor, dot, negated};
use crate::domain::Fuel;
use crate::linear::{Linear, Var};
use smallvec::SmallVec;

const MAX_VARIABLES: usize = 40;

/// Sorted.
pub type Vars = SmallVec<[Var; 8]>;

pub fn sorted(vars: impl Iterator<Item = Var>) -> Vars {
    let mut vars: Vars = vars.collect();
    vars.sort_unstable();
    vars.dedup();
    vars
}

/// A numerator and a positive denominator.
pub type Fraction = (Int, Int);

#[derive(Clone, Debug)]
pub struct Factor {
    /// Variable `k` has column `k + 1`.
    pub vars: Vars,
    pub cone: Cone,
}

impl PartialEq for Factor {
    fn eq(&self, other: &Factor) -> bool {
        let same = |own: &[Row], other: &[Row]| own.len() == other.len() && own.iter().all(|row| other.contains(row));
        let (own, theirs) = (&self.cone.constraints, &other.cone.constraints);
        self.vars == other.vars && same(&own.flats, &theirs.flats) && same(&own.rays, &theirs.rays)
    }
}

/// Where a column of an image comes from.
enum Source {
    Column(usize),
    Form(Row),
}

fn is_trivial(row: &Row) -> bool {
    row[1..].iter().all(Int::is_zero)
}

impl Factor {
    /// The product of factors, over variables that include all of theirs.
    pub fn product(parts: &[&Factor], vars: Vars, fuel: &mut Fuel) -> Option<Factor> {
        let width = vars.len() + 1;
        (vars.len() <= MAX_VARIABLES && fuel.spend(2 * width)).then_some(())?;
        let Some(&largest) = parts.iter().max_by_key(|part| part.vars.len()) else {
            return Some(Factor { vars, cone: Cone::point().embedded(&[0], width) });
        };
        let mut cone = largest.cone.embedded(&largest.places(&vars), width);
        for part in parts.iter().filter(|part| !std::ptr::eq(**part, largest)) {
            let places = part.places(&vars);
            for (row, flat) in part.rows() {
                cone.cut(spread(row, &places, width), flat, fuel)?;
            }
        }
        if parts.len() > 1 {
            cone.minimise();
        }
        Some(Factor { vars, cone })
    }

    fn places(&self, vars: &[Var]) -> SmallVec<[usize; 16]> {
        std::iter::once(0).chain(self.vars.iter().map(|own| 1 + vars.partition_point(|var| var < own))).collect()
    }

    pub fn has(&self, var: Var) -> bool {
        self.vars.contains(&var)
    }

    pub fn is_empty(&self) -> bool {
        self.cone.generators.rays.iter().all(|ray| ray[0].is_zero())
    }

    /// The constraints that mention a variable.
    fn rows(&self) -> impl Iterator<Item = (&Row, bool)> {
        self.cone.constraints.rows().filter(|(row, _)| !is_trivial(row))
    }

    /// The form without the variables of other factors.
    pub fn row(&self, form: &Linear) -> Row {
        let coefficients = self.vars.iter().map(|&var| i128::from(form.coefficient(var)));
        std::iter::once(form.constant).chain(coefficients).map(Int::from).collect()
    }

    /// The minimum of the terms of the form that belong to this factor.
    pub fn minimum(&self, form: &Linear, fuel: &mut Fuel) -> Option<Fraction> {
        let (row, generators) = (self.row(form), &self.cone.generators);
        fuel.spend(1 + generators.rays.len());
        generators.flats.iter().all(|line| dot(line, &row).is_zero()).then_some(())?;
        let mut least: Option<Fraction> = None;
        for ray in &generators.rays {
            let value = dot(&ray[1..], &row[1..]);
            if ray[0].is_zero() {
                value.sign().is_ge().then_some(())?;
            } else if least.as_ref().is_none_or(|old| Int::cross(&value, &old.1, &old.0, &ray[0]).sign().is_lt()) {
                least = Some((value, ray[0].clone()));
            }
        }
        least
    }

    /// Each inequality and both halves of each equality, tightened for integers, where they fit.
    pub fn constraints(&self) -> impl Iterator<Item = Option<Linear>> {
        let halves = self.rows().flat_map(|(row, flat)| [Some(row.clone()), flat.then(|| negated(row))]).flatten();
        halves.map(|mut row| {
            if let Some(divisor) = common_divisor(&row[1..]) {
                row.iter_mut().for_each(|entry| *entry = entry.divided(&divisor));
            }
            let terms = self.vars.iter().zip(&row[1..]).filter(|(_, entry)| !entry.is_zero());
            let terms = terms.map(|(&var, entry)| Some((var, i64::try_from(entry.to_i128()?).ok()?)));
            Linear::from_terms(terms.collect::<Option<SmallVec<[_; 8]>>>()?, row[0].to_i128()?)
        })
    }

    /// Whether it holds every rational point of a factor that has all of its variables.
    pub fn contains(&self, other: &Factor) -> bool {
        let (places, width) = (self.places(&other.vars), other.vars.len() + 1);
        self.rows().all(|(row, flat)| other.cone.generators.satisfies(&spread(row, &places, width), flat))
    }

    /// The image under a map that gives each new variable its binding, or else its old value.
    pub fn image(&self, vars: Vars, bindings: &[&(Var, Linear)], fuel: &mut Fuel) -> Option<Factor> {
        (vars.len() <= MAX_VARIABLES).then_some(())?;
        let source = |&var: &Var| match bindings.iter().find(|binding| binding.0 == var) {
            Some(binding) => Source::Form(self.row(&binding.1)),
            None => Source::Column(1 + self.vars.partition_point(|&own| own < var)),
        };
        let sources: Vec<Source> = std::iter::once(Source::Column(0)).chain(vars.iter().map(source)).collect();
        let map = |(generator, flat): (&Row, bool)| {
            let entry = |source: &Source| match source {
                Source::Column(column) => generator[*column].clone(),
                Source::Form(form) => dot(form, generator),
            };
            (sources.iter().map(entry).collect(), flat)
        };
        let cone = Cone::whole_space(sources.len()).spanned(self.cone.generators.rows().map(map), fuel)?;
        Some(Factor { vars, cone })
    }

    /// The closed convex hull with a factor over the same variables.
    pub fn hull(self, other: &Factor, fuel: &mut Fuel) -> Option<Factor> {
        let generators = other.cone.generators.rows().map(|(row, flat)| (row.clone(), flat));
        Some(Factor { vars: self.vars, cone: self.cone.dual().spanned(generators, fuel)? })
    }

    /// Halbwachs' widening by a larger factor over the same variables: keeps those of its constraints
    /// that touch this one in the whole of it, or in a facet.
    pub fn widened(&self, larger: &Factor, fuel: &mut Fuel) -> Option<Factor> {
        let generators: &Side = &self.cone.generators;
        let own = self.rows().filter(|(_, flat)| !flat);
        let facets: SmallVec<[_; 16]> = own.map(|(row, _)| generators.slack(row)).collect();
        let mut result = Factor::product(&[], self.vars.clone(), fuel)?;
        for (row, flat) in larger.rows() {
            let slack = generators.slack(row);
            if slack == 0 || facets.contains(&slack) {
                result.cone.cut(row.clone(), flat, fuel)?;
            }
        }
        result.cone.minimise();
        Some(result)
    }

    /// Splits into factors that share no constraint, and leaves out the free variables.
    pub fn split(self, fuel: &mut Fuel) -> SmallVec<[Factor; 1]> {
        let support = |row: &Row| row[1..].iter().rev().fold(0u128, |bits, at| bits << 1 | u128::from(!at.is_zero()));
        let mut groups: SmallVec<[u128; 8]> = SmallVec::new();
        for (row, _) in self.rows() {
            let own = support(row);
            let merged = groups.iter().filter(|&&group| group & own != 0).fold(own, |all, group| all | group);
            groups.retain(|group| *group & own == 0);
            groups.push(merged);
        }
        if matches!(groups[..], [only] if only.count_ones() as usize == self.vars.len()) {
            return SmallVec::from_buf([self]);
        }
        let part = |group: u128| {
            let members = (0..self.vars.len()).filter(|index| group >> index & 1 == 1);
            let mut part = Factor::product(&[], members.clone().map(|index| self.vars[index]).collect(), fuel)?;
            for (row, flat) in self.rows().filter(|(row, _)| support(row) & group != 0) {
                let columns = std::iter::once(0).chain(members.clone().map(|index| index + 1));
                part.cone.cut(columns.map(|column| row[column].clone()).collect(), flat, fuel)?;
            }
            part.cone.minimise();
            Some(part)
        };
        groups.into_iter().filter_map(part).collect()
    }
}
