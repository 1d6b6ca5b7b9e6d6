//! Bytecode as stackless expression trees in single-assignment form.

mod graph;
mod instructions;
mod lifter;
mod model;
mod phis;
mod spelling;
mod walk;

pub use crate::verify::{Line, Rejection};
pub use lifter::lift;
pub use model::*;
