//! From the columns as read to a table's named series, with notes on what is unusual.

use tempolog_text::{Diagnostic, Hint};

use super::body::Cells;
use super::fault::{Place, listed, quoted};
use super::labels::{TimeLabel, number_repeats, time_label};
use super::layout::Layout;
use super::notes::Notes;
use super::number::Readings;
use crate::table::{Column, Content};

pub(super) fn assemble(
    cells: Vec<Cells>,
    layout: &Layout,
    rows: usize,
    notes: &mut Notes,
) -> Vec<Column> {
    let mut columns = Vec::new();
    let mut unnamed = Vec::new();
    for (position, cells) in cells.into_iter().enumerate() {
        let label = layout.label(position);
        let is_blank = label.is_empty() && cells.values.is_empty() && cells.texts == 0;
        if is_blank || [layout.time, layout.date].contains(&Some(position)) {
            continue;
        }
        let name = match label {
            "" => format!("Column {}", position + 1),
            label if position == 0 && label.starts_with("#[") => super::tidy(&label[1..]),
            label => label.to_owned(),
        };
        // R and pandas number the rows in a first column without a label.
        let is_index = position == 0 && matches!(label, "" | "Unnamed: 0");
        let is_frame = layout.time.is_none()
            && (label.is_empty() || time_label(label) == Some(TimeLabel::Frame));
        if (is_index || is_frame) && !layout.labels.is_empty() && counts_rows(&cells, rows) {
            notes.push(format!("{} only counts the rows, so it is not a signal", quoted(&name)));
            continue;
        }
        if label.is_empty() && !cells.values.is_empty() {
            unnamed.push(quoted(&name));
        }
        columns.push(Column { content: content(&name, cells), name, position });
    }
    let is_time = |column: &&Column| {
        matches!(column.content, Content::Numbers { .. })
            && time_label(&column.name) == Some(TimeLabel::Time)
    };
    notes.extend(columns.iter().find(is_time).map(|column| {
        let (name, number) = (quoted(&column.name), column.position + 1);
        format!(
            "{name}, in column {number}, is read as a series and gives no other series its times"
        )
    }));
    let repeated =
        number_repeats(&mut columns.iter_mut().map(|column| &mut column.name).collect::<Vec<_>>());
    if let Some(first) = repeated.first() {
        let [one, two] = [1, 2].map(|number| quoted(&format!("{first} {number}")));
        notes.push(format!("repeated labels are numbered: {one}, {two} and so on"));
    }
    if !unnamed.is_empty() {
        notes.push(format!("series without a label are named {}", listed(unnamed)));
    }
    note_oddities(&columns, rows, notes);
    columns
}

fn counts_rows(cells: &Cells, rows: usize) -> bool {
    cells.values.len() == rows && cells.values.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
}

fn content(name: &str, mut cells: Cells) -> Content {
    match cells.first_text {
        Some((place, text)) => {
            let mostly = cells.texts > cells.values.len() - cells.holes;
            Content::Text { fault: not_a_number(place, &text, name), mostly }
        }
        None if cells.values.is_empty() => Content::Empty,
        None => {
            cells.values.shrink_to_fit();
            Content::Numbers {
                first: cells.first,
                values: cells.values.into(),
                gaps: cells.holes > 0,
            }
        }
    }
}

fn not_a_number(place: Place, text: &str, name: &str) -> Diagnostic {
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

fn note_oddities(columns: &[Column], rows: usize, notes: &mut Notes) {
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
        &|content| matches!(content, Content::Numbers { values, .. } if values.len() < rows),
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
