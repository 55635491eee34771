//! Which columns of a long table tell its series apart.
//!
//! The choice rests on the labels of the columns and on counts over all rows. Their order matters
//! only where a column may be something else, such as counts, and holds ids if time goes back.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::hash::Hash;

use super::roles::{Meaning, Role};

/// The most columns that are found to name a series together.
const MAX_KEYS: usize = 8;

/// A division of the rows into classes that are numbered from 0.
#[derive(Clone, Default)]
pub(super) struct Classes {
    pub(super) of_row: Vec<u32>,
    pub(super) count: usize,
}

impl Classes {
    pub(super) fn single(rows: usize) -> Self {
        Self { of_row: vec![0; rows], count: 1 }
    }

    pub(super) fn of<T: Hash + Eq>(items: impl Iterator<Item = T>) -> Self {
        let mut known = HashMap::new();
        let class = |item| {
            let next = known.len() as u32;
            *known.entry(item).or_insert(next)
        };
        Self { of_row: items.map(class).collect(), count: known.len() }
    }

    /// The classes of the rows that agree in both divisions.
    pub(super) fn and(&self, other: &Self) -> Self {
        if self.count == 1 {
            return other.clone();
        }
        Self::of(self.of_row.iter().zip(&other.of_row))
    }

    /// Two rows of one class that differ in a property, if there are any.
    pub(super) fn disagreement<T: PartialEq>(
        &self,
        property: impl Fn(usize) -> T,
    ) -> Option<[usize; 2]> {
        let mut firsts = vec![None; self.count];
        self.of_row.iter().enumerate().find_map(|(row, &class)| {
            let first = *firsts[class as usize].get_or_insert(row);
            (property(first) != property(row)).then_some([first, row])
        })
    }
}

/// The rows of a table by time.
pub(super) struct Schedule<'a> {
    pub(super) times: &'a [f64],
    pub(super) rows: Vec<u32>,
}

impl<'a> Schedule<'a> {
    pub(super) fn new(times: &'a [f64], rows: impl Iterator<Item = usize>) -> Self {
        let mut pairs: Vec<(f64, u32)> = rows.map(|row| (times[row], row as u32)).collect();
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { times, rows: pairs.into_iter().map(|pair| pair.1).collect() }
    }

    /// How many points there are if each class is a series: rows, less those that are replicates.
    pub(super) fn points(&self, classes: &Classes) -> usize {
        let mut latest = vec![f64::NAN; classes.count];
        let is_new = |&&row: &&u32| {
            let (time, class) = (self.times[row as usize], classes.of_row[row as usize]);
            std::mem::replace(&mut latest[class as usize], time) != time
        };
        self.rows.iter().filter(is_new).count()
    }

    /// How many points there would be if each class had every time from its first to its last.
    fn lifetimes(&self, classes: &Classes) -> usize {
        let mut spans: Vec<Option<[usize; 2]>> = vec![None; classes.count];
        let runs = self.rows.chunk_by(|&a, &b| self.times[a as usize] == self.times[b as usize]);
        for (time, run) in runs.enumerate() {
            for &row in run {
                spans[classes.of_row[row as usize] as usize].get_or_insert([time; 2])[1] = time;
            }
        }
        spans.into_iter().flatten().map(|[first, last]| last + 1 - first).sum()
    }
}

/// A column that was read as labels.
pub(super) struct Labels {
    pub(super) column: usize,
    pub(super) meaning: Option<Meaning>,
    /// Whether the cells are numbers under a label that a measurement might have too.
    pub(super) may_be_measured: bool,
    pub(super) classes: Classes,
    /// The label of each class.
    pub(super) names: Vec<String>,
}

impl Labels {
    pub(super) fn role(&self) -> Option<Role> {
        self.meaning.map(|meaning| meaning.role)
    }

    pub(super) fn at(&self, row: usize) -> &str {
        &self.names[self.classes.of_row[row] as usize]
    }

