//! Tables with a series in each row.

use tempolog_text::Diagnostic;

use super::ReadOptions;
use super::body::{self, MAX_VALUES};
use super::labels::time_label;
use super::layout::may_be_times;
use super::notes::Notes;
use super::records::{Kind, MAX_COLUMNS, Records, Row, is_comment, too_wide};

/// Whether the table can only mean a series per row: a line of increasing times,
/// then lines that each start with a name.
pub(super) fn are_series(sample: &[Row<'_>]) -> bool {
    let Some((first, at)) = first_and_times(sample) else { return false };
    let (times, series) = (&sample[at], &sample[at + 1..]);
    let named = |row: &Row<'_>| {
        let numeric = row.count(Kind::Text) <= row.count(Kind::Value) + 1;
        row.kind(0) == Kind::Text && !row.is_time(0) && (numeric || names_time(times))
    };
    sample[..first].iter().all(|row| row.filled() < times.filled())
        && !times.is_time(0)
        && !series.is_empty()
        && series.iter().all(named)
}

/// The first row of the table, and its row of times. Instruments count their cycles above that.
fn first_and_times(sample: &[Row<'_>]) -> Option<(usize, usize)> {
    let length = |row: &Row<'_>| (1..row.fields.len()).filter(|&at| row.is_time(at)).count();
    let increases = |row: &Row<'_>| may_be_times((1..row.filled()).map(|at| row.raw(at)));
    let named = sample.iter().position(|row| names_time(row) && length(row) >= 3);
    let times = named.or_else(|| sample.iter().position(|row| length(row) >= 3));
    let times = times.filter(|&at| increases(&sample[at]))?;
    let above = sample[..times].iter().rposition(|row| length(row) < 3);
    Some((above.map_or(0, |at| at + 1), times))
}

fn names_time(row: &Row<'_>) -> bool {
    row.kind(0) == Kind::Text && time_label(row.raw(0)).is_some()
}

/// The columns of the lines that can be series.
pub(super) fn transposed<'a>(
    mut lines: Records<'a>,
    sample: &[Row<'_>],
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Records<'a>, Diagnostic> {
    if let Some((first, _)) = first_and_times(sample).filter(|_| options.dt.is_none()) {
        super::header::note_skipped(&sample[..first], "above the table", notes);
        lines.skip(sample[first].ordinal)?;
    }
    let (mut starts, mut fields, mut width, mut skipped) = (Vec::new(), Vec::new(), 0, 0);
    while let Some(&mut start) = lines.cursor()
        && lines.next(&mut fields)?
    {
        let filled = fields.iter().filter(|field| !field.raw.is_empty()).count();
        let remark = (starts.is_empty() || is_comment(&fields))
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
        if starts.len() * width > MAX_VALUES {
            return Err(body::too_large());
        }
    }
    if skipped > 0 {
        notes.push(format!("lines of text skipped: {skipped}"));
    }
    Ok(Records::columns(lines.sheet, starts.into_iter()))
}
