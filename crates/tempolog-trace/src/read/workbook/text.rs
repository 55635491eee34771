//! The cells of a sheet as text: a line for each row, tabs between cells, numbers bare and words in quotes.

use std::collections::HashSet;
use std::fmt::{Display, Write};

use calamine::{DataRef, Dimensions, ExcelDateTime};
use tempolog_text::{Diagnostic, shortest};

use super::{damaged, merged};
use crate::read::binary::Worksheet;
use crate::read::fault::Place;
use crate::read::notes::Notes;
use crate::read::number::is_number;

const MAX_TEXT_BYTES: usize = 100 << 20;
const MAX_ROWS: u32 = 1 << 20;
const MAX_COLUMNS: u32 = 1 << 14;

/// What stands for a formula without a result. It is text, and so neither a number nor a gap.
const UNCALCULATED: &str = "\"=…\"";

/// A row and a column, from 0.
pub(super) type Position = (u32, u32);

/// A sheet so far. No cell holds a tab or a line break.
#[derive(Default)]
pub(super) struct Text {
    text: String,
    last: Option<Position>,
    pub(super) numbers: usize,
    pub(super) words: usize,
    pub(super) merges: Vec<Dimensions>,
    /// The first formula that has no result.
    uncalculated: Option<Position>,
    /// The doubtful results that are 0, and their bytes in `text`.
    zeros: Vec<(Position, std::ops::Range<usize>)>,
    /// The columns with a doubtful result that is not.
    calculated: HashSet<u32>,
}

pub(super) fn check_length(bytes: usize) -> Result<(), Diagnostic> {
    if bytes > MAX_TEXT_BYTES {
        let cause = format!("the sheet holds more than {} MiB of text", MAX_TEXT_BYTES >> 20);
        return Err(Diagnostic::limit(cause).with_help("save it as CSV"));
    }
    Ok(())
}

fn out_of_place() -> Diagnostic {
    damaged("its cells are out of order or out of range")
}

