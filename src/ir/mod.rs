//! Bytecode as stackless expression trees in single-assignment form.

mod model;

pub use model::*;
