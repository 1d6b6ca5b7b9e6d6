//! Bytecode as stackless expression trees in single-assignment form.

mod expression;
mod graph;
mod instructions;
mod lifter;
mod listing;
mod locals;
mod model;
mod phis;
mod printer;
mod spelling;
#[cfg(test)]
mod tests;
mod walk;

pub use crate::verify::{Line, Rejection};
pub use lifter::lift;
pub use model::*;
pub use printer::Printer;
