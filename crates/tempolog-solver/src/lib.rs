//! Exact validity domains and degrees of first-order LTL formulas on a time series.
//!
//! # From true or false to a domain
//!
//! A [`Trace`] gives the values of some signals at a list of times, its *points*. A [formula](ltl::Formula)
//! speaks of them with comparisons such as `[A] >= 8`, and with `F` (at some point from here on),
//! `G` (at every one), `U` (until) and `X` (at the next). It is compiled once into a [`Plan`],
//! which threads may share and run on many traces.
//!
//! ```
//! use tempolog_solver::{Plan, Trace, parse};
//!
//! let trace = Trace::new(vec![0.0, 1.0, 2.0], [("A", vec![2.0, 10.0, 4.0])])?;
//! let verdict = Plan::new(&parse("F([A] >= 8)")?)?.truth(&trace)?;
//! assert!(verdict.holds());
//! assert_eq!(verdict.time(), 1.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! With a *free variable* in the place of a number, the formula is a question. The answer is its
//! *validity domain*: all the values that make it true at the first point. A [`Domain`] is a union
//! of convex polyhedra, its *pieces*, whose bounds are exact.
//!
//! ```
//! # use tempolog_solver::{Plan, Trace, parse};
//! # let trace = Trace::new(vec![0.0, 1.0, 2.0], [("A", vec![2.0, 10.0, 4.0])])?;
//! let plan = Plan::new(&parse("F([A] >= x) & F([A] <= y)")?)?;
//! let domain = plan.solve(&trace)?.into_domain();
//! assert_eq!(domain.to_string(), "x <= 10 & y >= 2");
//! assert_eq!(domain.project(["y"])?.to_string(), "y >= 2");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # From a domain to degrees
//!
//! An [`Objective`] gives the values that the variables should have. Its distance to the domain is
//! the *violation degree*, which a parameter search can minimise where true or false would give it
//! no direction. Its distance to the outside of the domain is the *robustness*. [`Degrees`] holds
//! both, and [`abstract_constants`] makes an objective of the numbers in a formula.
//!
//! ```
//! # use tempolog_solver::{Degrees, Objective, Plan, Trace, parse};
//! # let trace = Trace::new(vec![0.0, 1.0, 2.0], [("A", vec![2.0, 10.0, 4.0])])?;
//! # let domain = Plan::new(&parse("F([A] >= x) & F([A] <= y)")?)?.solve(&trace)?.into_domain();
//! // `A` should rise to 7 and fall to 0, but it only falls to 2.
//! let degrees = Degrees::new(&domain, &Objective::new([("x", 7.0), ("y", 0.0)]))?;
//! assert_eq!(degrees.violation(), 2.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Errors and limits
//!
//! An error is a [`Diagnostic`], with a place in the formula's text where there is one. Some
//! domains are too large to list, so a run stops at the limits in [`Options`];
//! [`Diagnostic::is_limit`] tells that from a mistake. [`Plan::explain_empty`] says why a domain is
//! empty.
//!
//! # What else you need
//!
//! No other dependency: [`ltl`], [`trace`] and [`polyhedra`] have the rest of what goes with
//! formulas, traces and domains. The solver itself reads no file and simplifies no trace. To learn
//! how it works, start with `docs/solver.md` in the repository.

mod abstraction;
mod compile;
mod degrees;
mod explain;
mod plan;
mod run;
mod stack;

pub use abstraction::abstract_constants;
pub use degrees::{Degrees, Objective};
pub use plan::{Counters, Options, Plan, Solution, Verdict};
pub use tempolog_polyhedra::{self as polyhedra, Domain};
pub use tempolog_syntax::ltl::{self, parse};
pub use tempolog_text::{self as text, Diagnostic};
pub use tempolog_trace::{self as trace, Trace};

type Result<T> = std::result::Result<T, Diagnostic>;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
