//! One purely numeric constraint system for each method.

mod system;

pub use system::*;

/// Only the interface so far.
pub fn listing(_: &crate::program::Program, _: crate::program::MethodId) -> String {
    String::new()
}
