//! Long tables, with a row for each series and time, and tables with replicates.

use std::collections::HashMap;
use std::sync::Arc;

use tempolog_text::{Diagnostic, Hint, shortest};

use super::body::{Body, Cells};
use super::fault::{Places, listed, quoted, rows};
use super::keys::{self, Classes, Labels, Schedule};
use super::labels::{TimeLabel, natural_order, tidy, time_label};
use super::layout::Layout;
use super::notes::Notes;
use super::number::is_missing;
use super::records::Records;
use super::roles::{Role, meaning};
use super::{DecimalMark, ReadOptions};

/// The most columns of labels that are searched for the series.
const MAX_LABELS: usize = 64;

/// One series of a long table, or all the rows of a table that has no series column.
pub(super) struct Member {
    pub(super) name: Option<String>,
    pub(super) group: Option<Arc<str>>,
}

/// How the rows of a table make series.
pub(super) struct Grouping {
    /// The member of each row.
    pub(super) classes: Classes,
    /// The members with their classes, sorted by name. Rows of any other class are left out.
    pub(super) members: Vec<(usize, Member)>,
    /// Whether a column of ids or of replicates shows that time may go back.
    pub(super) any_order: bool,
    /// The columns that hold no measurement.
    pub(super) labels: Vec<usize>,
}

/// A table whose numbers have been read, and whose labels can be read again.
pub(super) struct Survey<'a> {
    pub(super) records: Records<'a>,
    pub(super) layout: &'a Layout,
    pub(super) columns: &'a [Cells],
    pub(super) places: &'a Places,
    pub(super) options: &'a ReadOptions,
    pub(super) mark: DecimalMark,
    pub(super) rows: usize,
}

