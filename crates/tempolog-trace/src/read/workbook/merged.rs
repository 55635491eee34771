//! What merged cells mean, written into the cells that they cover.
//!
//! A label across several columns belongs to each of them, and a cell down several rows of data to
//! each of those. A title is left alone. No cell is overwritten: pandas makes merges too long in
//! ods files, so each ends at the next cell that holds something.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use calamine::Dimensions;
use tempolog_text::Diagnostic;

use super::text::{check_length, quote};
use crate::read::binary::Worksheet;
use crate::read::labels::{is_unit, tidy, time_label};
use crate::read::moment::Moment;
use crate::read::number::is_number;

/// How far down a header is looked for, and how many rows it may have.
const TOP_ROWS: usize = 200;
const MOST_LEVELS: usize = 5;

pub(super) fn spell_out(
    mut text: String,
    mut merges: Vec<Dimensions>,
) -> Result<Worksheet, Diagnostic> {
    merges.sort_unstable_by_key(|merge| merge.start);
    merges.dedup_by_key(|merge| merge.start);
    let length = text.match_indices('\n').nth(TOP_ROWS).map_or(text.len(), |end| end.0);
    let mut top = Top {
        rows: text[..length]
            .split('\n')
            .map(|line| line.split('\t').map(Cow::from).collect())
            .collect(),
        bytes: text.len(),
    };
    let groups = top.resolve_header(&merges)?;
    top.pad_lone_time_label();
    let lines: Vec<String> = top.rows.iter().map(|row| row.join("\t")).collect();
    text.replace_range(..length, &lines.join("\n"));
    merges.retain(|merge| merge.start.1 == merge.end.1 && merge.start.0 < merge.end.0);
    Ok(Worksheet {
        text: if merges.is_empty() { text } else { filled_down(&text, &merges)? },
        groups,
    })
}

/// The first rows of a sheet.
struct Top<'a> {
    rows: Vec<Vec<Cow<'a, str>>>,
    /// At least the length of the whole sheet.
    bytes: usize,
}

fn is_time(cell: &str) -> bool {
    is_number(cell) || Moment::parse(cell).is_some()
}

