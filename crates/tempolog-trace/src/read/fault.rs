//! Faults of a file, and where they are.

use std::fmt;

use tempolog_text::Diagnostic;

/// Why a file, or a series in it, gave no trace. It names the file, the place and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{diagnostic}")]
pub struct ReadError {
    diagnostic: Diagnostic,
    limit: bool,
}

impl ReadError {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { diagnostic: Diagnostic::new(message), limit: false }
    }

    pub(crate) fn at(place: Place, message: impl fmt::Display) -> Self {
        Self::new(format!("{place}: {message}"))
    }

    pub(crate) fn limit(message: impl Into<String>) -> Self {
        Self { limit: true, ..Self::new(message) }
    }

    pub(crate) fn help(self, help: impl Into<Option<String>>) -> Self {
        Self { diagnostic: self.diagnostic.with_optional_help(help.into()), ..self }
    }

    pub(crate) fn advise(self, help: &str) -> Self {
        self.help(help.to_owned())
    }

    pub(crate) fn in_file(self, name: &str) -> Self {
        Self { diagnostic: self.diagnostic.in_file(name), ..self }
    }

    /// Whether the file is sound but too large.
    pub fn is_limit(&self) -> bool {
        self.limit
    }

    /// The message and its help line.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.diagnostic
    }
}

/// A cell of the file as it is stored, counted from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) line: u32,
    pub(crate) column: u32,
    pub(crate) in_workbook: bool,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (line, column) = (self.line + 1, self.column + 1);
        if !self.in_workbook {
            return write!(f, "line {line}, column {column}");
        }
        let (mut letters, mut rest) = (String::new(), column);
        while rest > 0 {
            letters.insert(0, char::from(b'A' + ((rest - 1) % 26) as u8));
            rest = (rest - 1) / 26;
        }
        write!(f, "cell {letters}{line}")
    }
}

/// A user's text for a message: in backticks, cut short, and without control characters.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let shown = text.chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c });
    let cut = if text.chars().nth(LONGEST).is_some() { "…" } else { "" };
    format!("`{}{cut}`", shown.collect::<String>())
}

/// The first few of some items, with the number of the others.
pub(crate) fn listed(items: impl IntoIterator<Item = String>) -> String {
    let mut items = items.into_iter();
    let first = items.by_ref().take(5).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => first,
        others => format!("{first} and {others} more"),
    }
}
