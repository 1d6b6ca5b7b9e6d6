//! Numeric abstract domains. They only guess invariants; nothing here is trusted.
