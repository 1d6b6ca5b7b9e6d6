//! Linear forms over integer variables, and ranges.

mod form;
mod interval;

pub use form::{Clause, Linear, Var};
pub use interval::Interval;
