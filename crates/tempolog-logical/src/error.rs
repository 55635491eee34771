//! Why a network was not read, written or run.

use tempolog_text::{Diagnostic, xml};

/// A fault in the input, or a limit that it exceeds.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is wrong.
    #[error(transparent)]
    Invalid(#[from] Diagnostic),
    /// The input may be right, but is too deep or too large.
    #[error(transparent)]
    Limit(Diagnostic),
}

impl Error {
    /// Whether a limit was hit.
    pub fn is_limit(&self) -> bool {
        matches!(self, Self::Limit(_))
    }

    /// The message, with its place.
    pub fn diagnostic(&self) -> &Diagnostic {
        let (Self::Invalid(diagnostic) | Self::Limit(diagnostic)) = self;
        diagnostic
    }

    pub(crate) fn limit(message: impl Into<String>) -> Self {
        Self::Limit(Diagnostic::new(message))
    }

    pub(crate) fn map(self, change: impl FnOnce(Diagnostic) -> Diagnostic) -> Self {
        match self {
            Self::Invalid(diagnostic) => Self::Invalid(change(diagnostic)),
            Self::Limit(diagnostic) => Self::Limit(change(diagnostic)),
        }
    }
}

impl From<xml::Error> for Error {
    fn from(error: xml::Error) -> Self {
        match error {
            xml::Error::Invalid(diagnostic) => Self::Invalid(diagnostic),
            xml::Error::Limit(diagnostic) => Self::Limit(diagnostic),
        }
    }
}
