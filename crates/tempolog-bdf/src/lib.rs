//! A solver of stiff differential equations: the numerical differentiation formulas (NDF) of
//! orders 1 to 5, a variant of the backward differentiation formulas (BDF).
//!
//! The method is that of Shampine and Reichelt, *The MATLAB ODE Suite*, SIAM J. Sci. Comput. 18
//! (1997). A step extends the polynomial through the last few states, and corrects that prediction
//! by Newton's method. The size of the correction estimates the error, which chooses the next
//! step's length and order.
//!
//! Its matrices are dense. It locates no roots: the caller does, on [`Solver::interpolate`].
//!
//! ```
//! use tempolog_bdf::{Equations, Solver};
//!
//! struct Decay;
//!
//! impl Equations for Decay {
//!     fn slopes(&mut self, _: f64, state: &[f64], slopes: &mut [f64]) {
//!         slopes[0] = -state[0];
//!     }
//!
//!     fn jacobian(&mut self, _: f64, _: &[f64], entries: &mut Vec<(usize, usize, f64)>) {
//!         entries.push((0, 0, -1.0));
//!     }
//! }
//!
//! let mut solver = Solver::new(Box::new(Decay), &[1.0], 1e-8, &[1e-12])?;
//! while solver.time() < 1.0 {
//!     solver.step(1.0)?;
//! }
//! let mut state = [0.0];
//! solver.interpolate(1.0, &mut state)?;
//! assert!((state[0] - f64::exp(-1.0)).abs() < 1e-6);
//! # Ok::<(), tempolog_bdf::Error>(())
//! ```

mod corrector;
mod equations;
mod history;
mod lu;
mod solver;
mod tolerance;

pub use equations::{Equations, Work};
pub use solver::{Error, Solver};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
