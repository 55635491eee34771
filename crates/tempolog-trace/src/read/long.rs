//! Which series each row belongs to, in a long table or one with replicates.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::sync::Arc;

use tempolog_text::{Diagnostic, Hint};

use super::fault::{listed, quoted, rows};
use super::keys::{self, Classes, Labels, Schedule};
use super::labels::natural_order;
use super::notes::Notes;
use super::number::is_missing;
use super::roles::Role;
use super::survey::Survey;

/// The rows with one id, or all the rows of a table that has no series column.
pub(super) struct Member {
    pub(super) class: usize,
    pub(super) name: Option<String>,
    pub(super) group: Option<Arc<str>>,
}

/// How the rows of a table make series.
pub(super) struct Grouping {
    /// The member of each row.
    pub(super) classes: Classes,
    /// Sorted by name. Rows of any other class are left out.
    pub(super) members: Vec<Member>,
    /// Whether a column of ids or of replicates shows that time may go back.
    pub(super) any_order: bool,
    /// The columns that hold no measurement.
    pub(super) labels: Vec<usize>,
    /// The grouping is not sure until the numbers of these columns have been seen.
    pub(super) unseen: Vec<usize>,
}

impl Grouping {
    /// How the rows make series, unless each is just the next time of every column.
    ///
    /// The `times` need only be equal where the true ones are. Names of samples may hold labels too.
    pub(super) fn find(
        survey: &Survey<'_>,
        times: &[f64],
        in_samples: Option<&Labels>,
        notes: &mut Notes,
    ) -> Result<Option<Self>, Diagnostic> {
        let layout = survey.layout;
        let increasing = times.is_sorted_by(|a, b| a < b) && in_samples.is_none();
        let (given, group) = layout.given_columns(survey.options)?;
        let mut wanted: Vec<usize> = given.iter().flatten().copied().chain(group).collect();
        let found = survey.label_columns(increasing);
        if increasing && wanted.is_empty() && (given.is_some() || !survey.may_name_series(&found)) {
            if given.is_none() {
                survey.note_likely_ids(notes);
            }
            return Ok(None);
        }
        wanted.extend(found);
        wanted.sort_unstable();
        wanted.dedup();
        survey.check_room(wanted.len())?;
        let labels = survey.read_labels(&wanted)?;
        let column = |column: usize| labels.iter().find(|labels| labels.column == column);
        let track = labels.iter().find(|labels| {
            labels.role() == Some(Role::Track)
                && given.as_ref().is_none_or(|given| given.contains(&labels.column))
        });
        if track.is_some() || (!increasing && given.is_none()) {
            survey.check_tracks(track)?;
        }
        let is_kept = |&row: &usize| track.is_none_or(|track| !is_missing(track.at(row)));
        let schedule = Schedule::new(times, (0..survey.rows).filter(is_kept));
        let mut keys = match &given {
            Some(given) => given.iter().filter_map(|&at| column(at)).collect(),
            None => keys::find(&labels, &schedule),
        };
        // A lone track is named too, so that one formula suits every export.
        let is_export = |track: &&Labels| {
            layout.is_trackmate(track.column) || schedule.rows.len() < survey.rows
        };
        keys.extend(track.filter(|track| keys.is_empty() && is_export(track)));
        keys.splice(..0, in_samples);
        if increasing && keys.is_empty() && group.is_none() {
            return Ok(None);
        }
        let all = Classes::single(survey.rows);
        let classes = keys.iter().chain(&track).fold(all, |all, key| all.and(&key.classes));
        let naming = Naming { survey, keys, group: group.and_then(column) };
        let members = naming.members(&classes, &schedule)?;
        let is_long = !naming.keys.is_empty();
        let is_label = |labels: &&Labels| {
            let is_fixed = || classes.disagreement(|row| labels.classes.of_row[row]).is_none();
            naming.uses(labels.column)
                || labels.role() == Some(Role::Replicate)
                || (is_long && (!labels.may_be_measured || is_fixed()))
        };
        let mut dropped: Vec<usize> =
            labels.iter().filter(is_label).map(|one| one.column).collect();
        let unseen = match given {
            None => survey.check_replicates(&classes, &schedule, &dropped)?,
            Some(_) => Vec::new(),
        };
        dropped.extend(survey.other_times().filter(|_| is_long));
        dropped.sort_unstable();
        dropped.dedup();

        let skipped = survey.rows - schedule.rows.len();
        notes.extend(track.filter(|_| skipped > 0).map(|track| {
            format!("skipped {} without a {}", rows(skipped), layout.described(track.column))
        }));
        if given.is_none() && is_long {
            let names = listed(naming.keys.iter().map(|key| layout.described(key.column)));
            let note = format!("the rows are read as {} series, named by {names}", members.len());
            notes.push_with_hint(note, Hint::new("{} names other columns", ["series_columns"]));
        }
        naming.note_slips(&classes, &members, notes);
        let unused = dropped.iter().filter(|&&at| !naming.uses(at));
        let unused = listed(unused.map(|&at| layout.described(at)));
        notes.extend((!unused.is_empty()).then(|| format!("left out as labels: {unused}")));

        let allows_any_order = |labels: &Labels| match labels.role() {
            Some(Role::Replicate | Role::Track) => true,
            role => role == Some(Role::Individual) && labels.classes.count == 1,
        };
        let any_order = is_long || labels.iter().any(allows_any_order);
        Ok(Some(Self { classes, members, any_order, labels: dropped, unseen }))
    }

