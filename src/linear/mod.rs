//! Linear forms over integer variables.

mod form;

pub use form::{Clause, Linear, Var};
