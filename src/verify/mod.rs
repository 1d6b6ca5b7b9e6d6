//! The types of stack and locals in a method, or a rejection.
//!
//! Types are inferred, so stack map tables are not read. Class names play no part: whatever the
//! JVM accepts is accepted here, and what is accepted here can be lifted.

mod flow;
mod frame;
mod interpreter;
mod listing;
mod step;
mod subroutines;
#[cfg(test)]
mod tests;
mod work;
mod zones;

pub use flow::{Flow, Leave};
pub use frame::{Kind, Slots};
pub use interpreter::{Verified, verify};
pub use listing::listing;
pub use work::Work;

use std::fmt;

/// Why a method is not analysed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rejection {
    pub bci: u16,
    pub cause: String,
    /// The method may well be valid, but is past a limit in `work.rs`.
    pub too_large: bool,
}

impl Rejection {
    fn new(bci: u16, cause: impl Into<String>) -> Rejection {
        Rejection { bci, cause: cause.into(), too_large: false }
    }

    /// For a panic, which is no fault of the method.
    pub fn internal() -> Rejection {
        Rejection::new(0, "internal error")
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "rejected at bci {}: {}", self.bci, self.cause)
    }
}

/// One line of a listing, and the offset of the instruction that it stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    pub bci: u16,
    pub text: String,
}
