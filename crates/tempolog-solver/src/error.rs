//! Why there is no answer.

use tempolog_text::{Diagnostic, Span};

/// A formula that does not fit its trace or objective, or a limit that was hit.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{diagnostic}")]
pub struct Error {
    diagnostic: Box<Diagnostic>,
    is_limit: bool,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn at(span: Span, message: impl Into<String>) -> Self {
        Self::input(Diagnostic::new(message).at(span))
    }

    pub(crate) fn input(diagnostic: Diagnostic) -> Self {
        Self { diagnostic: Box::new(diagnostic), is_limit: false }
    }

    pub(crate) fn limit(diagnostic: Diagnostic) -> Self {
        Self { diagnostic: Box::new(diagnostic), is_limit: true }
    }

    /// Whether the input was valid, but the work went past a limit.
    pub fn is_limit(&self) -> bool {
        self.is_limit
    }

    /// The cause, with its place in the formula's text where it has one.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.diagnostic
    }
}

impl From<tempolog_polyhedra::Error> for Error {
    #[cold]
    fn from(error: tempolog_polyhedra::Error) -> Self {
        let diagnostic = Diagnostic::new(error.to_string());
        if !error.is_limit() {
            return Self::input(diagnostic);
        }
        Self::limit(diagnostic.with_help(
            "hide variables with `Exists`, use a relation, or simplify the trace; \
             or raise the limit if the domain is meant to be this large",
        ))
    }
}
