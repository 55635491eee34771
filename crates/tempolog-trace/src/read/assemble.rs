//! From the cells that were read to a table: its times, and a series for each column or member.

use std::ops::ControlFlow;
use std::sync::Arc;

use tempolog_text::{Diagnostic, Hint};

use super::blocks::Blocks;
use super::body::Body;
use super::budget::check_room;
use super::columns::{self, Source};
use super::fold::fold;
use super::hours::RowOrder;
use super::layout::Layout;
use super::long::Grouping;
use super::notes::Notes;
use super::survey::Survey;
use super::timeline::{Timeline, check_order};
use super::{DecimalMark, ReadOptions, dialect, number, wanted};
use crate::Table;
use crate::join::fault;
use crate::trace::check_times;

/// Whatever is done with a table takes the room of so many more columns: its slopes, say.
const WORKING_COLUMNS: usize = 2;

/// The time of each row, and how the rows make series if they are not just one time each.
struct Timed {
    times: Vec<f64>,
    unit: Option<&'static str>,
    grouping: Option<Grouping>,
}

/// The outcome of one pass over the rows.
enum Pass {
    Done(Box<Table>),
    /// The numbers of these columns were dropped, and turn out to be needed.
    Lacks(Vec<usize>),
}

/// Reads the rows of data, and again if a long file holds a surprise: a decimal comma after its
/// head, or a need for a column that was dropped.
pub(super) fn table(
    source: &str,
    blocks: &Blocks<'_>,
    layout: &Layout,
    options: &ReadOptions,
    mut notes: Notes,
) -> Result<Table, Diagnostic> {
    let wanted = options.wanted.as_deref().filter(|_| blocks.is_streamed());
    let mut dropped = wanted.map_or(Vec::new(), |wanted| wanted::droppable(layout, wanted));
    let read = |mark, dropped: &[bool]| Body::read(blocks, layout, mark, dropped, options.budget);

    // The pass that finds no comma in the file may as well read it.
    let mut with_points = None;
    if options.decimal.is_none() && blocks.is_streamed() && !dialect::may_have_commas(blocks) {
        with_points = Some(match read(DecimalMark::Point, &dropped) {
            Err(limit) if limit.is_limit() => return Err(limit),
            Err(fault) => blocks.each(|_| Ok(ControlFlow::Continue(()))).and(Err(fault)),
            body => body,
        });
    }
    let mark = match options.decimal {
        Some(mark) => mark,
        None => dialect::decimal_mark(blocks, &layout.textual, &mut notes)?,
    };
    with_points.take_if(|_| mark != DecimalMark::Point);
    loop {
        let body = with_points.take().unwrap_or_else(|| read(mark, &dropped))?;
        let lacking = match gather(source, blocks, body, options, notes.clone())? {
            Pass::Done(table) => match wanted.map(|wanted| wanted::lacking(&table, wanted)) {
                Some(lacking) if !lacking.is_empty() => lacking,
                _ => return Ok(*table),
            },
            Pass::Lacks(columns) => columns,
        };
        // Each round keeps at least one more column.
        for column in lacking {
            dropped.get_mut(column).into_iter().for_each(|is_dropped| *is_dropped = false);
        }
    }
}

fn gather(
    source: &str,
    blocks: &Blocks<'_>,
    body: Body<'_>,
    options: &ReadOptions,
    mut notes: Notes,
) -> Result<Pass, Diagnostic> {
    notes.0.splice(..0, blocks.guessed_encoding());
    body.note_skipped(&mut notes);
    let row_cells = body.row_cells();
    let Body { layout, mark, rows, timeline, mut columns, places, grouped, .. } = body;
    if let (Some(note), None) = (grouped, options.decimal) {
        notes.push_with_hint(note, Hint::new("{} sets the mark", ["decimal"]));
    }
    columns.iter_mut().for_each(|cells| cells.values.shrink_to_fit());
    check_room(rows * row_cells, WORKING_COLUMNS * rows)?;
    let survey = Survey {
        blocks,
        layout,
        columns: &columns,
        places: &places,
        options,
        mark,
        rows,
        row_cells,
    };
    let Timed { mut times, unit, grouping } = match layout.time {
        Some(column) => read_times(&survey, column, timeline, &mut notes)?,
        None => count_times(&survey, &mut notes)?,
    };
    if let Some(grouping) = &grouping {
        // Which series of a patchy column are short or empty shows only in its numbers.
        let is_needed = |&at: &usize| columns[at].is_dropped && columns[at].is_patchy(rows);
        let patchy = (0..columns.len()).filter(is_needed);
        let lacking: Vec<usize> = patchy.chain(grouping.unseen.iter().copied()).collect();
        if !lacking.is_empty() {
            return Ok(Pass::Lacks(lacking));
        }
    }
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
    table.budget = options.budget;
    Ok(Pass::Done(table.into()))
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
