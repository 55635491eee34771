//! From the columns as read to a table's named series, with notes on what is unusual.

use std::sync::Arc;

use tempolog_text::{Diagnostic, Hint};

use super::cells::Cells;
use super::fault::{Place, listed, quoted};
use super::header::is_index;
use super::labels::{TimeLabel, number_repeats, time_label};
use super::layout::Layout;
use super::long::Grouping;
use super::notes::Notes;
use super::number::Readings;
use crate::series::Series;
use crate::table::{Column, Content};

/// A column of the file that gives series.
pub(super) struct Source {
    pub(super) name: String,
    pub(super) position: usize,
    unit: Option<Arc<str>>,
    pub(super) group: Option<Arc<str>>,
}

impl Source {
    pub(super) fn column(&self, name: String, content: Content) -> Column {
        let (unit, group) = (self.unit.clone(), self.group.clone());
        Column { name, position: self.position, unit, group, content }
    }
}

/// Names the columns, but for the time and those of labels.
pub(super) fn sources(
    cells: &[Cells],
    layout: &Layout,
    grouping: Option<&Grouping>,
    rows: usize,
    notes: &mut Notes,
) -> Vec<Source> {
    let mut sources = Vec::new();
    let (mut unnamed, mut valueless) = (Vec::new(), Vec::new());
    let labels = grouping.map_or(&[][..], |grouping| &grouping.labels);
    let long = grouping.is_some_and(Grouping::is_long);
    for (position, cells) in cells.iter().enumerate() {
        let label = layout.label(position);
        let is_blank = label.is_empty() && cells.is_empty();
        if is_blank || layout.gives_time(position) || labels.contains(&position) {
            continue;
        }
        let name = match label {
            "" => format!("Column {}", position + 1),
            label if position == 0 && label.starts_with("#[") => super::tidy(&label[1..]),
            label => label.to_owned(),
        };
        if long && (cells.is_empty() || cells.is_text()) {
            valueless.push(quoted(&name));
            continue;
        }
        // R and pandas number the rows in a first column without a label.
        let is_index = position == 0 && is_index(label);
        let is_frame = layout.time.is_none()
            && (label.is_empty() || time_label(label) == Some(TimeLabel::Frame));
        // Rows may have been sorted or picked since they were numbered.
        let is_count =
            || (grouping.is_some() && is_index && cells.is_whole()) || counts_rows(cells, rows);
        if (is_index || is_frame) && !layout.labels.is_empty() && is_count() {
            notes.push(format!("{} only counts the rows, so it is not a signal", quoted(&name)));
            continue;
        }
        if label.is_empty() && cells.length > 0 {
            unnamed.push(quoted(&name));
        }
        let group = layout.groups.get(position).filter(|group| !group.is_empty());
        let (unit, group) = (layout.unit(position), group.map(|group| group.as_str().into()));
        sources.push(Source { name, position, unit: unit.map(Arc::from), group });
    }
    let is_series = |source: &Source| {
        let cells = &cells[source.position];
        !cells.is_empty() && !cells.is_text()
    };
    let is_time =
        |source: &&Source| is_series(source) && time_label(&source.name) == Some(TimeLabel::Time);
    notes.extend(sources.iter().find(is_time).map(|source| {
        let (name, number) = (quoted(&source.name), source.position + 1);
        format!(
            "{name}, in column {number}, is read as a series and gives no other series its times"
        )
    }));
    let repeated =
        number_repeats(&mut sources.iter_mut().map(|source| &mut source.name).collect::<Vec<_>>());
    if let Some(first) = repeated.first() {
        let [one, two] = [1, 2].map(|number| quoted(&format!("{first} {number}")));
        notes.push(format!("repeated labels are numbered: {one}, {two} and so on"));
    }
    if !repeated.is_empty() && layout.groups.is_empty() {
        for source in &mut sources {
            source.group =
                Some(layout.label(source.position)).filter(|l| !l.is_empty()).map(Arc::from);
        }
    }
    if !valueless.is_empty() {
        notes.push(format!("left out for want of numbers: {}", listed(valueless)));
    }
    if !unnamed.is_empty() {
        notes.push(format!("series without a label are named {}", listed(unnamed)));
    }
    sources
}

fn counts_rows(cells: &Cells, rows: usize) -> bool {
    cells.values.len() == rows && cells.values.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
}

impl Cells {
    /// The fault of a column with any text in it.
    pub(super) fn text(&self, name: &str) -> Option<Content> {
        let (place, text) = self.first_text.as_ref()?;
        Some(Content::Text { fault: not_a_number(*place, text, name), mostly: self.is_text() })
    }

    /// The whole column as one series, in a table with a row for each of these times.
    pub(super) fn into_content(self, name: &str, times: &Arc<Vec<f64>>) -> Content {
        match self.text(name) {
            Some(text) => text,
            None if self.length == 0 => Content::Empty,
            None if self.is_dropped => Content::Dropped { is_short: self.length < times.len() },
            None => {
                let whole = Series::whole(times.clone(), self.values.into());
                Content::Numbers(Series { first: self.first, gaps: self.holes > 0, ..whole })
            }
        }
    }
}

pub(super) fn not_a_number(place: Place, text: &str, name: &str) -> Diagnostic {
    let infinite = text.parse().is_ok_and(f64::is_infinite);
    let kind = if infinite { "a finite number" } else { "a number" };
    let help = match Readings::of(text) {
        Some(_) => Hint::new(
            "its decimal mark is not that of the other numbers; {} sets it for the whole file",
            ["decimal"],
        ),
        None => "correct the cell, or leave it empty if the value is missing".into(),
    };
    place.fault(format!("{} under {} is not {kind}", quoted(text), quoted(name))).with_hint(help)
}

pub(super) fn note_oddities(columns: &[Column], notes: &mut Notes) {
    let mut note = |what: &str, applies: &dyn Fn(&Content) -> bool| {
        let names = columns.iter().filter(|column| applies(&column.content));
        let names = listed(names.map(|column| quoted(&column.name)));
        if !names.is_empty() {
            notes.push(format!("{what}: {names}"));
        }
    };
    note("left out as text", &|content| matches!(content, Content::Text { mostly: true, .. }));
    note("without any value", &|content| matches!(content, Content::Empty));
    note(
        "starting late or ending early, so that a formula sees only the rows where they exist",
        &|content| match content {
            Content::Numbers(one) => one.values.len() < one.axis.len(),
            other => matches!(other, Content::Dropped { is_short: true }),
        },
    );
    let mut faults = columns.iter().filter_map(|column| match &column.content {
        Content::Text { fault, mostly: false } => Some(fault.message()),
        _ => None,
    });
    if let Some(first) = faults.next() {
        let which = match faults.count() {
            0 => "that series".to_owned(),
            others => format!("that series and {others} more"),
        };
        notes.push(format!("{first}, so {which} cannot be used"));
    }
}
