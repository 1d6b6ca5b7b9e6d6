//! Facts about all classes together: call targets, who writes which field, what escapes.

mod model;

pub use model::*;
