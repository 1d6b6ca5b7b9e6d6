//! Class bytes as a small class model. The only module that names the parser crate.

mod annotations;
mod code;
mod containment;
mod descriptor;
mod model;
mod opcodes;
mod read;
mod screen;
mod tables;
#[cfg(test)]
mod tests;
mod text;

pub use code::*;
pub use model::*;
pub use read::parse;

/// The major version of Java 25. Newer classes are read on trial.
pub const NEWEST_KNOWN_VERSION: u16 = 69;
