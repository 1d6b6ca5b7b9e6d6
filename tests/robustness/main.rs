//! Whatever it is fed, the binary ends with a report or a clear error: it never panics, aborts or hangs.
#![cfg(feature = "analyser")]

mod archives;
mod assembler;
mod extremes;
mod mutation;
mod runner;
mod strays;
