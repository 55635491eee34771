//! A second look at a table's columns, for those that hold labels rather than measurements.

use std::collections::HashMap;

use tempolog_text::{Diagnostic, Hint};

use super::blocks::Blocks;
use super::body::Body;
use super::budget::check_room;
use super::cells::Cells;
use super::fault::Places;
use super::keys::{Classes, Labels, Schedule};
use super::labels::{TimeLabel, is_plainly_time, tidy, time_label};
use super::layout::Layout;
use super::notes::Notes;
use super::roles::{Meaning, Role, meaning};
use super::{DecimalMark, ReadOptions};

/// The most columns that are searched for those that tell series apart.
const MAX_LABELS: usize = 64;

/// A table whose numbers have been read, and whose labels can be read again.
pub(super) struct Survey<'a> {
    pub(super) blocks: &'a Blocks<'a>,
    pub(super) layout: &'a Layout,
    pub(super) columns: &'a [Cells],
    pub(super) places: &'a Places,
    pub(super) options: &'a ReadOptions,
    pub(super) mark: DecimalMark,
    pub(super) rows: usize,
    /// How many cells each row counts for.
    pub(super) row_cells: usize,
}

impl Survey<'_> {
    /// The columns that have cells, but for the time.
    fn others(&self) -> impl Iterator<Item = (usize, &Cells)> {
        let columns = self.columns.iter().enumerate();
        columns.filter(|(column, cells)| !self.layout.gives_time(*column) && !cells.is_empty())
    }

    /// The columns of text, and those of numbers that may be labels, named ones first.
    pub(super) fn label_columns(&self, increasing: bool) -> Vec<usize> {
        if self.layout.across {
            return Vec::new();
        }
        let measured = self.others().filter(|(_, cells)| !cells.is_text()).count();
        let is_label = |&(column, cells): &(usize, &Cells)| {
            let by_name = |meaning: Meaning| {
                let is_open = !increasing || self.is_certain(column);
                let possible = is_open && (meaning.role == Role::Condition || cells.is_whole());
                meaning.numbered && measured > 1 && (meaning.certain || possible)
            };
            let is_measured = increasing && !cells.is_whole();
            cells.is_text()
                || (!is_measured && meaning(self.layout.label(column)).is_some_and(by_name))
        };
        let mut columns: Vec<usize> = self.others().filter(is_label).map(|found| found.0).collect();
        columns.sort_by_cached_key(|&column| meaning(self.layout.label(column)).is_none());
        columns.truncate(MAX_LABELS);
        columns
    }

    /// Whether numbers in a column are labels by its name. Counts of cells come after the time.
    fn is_certain(&self, column: usize) -> bool {
        let is_early = self.layout.time.is_some_and(|time| column < time);
        meaning(self.layout.label(column))
            .is_some_and(|meaning| meaning.certain || (is_early && meaning.role <= Role::Kind))
    }

    /// Notes a column that is read as a series, although its name and its numbers are those of ids.
    pub(super) fn note_likely_ids(&self, notes: &mut Notes) {
        if self.layout.across || self.others().nth(1).is_none() {
            return;
        }
        let has_ids = |&(column, cells): &(usize, &Cells)| {
            let is_named = |meaning: Meaning| meaning.numbered && meaning.role <= Role::Individual;
            let ids = || Classes::of(cells.values.iter().map(|value| value.to_bits())).count;
            cells.is_whole()
                && meaning(self.layout.label(column)).is_some_and(is_named)
                && !cells.values.is_sorted()
                && 4 * ids() <= cells.values.len()
        };
        if let Some((column, _)) = self.others().find(has_ids) {
            let note = format!("{} is read as a measurement", self.layout.described(column));
            notes.push_with_hint(note, Hint::new("if it holds ids, pass {}", ["series_columns"]));
        }
    }

    /// Refuses spots of which none belongs to a track, which would pass for replicates.
    pub(super) fn check_tracks(&self, track: Option<&Labels>) -> Result<(), Diagnostic> {
        let is_track = |&column: &usize| {
            meaning(self.layout.label(column)).is_some_and(|meaning| meaning.role == Role::Track)
        };
        let is_void = |&column: &usize| self.columns.get(column).is_none_or(Cells::is_empty);
        let void = (0..self.layout.labels.len()).filter(is_void).find(is_track);
        match void
            .filter(|_| !self.layout.across && track.is_none_or(|track| Some(track.column) == void))
        {
            Some(column) => {
                let cause = format!("no row has a {}", self.layout.described(column));
                Err(Diagnostic::new(cause)
                    .with_help("link the spots into tracks, and export again"))
            }
            None => Ok(()),
        }
    }

    /// Whether labels are worth reading although no two rows share a time.
    pub(super) fn may_name_series(&self, columns: &[usize]) -> bool {
        columns.iter().any(|&column| {
            let cells = &self.columns[column];
            let repeats = || !cells.values.is_sorted_by(|a, b| a < b);
            let varies = || cells.values.iter().any(|&value| value != cells.values[0]);
            meaning(self.layout.label(column)).is_some_and(|meaning| meaning.role <= Role::Kind)
                && (cells.texts_recur()
                    || (repeats() && varies())
                    || self.layout.is_trackmate(column))
        })
    }

    /// Checks that there is memory to sort the rows into series by so many columns of labels, which
    /// copies every value.
    pub(super) fn check_room(&self, labels: usize) -> Result<(), Diagnostic> {
        const SORTING_CELLS: usize = 5;
        let more = SORTING_CELLS + labels.div_ceil(2) + self.row_cells;
        check_room(self.rows * self.row_cells, self.rows.saturating_mul(more))
    }

    /// The cells as they are written, since `007` and `7`, or two long ids, may be one number.
    pub(super) fn read_labels(&self, columns: &[usize]) -> Result<Vec<Labels>, Diagnostic> {
        let start = |&column: &usize| {
            let meaning = meaning(self.layout.label(column));
            let may_be_measured =
                !self.columns.get(column).is_some_and(Cells::is_text) && !self.is_certain(column);
            let (classes, names) = (Classes::default(), Vec::new());
            Labels { column, meaning, may_be_measured, classes, names }
        };
        let mut all: Vec<Labels> = columns.iter().map(start).collect();
        // Spellings that differ only in their blanks or dashes are one label.
        let mut known = vec![(HashMap::<String, u32>::new(), HashMap::new()); all.len()];
        let rows = if all.is_empty() { 0 } else { self.rows };
        Body::revisit(self.blocks, self.places, rows, |_, fields| {
            for (labels, (spellings, names)) in all.iter_mut().zip(&mut known) {
                let field = fields.get(labels.column).copied().unwrap_or_default();
                let class = spellings.get(field.raw).copied().unwrap_or_else(|| {
                    let class = *names.entry(label_of(&field.text())).or_insert_with_key(
                        |name: &String| {
                            labels.names.push(name.clone());
                            labels.names.len() as u32 - 1
                        },
                    );
                    spellings.insert(field.raw.to_owned(), class);
                    class
                });
                labels.classes.of_row.push(class);
                labels.classes.count = labels.names.len();
            }
        })?;
        Ok(all)
    }

    /// Refuses to average rows that another column of numbers seems to tell apart.
    ///
    /// Returns the dropped columns without which it cannot tell.
    pub(super) fn check_replicates(
        &self,
        series: &Classes,
        schedule: &Schedule<'_>,
        labels: &[usize],
    ) -> Result<Vec<usize>, Diagnostic> {
        let (points, rows) = (schedule.points(series), schedule.rows.len());
        if points == rows {
            return Ok(Vec::new());
        }
        let is_measured = |(at, cells): &(usize, &Cells)| !labels.contains(at) && !cells.is_text();
        let measured: Vec<_> = self.others().filter(is_measured).take(MAX_LABELS).collect();
        if measured.iter().any(|(_, cells)| cells.is_dropped) {
            return Ok(measured.iter().map(|found| found.0).collect());
        }
        for &(column, cells) in &measured {
            let label = self.layout.label(column);
            let values = Classes::of((0..self.rows).map(|row| cells.at(row).to_bits()));
            let finer = series.and(&values);
            let apart = schedule.points(&finer);
            let is_time = time_label(label).is_some() && is_plainly_time(label) && label != "T";
            // Each value of a label comes back at nearly every time, and those of a measurement
            // do so only if it has very few.
            let comes_back = apart >= 3 * finer.count
                && 10 * apart * series.count >= 9 * points * finer.count
                && (apart == rows || (2 * apart >= 3 * points && rows.is_multiple_of(apart)));
            let hint = if is_time && apart > points && self.options.time_column.is_none() {
                Hint::new("give the whole time in one column, and name it with {}", ["time_column"])
            } else if comes_back && measured.len() > 1 {
                Hint::new("name the columns that make a series with {}", ["series_columns"])
            } else {
                continue;
            };
            let times = Classes::of(schedule.times.iter().map(|time| time.to_bits()));
            if let Some([_, row]) = series.and(&times).disagreement(|row| values.of_row[row]) {
                let label = self.layout.described(column);
                let cause = format!("rows of one time differ in {label}, so may not be replicates");
                return Err(self.places.of(row, column).fault(cause).with_hint(hint));
            }
        }
        Ok(Vec::new())
    }

    /// The columns that give the time again, as frames beside hours do.
    pub(super) fn other_times(&self) -> impl Iterator<Item = usize> {
        let is_time = |&(column, cells): &(usize, &Cells)| {
            let label = self.layout.label(column);
            let is_named = time_label(label).is_some_and(|rank| rank < TimeLabel::Capital);
            is_named && is_plainly_time(label) && !cells.is_text() && !self.layout.across
        };
        self.others().filter(is_time).map(|found| found.0)
    }
}

/// A tidy label. In a column with a missing id, pandas writes the id 7 as `7.0`.
fn label_of(text: &str) -> String {
    let is_whole = |digits: &&str| !digits.is_empty() && digits.bytes().all(|b| b.is_ascii_digit());
    tidy(text.strip_suffix(".0").filter(is_whole).unwrap_or(text))
}
