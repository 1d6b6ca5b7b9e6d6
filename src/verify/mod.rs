//! The types of stack and locals in a method, or a rejection.
