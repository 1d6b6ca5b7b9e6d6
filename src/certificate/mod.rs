//! What a certificate says, and its file format.

mod proof;

pub use proof::*;
