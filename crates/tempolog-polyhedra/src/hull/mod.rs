//! Which of many half-spaces bound their intersection, by a dual convex hull.
//!
//! The half-space `a·x + c >= 0` is the vector `(a, c)`. It follows from others exactly if its
//! vector is in the cone of theirs and of `1 > 0` (Farkas' lemma). So the half-spaces that matter
//! are the extreme vectors of that cone. It is built by adding them in a scattered order (Clarkson
//! and Shor, 1989), which takes `n log n` steps up to three variables.
//!
//! Invariant: every decision is the sign of a determinant, which floats give only where their error
//! bound allows, and integers otherwise.

mod cone;
mod vectors;

pub(crate) use cone::Cone;
pub use vectors::HalfSpaces;

/// With more variables, a hull has too many facets to be quicker than linear programs.
pub(crate) const MOST_VARIABLES: usize = 6;

/// What the half-spaces have in common.
pub(crate) enum Intersection<'a> {
    /// Nothing, as these few show.
    Empty(Vec<usize>),
    /// Nothing off the boundary of this one.
    Flat(usize),
    /// A set with room inside.
    Solid(Box<Cone<'a>>),
    /// The hull grew too large, or time ran out.
    Unknown,
}

impl HalfSpaces<'_> {
    /// Some of them that have the same intersection as all, and mostly no more than are needed.
    pub fn bounding(self) -> Option<Vec<usize>> {
        match Cone::build(self) {
            Intersection::Empty(culprits) => Some(culprits),
            Intersection::Solid(mut cone) => {
                Some(cone.faces().into_iter().map(|it| it.0).collect())
            }
            Intersection::Flat(_) | Intersection::Unknown => None,
        }
    }
}