impl Survey<'_> {
    /// How the rows make series, unless each is just the next time of every column.
    pub(super) fn grouping(
        &self,
        times: &[f64],
        notes: &mut Notes,
    ) -> Result<Option<Grouping>, Diagnostic> {
        let increasing = times.is_sorted_by(|a, b| a < b);
        let (given, group) = self.layout.given_columns(self.options)?;
        let mut wanted = given.clone().unwrap_or_default();
        wanted.extend(group);
        let found = self.label_columns(increasing);
        if increasing && wanted.is_empty() && (given.is_some() || !self.may_name_series(&found)) {
            return Ok(None);
        }
        wanted.extend(found);
        wanted.sort_unstable();
        wanted.dedup();
        let labels = self.read_labels(&wanted)?;
        let column = |column: usize| labels.iter().find(|labels| labels.column == column);
        let is_track = |labels: &&Labels| {
            labels.role() == Some(Role::Track)
                && given.as_ref().is_none_or(|given| given.contains(&labels.column))
                && !labels.names.iter().all(|name| is_missing(name))
        };
        let track = labels.iter().find(is_track);
        let is_kept = |&row: &usize| track.is_none_or(|track| !is_missing(track.at(row)));
        let schedule = Schedule::new(times, (0..self.rows).filter(is_kept));
        let keys = match &given {
            Some(given) => given.iter().filter_map(|&at| column(at)).collect(),
            None => keys::find(&labels, &schedule),
        };
        if increasing && keys.is_empty() && group.is_none() {
            return Ok(None);
        }
        let mut divisions = keys.iter().chain(&track).map(|key| &key.classes);
        let classes = divisions.by_ref().fold(Classes::single(self.rows), |all, one| all.and(one));
        let group = group.and_then(column);
        let members = self.members(&keys, group, &classes, &schedule)?;
        let (layout, skipped) = (self.layout, self.rows - schedule.rows.len());
        if let Some(track) = track.filter(|_| skipped > 0) {
            notes.push(format!(
                "skipped {} without a {}",
                rows(skipped),
                layout.described(track.column)
            ));
        }
        if given.is_none() && !keys.is_empty() {
            let names = listed(keys.iter().map(|key| layout.described(key.column)));
            let note = format!("the rows are read as {} series, named by {names}", members.len());
            notes.push_with_hint(note, Hint::new("{} names other columns", ["series_columns"]));
        }
        let is_label = |labels: &&Labels| {
            let is_used = keys.iter().chain(&group).any(|key| key.column == labels.column);
            let is_fixed = || classes.disagreement(|row| labels.classes.of_row[row]).is_none();
            is_used
                || labels.role() == Some(Role::Replicate)
                || (!keys.is_empty() && (!labels.may_be_measured || is_fixed()))
        };
        let mut dropped: Vec<usize> =
            labels.iter().filter(is_label).map(|one| one.column).collect();
        if schedule.points(&classes) < schedule.rows.len() && given.is_none() {
            self.check_replicates(&classes, &schedule, &dropped)?;
        }
        if !keys.is_empty() {
            dropped.extend(self.other_times(times));
            let is_unused = |&&at: &&usize| keys.iter().chain(&group).all(|key| key.column != at);
            let unused = listed(dropped.iter().filter(is_unused).map(|&at| layout.described(at)));
            notes.extend((!unused.is_empty()).then(|| format!("left out as labels: {unused}")));
        }
        let allows_any_order = |labels: &Labels| match labels.role() {
            Some(Role::Replicate | Role::Track) => true,
            role => role == Some(Role::Individual) && labels.classes.count == 1,
        };
        let any_order = !keys.is_empty() || labels.iter().any(allows_any_order);
        Ok(Some(Grouping { classes, members, any_order, labels: dropped }))
    }

    fn others(&self) -> impl Iterator<Item = (usize, &Cells)> {
        let columns = self.columns.iter().enumerate();
        columns.filter(|(column, cells)| !self.layout.gives_time(*column) && !cells.is_empty())
    }

    /// The columns of text, and those of numbers that may be labels, named ones first.
    fn label_columns(&self, increasing: bool) -> Vec<usize> {
        let measured = self.others().filter(|(_, cells)| !cells.is_text()).count();
        let is_label = |&(column, cells): &(usize, &Cells)| {
            let by_name = |meaning: super::roles::Meaning| {
                let is_whole = || cells.values.iter().all(|v| v.fract() == 0.0 || v.is_nan());
                let possible = !increasing && (meaning.role == Role::Condition || is_whole());
                meaning.numbered && measured > 1 && (meaning.certain || possible)
            };
            cells.is_text() || meaning(self.layout.label(column)).is_some_and(by_name)
        };
        let mut columns: Vec<usize> = self.others().filter(is_label).map(|found| found.0).collect();
        columns.sort_by_cached_key(|&column| meaning(self.layout.label(column)).is_none());
        columns.truncate(MAX_LABELS);
        columns
    }

    /// Whether labels are worth reading although no two rows share a time.
    fn may_name_series(&self, columns: &[usize]) -> bool {
        columns.iter().any(|&column| {
            let cells = &self.columns[column];
            let repeats = || !cells.values.is_sorted_by(|a, b| a < b);
            let varies = || cells.values.iter().any(|&value| value != cells.values[0]);
            meaning(self.layout.label(column)).is_some_and(|meaning| meaning.role <= Role::Kind)
                && (cells.texts_differ || (repeats() && varies()))
        })
    }

    /// The cells as they are written, since `007` and `7`, or two long ids, may be one number.
    fn read_labels(&self, columns: &[usize]) -> Result<Vec<Labels>, Diagnostic> {
        let start = |&column: &usize| {
            let meaning = meaning(self.layout.label(column));
            let may_be_measured = !self.columns.get(column).is_some_and(Cells::is_text)
                && !meaning.is_some_and(|meaning| meaning.certain);
            let (classes, names) = (Classes::default(), Vec::new());
            Labels { column, meaning, may_be_measured, classes, names }
        };
        let mut all: Vec<Labels> = columns.iter().map(start).collect();
        // Spellings that differ only in their blanks or dashes are one label.
        let mut known = vec![(HashMap::new(), HashMap::new()); all.len()];
        Body::revisit(
            self.records.clone(),
            self.places,
            self.rows * all.len().min(1),
            |_, fields| {
                for (labels, (spellings, names)) in all.iter_mut().zip(&mut known) {
                    let field = fields.get(labels.column).copied().unwrap_or_default();
                    let class = *spellings.entry(field.raw).or_insert_with(|| {
                        *names.entry(label_of(&field.text())).or_insert_with_key(|name: &String| {
                            labels.names.push(name.clone());
                            labels.names.len() as u32 - 1
                        })
                    });
                    labels.classes.of_row.push(class);
                    labels.classes.count = labels.names.len();
                }
            },
        )?;
        Ok(all)
    }

    fn members(
        &self,
        keys: &[&Labels],
        group: Option<&Labels>,
        classes: &Classes,
        schedule: &Schedule<'_>,
    ) -> Result<Vec<(usize, Member)>, Diagnostic> {
        let mut firsts = vec![None; classes.count];
        let mut members = Vec::new();
        let is_variable = |key: &Labels| key.role() == Some(Role::Variable);
        let levels = keys.iter().filter(|key| !is_variable(key)).count();
        let top = keys.iter().copied().find(|key| levels > 1 && !is_variable(key));
        let name = |row: usize| {
            let (first, rest) = keys.split_first()?;
            let mut name = first.at(row).to_owned();
            for key in rest.iter().filter(|key| !key.at(row).is_empty()) {
                name = name + if is_variable(key) { "." } else { " " } + key.at(row);
            }
            Some(name.trim().to_owned())
        };
        for row in schedule.rows.iter().map(|&row| row as usize) {
            let class = classes.of_row[row] as usize;
            let first = *firsts[class].get_or_insert(row);
            if let Some(group) = group.filter(|group| group.at(first) != group.at(row)) {
                let series = name(row).map_or("the table".to_owned(), |name| quoted(&name));
                let ([one, other], label) = (
                    [first, row].map(|row| quoted(group.at(row))),
                    self.layout.described(group.column),
                );
                let cause =
                    format!("{label} is both {one} and {other} in {series}, so it names no group");
                let hint =
                    Hint::new("if these are different series, add it to {}", ["series_columns"]);
                return Err(self.places.of(row, group.column).fault(cause).with_hint(hint));
            }
            if first != row {
                continue;
            }
            if let Some(key) = keys.iter().find(|key| {
                key.at(row).is_empty()
                    && (keys.len() == 1 || key.role().is_some_and(|role| role <= Role::Individual))
            }) {
                let cause = format!("the row has no {}", self.layout.described(key.column));
                let fault = self.places.of(row, key.column).fault(cause);
                return Err(fault.with_help("name the series in each of its rows"));
            }
            let group = group.or(top).map(|labels| labels.at(row)).filter(|name| !name.is_empty());
            members.push((class, row, Member { name: name(row), group: group.map(Arc::from) }));
        }
        members.sort_by(|a, b| {
            let orders = keys.iter().map(|key| natural_order(key.at(a.1), key.at(b.1)));
            orders.fold(std::cmp::Ordering::Equal, std::cmp::Ordering::then)
        });
        Ok(members.into_iter().map(|(class, _, member)| (class, member)).collect())
    }

    /// Refuses to average rows that another column of numbers seems to tell apart.
    fn check_replicates(
        &self,
        series: &Classes,
        schedule: &Schedule<'_>,
        labels: &[usize],
    ) -> Result<(), Diagnostic> {
        let measured =
            || self.others().filter(|(at, cells)| !labels.contains(at) && !cells.is_text());
        let (points, rows) = (schedule.points(series), schedule.rows.len());
        for (column, cells) in measured().take(MAX_LABELS).filter(|_| self.layout.across.is_none())
        {
            let values = Classes::of((0..self.rows).map(|row| cells.at(row).to_bits()));
            let finer = series.and(&values);
            let (label, apart) = (self.layout.described(column), schedule.points(&finer));
            let is_time = time_label(self.layout.label(column))
                .is_some_and(|label| label <= TimeLabel::Frame);
            let hint = if is_time && apart == rows && !self.layout.time_is_certain(self.options) {
                Hint::new("give the whole time in one column, and name it with {}", ["time_column"])
            } else if apart >= 3 * finer.count
                // Each of its values comes back at nearly every time, as no measurement does.
                && apart > points
                && 10 * apart * series.count >= 9 * points * finer.count
                && (apart == rows || 2 * apart >= 3 * points && points >= 8 * series.count && values.count > 2)
                && measured().nth(1).is_some()
            {
                Hint::new("name the columns that make a series with {}", ["series_columns"])
            } else {
                continue;
            };
            let times = Classes::of(schedule.times.iter().map(|time| time.to_bits()));
            let Some([_, row]) = series.and(&times).disagreement(|row| values.of_row[row]) else {
                continue;
            };
            let cause = format!(
                "the rows at time {} differ in {label}, so they may not be replicates",
                shortest(schedule.times[row])
            );
            return Err(self.places.of(row, column).fault(cause).with_hint(hint));
        }
        Ok(())
    }

    /// The columns that give the time again, as frames beside hours do.
    fn other_times(&self, times: &[f64]) -> Vec<usize> {
        let is_time =
            |&(column, cells): &(usize, &Cells)| match time_label(self.layout.label(column)) {
                _ if cells.is_text() => false,
                Some(TimeLabel::Frame) => true,
                Some(TimeLabel::Capital) | None => false,
                Some(_) => {
                    let moments = Classes::of(times.iter().map(|time| time.to_bits()));
                    moments.count < self.rows
                        && moments.disagreement(|row| cells.at(row).to_bits()).is_none()
                }
            };
        self.others().filter(is_time).map(|found| found.0).collect()
    }
}

/// A tidy label. In a column with a missing id, pandas writes the id 7 as `7.0`.
fn label_of(text: &str) -> String {
    let is_whole = |digits: &&str| !digits.is_empty() && digits.bytes().all(|b| b.is_ascii_digit());
    tidy(text.strip_suffix(".0").filter(is_whole).unwrap_or(text))
}
