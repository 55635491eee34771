//! Why a model could not be read or written.

use tempolog_syntax::arithmetic;
use tempolog_text::{Diagnostic, Span, xml};

use crate::limits::WARNINGS;

/// Why a model could not be read or written, with the file, the place and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is faulty, or cannot be opened.
    #[error(transparent)]
    Invalid(#[from] Diagnostic),
    /// The model is valid, but has a feature that this crate or the format to write lacks.
    #[error(transparent)]
    Unsupported(Diagnostic),
    /// The input is beyond one of the [`limits`](crate::limits).
    #[error(transparent)]
    Limit(Diagnostic),
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// The message and its place.
    pub fn diagnostic(&self) -> &Diagnostic {
        let (Self::Invalid(inner) | Self::Unsupported(inner) | Self::Limit(inner)) = self;
        inner
    }

    /// Whether a limit was hit.
    pub fn is_limit(&self) -> bool {
        matches!(self, Self::Limit(_))
    }

    pub(crate) fn invalid(message: impl Into<String>, span: Span) -> Self {
        Self::Invalid(Diagnostic::new(message).at(span))
    }

    pub(crate) fn limit(message: impl Into<String>, span: Span) -> Self {
        Self::Limit(Diagnostic::new(message).at(span))
    }

    /// The refusal to write something in a format.
    pub(crate) fn cannot_hold(format: &str, what: impl std::fmt::Display) -> Self {
        Self::Unsupported(Diagnostic::new(format!("{format} cannot hold {what}")))
    }

    pub(crate) fn map(self, change: impl FnOnce(Diagnostic) -> Diagnostic) -> Self {
        match self {
            Self::Invalid(inner) => Self::Invalid(change(inner)),
            Self::Unsupported(inner) => Self::Unsupported(change(inner)),
            Self::Limit(inner) => Self::Limit(change(inner)),
        }
    }
}

impl From<xml::Error> for Error {
    fn from(error: xml::Error) -> Self {
        match error {
            xml::Error::Invalid(inner) => Self::Invalid(inner),
            xml::Error::Limit(inner) => Self::Limit(inner),
        }
    }
}

impl From<arithmetic::Error> for Error {
    fn from(error: arithmetic::Error) -> Self {
        match error {
            arithmetic::Error::Invalid(inner) => Self::Invalid(inner),
            arithmetic::Error::Limit(inner) => Self::Limit(inner),
        }
    }
}

impl From<Error> for arithmetic::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Invalid(inner) | Error::Unsupported(inner) => Self::Invalid(inner),
            Error::Limit(inner) => Self::Limit(inner),
        }
    }
}

/// The first [`WARNINGS`] warnings, and a note if there were more.
#[derive(Clone, Debug, Default)]
pub(crate) struct Warnings {
    kept: Vec<Diagnostic>,
    raised: usize,
}

impl Warnings {
    /// Placing a warning takes a pass over the file, so one that is not kept is never built.
    pub(crate) fn add(&mut self, warning: impl FnOnce() -> Diagnostic) {
        match self.raised {
            ..WARNINGS => self.kept.push(warning()),
            WARNINGS => self.kept.push(Diagnostic::new("further warnings are not shown")),
            _ => {}
        }
        self.raised += 1;
    }

    pub(crate) fn allow_more(&mut self) {
        self.raised = 0;
    }

    pub(crate) fn take(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.kept)
    }
}
