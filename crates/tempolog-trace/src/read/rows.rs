//! Tables with a series in each row.

use std::collections::HashSet;

use tempolog_text::{Diagnostic, Hint};

use super::ReadOptions;
use super::budget::Budget;
use super::fault::{listed, quoted};
use super::header::{counts_up, is_index, note_skipped};
use super::heading::Heading;
use super::labels::{tidy, time_label};
use super::layout::{Layout, column_called};
use super::notes::Notes;
use super::records::{Cursor, MAX_COLUMNS, Records, Row, is_comment, too_wide};
use super::roles::{Role, meaning};
use super::time_column;

/// A label takes as much memory as so many cells.
const LABEL_CELLS: usize = 8;

/// The columns of the lines that can be series, and what each of those lines is.
pub(super) fn transposed<'a>(
    mut records: Records<'a>,
    sample: &[Row<'_>],
    heading: Option<Heading>,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(Records<'a>, Layout), Diagnostic> {
    let sheet = records.sheet;
    let Some(heading) = heading else {
        if let Some(name) =
            options.group_column.iter().chain(options.series_columns.iter().flatten()).next()
        {
            let cause = format!("without a row of times, no column is called {}", quoted(name));
            return Err(Diagnostic::new(cause));
        }
        let lines = lines(records, None, options.budget, notes)?;
        let mut records = Records::columns(sheet, lines.into_iter());
        let layout = Layout::find(&records.sample()?, sheet.separator, options, notes)?;
        records.skip(layout.start)?;
        return Ok((records, layout));
    };
    note_skipped(&sample[..heading.first], "above the table", notes);
    records.skip(sample[heading.first].ordinal)?;
    let time_line = sample[heading.at].fields[0].place.line;
    let mut lines = lines(records, Some(time_line), options.budget, notes)?;
    let time = lines.iter().position(|line| line.line == time_line).unwrap_or(0);
    let cause = |most| format!("the rows have more than {} labels", most / LABEL_CELLS);
    options.budget.check(lines.len() * heading.lead() * LABEL_CELLS, cause)?;
    // A column of labels for each cell before the values, whose header is in the row of times.
    let mut columns = vec![Vec::with_capacity(lines.len()); heading.lead()];
    let mut cursors = Vec::with_capacity(lines.len());
    for (at, cursor) in lines.iter_mut().enumerate() {
        let mut ended = false;
        for (column, labels) in columns.iter_mut().enumerate() {
            let mut label = String::new();
            if !ended && (at != time || column < heading.corner) {
                let (field, last) = sheet.field(cursor);
                (label, ended) = (tidy(&field.text()), last);
                cursor.line -= u32::from(last);
            }
            labels.push(label);
        }
        cursors.push((*cursor, ended));
    }
    let records = Records::rest_of_lines(sheet, cursors);
    let above = heading.first.checked_sub(1).map(|above| &sample[above]);
    let above = above.filter(|above| above.filled() >= sample[heading.at].filled());
    let mut layout = Labelled { columns, time }.layout(above, options, notes)?;
    layout.stamped = heading.stamped && options.time_column.is_none();
    layout.textual[time] = layout.stamped;
    let sample = records.sample()?;
    time_column::choose(&mut layout, &sample.iter().collect::<Vec<_>>(), options, notes)?;
    Ok((records, layout))
}

/// The starts of the lines that are neither blank nor remarks.
fn lines(
    mut records: Records<'_>,
    time_line: Option<u32>,
    budget: Budget,
    notes: &mut Notes,
) -> Result<Vec<Cursor>, Diagnostic> {
    let (mut starts, mut fields, mut width, mut skipped) = (Vec::new(), Vec::new(), 0, 0);
    while let Some(&mut start) = records.cursor()
        && records.next(&mut fields)?
    {
        let filled = fields.iter().filter(|field| !field.raw.is_empty()).count();
        let remark = (starts.is_empty() || is_comment(&fields))
            && time_line != Some(start.line)
            && !fields.iter().skip(1).any(|field| field.is_time());
        if filled == 0 || remark {
            skipped += usize::from(filled > 0);
            continue;
        }
        starts.push(start);
        width = width.max(fields.len());
        if starts.len() > MAX_COLUMNS {
            return Err(too_wide());
        }
        budget.check_table(starts.len() * width)?;
    }
    if skipped > 0 {
        notes.push(format!("lines of text skipped: {skipped}"));
    }
    Ok(starts)
}

/// The columns of labels beside series in rows.
struct Labelled {
    /// A label for each line.
    columns: Vec<Vec<String>>,
    /// The line of the times, whose labels are the headers of the columns.
    time: usize,
}

impl Labelled {
    /// A plate reader may write the headers in a row `above` that of the times.
    fn layout(
        &self,
        above: Option<&Row<'_>>,
        options: &ReadOptions,
        notes: &mut Notes,
    ) -> Result<Layout, Diagnostic> {
        let corner = || self.columns.iter().map(|labels| &labels[self.time]);
        let header = |(column, own): (usize, &String)| match above {
            Some(above) if own.is_empty() || time_label(own).is_some() => tidy(above.raw(column)),
            _ => own.clone(),
        };
        let headers: Vec<String> = corner().enumerate().map(header).collect();
        let find = |name: &String, what| column_called(&headers, name, what);
        let keys = match options.series_columns.as_ref().filter(|names| !names.is_empty()) {
            Some(names) => {
                names.iter().map(|name| find(name, "series")).collect::<Result<_, _>>()?
            }
            None => self.likeliest_keys(&headers, notes),
        };
        let lines = self.columns[0].len();
        let mut labels: Vec<String> = (0..lines).map(|line| self.name(&keys, line)).collect();
        let time = corner().find(|label| time_label(label).is_some());
        labels[self.time] = time.cloned().unwrap_or_default();
        let group = options.group_column.as_ref().map(|name| find(name, "group")).transpose()?;
        let group = group.or((keys.len() > 1).then(|| keys[0]));
        let is_unit = |header: &String| ["unit", "units"].contains(&header.to_lowercase().as_str());
        let cells =
            |column: Option<usize>| column.map_or(Vec::new(), |at| self.columns[at].clone());
        let mut units = cells(headers.iter().position(is_unit));
        units.get_mut(self.time).into_iter().for_each(String::clear);
        Ok(Layout {
            labels,
            numeric: vec![true; lines],
            textual: vec![false; lines],
            time: Some(self.time),
            units,
            groups: cells(group),
            across: true,
            ..Layout::default()
        })
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        let cells = self.columns[column][self.time + 1..].iter();
        cells.map(String::as_str)
    }

    fn name(&self, keys: &[usize], line: usize) -> String {
        let words = keys.iter().map(|&key| self.columns[key][line].as_str());
        words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
    }

    /// The first column that tells all series apart, else the first few that do, else the first.
    fn likeliest_keys(&self, headers: &[String], notes: &mut Notes) -> Vec<usize> {
        let is_label = |&column: &usize| {
            let counts = column == 0 && is_index(&headers[0]) && counts_up(self.cells(0));
            !counts && self.cells(column).any(|cell| !cell.is_empty())
        };
        let columns: Vec<usize> = (0..headers.len()).filter(is_label).take(8).collect();
        if columns.len() < 2 {
            return vec![columns.first().copied().unwrap_or(0)];
        }
        let are_unique = |keys: &&[usize]| {
            let mut seen = HashSet::new();
            let lines = self.time + 1..self.columns[0].len();
            lines
                .map(|line| self.name(keys, line))
                .all(|name| !name.is_empty() && seen.insert(name))
        };
        // A gene's length may well be unique, but it is no name.
        let may_name = |keys: &&[usize]| {
            keys[0] == columns[0]
                || meaning(&headers[keys[0]])
                    .is_some_and(|meaning| meaning.role <= Role::Individual)
        };
        let alone = columns.chunks(1).filter(may_name);
        let together = (2..=columns.len()).map(|count| &columns[..count]);
        let keys = alone.chain(together).find(are_unique).unwrap_or(&columns[..1]);
        let described = |&column: &usize| match headers[column].as_str() {
            "" => format!("column {}", column + 1),
            header => quoted(header),
        };
        let note = format!("the series are named by {}", listed(keys.iter().map(described)));
        notes.push_with_hint(note, Hint::new("{} names other columns", ["series_columns"]));
        keys.to_vec()
    }
}
