//! Reads a contracts file against a program. See `docs/contracts.md`.
//!
//! The checker trusts this module: the linear part of each `requires` goes into the constraint systems.

mod calls;
mod expression;
mod file;
mod header;
#[cfg(feature = "analyser")]
mod infer;
mod linear;
mod model;
mod names;
mod scanner;

pub use file::read;
#[cfg(feature = "analyser")]
pub use infer::{infer, without_null};
pub use model::*;

/// A file opens with this word and its version.
const MAGIC: &str = "jbound-contracts";
const VERSION: u32 = 1;
