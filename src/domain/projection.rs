//! Eliminates variables from a sparse system: by substitution where an equality allows, otherwise by
//! Fourier-Motzkin. A row that overflows is dropped, which only adds points.

use super::Fuel;
use super::normal::{contradiction, scaled, tightened};
use crate::linear::{Linear, Var};
use num_integer::Integer;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// How many pairs of rows one elimination combines. The shortest rows are preferred.
const MAX_PAIRS: usize = 256;

type Terms = SmallVec<[(Var, i64); 4]>;

/// Where a variable that must go occurs.
struct Column {
    var: Var,
    /// May name rows that are gone.
    rows: SmallVec<[u32; 8]>,
    /// The live rows in which it is negative, and positive.
    counts: [isize; 2],
}

struct Elimination {
    rows: Vec<Option<Linear>>,
    /// Of parallel rows only the strongest is live.
    by_terms: FxHashMap<Terms, u32>,
    /// Sorted by variable.
    columns: Vec<Column>,
    /// Rows that were found to be half of an equality.
    equalities: Vec<u32>,
    is_empty: bool,
}

/// Constraints on the kept variables alone that follow from the given ones. Some may be redundant.
pub fn project(constraints: Vec<Linear>, keep: &dyn Fn(Var) -> bool, fuel: &mut Fuel) -> Vec<Linear> {
    let mut vars: Vec<Var> = constraints.iter().flat_map(Linear::vars).collect();
    vars.sort_unstable();
    vars.dedup();
    let doomed = vars.into_iter().filter(|&var| !keep(var));
    let mut system = Elimination {
        rows: Vec::with_capacity(2 * constraints.len()),
        by_terms: FxHashMap::with_capacity_and_hasher(2 * constraints.len(), Default::default()),
        columns: doomed.map(|var| Column { var, rows: SmallVec::new(), counts: [0; 2] }).collect(),
        equalities: Vec::new(),
        is_empty: false,
    };
    fuel.spend(constraints.len());
    constraints.into_iter().for_each(|constraint| system.insert(constraint));
    while !system.is_empty {
        if let Some(row) = system.equalities.pop() {
            system.substitute(row, fuel);
        } else if let Some(column) = system.cheapest_column() {
            system.combine(column, fuel);
        } else {
            let mut rows: Vec<Linear> = system.rows.into_iter().flatten().collect();
            rows.sort_unstable();
            return rows;
        }
    }
    vec![contradiction()]
}

/// A positive multiple of `row` plus the multiple of `pivot` that cancels the variable.
fn cancel(row: &Linear, pivot: &Linear, var: Var) -> Option<Linear> {
    let (own, theirs) = (row.coefficient(var), pivot.coefficient(var));
    let divisor = own.checked_abs()?.gcd(&theirs.checked_abs()?);
    let factor = -(own / divisor) * theirs.signum();
    match theirs.abs() / divisor {
        1 => row.add_scaled(factor, pivot),
        multiple => scaled(multiple, row)?.add_scaled(factor, pivot),
    }
}

impl Elimination {
    fn column(&self, var: Var) -> Option<usize> {
        self.columns.binary_search_by_key(&var, |column| column.var).ok()
    }

    fn live_constant(&self, terms: &Terms) -> Option<(u32, i128)> {
        let row = *self.by_terms.get(terms)?;
        Some((row, self.rows[row as usize].as_ref()?.constant))
    }

    fn insert(&mut self, constraint: Linear) {
        if let Some(constant) = constraint.as_constant() {
            self.is_empty |= constant < 0;
            return;
        }
        let constraint = tightened(constraint);
        let terms = Terms::from_slice(constraint.terms());
        match self.live_constant(&terms) {
            Some((_, constant)) if constant <= constraint.constant => return,
            Some((weaker, _)) => drop(self.remove(weaker)),
            None => {}
        }
        let row = self.rows.len() as u32;
        let opposite: Option<Terms> = terms.iter().map(|term| Some((term.0, term.1.checked_neg()?))).collect();
        match opposite.and_then(|terms| self.live_constant(&terms)?.1.checked_add(constraint.constant)) {
            Some(..0) => self.is_empty = true,
            Some(0) => self.equalities.push(row),
            _ => {}
        }
        for &(var, coefficient) in &terms {
            if let Some(column) = self.column(var) {
                self.columns[column].rows.push(row);
                self.columns[column].counts[usize::from(coefficient > 0)] += 1;
            }
        }
        self.by_terms.insert(terms, row);
        self.rows.push(Some(constraint));
    }

    fn remove(&mut self, row: u32) -> Option<Linear> {
        let constraint = self.rows[row as usize].take()?;
        for &(var, coefficient) in constraint.terms() {
            if let Some(column) = self.column(var) {
                self.columns[column].counts[usize::from(coefficient > 0)] -= 1;
            }
        }
        Some(constraint)
    }

    fn take_rows(&mut self, column: usize) -> Vec<Linear> {
        std::mem::take(&mut self.columns[column].rows).into_iter().filter_map(|row| self.remove(row)).collect()
    }

    /// Solves an equality for the variable with the smallest coefficient and the fewest rows.
    fn substitute(&mut self, row: u32, fuel: &mut Fuel) {
        let Some(pivot) = self.rows[row as usize].clone() else { return };
        let doomed = pivot.terms().iter().filter_map(|term| Some((term.1.unsigned_abs(), self.column(term.0)?)));
        let best = doomed.min_by_key(|&(weight, column)| (weight, self.columns[column].rows.len()));
        let Some((_, column)) = best else { return };
        let (var, rows) = (self.columns[column].var, self.take_rows(column));
        if fuel.spend(2 * rows.len()) {
            rows.iter().filter_map(|row| cancel(row, &pivot, var)).for_each(|row| self.insert(row));
        }
    }

    /// The column whose elimination adds the fewest rows.
    fn cheapest_column(&self) -> Option<usize> {
        let live = self.columns.iter().enumerate().filter(|(_, column)| column.counts != [0; 2]);
        live.min_by_key(|(_, column)| (column.counts[0] - 1) * (column.counts[1] - 1)).map(|(index, _)| index)
    }

    fn combine(&mut self, column: usize, fuel: &mut Fuel) {
        let var = self.columns[column].var;
        let mut rows = self.take_rows(column);
        rows.sort_by_key(|row| (row.coefficient(var) > 0, row.terms().len()));
        let (mut uppers, mut lowers) = rows.split_at(rows.partition_point(|row| row.coefficient(var) < 0));
        while uppers.len() * lowers.len() > MAX_PAIRS {
            let longer = if uppers.len() > lowers.len() { &mut uppers } else { &mut lowers };
            longer.split_off_last();
        }
        if fuel.spend(1 + self.columns.len() / 16 + 2 * uppers.len() * lowers.len()) {
            for upper in uppers {
                lowers.iter().filter_map(|lower| cancel(lower, upper, var)).for_each(|row| self.insert(row));
            }
        }
    }
}
