//! Finds invariants and proofs.
