//! Subtraces of a time series, and the proof that one keeps a formula's validity domain.
//!
//! The crate solves no formula. The argument is in the manual's `simplification.md`.
//!
//! ```
//! use tempolog_simplify::syntax::ltl::parse;
//! use tempolog_simplify::{Method, Simplifier, Trace};
//!
//! let values = vec![0.0, 1.0, 2.0, 3.0, 2.0, 1.0, 0.5];
//! let trace = Trace::new((0..7).map(f64::from).collect(), [("A", values)])?;
//!
//! let highest = Simplifier::new(Method::Auto, &parse("F([A] >= v)")?);
//! assert_eq!(highest.apply(&trace).unwrap().times(), [0.0, 3.0, 6.0]);
//! // Every point adds a value to this domain, so none can go.
//! let all_values = Simplifier::new(Method::Auto, &parse("F([A] = v)")?);
//! assert_eq!(all_values.method(), Method::None);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod analysis;
mod changes;
mod cycles;
mod enclosure;
mod facts;
mod method;
mod noise;
mod simplifier;
mod trend;

pub use method::Method;
pub use simplifier::Simplifier;
// `Formula` is left in `syntax::ltl`, since under a glob import it would clash with that of CTL.
pub use tempolog_syntax as syntax;
pub use tempolog_text::{self as text, Diagnostic, ErrorKind};
pub use tempolog_trace::{self as trace, Trace};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
