//! What can go wrong.

use std::io;
use std::path::PathBuf;

/// Why a search or an analysis gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A range, a constraint or a setting makes no sense.
    #[error("{0}")]
    Invalid(String),
    /// The problem is larger than a stated limit.
    #[error("{what} is limited to {limit}")]
    Limit {
        /// What was counted.
        what: &'static str,
        /// The most that is allowed.
        limit: u64,
    },
    /// An analysis that needs a number at every point met a point without one.
    #[error("{cause} at {point:?}")]
    NoValue {
        /// Where.
        point: Vec<f64>,
        /// Why.
        cause: String,
    },
    /// The file is not a checkpoint of this search. It is left as it was.
    #[error("{}: {cause}", path.display())]
    WrongCheckpoint {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// The checkpoint could not be read or written.
    #[error("{}: {source}", path.display())]
    Io {
        /// The file.
        path: PathBuf,
        /// The system's error.
        source: io::Error,
    },
    /// The ranks of an MPI job could not work together.
    #[error("{0}")]
    Cluster(String),
    /// This process is an MPI rank other than the first. It did its share of the evaluations, and
    /// the first rank has the result.
    #[error("the result is on the first rank")]
    NotLeader,
}

pub(crate) fn require(holds: bool, cause: &str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Invalid(cause.to_owned())) }
}
