//! A polyhedral cone in double description, built up by Chernikova's algorithm.
//!
//! Constraints and generators are dual, so the one algorithm converts in both directions.

use super::number::{Int, ONE, Row, cancel, dot, negated, normalise, zeros};
use crate::domain::Fuel;
use smallvec::SmallVec;

/// A set of rays of the other side.
pub type Bits = u128;

/// The most rays that either side may have.
const MAX_RAYS: usize = Bits::BITS as usize;

/// Equalities and inequalities, or lines and rays.
#[derive(Clone, Debug, Default)]
pub struct Side {
    pub flats: Vec<Row>,
    pub rays: Vec<Row>,
}

impl Side {
    /// Each row, and whether it is flat. The flat ones come first, as they keep a conversion small.
    pub fn rows(&self) -> impl Iterator<Item = (&Row, bool)> {
        self.flats.iter().map(|row| (row, true)).chain(self.rays.iter().map(|row| (row, false)))
    }

    /// Whether a row of the other side agrees with all of these.
    pub fn satisfies(&self, row: &[Int], flat: bool) -> bool {
        self.rows().all(|(own, own_flat)| {
            let sign = dot(own, row).sign();
            sign.is_eq() || sign.is_gt() && !flat && !own_flat
        })
    }

    /// The rays on which a row of the other side is not zero.
    pub fn slack(&self, row: &[Int]) -> Bits {
        self.rays.iter().rev().fold(0, |bits, ray| bits << 1 | Bits::from(!dot(ray, row).is_zero()))
    }

    /// The canonical form: flats in reduced echelon form on their last columns, and rays reduced by them.
    fn reduce(&mut self) {
        let mut pending = std::mem::take(&mut self.flats);
        while let Some(mut pivot) = pending.pop() {
            let Some(column) = pivot.iter().rposition(|entry| !entry.is_zero()) else { continue };
            if pivot[column].sign().is_lt() {
                pivot = negated(&pivot);
            }
            for row in pending.iter_mut().chain(&mut self.flats).chain(&mut self.rays) {
                if !row[column].is_zero() {
                    let value = row[column].clone();
                    cancel(row, &value, &pivot, &pivot[column]);
                }
            }
            self.flats.push(pivot);
        }
    }
}

/// The generators are always minimal; the constraints are after `minimise`.
#[derive(Clone, Debug)]
pub struct Cone {
    pub constraints: Side,
    pub generators: Side,
    /// For each generating ray, the inequalities that it does not saturate.
    slack: Vec<Bits>,
}

fn unit(width: usize, column: usize) -> Row {
    let mut row = zeros(width);
    row[column] = ONE;
    row
}

fn transposed(sets: &[Bits], count: usize) -> Vec<Bits> {
    let mut result = vec![0; count];
    for (index, mut bits) in sets.iter().copied().enumerate() {
        while bits != 0 {
            result[bits.trailing_zeros() as usize] |= 1 << index;
            bits &= bits - 1;
        }
    }
    result
}

impl Cone {
    pub fn whole_space(width: usize) -> Cone {
        let flats = (0..width).map(|column| unit(width, column)).collect();
        Cone { constraints: Side::default(), generators: Side { flats, rays: Vec::new() }, slack: Vec::new() }
    }

    /// The cone over the polyhedron of no dimensions: one vertex, whose denominator is positive.
    pub fn point() -> Cone {
        let side = Side { flats: Vec::new(), rays: vec![unit(1, 0)] };
        Cone { constraints: side.clone(), generators: side, slack: vec![1] }
    }

    /// Moves each column to the given place in a wider space, and leaves the new columns free.
    pub fn embedded(&self, places: &[usize], width: usize) -> Cone {
        let embed = |rows: &[Row]| rows.iter().map(|row| spread(row, places, width)).collect();
        let side = |side: &Side| Side { flats: embed(&side.flats), rays: embed(&side.rays) };
        let mut generators = side(&self.generators);
        generators.flats.extend((0..width).filter(|column| !places.contains(column)).map(|column| unit(width, column)));
        Cone { constraints: side(&self.constraints), generators, slack: self.slack.clone() }
    }

    /// Swaps the sides of a minimised cone.
    pub fn dual(self) -> Cone {
        let slack = transposed(&self.slack, self.constraints.rays.len());
        Cone { constraints: self.generators, generators: self.constraints, slack }
    }