impl Text {
    /// Adds a cell, which comes after all the others.
    pub(super) fn push(&mut self, at: Position, value: &DataRef<'_>) -> Result<(), Diagnostic> {
        match value {
            DataRef::Float(number) => self.push_bare(at, shortest(*number)),
            DataRef::Int(number) => self.push_bare(at, number),
            DataRef::Bool(truth) => self.push_bare(at, u8::from(*truth)),
            DataRef::DateTime(moment) => self.push_bare(at, spell(moment)),
            DataRef::SharedString(text) => self.push_quoted(at, text),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                self.push_quoted(at, text)
            }
            DataRef::Error(error) => self.push_quoted(at, &error.to_string()),
            DataRef::Empty => Ok(()),
        }
    }

    /// Adds a formula that a program wrote and did not calculate.
    pub(super) fn push_uncalculated(&mut self, at: Position) -> Result<(), Diagnostic> {
        self.uncalculated.get_or_insert(at);
        self.push_quoted(at, UNCALCULATED.trim_matches('"'))
    }

    /// Adds the result of a formula, where 0 may only fill the place of one.
    pub(super) fn push_doubtful(
        &mut self,
        at: Position,
        value: &DataRef<'_>,
    ) -> Result<(), Diagnostic> {
        let before = self.text.len();
        self.push(at, value)?;
        let is_zero = match value {
            DataRef::DateTime(moment) => moment.as_f64() == 0.0,
            value => *value == 0.0 || *value == 0,
        };
        if is_zero {
            let cell = self.text[before..].trim_start_matches(['\t', '\n']);
            self.zeros.push((at, self.text.len() - cell.len()..self.text.len()));
        } else {
            self.calculated.insert(at.1);
        }
        Ok(())
    }

    /// Makes `count` more of `row`, which is empty or the last so far.
    pub(super) fn repeat_row(&mut self, row: u32, count: u32) -> Result<(), Diagnostic> {
        let Some((last, _)) = self.last.as_mut().filter(|last| last.0 == row && count > 0) else {
            return Ok(());
        };
        *last = Some(row.saturating_add(count))
            .filter(|&row| row < MAX_ROWS)
            .ok_or_else(out_of_place)?;
        let line = format!("\n{}", self.text.rsplit('\n').next().unwrap_or_default());
        check_length(line.len().saturating_mul(count as usize).saturating_add(self.text.len()))?;
        self.text.extend(std::iter::repeat_n(line.as_str(), count as usize));
        Ok(())
    }

    pub(super) fn finish(mut self, notes: &mut Notes) -> Result<Worksheet, Diagnostic> {
        let place = |(line, column): Position| Place { line, column, in_workbook: true };
        let advice = "open the workbook, recalculate it and save it";
        let trusted = self.distrust_zeros()?;
        notes.extend(self.uncalculated.map(place).map(|place| {
            format!("formulas without a stored result, from {place}, are text; {advice}")
        }));
        notes.extend(trusted.map(place).map(|place| {
            format!("formulas that store 0, from {place}, may not have been calculated; {advice}")
        }));
        merged::spell_out(self.text, self.merges)
    }

    /// Takes doubtful zeros for no result, unless their column shows that it was calculated.
    /// Returns the first that stays.
    fn distrust_zeros(&mut self) -> Result<Option<Position>, Diagnostic> {
        let (mut text, mut done, mut trusted) = (String::new(), 0, None);
        for (at, bytes) in std::mem::take(&mut self.zeros) {
            if self.calculated.contains(&at.1) {
                trusted.get_or_insert(at);
            } else {
                self.uncalculated = Some(self.uncalculated.map_or(at, |first| first.min(at)));
                text.extend([&self.text[done..bytes.start], UNCALCULATED]);
                done = bytes.end;
            }
        }
        self.text.replace_range(..done, &text);
        check_length(self.text.len()).map(|()| trusted)
    }

    /// Moves on to a cell of about `length` bytes.
    fn advance(&mut self, (row, column): Position, length: usize) -> Result<(), Diagnostic> {
        if self.last >= Some((row, column)) || row >= MAX_ROWS || column >= MAX_COLUMNS {
            return Err(out_of_place());
        }
        let (last_row, last_column) = self.last.replace((row, column)).unwrap_or((0, 0));
        let tabs = if row == last_row { column - last_column } else { column };
        self.text.extend(std::iter::repeat_n('\n', (row - last_row) as usize));
        self.text.extend(std::iter::repeat_n('\t', tabs as usize));
        check_length(self.text.len() + length)
    }

    fn push_bare(&mut self, at: Position, value: impl Display) -> Result<(), Diagnostic> {
        self.advance(at, 0)?;
        self.numbers += 1;
        // Writing to a string cannot fail.
        let _ = write!(self.text, "{value}");
        Ok(())
    }

    fn push_quoted(&mut self, at: Position, text: &str) -> Result<(), Diagnostic> {
        self.advance(at, text.len())?;
        *if is_number(text.trim()) { &mut self.numbers } else { &mut self.words } += 1;
        self.text += &quote(text);
        Ok(())
    }
}

pub(super) fn quote(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\"").replace(['\n', '\r', '\t'], " "))
}

/// A date as ISO 8601, a time of the first days as a stopwatch shows it, and a duration with units,
/// so that it keeps its origin and passes no midnight.
fn spell(moment: &ExcelDateTime) -> String {
    let days = moment.as_f64();
    let parts =
        |millis: u64| (millis / 3_600_000, millis / 60_000 % 60, (millis % 60_000) as f64 / 1e3);
    let clock = |millis: u64| {
        let (hours, minutes, seconds) = parts(millis);
        format!("{hours}:{minutes:02}:{seconds:06.3}")
    };
    let millis = (days.abs() * 86_400_000.0).round() as u64;
    if moment.is_duration() && days.abs() < 1e6 {
        match parts(millis) {
            _ if days < 0.0 && millis > 0 => format!("-{} s", millis as f64 / 1e3),
            (hours, 0, 0.0) => format!("{hours} h"),
            (hours, minutes, seconds) => format!("{hours} h {minutes} min {seconds} s"),
        }
    } else if !(0.0..2_900_000.0).contains(&days) {
        format!("#date({days})")
    } else if days < 366.0 {
        clock(millis)
    } else {
        // Taking the day from the rounded time keeps 23:59:59.9999 from losing one.
        let (year, month, day, ..) = moment.to_ymd_hms_milli();
        let carried = if millis / 86_400_000 > days as u64 && moment.to_ymd_hms_milli().3 >= 23 {
            86_400_000
        } else {
            0
        };
        match millis % 86_400_000 + carried {
            0 => format!("{year}-{month:02}-{day:02}"),
            rest => format!("{year}-{month:02}-{day:02} {}", clock(rest)),
        }
    }
}
