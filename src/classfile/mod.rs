//! Class bytes as a small class model. The only module that names the parser crate.

mod model;

pub use model::*;
