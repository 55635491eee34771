//! Tests of the crate through its public API.
#![allow(clippy::unwrap_used, clippy::panic)]

mod conversion;
mod maboss;
mod perturbation;
mod plain;
mod reading;
mod stochastic;
mod stored;
mod support;