    /// Adds `row ≥ 0`, or `row = 0` if flat. Leaves the cone as it was if fuel or room runs out.
    pub fn cut(&mut self, mut row: Row, flat: bool, fuel: &mut Fuel) -> Option<()> {
        if self.constraints.rays.len() == MAX_RAYS {
            self.minimise();
        }
        let work = 1 + self.generators.flats.len() + self.generators.rays.len();
        (self.constraints.rays.len() < MAX_RAYS && fuel.spend(work)).then_some(())?;
        let bit = if flat { 0 } else { 1 << self.constraints.rays.len() };
        normalise(&mut row);
        if let Some(line) = self.generators.flats.iter().rposition(|line| !dot(line, &row).is_zero()) {
            (flat || self.slack.len() < MAX_RAYS).then_some(())?;
            self.cut_line(line, &row, bit);
        } else if !self.cut_rays(&row, bit, fuel)? {
            return Some(());
        }
        if flat { &mut self.constraints.flats } else { &mut self.constraints.rays }.push(row);
        Some(())
    }

    /// Slides every other generator along the line onto the hyperplane, and keeps half of the line.
    fn cut_line(&mut self, line: usize, row: &Row, bit: Bits) {
        let mut pivot = self.generators.flats.swap_remove(line);
        let mut pivot_value = dot(&pivot, row);
        if pivot_value.sign().is_lt() {
            (pivot, pivot_value) = (negated(&pivot), pivot_value.negated());
        }
        for generator in self.generators.flats.iter_mut().chain(&mut self.generators.rays) {
            let value = dot(generator, row);
            if !value.is_zero() {
                cancel(generator, &value, &pivot, &pivot_value);
            }
        }
        if bit != 0 {
            self.generators.rays.push(pivot);
            self.slack.push(bit);
        }
    }

    /// Replaces the rays that are cut off by the points where their edges cross. False if there are none.
    fn cut_rays(&mut self, row: &Row, bit: Bits, fuel: &mut Fuel) -> Option<bool> {
        let rays = &self.generators.rays;
        let values: SmallVec<[Int; 16]> = rays.iter().map(|ray| dot(ray, row)).collect();
        let stays = |index: usize| values[index].is_zero() || bit != 0 && values[index].sign().is_gt();
        let staying = (0..rays.len()).filter(|&index| stays(index)).count();
        if staying == rays.len() {
            return Some(false);
        }
        // Two rays span an edge only if they saturate enough constraints together.
        let known = self.constraints.rays.len() + self.constraints.flats.len() + self.generators.flats.len();
        let most_slack = (known + 2).saturating_sub(row.len());
        let mut crossings = Vec::new();
        for outside in (0..rays.len()).filter(|&index| values[index].sign().is_lt()) {
            fuel.spend(1 + rays.len() / 2).then_some(())?;
            for inside in (0..rays.len()).filter(|&index| values[index].sign().is_gt()) {
                let slack = self.slack[outside] | self.slack[inside];
                if slack.count_ones() as usize <= most_slack
                    && self.slack.iter().filter(|&&other| other & !slack == 0).nth(2).is_none()
                {
                    (staying + crossings.len() < MAX_RAYS).then_some(())?;
                    let mut crossing = rays[outside].clone();
                    cancel(&mut crossing, &values[outside], &rays[inside], &values[inside]);
                    crossings.push((crossing, slack));
                }
            }
        }
        for index in (0..values.len()).rev() {
            if !stays(index) {
                self.generators.rays.swap_remove(index);
                self.slack.swap_remove(index);
            } else if !values[index].is_zero() {
                self.slack[index] |= bit;
            }
        }
        for (crossing, slack) in crossings {
            self.generators.rays.push(crossing);
            self.slack.push(slack);
        }
        Some(true)
    }

    /// Keeps one inequality for each facet, and makes equalities of those that every ray saturates.
    pub fn minimise(&mut self) {
        let mut slack = transposed(&self.slack, self.constraints.rays.len());
        for index in (0..slack.len()).rev() {
            let own = slack[index];
            if own == 0 || slack.iter().filter(|&&other| other != 0 && other & !own == 0).nth(1).is_some() {
                slack.swap_remove(index);
                let row = self.constraints.rays.swap_remove(index);
                self.constraints.flats.extend((own == 0).then_some(row));
            }
        }
        self.slack = transposed(&slack, self.slack.len());
        self.constraints.reduce();
    }

    /// Adds generators to the dual of a cone, and returns that cone, minimised.
    pub fn spanned(mut self, rows: impl Iterator<Item = (Row, bool)>, fuel: &mut Fuel) -> Option<Cone> {
        for (row, flat) in rows {
            self.cut(row, flat, fuel)?;
        }
        self.minimise();
        let mut cone = self.dual();
        cone.constraints.reduce();
        Some(cone)
    }
}

pub fn spread(row: &[Int], places: &[usize], width: usize) -> Row {
    let mut wide = zeros(width);
    places.iter().zip(row).for_each(|(&place, entry)| wide[place] = entry.clone());
    wide
}
