//! Faults of a file, and where they are.

use std::fmt;
use std::sync::Arc;

use tempolog_text::Diagnostic;

use super::budget::reserve;

/// A cell of the file as it is stored, counted from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) line: u32,
    pub(crate) column: u32,
    pub(crate) in_workbook: bool,
}

impl Place {
    pub(crate) fn fault(self, cause: impl fmt::Display) -> Diagnostic {
        Diagnostic::new(format!("{self}: {cause}"))
    }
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

/// Where each row and column of a table is in its file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Places {
    /// A row and its line, wherever that does not follow from the row before.
    pub(super) jumps: Vec<(usize, u32)>,
    /// The line of each column, when the file has a series per line and the two swap roles.
    pub(super) lines: Option<Arc<[u32]>>,
    pub(super) in_workbook: bool,
}

impl Places {
    pub(crate) fn of(&self, row: usize, column: usize) -> Place {
        let jump = self.jumps[..self.jumps.partition_point(|jump| jump.0 <= row)].last();
        let along = jump.map_or(0, |&(first, line)| line + (row - first) as u32);
        let (line, column) = match &self.lines {
            Some(lines) => (lines.get(column).copied().unwrap_or(0), along),
            None => (along, column as u32),
        };
        Place { line, column, in_workbook: self.in_workbook }
    }

    #[inline]
    pub(super) fn add(&mut self, row: usize, along: u32) -> Result<(), Diagnostic> {
        if self.jumps.last().is_none_or(|&(first, line)| line + (row - first) as u32 != along) {
            reserve(&mut self.jumps, 1)?;
            self.jumps.push((row, along));
        }
        Ok(())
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

/// `a row` or `3 rows`.
pub(super) fn rows(count: usize) -> String {
    if count == 1 { "a row".to_owned() } else { format!("{count} rows") }
}
