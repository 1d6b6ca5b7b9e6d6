//! The command line.

use std::ffi::OsString;
use std::process::ExitCode;

/// Runs the `jbound` command with these arguments, the program name first.
pub fn run(_arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    ExitCode::from(2)
}
