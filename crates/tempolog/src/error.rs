//! The one error that every area returns.

use tempolog_text::Diagnostic;
use tempolog_trace::{ReadError, TraceError};

/// The result of a call that can fail with an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why there is no answer. It displays as the cause, its place, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{diagnostic}")]
pub struct Error {
    kind: ErrorKind,
    diagnostic: Diagnostic,
}

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file, a formula or an option is wrong.
    Input,
    /// The input is sound, but too large or too hard.
    Limit,
    /// The computation, or writing its result, failed.
    Failure,
}

impl Error {
    /// An error with a place or a help line.
    pub fn new(kind: ErrorKind, diagnostic: Diagnostic) -> Self {
        Self { kind, diagnostic }
    }

    /// Bad input.
    pub fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, Diagnostic::new(message))
    }

    /// A limit that was hit.
    pub fn limit(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, Diagnostic::new(message))
    }

    /// A computation that failed.
    pub fn failure(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Failure, Diagnostic::new(message))
    }

    /// A layer's error, which is a limit or else bad input.
    pub(crate) fn of_layer(is_limit: bool, diagnostic: Diagnostic) -> Self {
        Self::new(if is_limit { ErrorKind::Limit } else { ErrorKind::Input }, diagnostic)
    }

    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The message, its place and its help line.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.diagnostic
    }

    /// Adds a line that says what to do about it.
    #[must_use]
    pub fn with_help(self, help: impl Into<String>) -> Self {
        self.map(|diagnostic| diagnostic.with_help(help))
    }

    /// Changes the diagnostic, for instance to name its source, and keeps the kind.
    #[must_use]
    pub fn map(self, change: impl FnOnce(Diagnostic) -> Diagnostic) -> Self {
        Self::new(self.kind, change(self.diagnostic))
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::new(ErrorKind::Input, diagnostic)
    }
}

impl From<ReadError> for Error {
    fn from(error: ReadError) -> Self {
        Self::of_layer(error.is_limit(), error.diagnostic().clone())
    }
}

impl From<TraceError> for Error {
    fn from(error: TraceError) -> Self {
        Self::input(error.to_string())
    }
}