    /// Whether its labels last over several times, as a series does and a sample does not.
    fn lasts(&self, schedule: &Schedule<'_>) -> bool {
        let named = self.names.iter().filter(|name| !name.is_empty()).count();
        let is_remark = self.meaning.is_none() && named < self.names.len();
        let lasts = 2 * schedule.points(&self.classes) >= 3 * self.classes.count;
        let changes = self.classes.of_row.windows(2).filter(|pair| pair[0] != pair[1]).count();
        let has_stages = self.meaning.is_some_and(|meaning| meaning.vague)
            && 3 * changes < schedule.times.len()
            && schedule.times.is_sorted_by(|a, b| a < b);
        named > 1 && !is_remark && !has_stages && (lasts || self.role() == Some(Role::Track))
    }
}

/// The columns that name the series, from the broadest to the finest. There may be none.
pub(super) fn find<'a>(labels: &'a [Labels], schedule: &Schedule<'_>) -> Vec<&'a Labels> {
    let rows = schedule.rows.len();
    let is_replicate = |labels: &&Labels| labels.role() == Some(Role::Replicate);
    let mut candidates: Vec<&Labels> =
        labels.iter().filter(|labels| !is_replicate(labels) && labels.lasts(schedule)).collect();
    let (keys, series) = separate(candidates.clone(), schedule);
    // Small counts tell some rows apart by chance. Ids tell nearly all apart, or are there at each
    // time while they last; and where time goes back, only ids make sense of the table.
    let are_ids = || {
        let (points, length) = (schedule.points(&series), rows / series.count);
        let replicates = labels.iter().filter(is_replicate);
        let finest = replicates.fold(series.clone(), |all, labels| all.and(&labels.classes));
        let is_exact = 20 * schedule.points(&finest) >= 19 * rows;
        let lifetimes = schedule.lifetimes(&series);
        10 * points >= 9 * lifetimes || (is_exact && (length >= 5 || 3 * points >= 2 * lifetimes))
    };
    if keys.iter().any(|key| key.may_be_measured) && schedule.times.is_sorted() && !are_ids() {
        candidates.retain(|labels| !labels.may_be_measured);
        return separate(candidates, schedule).0;
    }
    keys
}

/// Takes the column with the best name, then those that tell apart rows of one series and time.
fn separate<'a>(
    mut candidates: Vec<&'a Labels>,
    schedule: &Schedule<'_>,
) -> (Vec<&'a Labels>, Classes) {
    let rows = schedule.rows.len();
    let (mut keys, mut series) = (Vec::new(), Classes::single(schedule.times.len()));
    let goes_back = !schedule.times.is_sorted();
    while keys.len() < MAX_KEYS {
        let trusts_numbers = goes_back && keys.is_empty();
        let before = schedule.points(&series);
        candidates.retain(|labels| {
            series.disagreement(|row| labels.classes.of_row[row]).is_some()
                && (before < rows || trusts_numbers || !labels.may_be_measured)
        });
        let merit = |&labels: &&'a Labels| {
            let finer = series.and(&labels.classes);
            let after = schedule.points(&finer);
            // Series need not share a time, so some names count with no two rows to tell apart.
            let by_name = match labels.role() {
                Some(Role::Track | Role::Individual) => keys.is_empty() || finer.count * 2 <= after,
                Some(Role::Variable | Role::Kind) => true,
                Some(Role::Container) => !keys.is_empty(),
                _ => false,
            };
            let by_rows = after > before
                && (labels.meaning.is_some() || after == rows || 2 * after >= 3 * before);
            let first = labels.role().filter(|&role| keys.is_empty() && role <= Role::Individual);
            let rank =
                (first.is_none(), first, Reverse(after), labels.role().is_none(), finer.count);
            (by_rows || (by_name && (trusts_numbers || !labels.may_be_measured)))
                .then_some((rank, labels, finer))
        };
        let best = candidates.iter().filter_map(merit).min_by_key(|best| best.0);
        let Some((_, labels, finer)) = best else { break };
        keys.push(labels);
        series = finer;
    }
    let depth = |key: &Labels| match key.role() {
        Some(Role::Kind) => 0,
        Some(Role::Condition) => 1,
        Some(Role::Container) => 2,
        Some(Role::Replicate) | None => 3,
        Some(Role::Individual) => 4,
        Some(Role::Track) => 5,
        Some(Role::Variable) => 6,
    };
    keys.sort_by_key(|key| (depth(key), key.classes.count, key.column));
    (keys, series)
}
