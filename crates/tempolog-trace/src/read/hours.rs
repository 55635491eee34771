//! From dates and clock times to hours, past midnight if need be.

use super::DateOrder;
use super::keys::Classes;
use super::moment::{DAY, Form, HOUR, Moment};

/// What is known of the order of a table's rows.
#[derive(Clone, Copy)]
pub(super) enum RowOrder<'a> {
    /// Time never goes back.
    ByTime,
    /// They make these series, and may come in any order.
    Any(&'a Classes),
    /// Nothing yet, so clock times are taken as they stand.
    Unknown,
}

/// A row and what is wrong with its time.
type Fault = (usize, &'static str);

/// The hours, with the number of midnights that undated times passed.
pub(super) fn hours(
    moments: &[Moment],
    order: DateOrder,
    rows: RowOrder<'_>,
) -> Result<(Vec<f64>, i64), Fault> {
    let instant = |(row, moment): (usize, &Moment)| {
        moment.instant(order).ok_or((row, "there is no such date"))
    };
    let mut instants: Vec<i64> =
        moments.iter().enumerate().map(instant).collect::<Result<_, _>>()?;
    let is_clock = |row: usize| moments[0].is_clock() && moments[row].is_clock();
    let midnights = match rows {
        RowOrder::ByTime => pass_midnights(&mut instants, 1, |_| 0, is_clock)?,
        RowOrder::Any(series) if (0..moments.len()).all(is_clock) => {
            place_clock_times(&mut instants, series)?
        }
        _ => 0,
    };
    // A duration already counts from the start.
    let earliest = instants.iter().copied().min().filter(|_| moments[0].form != Form::Duration);
    let start = earliest.unwrap_or(0);
    Ok((instants.into_iter().map(|at| (at - start) as f64 / HOUR as f64).collect(), midnights))
}

/// Moves clock times to later days so that none of `count` series goes back, and counts the days.
fn pass_midnights(
    instants: &mut [i64],
    count: usize,
    series: impl Fn(usize) -> usize,
    is_clock: impl Fn(usize) -> bool,
) -> Result<i64, Fault> {
    let mut states = vec![(None, 0); count];
    for (row, instant) in instants.iter_mut().enumerate() {
        let (last, midnights) = &mut states[series(row)];
        *instant += *midnights * DAY;
        let back = last.map_or(0, |last: i64| last - *instant);
        // A short step back is a mistake rather than nearly a day.
        if is_clock(row) && (DAY / 2..DAY).contains(&back) {
            (*midnights, *instant) = (*midnights + 1, *instant + DAY);
        } else if back > 0 {
            return Err((row, "time must increase, but this is earlier than the row before"));
        }
        *last = Some(*instant);
    }
    Ok(states.iter().map(|state| state.1).max().unwrap_or(0))
}

/// Finds the day of each clock time of a long table, which only the order of the rows can show.
fn place_clock_times(instants: &mut Vec<i64>, series: &Classes) -> Result<i64, Fault> {
    const UNKNOWN_DAY: &str = "the day of this clock time cannot be told from the order of the \
                               rows, so it needs a date";
    let range = |instants: &[i64]| {
        instants.iter().max().zip(instants.iter().min()).map_or(0, |(last, first)| last - first)
    };
    let is_stopwatch = instants.iter().any(|&instant| instant >= DAY);
    if is_stopwatch || range(instants) < DAY / 2 {
        return Ok(0);
    }
    let of_row = &series.of_row;
    let takes_turns = of_row.windows(2).filter(|pair| pair[0] != pair[1]).count() >= series.count;
    let mut moved = instants.clone();
    if takes_turns && let Ok(midnights) = pass_midnights(&mut moved, 1, |_| 0, |_| true) {
        *instants = moved;
        return Ok(midnights);
    }
    let midnights = pass_midnights(instants, series.count, |row| of_row[row] as usize, |_| true)
        .map_err(|(row, _)| (row, UNKNOWN_DAY))?;
    // Each series now starts on the first day, which is right if they all start together.
    let mut seen = vec![false; series.count];
    let mut starts =
        (0..of_row.len()).filter(|&row| !std::mem::replace(&mut seen[of_row[row] as usize], true));
    match starts.find(|&row| midnights > 0 && (instants[row] - instants[0]).abs() > HOUR) {
        Some(row) => Err((row, UNKNOWN_DAY)),
        None => Ok(midnights),
    }
}
