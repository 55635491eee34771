//! Which column of a table is the time.

use std::cmp::Reverse;
use std::collections::HashSet;

use tempolog_text::{Diagnostic, Hint};

use super::header::is_index;
use super::labels::{TimeLabel, is_plainly_time, time_label, time_unit, words};
use super::layout::{Layout, column_called};
use super::moment::Moment;
use super::notes::Notes;
use super::number::parse;
use super::records::{Kind, Row};
use super::roles::meaning;
use super::stamp::Stamp;
use super::{DecimalMark, ReadOptions};

/// Sets the layout's time, unless it has one, and what completes it. `data` is a sample.
pub(super) fn choose(
    layout: &mut Layout,
    data: &[&Row<'_>],
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(), Diagnostic> {
    if options.counts_rows() {
        return Ok(());
    }
    let columns = Columns { layout, data };
    let time = match (&options.time_column, layout.time) {
        (Some(name), _) => column_called(&layout.labels, name, "time")?,
        (None, Some(time)) => time,
        (None, None) => columns.likeliest(options, notes)?,
    };
    layout.stamped = layout.stamped || (!layout.across && columns.has_stamps(time));
    layout.time = Some(time);
    let moment = |column| Moment::parse(data.first()?.raw(column));
    if moment(time).is_some_and(Moment::is_clock) || restart_daily(data, time) {
        let is_day = |&column: &usize| {
            let label = layout.label(column);
            moment(column).is_some_and(Moment::is_date)
                || (label.eq_ignore_ascii_case("day") && data[0].raw(column).parse::<u16>().is_ok())
        };
        layout.date = (0..layout.numeric.len()).find(is_day);
        notes.extend(layout.date.map(|date| {
            format!("the days of the clock times are taken from {}", layout.described(date))
        }));
    }
    Ok(())
}

/// Whether a column's durations stay under a day and start again, so that they need their days.
fn restart_daily(data: &[&Row<'_>], column: usize) -> bool {
    let time_of_day =
        |row: &&Row<'_>| Moment::parse(row.raw(column)).filter(|at| at.is_within_a_day());
    let times: Option<Vec<Moment>> = data.iter().map(time_of_day).collect();
    times.is_some_and(|times| !times.is_sorted_by_key(|time| time.clock))
}

struct Columns<'a, 't> {
    layout: &'a Layout,
    data: &'a [&'a Row<'t>],
}

impl Columns<'_, '_> {
    fn likeliest(&self, options: &ReadOptions, notes: &mut Notes) -> Result<usize, Diagnostic> {
        let layout = self.layout;
        let used = |&column: &usize| {
            !layout.label(column).is_empty() || self.cells(column).next().is_some()
        };
        let first = (0..layout.numeric.len()).find(used).unwrap_or(0);
        let named = self.named().filter(|&(label, column)| {
            label <= TimeLabel::Letter || column == first || self.increases(column)
        });
        let column = match named.min() {
            Some((label, column)) if label <= TimeLabel::Letter => return Ok(column),
            Some((_, column)) => column,
            None => self.unnamed(first),
        };
        let column = self.repeating(column).unwrap_or(column);
        let column = self.in_a_unit(column).unwrap_or(column);
        let (label, described) = (layout.label(column), layout.described(column));
        let is_sample = |at| Stamp::parse(layout.label(at)).is_some_and(Stamp::is_unmistakable);
        if !options.rows && (column..column + 3).all(is_sample) {
            let cause =
                format!("the header has times such as {described}, but no names before them");
            let hint = "start each row with the name of its series, or name a column with {}";
            return Err(Diagnostic::new(cause).with_hint(Hint::new(hint, ["time_column"])));
        }
        if time_label(label).is_some() || time_unit(label).is_some() && column != first {
            notes.extend((column != first).then(|| format!("{described} is taken as the time")));
        } else if meaning(label).is_some() && self.repeats(column) && !self.has_stamps(column) {
            let cause =
                format!("no column is named like a time, and {described} seems to name series");
            let hint = "name the time column with {}, or pass {} if there is none";
            return Err(Diagnostic::new(cause).with_hint(Hint::new(hint, ["time_column", "dt"])));
        } else if !layout.labels.is_empty() && (!options.rows || column != first) {
            let note = format!("no column is named like a time, so {described} is the time");
            let labels = (column + 1..layout.labels.len()).map(|at| layout.label(at));
            if layout.labels.len() > 3 && are_times(labels, |a, b| a <= b) {
                notes.push_with_hint(note, Hint::new("{} takes the header for it", ["rows"]));
            } else {
                notes.push(note);
            }
        }
        Ok(column)
    }

    fn named(&self) -> impl Iterator<Item = (TimeLabel, usize)> {
        let labels = self.layout.labels.iter().enumerate();
        labels.filter_map(|(column, label)| Some((time_label(label)?, column)))
    }

    /// The first column, or the first of numbers if that one holds names.
    fn unnamed(&self, first: usize) -> usize {
        let data = self.data;
        // Text that starts with a digit is taken for damaged times, and other text for names.
        let is_name =
            |row: &&Row<'_>| row.raw(first).starts_with(char::is_alphabetic) && !row.is_time(first);
        let is_sample = |cell| Stamp::parse(cell).is_some_and(Stamp::is_unmistakable);
        let holds_names = !self.layout.labels.is_empty() && data.iter().all(is_name);
        let is_tag = data.len() > 1 && self.cells(first).all(|cell| cell == data[0].raw(first));
        let numeric = self.layout.numeric.iter().position(|&numeric| numeric);
        let is_better = |&column: &usize| {
            (is_tag || holds_names) && self.increases(column) && !self.cells(first).all(is_sample)
        };
        numeric.filter(is_better).unwrap_or(first)
    }

    /// A named time that need not increase, as in a long table, if it is likelier than `rival`.
    fn repeating(&self, rival: usize) -> Option<usize> {
        let label = self.layout.label(rival);
        let increases = self.increases(rival);
        if increases
            && (time_label(label).is_some() || !(is_index(label) || meaning(label).is_some()))
        {
            return None;
        }
        let has_ids = self.layout.labels.iter().any(|label| meaning(label).is_some());
        let merit = |(rank, column): (TimeLabel, usize)| {
            let label = self.layout.label(column);
            let days = ["day", "days", "date", "datum"].contains(&words(label).concat().as_str());
            let distinct = self.cells(column).collect::<HashSet<_>>().len();
            let is_time = |row: &&&Row<'_>| row.is_time(column);
            let holds_times = 2 * self.data.iter().filter(is_time).count() > self.data.len();
            let plain = is_plainly_time(label);
            let eligible = (holds_times || self.has_stamps(column))
                && (rank < TimeLabel::Capital || has_ids && !increases)
                && (plain || !increases && has_ids)
                && (has_ids || !increases || (!days && distinct > 1));
            eligible.then_some((
                rank == TimeLabel::Capital,
                !plain,
                days,
                rank,
                Reverse(distinct),
                column,
            ))
        };
        self.named().filter_map(merit).min().map(|best| best.5)
    }

    /// A column in a unit of time that grows in step with `frames`, if those have no unit.
    fn in_a_unit(&self, frames: usize) -> Option<usize> {
        let label = self.layout.label(frames);
        let counts = time_label(label) == Some(TimeLabel::Frame)
            || words(label).concat() == "timepoint" && time_unit(label).is_none();
        let number =
            |cell: &str| parse(cell, DecimalMark::Point).or(parse(cell, DecimalMark::Comma));
        let is_in_step = |&column: &usize| {
            let pair = |row: &&Row<'_>| Some([number(row.raw(frames))?, number(row.raw(column))?]);
            let mut pairs: Vec<[f64; 2]> = self.data.iter().filter_map(pair).collect();
            pairs.sort_by(|a, b| a[0].total_cmp(&b[0]));
            pairs.dedup_by_key(|pair| pair[0]);
            let slope = |pair: &[[f64; 2]]| (pair[1][1] - pair[0][1]) / (pair[1][0] - pair[0][0]);
            let slopes = || pairs.windows(2).map(slope);
            // `h` is also a height, which need not grow evenly.
            let steepest = slopes().fold(0.0, f64::max);
            let least = if self.layout.label(column) == "h" { 0.8 * steepest } else { 0.0 };
            !pairs.is_empty() && slopes().all(|slope| slope > least)
        };
        // `s` and `d` are names of variables, and `Min` is a least value.
        let has_unit = |&column: &usize| {
            let label = self.layout.label(column);
            column != frames
                && time_unit(label).is_some()
                && !["s", "S", "d", "D", "H", "Min"].contains(&label)
                && (is_plainly_time(label) || words(label) == ["age"])
        };
        (0..self.layout.labels.len()).filter(|_| counts).filter(has_unit).find(is_in_step)
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.data.iter().map(move |row| row.raw(column)).filter(|cell| !cell.is_empty())
    }

    fn increases(&self, column: usize) -> bool {
        let times = self.data.iter().filter(|row| row.is_time(column)).map(|row| row.raw(column));
        let mut seen = HashSet::new();
        are_times(times.clone(), |a, b| a < b)
            && times.into_iter().all(|time| seen.insert(time) || time.contains(':'))
    }

    fn repeats(&self, column: usize) -> bool {
        let mut seen = HashSet::new();
        !self.cells(column).all(|cell| seen.insert(cell))
    }

    /// Whether the times are inside names of samples, or may end in the count of a replicate.
    fn has_stamps(&self, column: usize) -> bool {
        if self.data.iter().all(|row| row.kind(column) != Kind::Text) {
            return false;
        }
        let rows = self.data.iter().filter(|row| row.count(Kind::Value) > 0);
        let stamps = rows.map(|row| Some((row, Stamp::parse(row.raw(column))?)));
        let stamps: Option<Vec<_>> = stamps.collect();
        stamps.into_iter().flatten().any(|(row, stamp)| {
            let is_hours = stamp.marked && row.raw(column).starts_with(['Z', 'C']);
            !row.is_time(column) || (is_hours && stamp.number.contains('.'))
        })
    }
}

/// Whether there are cells, and they are dates, clock times, durations or numbers in this order.
pub(super) fn are_times<'a>(
    mut cells: impl Iterator<Item = &'a str> + Clone,
    order: fn(&f64, &f64) -> bool,
) -> bool {
    let is_sorted = |mark| {
        let numbers: Option<Vec<f64>> = cells.clone().map(|cell| parse(cell, mark)).collect();
        numbers.is_some_and(|numbers| numbers.is_sorted_by(order))
    };
    cells.clone().next().is_some()
        && (is_sorted(DecimalMark::Point)
            || is_sorted(DecimalMark::Comma)
            || cells.all(|cell| Moment::parse(cell).is_some()))
}
