//! From the cells that were read to a table: its times, and a series for each column or member.

use std::sync::Arc;

use tempolog_text::{Diagnostic, Hint};

use super::body::Body;
use super::columns::{self, Source};
use super::fold::fold;
use super::hours::RowOrder;
use super::layout::Layout;
use super::long::Grouping;
use super::notes::Notes;
use super::records::Records;
use super::survey::Survey;
use super::timeline::{Timeline, check_order};
use super::{ReadOptions, dialect, number};
use crate::Table;
use crate::join::fault;
use crate::trace::check_times;

/// The time of each row, and how the rows make series if they are not just one time each.
struct Timed {
    times: Vec<f64>,
    unit: Option<&'static str>,
    grouping: Option<Grouping>,
}

/// Reads the records, which start at the first row of data.
pub(super) fn table(
    source: &str,
    records: Records<'_>,
    layout: &Layout,
    options: &ReadOptions,
    mut notes: Notes,
) -> Result<Table, Diagnostic> {
    let mark = match options.decimal {
        Some(mark) => mark,
        None => dialect::decimal_mark(&records, &layout.textual, &mut notes)?,
    };
    let Body { rows, timeline, mut columns, places, grouped, .. } =
        Body::read(records.clone(), layout, mark, &mut notes)?;
    if let (Some(note), None) = (grouped, options.decimal) {
        notes.push_with_hint(note, Hint::new("{} sets the mark", ["decimal"]));
    }
    let survey =
        Survey { records, layout, columns: &columns, places: &places, options, mark, rows };
    let Timed { mut times, unit, grouping } = match layout.time {
        Some(column) => read_times(&survey, column, timeline, &mut notes)?,
        None => count_times(&survey, &mut notes)?,
    };
    if let Some(scale) = options.dt.map(number::multiplier) {
        times.iter_mut().for_each(|time| *time = scale(*time));
    }
    let sources = columns::sources(&columns, layout, grouping.as_ref(), rows, &mut notes);
    // One formula then suits an export, however many columns it has.
    let optional_ending = match (&grouping, &sources[..]) {
        (Some(grouping), [only]) if grouping.is_long() => Some(format!(".{}", only.name)),
        _ => None,
    };
    let (times, columns) = if let Some(grouping) = grouping {
        fold(&survey, &grouping, &sources, &times, &mut notes)?
    } else {
        times.shrink_to_fit();
        let times = Arc::new(times);
        let whole = |source: Source| {
            let cells = std::mem::take(&mut columns[source.position]);
            source.column(source.name.clone(), cells.into_content(&source.name, &times))
        };
        let columns = sources.into_iter().map(whole).collect();
        (times, columns)
    };
    check_times(&times).map_err(fault)?;
    columns::note_oddities(&columns, &mut notes);
    let mut table = Table::new(source, times, columns, places, notes.0);
    table.time_unit = unit.filter(|_| options.dt.is_none());
    table.optional_ending = optional_ending;
    Ok(table)
}

fn read_times(
    survey: &Survey<'_>,
    column: usize,
    mut timeline: Timeline,
    notes: &mut Notes,
) -> Result<Timed, Diagnostic> {
    let (layout, place) = (survey.layout, |row| survey.places.of(row, column));
    let timed = if let Some(names) = timeline.samples.take() {
        let samples = names.finish(column, notes)?;
        let grouping = Grouping::find(survey, &samples.times, samples.groups.as_ref(), notes)?;
        if !samples.numbered && !grouping.as_ref().is_some_and(|grouping| grouping.any_order) {
            check_order(&samples.times, layout.across, place)?;
        }
        let unit = if samples.in_hours { Some("h") } else { layout.time_unit() };
        Timed { times: samples.times, unit, grouping }
    } else {
        let unit = if timeline.has_moments() { Some("h") } else { layout.time_unit() };
        let grouping = Grouping::find(survey, &timeline.rough(), None, notes)?;
        let any_order = grouping.as_ref().filter(|grouping| grouping.any_order);
        let order = any_order.map_or(RowOrder::ByTime, |grouping| RowOrder::Any(&grouping.classes));
        let label = layout.label(column);
        let times = timeline.finish(order, label, survey.options.date_order, place, notes)?;
        if any_order.is_none() {
            check_order(&times, layout.across, place)?;
        }
        Timed { times, unit, grouping }
    };
    if timed.times.len() > 1 && timed.times.iter().all(|&time| time == timed.times[0]) {
        let cause = format!("{} gives every row the same time", layout.described(column));
        let hint =
            Hint::new("{} names another, and {} says that there is none", ["time_column", "dt"]);
        return Err(place(1).fault(cause).with_hint(hint));
    }
    Ok(timed)
}

/// Without a time, each series counts its own rows.
fn count_times(survey: &Survey<'_>, notes: &mut Notes) -> Result<Timed, Diagnostic> {
    let mut times: Vec<f64> = (0..survey.rows).map(|row| row as f64).collect();
    let grouping = Grouping::find(survey, &times, None, notes)?;
    if let Some(grouping) = grouping.as_ref().filter(|grouping| grouping.is_long()) {
        if let Some(frames) = survey.other_times().next() {
            let frames = survey.layout.described(frames);
            let cause = format!("the rows of several series are ordered by {frames}, not counted");
            return Err(
                Diagnostic::new(cause).with_hint(Hint::new("name it with {}", ["time_column"]))
            );
        }
        let mut counts = vec![0.0; grouping.classes.count];
        for (time, &class) in times.iter_mut().zip(&grouping.classes.of_row) {
            *time = counts[class as usize];
            counts[class as usize] += 1.0;
        }
    }
    Ok(Timed { times, unit: None, grouping })
}
