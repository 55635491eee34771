//! Inputs that the benchmarks share, and the regression gate with its workloads.

pub mod gate;
pub mod queries;
pub mod rules;
pub mod tangle;
pub mod waves;
pub mod workloads;
