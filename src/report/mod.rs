//! Verdicts, written out in each format.