impl Top<'_> {
    /// A cell without its quotes.
    fn cell(&self, row: usize, column: usize) -> &str {
        let cell = self.rows.get(row).and_then(|row| row.get(column)).map_or("", |cell| cell);
        cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')).unwrap_or(cell).trim()
    }

    /// The columns of a row that hold something.
    fn filled(&self, row: usize) -> impl Iterator<Item = usize> {
        (0..self.rows.get(row).map_or(0, Vec::len))
            .filter(move |&column| !self.cell(row, column).is_empty())
    }

    fn set(&mut self, row: usize, column: usize, cell: String) -> Result<(), Diagnostic> {
        self.bytes += cell.len() + 1;
        let row = &mut self.rows[row];
        row.resize(row.len().max(column + 1), Cow::from(""));
        row[column] = cell.into();
        check_length(self.bytes)
    }

    /// Resolves the first header with merged labels, and returns the group of each column, if any.
    fn resolve_header(&mut self, merges: &[Dimensions]) -> Result<Vec<String>, Diagnostic> {
        let across = |rows: Range<usize>| {
            let [from, to] = [rows.start, rows.end]
                .map(|row| merges.partition_point(|merge| (merge.start.0 as usize) < row));
            merges[from..to].iter().filter(|merge| merge.start.1 < merge.end.1)
        };
        for first in (0..self.rows.len()).filter(|&row| across(row..row + 1).next().is_some()) {
            let below = first + 1..first + 1 + MOST_LEVELS;
            let Some(corner) = below.clone().filter_map(|row| self.filled(row).next()).min() else {
                continue;
            };
            let labels: Vec<usize> = self.filled(first).filter(|&column| column > corner).collect();
            if labels.is_empty() || is_time(self.cell(first, corner)) {
                continue;
            }
            let Some(data) = below.into_iter().find(|&row| is_time(self.cell(row, corner))) else {
                // With a series in each row, a time may stand over its replicates.
                if labels.len() > 2
                    && labels.iter().all(|&column| is_time(self.cell(first, column)))
                {
                    return self.fill_across(across(first..first + 1), corner).map(|()| Vec::new());
                }
                continue;
            };
            let end = (first + 1..data)
                .find(|&row| self.filled(row).next().is_none() || self.holds_units(row));
            let end = end.unwrap_or(data);
            let names_time = |row: usize| time_label(self.cell(row, corner)).is_some();
            let is_apart =
                (end..data).any(|row| self.filled(row).next().is_some() && !self.holds_units(row));
            let is_title = labels.len() == 1
                && end > first + 1
                && !names_time(first)
                && !self.is_alone(end - 1, corner);
            if is_apart || is_title {
                continue;
            }
            self.fill_across(across(first..end), corner)?;
            // The table reader knows a header of one row, and the levels that pandas writes.
            let is_plain = end == first + 1 || self.is_alone(end - 1, corner);
            return if is_plain { Ok(Vec::new()) } else { self.join_levels(first..end, corner) };
        }
        Ok(Vec::new())
    }

    fn holds_units(&self, row: usize) -> bool {
        let units = self.filled(row).filter(|&column| is_unit(self.cell(row, column)));
        2 * units.count() > self.filled(row).count()
    }

    fn is_alone(&self, row: usize, column: usize) -> bool {
        self.filled(row).eq([column])
    }

    fn fill_across<'m>(
        &mut self,
        merges: impl Iterator<Item = &'m Dimensions>,
        corner: usize,
    ) -> Result<(), Diagnostic> {
        let width = self.rows.iter().map(Vec::len).max().unwrap_or(0);
        for merge in merges {
            let (row, first) = (merge.start.0 as usize, merge.start.1 as usize);
            if first <= corner || self.cell(row, first).is_empty() {
                continue;
            }
            for column in first + 1..width.min((merge.end.1 as usize).saturating_add(1)) {
                if !self.cell(row, column).is_empty() {
                    break;
                }
                self.set(row, column, self.rows[row][first].to_string())?;
            }
        }
        Ok(())
    }

    /// Leaves one row of labels, and returns the top level. Labels that are different words already
    /// name their series; others are joined to those above them.
    fn join_levels(
        &mut self,
        levels: Range<usize>,
        corner: usize,
    ) -> Result<Vec<String>, Diagnostic> {
        let width = self.rows[levels.clone()].iter().map(Vec::len).max().unwrap_or(0);
        let words = |column: usize| -> Vec<String> {
            let cells = levels.clone().map(|row| self.cell(row, column).replace("\"\"", "\""));
            cells.filter(|cell| !cell.is_empty()).collect()
        };
        let mut columns: Vec<Vec<String>> = (0..width).map(words).collect();
        let mut seen = HashSet::new();
        let suffice = columns
            .iter()
            .filter_map(|words| words.last())
            .all(|label| !is_number(label) && seen.insert(label));
        let group = |column: usize| {
            if column > corner && columns[column].len() > 1 {
                tidy(&self.cell(levels.start, column).replace("\"\"", "\""))
            } else {
                String::new()
            }
        };
        let groups = (0..width).map(group).collect();
        self.rows[levels.clone()].fill(Vec::new());
        for (column, words) in columns.iter_mut().enumerate().filter(|column| !column.1.is_empty())
        {
            let time = words
                .iter()
                .position(|word| time_label(word).is_some())
                .filter(|_| column == corner);
            let own = if suffice || column == corner { words.len() - 1 } else { 0 };
            self.set(levels.end - 1, column, quote(&words[time.unwrap_or(own)..].join(" ")))?;
        }
        Ok(groups)
    }

    /// Under its levels, pandas writes the label of the time alone. In CSV that row has the table's width.
    fn pad_lone_time_label(&mut self) {
        for row in 2..self.rows.len() {
            let is_label = self.is_alone(row, 0) && !is_time(self.cell(row, 0));
            if is_label && is_time(self.cell(row + 1, 0)) {
                let width = self.rows[row - 1].len();
                if [row - 2, row - 1]
                    .iter()
                    .all(|&level| self.filled(level).filter(|&column| column > 0).eq(1..width))
                {
                    self.rows[row].resize(width.max(1), Cow::from(""));
                }
                return;
            }
        }
    }
}

/// The text with each of these sorted merges, of one column, filled if it starts in a row with a number.
fn filled_down(text: &str, merges: &[Dimensions]) -> Result<String, Diagnostic> {
    let (mut filled, mut merges) = (String::new(), merges.iter().peekable());
    // By column, the cell and the last row of each merge that covers this row.
    let mut open = BTreeMap::<usize, (&str, u32)>::new();
    for (row, line) in (0..).zip(text.split('\n')) {
        let mut cells: Vec<&str> = line.split('\t').collect();
        let is_free = |column: usize| {
            !line.is_empty() && cells.get(column).is_none_or(|cell| cell.is_empty())
        };
        open.retain(|&column, &mut (_, last)| last >= row && is_free(column));
        for (&column, &(cell, _)) in &open {
            cells.resize(cells.len().max(column + 1), "");
            cells[column] = cell;
        }
        check_length(filled.len() + cells.iter().map(|cell| cell.len() + 1).sum::<usize>())?;
        let is_data = cells.iter().any(|cell| is_number(cell));
        while let Some(merge) = merges.next_if(|merge| merge.start.0 == row) {
            let column = merge.start.1 as usize;
            if let Some(cell) = cells.get(column).filter(|cell| is_data && !cell.is_empty()) {
                open.insert(column, (cell, merge.end.0));
            }
        }
        filled.extend([&cells.join("\t"), "\n"]);
    }
    Ok(filled)
}
