//! What can go wrong.

use std::time::Duration;

use tempolog_text::Diagnostic;

/// A limit that was hit, or an argument that does not fit the domain.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A union has too many pieces.
    #[error("the domain needs more than {0} pieces")]
    TooManyPieces(usize),
    /// The pieces of a union have too many bounds in all.
    #[error("the domain needs more than {0} bounds in all its pieces")]
    TooManyBounds(usize),
    /// The pieces would take more memory than the bytes that are available.
    #[error("the domain needs more than the {} MiB of memory that are available", .0 >> 20)]
    OutOfMemory(u64),
    /// A piece would need a linear program with more variables, and more constraints, than this.
    #[error("more than {0} constraints tie more than {0} variables together")]
    TooEntangled(usize),
    /// The work takes too long.
    #[error("the domain was not found within {} s", .0.as_secs_f64())]
    OutOfTime(Duration),
    /// The domain has no variable of this name or position.
    #[error("the domain has no variable `{0}`")]
    UnknownVariable(String),
    /// A list of variables names this one twice.
    #[error("the variable `{0}` is given twice")]
    RepeatedVariable(String),
    /// A point does not have one finite coordinate for each variable.
    #[error("a point needs {0} finite coordinates, one for each variable")]
    BadPoint(usize),
    /// A text is neither a finite float nor a fraction.
    #[error("`{0}` is not a number")]
    NotANumber(String),
}

impl Error {
    /// Whether a limit was hit.
    pub fn is_limit(&self) -> bool {
        matches!(
            self,
            Self::TooManyPieces(_)
                | Self::TooManyBounds(_)
                | Self::OutOfMemory(_)
                | Self::TooEntangled(_)
                | Self::OutOfTime(_)
        )
    }
}

impl From<Error> for Diagnostic {
    #[cold]
    fn from(error: Error) -> Self {
        if error.is_limit() { Self::limit(error.to_string()) } else { Self::new(error.to_string()) }
    }
}
