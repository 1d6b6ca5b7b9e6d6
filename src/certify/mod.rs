//! Prunes what the solver found into a certificate.
