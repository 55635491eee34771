//! The one error that every job returns.

use tempolog_text::{Diagnostic, ErrorKind, Hint};

/// The result of a call that can fail with an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why there is no answer. It displays as the cause, its place, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(transparent)]
pub struct Error(#[from] Diagnostic);

impl Error {
    /// Bad input.
    pub fn input(message: impl Into<String>) -> Self {
        Self(Diagnostic::new(message))
    }

    /// A limit that was hit.
    pub fn limit(message: impl Into<String>) -> Self {
        Self(Diagnostic::limit(message))
    }

    /// A computation that failed.
    pub fn failure(message: impl Into<String>) -> Self {
        Self(Diagnostic::new(message).with_kind(ErrorKind::Failure))
    }

    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind()
    }

    /// The message, its place and its help line.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.0
    }

    /// Adds a line that says what to do about it.
    #[must_use]
    pub fn with_help(self, help: impl Into<String>) -> Self {
        self.map(|diagnostic| diagnostic.with_help(help))
    }

    /// Adds a line that says what to do about it, and that may name options.
    #[must_use]
    pub fn with_hint(self, hint: Hint) -> Self {
        self.map(|diagnostic| diagnostic.with_hint(hint))
    }

    /// Changes the diagnostic, for instance to name its source.
    #[must_use]
    pub fn map(self, change: impl FnOnce(Diagnostic) -> Diagnostic) -> Self {
        Self(change(self.0))
    }
}

/// So that a result's writer can pass on an error of ours. [`std::io::Error::downcast`] undoes it.
impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        Self::other(error)
    }
}

#[cfg(feature = "polyhedra")]
impl From<tempolog_polyhedra::Error> for Error {
    fn from(error: tempolog_polyhedra::Error) -> Self {
        Self(error.into())
    }
}

#[cfg(feature = "search")]
impl From<tempolog_search::Error> for Error {
    fn from(error: tempolog_search::Error) -> Self {
        Self(error.into())
    }
}

#[cfg(feature = "trace")]
impl From<tempolog_trace::TraceError> for Error {
    fn from(error: tempolog_trace::TraceError) -> Self {
        Self::input(error.to_string())
    }
}