    /// Whether the series have names of their own, besides those of the columns.
    pub(super) fn is_long(&self) -> bool {
        self.members.iter().any(|member| member.name.is_some())
    }
}

/// The columns that give the members their names and groups.
struct Naming<'a> {
    survey: &'a Survey<'a>,
    keys: Vec<&'a Labels>,
    group: Option<&'a Labels>,
}

impl Naming<'_> {
    fn uses(&self, column: usize) -> bool {
        self.keys.iter().chain(&self.group).any(|labels| labels.column == column)
    }

    /// What was measured follows a point, as it would if it had a column of its own.
    fn name(&self, row: usize) -> Option<String> {
        let (first, rest) = self.keys.split_first()?;
        let mut name = first.at(row).to_owned();
        for key in rest.iter().filter(|key| !key.at(row).is_empty()) {
            name = name + if is_variable(key) { "." } else { " " } + key.at(row);
        }
        Some(name.trim().to_owned())
    }

    fn members(
        &self,
        classes: &Classes,
        schedule: &Schedule<'_>,
    ) -> Result<Vec<Member>, Diagnostic> {
        let mut levels = self.keys.iter().copied().filter(|key| !is_variable(key));
        let in_samples = |top: &Labels| self.survey.layout.gives_time(top.column);
        let top = levels.next().filter(|top| in_samples(top) || levels.next().is_some());
        let (mut firsts, mut members) = (vec![None; classes.count], Vec::new());
        for row in schedule.rows.iter().map(|&row| row as usize) {
            let class = classes.of_row[row] as usize;
            let first = *firsts[class].get_or_insert(row);
            self.check_group(first, row)?;
            if first == row {
                self.check_name(row)?;
                let group = self.group.or(top).map(|labels| labels.at(row));
                let group = group.filter(|name| !name.is_empty()).map(Arc::from);
                members.push((row, Member { class, name: self.name(row), group }));
            }
        }
        members.sort_by(|a, b| {
            let mut orders = self.keys.iter().map(|key| natural_order(key.at(a.0), key.at(b.0)));
            orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
        });
        Ok(members.into_iter().map(|member| member.1).collect())
    }

    /// A slip in typing a label, or a row of totals, makes a series of its own.
    fn note_slips(&self, classes: &Classes, members: &[Member], notes: &mut Notes) {
        for key in &self.keys {
            let mut known = HashMap::new();
            let twins = key.names.iter().find_map(|name| {
                let twin = known.insert(name.trim_end_matches('.').to_lowercase(), name)?;
                Some([twin.min(name), twin.max(name)].map(|name| quoted(name)))
            });
            notes.extend(
                twins.map(|[one, other]| format!("{one} and {other} name different series")),
            );
        }
        let mut lengths = vec![0; classes.count];
        classes.of_row.iter().for_each(|&class| lengths[class as usize] += 1);
        let lone = members.iter().filter(|member| lengths[member.class] == 1);
        let lone = listed(lone.filter_map(|member| member.name.as_deref()).map(quoted));
        notes.extend((!lone.is_empty()).then(|| format!("series of a single row: {lone}")));
    }

    fn check_name(&self, row: usize) -> Result<(), Diagnostic> {
        let is_needed = |key: &Labels| {
            self.keys.len() == 1 || key.role().is_some_and(|role| role <= Role::Individual)
        };
        let lacking = self.keys.iter().find(|key| key.at(row).is_empty() && is_needed(key));
        let Some(key) = lacking else { return Ok(()) };
        let cause = format!("{} names no series here", self.survey.layout.described(key.column));
        let fault = self.survey.places.of(row, key.column).fault(cause);
        Err(fault.with_help("name the series in each of its rows"))
    }

    /// Checks that two rows of one member are in one group.
    fn check_group(&self, first: usize, row: usize) -> Result<(), Diagnostic> {
        let Some(group) = self.group.filter(|group| group.at(first) != group.at(row)) else {
            return Ok(());
        };
        let series = self.name(row).map_or("the table".to_owned(), |name| quoted(&name));
        let [one, other] = [first, row].map(|row| quoted(group.at(row)));
        let label = self.survey.layout.described(group.column);
        let cause = format!("{label} is both {one} and {other} in {series}, so it names no group");
        let hint = Hint::new("if these are different series, add it to {}", ["series_columns"]);
        Err(self.survey.places.of(row, group.column).fault(cause).with_hint(hint))
    }
}

fn is_variable(key: &Labels) -> bool {
    key.role() == Some(Role::Variable)
}
