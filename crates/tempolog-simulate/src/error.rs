//! The errors that several parts of a run give.

use std::fmt::Display;

use tempolog_text::{Diagnostic, ErrorKind, Hint, rounded};

pub(crate) type Result<T> = std::result::Result<T, Diagnostic>;

/// The most numbers that a result holds, times included. A table of as many can be read again.
pub(crate) const MAX_NUMBERS: usize = 40_000_000;

/// The help for a model whose Jacobian is what makes it too large.
pub(crate) fn no_jacobian() -> Hint {
    Hint::new("{} needs no Jacobian", [("method", "explicit")])
}

/// A run that cannot go on.
pub(crate) fn failure(time: f64, cause: impl Display) -> Diagnostic {
    limit(time, cause).with_kind(ErrorKind::Failure)
}

/// A run that may not go on.
pub(crate) fn limit(time: f64, cause: impl Display) -> Diagnostic {
    Diagnostic::limit(format!("the simulation stopped at time {}: {cause}", rounded(time)))
}

pub(crate) fn too_many_points() -> Diagnostic {
    Diagnostic::limit(format!("the result would hold more than {MAX_NUMBERS} numbers"))
        .with_hint(Hint::new("take a larger {}, a shorter time or fewer signals", ["step"]))
}

pub(crate) fn too_large(cause: impl Display) -> Diagnostic {
    Diagnostic::limit(format!("the model is too large to simulate: {cause}"))
}

pub(crate) fn unsupported(message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(message).with_kind(ErrorKind::Unsupported)
}

pub(crate) fn foreign_symbol() -> Diagnostic {
    Diagnostic::new("a symbol belongs to another model")
}
