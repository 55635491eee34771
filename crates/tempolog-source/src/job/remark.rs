//! What a result's reader should know beside it.

use std::fmt;

use tempolog_text::Diagnostic;

/// How much a [`Remark`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// What was assumed or found on the way.
    Note,
    /// Why the result may not be what was meant.
    Warning,
    /// Why a part of the result is missing.
    Error,
}

/// A note, a warning, or the cause of a missing part. It displays as its diagnostic does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    severity: Severity,
    diagnostic: Diagnostic,
}

impl Remark {
    /// A remark of this severity.
    pub fn new(severity: Severity, diagnostic: Diagnostic) -> Self {
        Self { severity, diagnostic }
    }

    /// What was assumed or found on the way.
    pub fn note(diagnostic: Diagnostic) -> Self {
        Self::new(Severity::Note, diagnostic)
    }

    /// Why the result may not be what was meant.
    pub fn warning(diagnostic: Diagnostic) -> Self {
        Self::new(Severity::Warning, diagnostic)
    }

    /// How much it matters.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// Its message, place and hint.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.diagnostic
    }
}

impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostic.fmt(f)
    }
}
