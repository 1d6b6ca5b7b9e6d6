//! One purely numeric constraint system for each method.

mod system;

pub use system::*;
