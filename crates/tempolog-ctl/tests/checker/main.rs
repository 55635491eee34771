//! The checker against an explicit graph, closed forms and its own limits.

#![allow(clippy::unwrap_used)]

mod census;
mod explicit;
mod fairness;
mod generate;
mod large;
mod laws;
mod paths;
mod traps;
