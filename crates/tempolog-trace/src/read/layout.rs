//! What each column of a table is.

use tempolog_text::{Diagnostic, Hint, did_you_mean};

use super::fault::{listed, quoted};
use super::header::{self, note_skipped};
use super::labels::{TimeLabel, bracketed, is_unit, tidy, time_label, time_unit};
use super::notes::Notes;
use super::number::is_missing;
use super::records::{Kind, Row, is_comment};
use super::{ReadOptions, time_column};

/// Where things are in a table.
#[derive(Default)]
pub(super) struct Layout {
    /// A label for each column, which may be empty. There are none without a header.
    pub(super) labels: Vec<String>,
    /// Whether each column holds mostly values.
    pub(super) numeric: Vec<bool>,
    /// Whether each column holds mostly text. One that starts late is neither.
    pub(super) textual: Vec<bool>,
    /// The number of records before the data.
    pub(super) start: usize,
    pub(super) time: Option<usize>,
    /// A column of dates or numbered days that completes a time column of clock times.
    pub(super) date: Option<usize>,
    /// The cells of a row of units, if there is one.
    pub(super) units: Vec<String>,
    /// The group of each column, if the header names groups.
    pub(super) groups: Vec<String>,
    /// Whether the file has a series in each row, so that its lines are the columns here.
    pub(super) across: bool,
    /// Whether the times are inside names of samples.
    pub(super) stamped: bool,
}

impl Layout {
    pub(super) fn find(
        sample: &[Row<'_>],
        separator: u8,
        options: &ReadOptions,
        notes: &mut Notes,
    ) -> Result<Self, Diagnostic> {
        let table = header::under_time_label(sample, options).unwrap_or(0..sample.len());
        let sample = &sample[..table.end];
        let (numeric, textual) = column_kinds(sample, table.start);
        let first_data = header::first_data_row(sample, table.start, &numeric, options)
            .ok_or_else(|| {
                let cause = if sample.is_empty() {
                    "the file is empty"
                } else {
                    "the table has no row of numbers"
                };
                Diagnostic::new(cause)
            })?;
        let last = header::header_row(&sample[..first_data], &numeric, options);
        let header = last.map_or(first_data..first_data, |last| header::levels(sample, last));
        // A row with a number in it is data, however damaged: it gets an error rather than a note.
        let holds_value = |&at: &usize| {
            let row = &sample[at];
            row.count(Kind::Value) > 0 && !is_comment(&row.fields) && !header::holds_units(row)
        };
        let first_data = (header.end..first_data).find(holds_value).unwrap_or(first_data);
        let data: Vec<&Row<'_>> = sample[first_data..]
            .iter()
            .filter(|row| !(numeric[0] && is_comment(&row.fields)))
            .collect();
        note_skipped(&sample[..header.start], "above the table", notes);
        note_skipped(&sample[header.end..first_data], "under the header", notes);
        let units = header::units(&sample[header.end..first_data]);
        let groups = header::groups(&sample[header.clone()]);
        let labels = header::labels(&sample[header], &data, separator, notes);
        if let [only] = &labels[..]
            && let Some((first, _)) = only.split_once([',', ';'])
            && time_label(first) == Some(TimeLabel::Time)
        {
            let cause = format!("the header {} is one cell, but looks like several", quoted(only));
            return Err(
                Diagnostic::new(cause).with_help("split the cells into columns, and save again")
            );
        }
        let mut layout = Self {
            labels,
            numeric,
            textual,
            start: sample[first_data].ordinal,
            units,
            groups,
            across: options.rows,
            ..Self::default()
        };
        time_column::choose(&mut layout, &data, options, notes)?;
        Ok(layout)
    }

    pub(super) fn label(&self, column: usize) -> &str {
        self.labels.get(column).map_or("", String::as_str)
    }

    pub(super) fn gives_time(&self, column: usize) -> bool {
        [self.time, self.date].contains(&Some(column))
    }

    /// Whether this is the column of tracks under the four rows of a TrackMate header.
    pub(super) fn is_trackmate(&self, column: usize) -> bool {
        self.label(column) == "TRACK_ID" && !self.units.is_empty()
    }

    pub(super) fn unit(&self, column: usize) -> Option<&str> {
        let in_row = self.units.get(column).map(|unit| bracketed(unit).unwrap_or(unit));
        let in_label = || bracketed(self.label(column)).filter(|unit| is_unit(unit));
        in_row.filter(|unit| !is_missing(unit)).or_else(in_label)
    }

    pub(super) fn time_unit(&self) -> Option<&'static str> {
        let time = self.time?;
        self.unit(time).map_or_else(|| time_unit(self.label(time)), time_unit)
    }

    /// The series columns and the group column that the options name.
    pub(super) fn given_columns(
        &self,
        options: &ReadOptions,
    ) -> Result<(Option<Vec<usize>>, Option<usize>), Diagnostic> {
        if self.across {
            return Ok((Some(Vec::new()), None));
        }
        let find = |name: &String, what: &str| match column_called(&self.labels, name, what)? {
            column if self.gives_time(column) => {
                let cause = format!("{} is the time, so it is no {what} column", quoted(name));
                Err(Diagnostic::new(cause)
                    .with_hint(Hint::new("{} names another", ["time_column"])))
            }
            column => Ok(column),
        };
        let series = options.series_columns.as_ref();
        let series = series.map(|names| names.iter().map(|name| find(name, "series")).collect());
        let group = options.group_column.as_ref().map(|name| find(name, "group"));
        Ok((series.transpose()?, group.transpose()?))
    }

    pub(super) fn described(&self, column: usize) -> String {
        match self.label(column) {
            "" => format!("column {}", column + 1),
            label => quoted(label),
        }
    }
}

/// The column with this label. An error says `what` it was wanted for.
pub(super) fn column_called(
    labels: &[String],
    name: &str,
    what: &str,
) -> Result<usize, Diagnostic> {
    let wanted = tidy(name);
    let bare = || labels.iter().map(|label| label.trim_start_matches(['#', ' ']));
    let found = labels.iter().position(|label| *label == wanted);
    found.or_else(|| bare().position(|label| label.eq_ignore_ascii_case(&wanted))).ok_or_else(
        || {
            let all = || format!("the columns are {}", listed(bare().map(quoted)));
            let help = did_you_mean(name, bare()).or((!labels.is_empty()).then(all));
            Diagnostic::new(format!("there is no {what} column {}", quoted(name)))
                .with_optional_help(help)
        },
    )
}

/// Which columns are numeric and which textual, judged on the later rows since a preamble may be long.
fn column_kinds(sample: &[Row<'_>], from: usize) -> (Vec<bool>, Vec<bool>) {
    let rows: Vec<&Row<'_>> =
        sample[from..].iter().filter(|row| row.count(Kind::Value) > 0).collect();
    let width = sample.iter().map(|row| row.fields.len()).max().unwrap_or(0);
    let late = &rows[rows.len() / 2..];
    let count = |column, kind| late.iter().filter(|row| row.kind(column) == kind).count();
    let counts = (0..width).map(|column| (count(column, Kind::Value), count(column, Kind::Text)));
    counts.map(|(values, texts)| (values >= texts.max(1), texts > values)).unzip()
}
