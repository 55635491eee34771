//! Finding the header and the first row of data in a sample.

use std::ops::Range;

use super::ReadOptions;
use super::fault::{quoted, rows};
use super::labels::{TimeLabel, is_unit, tidy, time_label};
use super::notes::Notes;
use super::records::{BLANKS, Kind, Row, is_comment};

/// The rows of a sample that are under a label of time, if times follow it.
///
/// Instruments write settings above their table and results below it, both with numbers.
pub(super) fn under_time_label(sample: &[Row<'_>], options: &ReadOptions) -> Option<Range<usize>> {
    let tables = sample.iter().enumerate().filter_map(|(at, row)| {
        let labels = (0..row.fields.len()).take_while(|&column| row.kind(column) != Kind::Value);
        let (rank, column) =
            labels.filter_map(|at| Some((time_rank(row, at, options)?, at))).min()?;
        let is_timed = |row: &Row<'_>| row.is_time(column) && row.filled() > 1;
        let is_run = |rows: &[Row<'_>]| rows.iter().all(is_timed);
        let follows_times = at >= 2 && is_run(&sample[at - 2..at]);
        let is_remark =
            follows_times && (row.ordinal == sample[at - 1].ordinal + 1 || is_comment(&row.fields));
        if row.filled() < 2 || is_remark {
            return None;
        }
        let first = at + 1 + sample[at + 1..].windows(2).take(3).position(is_run)?;
        let ends = |pair: &[Row<'_>]| pair[1].ordinal > pair[0].ordinal + 1 && !is_timed(&pair[1]);
        let length = sample[first..].windows(2).position(ends);
        let end = length.map_or(sample.len(), |length| first + length + 1);
        // A few rows under `Integration time` are settings too.
        (rank <= TimeLabel::Letter || 2 * (end - first) >= sample.len() - first)
            .then_some((rank, at + 1..end))
    });
    tables.min_by_key(|table| table.0).map(|table| table.1)
}

/// How many of the numeric columns hold this kind.
fn count_in(row: &Row<'_>, numeric: &[bool], kind: Kind) -> usize {
    (0..row.fields.len()).filter(|&column| numeric[column] && row.kind(column) == kind).count()
}

/// The first row from `from` on that has the shape of the data.
pub(super) fn first_data_row(
    sample: &[Row<'_>],
    from: usize,
    numeric: &[bool],
    options: &ReadOptions,
) -> Option<usize> {
    let key = numeric.iter().position(|&numeric| numeric)?;
    let breadth = numeric.iter().filter(|&&numeric| numeric).count();
    let is_data = |at: usize| {
        let row = &sample[at];
        let [values, texts] = [Kind::Value, Kind::Text].map(|kind| count_in(row, numeric, kind));
        let under_header = at > 0 && sample[at - 1].filled() > 1;
        let shaped = match row.kind(key) {
            _ if numeric[0] && is_comment(&row.fields) => false,
            _ if options.counts_rows() && values == 0 => at > 0 && row.count(Kind::Text) == 0,
            _ if options.counts_rows() => values > texts || under_header,
            Kind::Value => values > texts || under_header,
            // Numbered series have a header of numbers, with an empty corner.
            Kind::Missing => values > texts && under_header,
            Kind::Text => false,
        };
        // Instruments write settings as `name,value` above the header.
        let setting = key > 0 && !under_header && values < breadth && row.filled() <= 2;
        shaped && !setting && (under_header || !names_time(row, options))
    };
    // A title may be a lone number or date.
    let lone = |at: usize| {
        sample[at].filled() == 1 && at + 1 < sample.len() && !is_data(at + 1) && breadth > 1
    };
    (from..sample.len()).find(|&at| is_data(at) && !lone(at))
}

fn time_rank(row: &Row<'_>, column: usize, options: &ReadOptions) -> Option<TimeLabel> {
    let label = (row.kind(column) == Kind::Text).then(|| row.raw(column))?;
    let chosen = options.time_column.as_deref() == Some(label);
    if chosen { Some(TimeLabel::Time) } else { time_label(label) }
}

fn names_time(row: &Row<'_>, options: &ReadOptions) -> bool {
    let mut ranks = (0..row.fields.len()).filter_map(|column| time_rank(row, column, options));
    ranks.any(|rank| rank != TimeLabel::Related)
}

/// Whether most cells of a row are units.
pub(super) fn holds_units(row: &Row<'_>) -> bool {
    let units = row.fields.iter().filter(|field| is_unit(field.raw)).count();
    2 * units > row.count(Kind::Text) + row.count(Kind::Value)
}

/// The nearest row above the data, unless that one holds units or damaged data.
pub(super) fn header_row(
    above: &[Row<'_>],
    numeric: &[bool],
    options: &ReadOptions,
) -> Option<usize> {
    // TrackMate writes keys, which formulas can spell, then names, short names and units.
    let has_keys = |row: &Row<'_>| row.fields.iter().any(|field| field.raw == "TRACK_ID");
    if let Some(keys) =
        (above.len().saturating_sub(4)..above.len()).find(|&at| has_keys(&above[at]))
    {
        return Some(keys);
    }
    let breadth = numeric.iter().filter(|&&numeric| numeric).count();
    let eligible = |&at: &usize| {
        let row = &above[at];
        let wide = row.fields.len() > 1 || breadth == 1 || at + 1 == above.len();
        wide && (!is_comment(&row.fields) || row.filled() >= breadth)
    };
    let mut candidates = (0..above.len()).rev().filter(eligible);
    let mut header = candidates.next()?;
    for higher in candidates.take(3) {
        let (row, upper) = (&above[header], &above[higher]);
        let as_wide = upper.filled() + usize::from(upper.raw(0).is_empty()) >= row.filled();
        let units = holds_units(row) && upper.filled() + 1 >= breadth.max(3);
        let damaged = count_in(row, numeric, Kind::Value) > 0 && upper.count(Kind::Value) == 0;
        let remark = is_comment(&row.fields) || row.fields.len() == 1;
        let displaced = units || damaged || names_time(upper, options) || (remark && breadth > 1);
        let setting = upper.count(Kind::Value) > 0 && upper.filled() == 2;
        // Under several levels of labels, a lone `hours` is the label of the time.
        let is_label = row.filled() == 1
            && row.fields.len() > 1
            && time_label(row.raw(0)).is_some()
            && time_label(upper.raw(0)).is_none();
        if !as_wide || !displaced || is_label || setting || (names_time(row, options) && !remark) {
            break;
        }
        header = higher;
    }
    let row = &above[header];
    (row.fields.len() > 1 || breadth == 1 || !is_comment(&row.fields)).then_some(header)
}

/// The rows that make the header that ends with `last`.
///
/// Under several levels of labels, pandas writes the label of the time alone in a row.
pub(super) fn levels(sample: &[Row<'_>], last: usize) -> Range<usize> {
    let (row, width) = (&sample[last], sample[last].fields.len());
    let is_level = |upper: &&Row<'_>| (1..width).all(|column| !upper.raw(column).is_empty());
    let alone = width > 1 && row.filled() == 1 && !row.raw(0).is_empty();
    let above = sample[..last].iter().rev().take(if alone { 4 } else { 0 });
    last - above.take_while(is_level).count()..last + 1
}

/// The cells of the row of units among those between the header and the data.
pub(super) fn units(under: &[Row<'_>]) -> Vec<String> {
    let row = under.iter().rfind(|row| holds_units(row));
    row.iter().flat_map(|row| &row.fields).map(|field| field.text().into_owned()).collect()
}

/// The top level of a header with several levels of labels, above the row that names the time.
pub(super) fn groups(header: &[Row<'_>]) -> Vec<String> {
    let top = header.first().filter(|_| header.len() > 2);
    top.iter().flat_map(|row| &row.fields).map(|field| tidy(&field.text())).collect()
}

/// A label for each column, from the rows of the header.
pub(super) fn labels(
    header: &[Row<'_>],
    data: &[&Row<'_>],
    separator: u8,
    notes: &mut Notes,
) -> Vec<String> {
    let Some((last, levels)) = header.split_last() else { return Vec::new() };
    let mut labels: Vec<String> = Vec::new();
    for (column, field) in last.fields.iter().enumerate() {
        let upper = levels.iter().filter(|_| column > 0).filter_map(|row| row.fields.get(column));
        let words: Vec<_> = upper.chain([field]).map(|field| field.text()).collect();
        let label = tidy(&words.join(" "));
        match labels.last_mut() {
            // Between blanks, the unit of `Time (h)` is no label of its own.
            Some(before) if separator == BLANKS && !field.quoted && label.starts_with('(') => {
                *before += &format!(" {label}");
            }
            _ => labels.push(label),
        }
    }
    if separator == BLANKS && labels[0] == "#" {
        labels.remove(0);
    }
    // R writes no label over its row names, and an empty corner vanishes among blanks.
    let lacks_corner = |(number, row): (usize, &&Row<'_>)| {
        let (first, last) = (row.fields[0], row.fields[row.fields.len() - 1]);
        let numbered = separator != b',' && first.raw.parse() == Ok(number);
        let named = separator == BLANKS
            || (first.quoted && !last.quoted)
            || (numbered && last.kind() != Kind::Text);
        named && row.fields.len() == labels.len() + 1 && !last.raw.is_empty()
    };
    if !last.fields[0].place.in_workbook && (1..).zip(data).all(lacks_corner) {
        notes.push("the header is one cell short, so its labels start at the second column".into());
        labels.insert(0, String::new());
    }
    labels
}

/// Whether R or pandas might have put this label, or none, above the numbers of the rows.
pub(super) fn is_index(label: &str) -> bool {
    matches!(label, "" | "Unnamed: 0" | "...1")
}

/// Whether the cells count up in steps of one, from 0 or 1.
pub(super) fn counts_up<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    [0, 1]
        .into_iter()
        .any(|first| cells.clone().zip(first..).all(|(cell, at)| cell.parse() == Ok(at)))
}

pub(super) fn note_skipped(skipped: &[Row<'_>], place: &str, notes: &mut Notes) {
    let first = skipped.iter().flat_map(|row| &row.fields).find(|field| !field.raw.is_empty());
    notes.extend(first.map(|first| {
        format!(
            "skipped {} {place}, from {}: {}",
            rows(skipped.len()),
            first.place,
            quoted(first.raw)
        )
    }));
}
