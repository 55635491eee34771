//! Exact unions of open and closed polyhedra, with projection and distance.
//!
//! The crate knows nothing of formulas or traces. Every answer about sets is exact; only distances
//! are floats.
//!
//! ```
//! use tempolog_polyhedra::{Constraint, Domain, Number, Op};
//!
//! let (x, y) = ((0, Number::ONE), (1, Number::ONE));
//! let triangle = Domain::new(["x", "y"], [[
//!     Constraint::new([x.clone()], Op::Greater, 0.into()),
//!     Constraint::new([y.clone()], Op::AtLeast, 1.into()),
//!     Constraint::new([x, y], Op::AtMost, 4.into()),
//! ]])?;
//!
//! let shadow = triangle.project(["x"])?;
//! assert_eq!(shadow.to_string(), "0 < x <= 3");
//! assert_eq!(shadow.complement()?.to_string(), "x <= 0\nx > 3");
//! assert_eq!(shadow.nearest(&[5.0])?.map(|nearest| nearest.distance()), Some(2.0));
//! # Ok::<(), tempolog_polyhedra::Error>(())
//! ```

mod budget;
mod distance;
mod domain;
mod error;
mod feasibility;
mod form;
mod index;
mod interval;
mod key_forms;
mod minimal;
mod number;
mod polyhedron;
mod projection;
mod redundancy;
mod union;

pub use domain::{Constraint, Domain, Nearest, Piece};
pub use error::Error;
pub use interval::{Bound, Interval, Op};
pub use number::Number;

/// The parts that `tempolog-solver` builds domains from. They change with it, and are not part of
/// this crate's stable interface.
#[doc(hidden)]
pub mod engine {
    pub use crate::budget::Budget;
    pub use crate::feasibility::programs_solved;
    pub use crate::form::{Form, Slab, Solutions};
    pub use crate::index::{BoxIndex, Extent, Search, Visit};
    pub use crate::key_forms::KeyForms;
    pub use crate::polyhedron::Polyhedron;
    pub use crate::union::{Union, difference, prune};
}
