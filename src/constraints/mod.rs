//! One purely numeric constraint system for each method.
//!
//! Certificates name statements by position, so a change to what is generated here must raise
//! `GENERATION`. See `docs/certificates.md`.

mod arithmetic;
mod arrays;
mod bitwise;
mod builder;
mod calls;
mod contracts;
mod elements;
mod fields;
mod guards;
mod heap;
mod interface;
mod joins;
mod lower;
mod print;
mod symbol;
mod system;
#[cfg(test)]
mod tests;
#[cfg(feature = "analyser")]
mod trace;

pub use interface::establishers;
pub use lower::lower;
pub use print::{Names, listing, predicate_name};
pub use system::*;
#[cfg(feature = "analyser")]
pub use trace::lower_traced;

pub const GENERATION: u32 = 1;
