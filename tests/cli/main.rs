//! Runs the `jbound` binary as its users do.
#![cfg(feature = "analyser")]

mod analyse;
mod baseline;
mod cases;
mod check;
mod config;
mod contracts;
mod exports;
mod gates;
mod html;
mod inspect;
mod libraries;
mod maven;
mod names;
mod outputs;
mod reasons;
mod sarif;
mod support;
mod text;
mod vc;
