//! Gathering the rows of each series in order of time, with the mean of its replicates.

use std::collections::HashMap;
use std::sync::Arc;

use tempolog_text::{Diagnostic, Hint};

use super::body::Body;
use super::columns::{Source, not_a_number};
use super::fault::Place;
use super::keys::Schedule;
use super::labels::number_repeats;
use super::long::Grouping;
use super::notes::Notes;
use super::number::is_missing;
use super::records::{MAX_COLUMNS, too_wide};
use super::survey::Survey;
use crate::Observations;
use crate::series::Series;
use crate::table::{Column, Content};

/// The rows of one member in order of time, and its times.
struct Rows<'a> {
    all: &'a [u32],
    /// The first of the rows at each time.
    firsts: Arc<[u32]>,
    axis: Arc<Vec<f64>>,
}

/// All the times of the table, and a series for each member and each column of values.
pub(super) fn fold(
    survey: &Survey<'_>,
    grouping: &Grouping,
    sources: &[Source],
    times: &[f64],
    notes: &mut Notes,
) -> Result<(Arc<Vec<f64>>, Vec<Column>), Diagnostic> {
    if grouping.members.len() * sources.len() > MAX_COLUMNS {
        return Err(too_wide());
    }
    let mut by_class: Vec<Option<Vec<u32>>> = vec![None; grouping.classes.count];
    grouping.members.iter().for_each(|member| by_class[member.class] = Some(Vec::new()));
    let mut all_times = Vec::new();
    for row in Schedule::new(times, 0..times.len()).rows {
        if let Some(rows) = &mut by_class[grouping.classes.of_row[row as usize] as usize] {
            rows.push(row);
            if all_times.last() != Some(&times[row as usize]) {
                all_times.push(times[row as usize]);
            }
        }
    }
    let all_times = Arc::new(all_times);
    let bad_cells = bad_cells(survey, grouping, sources)?;
    let by_rows = survey.layout.across && survey.options.group_column.is_some();
    let (mut columns, mut most) = (Vec::new(), 1);
    for member in &grouping.members {
        let all = by_class[member.class].as_deref().unwrap_or_default();
        let runs = || all.chunk_by(|&a, &b| times[a as usize] == times[b as usize]);
        most = runs().map(<[u32]>::len).fold(most, usize::max);
        let firsts: Arc<[u32]> = runs().map(|run| run[0]).collect();
        let axis = if firsts.len() == all_times.len() {
            all_times.clone()
        } else {
            Arc::new(firsts.iter().map(|&row| times[row as usize]).collect())
        };
        let rows = Rows { all, firsts, axis };
        for source in sources {
            let name = match &member.name {
                Some(id) if sources.len() == 1 => id.clone(),
                Some(id) => format!("{id}.{}", source.name),
                None => source.name.clone(),
            };
            let cells = &survey.columns[source.position];
            let content = match (bad_cells.get(&(member.class, source.position)), cells.text(&name))
            {
                (Some((place, text)), _) => {
                    let fault = not_a_number(*place, text, &source.name);
                    Content::Text { fault, mostly: false }
                }
                (None, Some(text)) if cells.is_text() => text,
                // It has a number in every row, or else it would have been kept.
                _ if cells.is_dropped && !cells.is_empty() => Content::Dropped { is_short: false },
                _ => {
                    rows.series(times, |row| cells.at(row)).map_or(Content::Empty, Content::Numbers)
                }
            };
            let group = member.group.as_ref().or(source.group.as_ref());
            let group = if by_rows { source.group.as_ref() } else { group }.cloned();
            columns.push(Column { group, ..source.column(name, content) });
        }
    }
    // `a b` with `c` and `a` with `b c` are two series.
    number_repeats(&mut columns.iter_mut().map(|column| &mut column.name).collect::<Vec<_>>());
    if most > 1 {
        let note =
            format!("up to {most} values at one time are replicates, and formulas see their mean");
        let hint = Hint::new("{} names the columns that tell series apart", ["series_columns"]);
        if grouping.labels.is_empty() {
            notes.push(note);
        } else {
            notes.push_with_hint(note, hint);
        }
    }
    Ok((all_times, columns))
}

/// The first cell that is no number, for each class of rows and column that has one.
type BadCells = HashMap<(usize, usize), (Place, String)>;

fn bad_cells(
    survey: &Survey<'_>,
    grouping: &Grouping,
    sources: &[Source],
) -> Result<BadCells, Diagnostic> {
    let is_damaged = |&at: &usize| survey.columns[at].texts > 0 && !survey.columns[at].is_text();
    let damaged: Vec<usize> = sources.iter().map(|one| one.position).filter(is_damaged).collect();
    let (mut bad, rows) = (HashMap::new(), if damaged.is_empty() { 0 } else { survey.rows });
    Body::revisit(survey.blocks, survey.places, rows, |row, fields| {
        for (column, field) in damaged.iter().filter_map(|&at| Some((at, *fields.get(at)?))) {
            if field.number(survey.mark).is_none() && !is_missing(field.raw) {
                bad.entry((grouping.classes.of_row[row] as usize, column))
                    .or_insert_with(|| (field.place, field.text().into_owned()));
            }
        }
    })?;
    Ok(bad)
}

impl Rows<'_> {
    /// The series with these values, unless all are NaN.
    fn series(&self, times: &[f64], value: impl Fn(usize) -> f64) -> Option<Series> {
        let (mut means, replicates) = if self.all.len() == self.firsts.len() {
            (self.all.iter().map(|&row| value(row as usize)).collect(), None)
        } else {
            let (means, single) = self.means(times, value);
            (means, Some(Arc::new(single)))
        };
        let first = means.iter().position(|mean| !mean.is_nan())?;
        means.truncate(means.iter().rposition(|mean| !mean.is_nan())? + 1);
        means.drain(..first);
        let gaps = means.iter().any(|mean| mean.is_nan());
        let (axis, rows) = (self.axis.clone(), Some(self.firsts.clone()));
        Some(Series { axis, first, values: means.into(), gaps, rows, replicates })
    }

    fn means(&self, times: &[f64], value: impl Fn(usize) -> f64) -> (Vec<f64>, Observations) {
        let room = || Vec::with_capacity(self.all.len());
        let mut single = Observations { times: room(), values: room() };
        let mean_of_run = |run: &[u32]| {
            let start = single.values.len();
            single
                .values
                .extend(run.iter().map(|&row| value(row as usize)).filter(|v| !v.is_nan()));
            single.times.resize(single.values.len(), times[run[0] as usize]);
            // Sorted values have one sum, whatever the order of the rows.
            single.values[start..].sort_unstable_by(f64::total_cmp);
            mean(&single.values[start..])
        };
        let runs = self.all.chunk_by(|&a, &b| times[a as usize] == times[b as usize]);
        (runs.map(mean_of_run).collect(), single)
    }
}

/// The mean of sorted values, which stays in their range in spite of rounding and overflow.
fn mean(sorted: &[f64]) -> f64 {
    let (Some(&least), Some(&greatest)) = (sorted.first(), sorted.last()) else { return f64::NAN };
    let count = sorted.len() as f64;
    let mean = sorted.iter().sum::<f64>() / count;
    let mean = if mean.is_finite() { mean } else { sorted.iter().map(|value| value / count).sum() };
    mean.max(least).min(greatest)
}
