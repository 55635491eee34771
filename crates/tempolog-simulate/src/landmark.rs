//! What a formula needs to see in a result.

use tempolog_syntax::arithmetic::Expr;

/// A reason to add points to a result. Its expressions read observables, by their place in the list.
/// The landmarks are numbered on from there, and an expression may read an earlier [`Sample`](Self::Sample).
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Landmark {
    /// A point on each side of each instant at which the order of two values changes.
    Crossing(Expr<usize>, Expr<usize>),
    /// The same, with a point at which they are equal.
    Meeting(Expr<usize>, Expr<usize>),
    /// A point at each extremum.
    Extrema(Expr<usize>),
    /// Enough points for trapezoids to give the area under it, between two times.
    Area(Expr<usize>, f64, f64),
    /// No point, but the value at a time that has one, for other landmarks to read.
    Sample(Expr<usize>, f64),
    /// Enough points that no observable moves by more than the resolution between two.
    Resolution,
}
