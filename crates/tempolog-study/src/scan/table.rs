//! A scan as CSV.

use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};

use tempfile::SpooledTempFile;
use tempolog_text::{csv_cell, shortest};

use super::{Columns, Row};

/// Beyond this size, the rows wait in a temporary file.
const MEMORY_BYTES: usize = 1 << 20;

/// Collects the rows of a scan, in bounded memory, and writes them as CSV.
///
/// Which columns there are depends on every row: a variable that is always a single value has one,
/// any other has `v_min` and `v_max`, and `note` comes last if any row has one.
#[derive(Debug)]
pub struct ScanTable {
    /// Every column that there might be, with whether it is needed so far.
    headings: Vec<(String, bool)>,
    /// Lines of tab-separated cells, one for each heading.
    rows: BufWriter<SpooledTempFile>,
}

impl ScanTable {
    /// A table without rows.
    pub fn new() -> Self {
        Self { headings: Vec::new(), rows: BufWriter::new(SpooledTempFile::new(MEMORY_BYTES)) }
    }

    /// Adds a row. All rows must have the same columns.
    pub fn push(&mut self, columns: &Columns, row: &Row) -> io::Result<()> {
        if self.headings.is_empty() {
            self.headings = headings(columns);
        }
        let text = |text: &str| csv_cell(&text.replace(['\t', '\n', '\r'], " ")).into_owned();
        let mut cells: Vec<String> = row.point.iter().copied().map(shortest).collect();
        cells.extend(columns.conditions.get(row.condition).map(|name| text(name)));
        for range in &row.ranges {
            // The value, which stands for the two ends after it until they first differ.
            if range.is_some_and(|[low, high]| low != high) {
                let group = self.headings.iter_mut().skip(cells.len());
                group.zip([false, true, true]).for_each(|(heading, needed)| heading.1 = needed);
            }
            let [low, high] = range.map(|ends| ends.map(shortest)).unwrap_or_default();
            cells.extend([low.clone(), low, high]);
        }
        if let Some(note) = self.headings.last_mut() {
            note.1 |= row.note.is_some();
        }
        cells.push(text(row.note.as_deref().unwrap_or_default()));
        writeln!(self.rows, "{}", cells.join("\t"))
    }

    /// Writes the header and the rows, or nothing if there are no rows.
    pub fn write_csv(self, out: &mut dyn Write) -> io::Result<()> {
        if self.headings.is_empty() {
            return Ok(());
        }
        let mut write = |cells: &mut dyn Iterator<Item = &str>| {
            let needed = cells.zip(&self.headings).filter(|(_, heading)| heading.1);
            writeln!(out, "{}", needed.map(|(cell, _)| cell).collect::<Vec<_>>().join(","))
        };
        write(&mut self.headings.iter().map(|heading| heading.0.as_str()))?;
        let mut rows = self.rows.into_inner()?;
        rows.rewind()?;
        BufReader::new(rows).lines().try_for_each(|line| write(&mut line?.split('\t')))
    }
}

impl Default for ScanTable {
    fn default() -> Self {
        Self::new()
    }
}

fn headings(columns: &Columns) -> Vec<(String, bool)> {
    let mut headings: Vec<_> = columns.parameters.iter().map(|name| (name.clone(), true)).collect();
    if !columns.conditions.is_empty() {
        headings.push(("condition".to_owned(), true));
    }
    for name in &columns.variables {
        headings.extend(["", "_min", "_max"].map(|end| (format!("{name}{end}"), end.is_empty())));
    }
    headings.push(("note".to_owned(), false));
    headings.into_iter().map(|(name, needed)| (csv_cell(&name).into_owned(), needed)).collect()
}
