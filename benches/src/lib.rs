//! Inputs that the benchmarks share, and the regression gate with its workloads.

#[cfg(feature = "ctl")]
pub mod checks;
pub mod formulas;
#[cfg(feature = "gate")]
pub mod gate;
#[cfg(feature = "simulate")]
pub mod models;
pub mod plates;
#[cfg(feature = "queries")]
pub mod queries;
pub mod rules;
#[cfg(feature = "polyhedra")]
pub mod shapes;
#[cfg(feature = "logical")]
pub mod tangle;
pub mod waves;
#[cfg(feature = "gate")]
pub mod workloads;
