//! Inputs that the benchmarks share, and the regression gate with its workloads.

pub mod checks;
pub mod formulas;
pub mod gate;
pub mod models;
pub mod queries;
pub mod rules;
pub mod shapes;
pub mod tangle;
pub mod waves;
pub mod workloads;
