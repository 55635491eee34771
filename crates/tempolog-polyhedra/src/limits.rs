//! The limits that a user sets. A `Budget` holds one operation to them.

use std::time::Duration;

pub(crate) const DEFAULT_MAX_PIECES: usize = 2_000_000;

/// How large and how long one operation on a [`Domain`](crate::Domain) may get.
///
/// A complement or a projection can be exponentially larger than its input. Limits turn that into
/// an [`Error`](crate::Error). The defaults are two million pieces, which take under 2 GiB, and a
/// minute.
///
/// ```
/// use tempolog_polyhedra::{Domain, Error, Limits};
///
/// let points: Domain = "x = 1 | x = 2 | x = 3".parse()?;
/// assert_eq!(points.complement()?.pieces().len(), 4);
///
/// let points = points.with_limits(Limits::default().max_pieces(3));
/// assert_eq!(points.complement(), Err(Error::TooManyPieces(3)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub(crate) max_pieces: usize,
    pub(crate) time_limit: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self { max_pieces: DEFAULT_MAX_PIECES, time_limit: Duration::from_secs(60) }
    }
}

impl Limits {
    /// Sets the most pieces that a result, or a union on the way to it, may have.
    ///
    /// While a piece is projected, the number of its constraints is held to this too.
    #[must_use]
    pub fn max_pieces(self, max_pieces: usize) -> Self {
        Self { max_pieces, ..self }
    }

    /// Sets the longest that one operation may take. [`Duration::MAX`] lifts the limit.
    #[must_use]
    pub fn time_limit(self, time_limit: Duration) -> Self {
        Self { time_limit, ..self }
    }
}
