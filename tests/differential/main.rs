//! Holds jbound's verdicts on generated programs against a real JVM. See docs/soundness.md.

#![cfg(feature = "analyser")]

use std::env;
use std::process::Command;

#[test]
fn no_verdict_is_contradicted_by_the_jvm() {
    let binary = env::var_os("JBOUND").unwrap_or_else(|| env!("CARGO_BIN_EXE_jbound").into());
    let status = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/differential/run"))
        .env("JBOUND", binary)
        .status()
        .expect("tests/differential/run starts");
    assert!(status.success(), "the oracle ended with {status}; its report is above");
}
