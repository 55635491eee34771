//! Telling a table with a series in each row by its row of times.

use super::header::counts_up;
use super::labels::{TimeLabel, time_label};
use super::number::is_number;
use super::records::{Kind, Row};
use super::roles::{Role, meaning};
use super::samples::suffixes_count;
use super::stamp::Stamp;
use super::time_column::are_times;

/// The row of a sample that has the times of series in rows.
#[derive(Clone, Copy)]
pub(super) struct Heading {
    /// The first row of the table. Instruments count their cycles above the times.
    pub(super) first: usize,
    pub(super) at: usize,
    /// How many cells come before the times. R writes none above its row names.
    pub(super) corner: usize,
    /// Whether the times are inside names of samples, such as `ZT0_rep1`.
    pub(super) stamped: bool,
    /// Whether those names tell replicates apart.
    numbered: bool,
    length: usize,
}

impl Heading {
    pub(super) fn find(sample: &[Row<'_>]) -> Option<Self> {
        let is_long = |row: &Row<'_>| run(row, 1).1 >= 3;
        let top = sample.iter().position(is_long)?;
        // Under `gene,0,4,8`, a row called `T` is a gene.
        let has_names = names_individuals(sample[top].raw(0));
        let is_named = |row: &Row<'_>| {
            let is_sure = !has_names || time_label(row.raw(0)) == Some(TimeLabel::Time);
            is_sure && names_time(row) && is_long(row)
        };
        let at = top + sample[top..].iter().position(is_named).unwrap_or(0);
        let row = &sample[at];
        let is_short = holds_time(row, 0)
            && sample.get(at + 1).is_some_and(|next| {
                next.fields.len() == row.fields.len() + 1 && !next.raw(row.fields.len()).is_empty()
            });
        let (corner, length) = run(row, usize::from(!is_short));
        let columns = corner..corner + length;
        let is_plain = columns.clone().all(|column| row.is_time(column));
        // A row of measurements is not worth a closer look.
        let is_data = is_plain && row.is_time(0) && !is_short;
        let stamps = columns.map(|at| Stamp::parse(row.raw(at)).filter(|_| !is_data));
        let stamps: Option<Vec<_>> = stamps.collect();
        let stamps = stamps.filter(|all| are_alike(all));
        let suffixed = stamps.as_ref().is_some_and(|all| suffixes_count(all) != Ok(false));
        let stamped = suffixed || (stamps.is_some() && !is_plain);
        let numbered = suffixed || stamps.iter().flatten().any(|one| one.words().next().is_some());
        let above = sample[..at]
            .iter()
            .rposition(|row| (1..row.fields.len()).filter(|&at| row.is_time(at)).count() < 3);
        let first = if is_short { at } else { above.map_or(0, |above| above + 1) };
        (stamped || is_plain).then_some(Self { first, at, corner, stamped, numbered, length })
    }

    /// How many cells of labels each series starts with.
    pub(super) fn lead(self) -> usize {
        self.corner.max(1)
    }

    fn times<'a>(self, sample: &[Row<'a>]) -> impl Iterator<Item = &'a str> + Clone {
        sample[self.at].fields[self.corner..][..self.length].iter().map(|field| field.raw)
    }

    /// The times without the letters that R, or a person, put before them.
    fn numbers<'a>(self, sample: &[Row<'a>]) -> impl Iterator<Item = &'a str> + Clone {
        self.times(sample)
            .map(|time| time.trim_start_matches(|c: char| c.is_alphabetic() || c == '_'))
    }

    /// Whether the times never go back, or say which replicate each is.
    pub(super) fn is_ordered(self, sample: &[Row<'_>]) -> bool {
        let order = |a: &f64, b: &f64| a <= b;
        self.numbered
            || are_times(self.times(sample), order)
            || are_times(self.numbers(sample), order)
    }

    /// Whether the table can only mean a series per row: this row of times, then rows with names.
    pub(super) fn is_certain(self, sample: &[Row<'_>]) -> bool {
        let (row, series) = (&sample[self.at], &sample[self.at + 1..]);
        if series.is_empty() || (0..self.corner).any(|column| row.is_time(column)) {
            return false;
        }
        let corner = || (0..self.corner).map(|column| row.raw(column));
        let is_header = |above: &Row<'_>| {
            let has_time = above.fields.iter().any(|field| time_label(field.raw).is_some());
            // A header may lack one label, as a title over a narrow table may seem to.
            let has_labels = above.filled() >= 3 && above.count(Kind::Value) == 0;
            let lacking = usize::from((has_time || has_labels) && !names_time(row));
            above.filled() + lacking >= row.filled()
        };
        let says_time = corner().any(|label| time_label(label) == Some(TimeLabel::Time));
        let is_sample = |label| Stamp::parse(label).is_some_and(Stamp::is_unmistakable);
        let has_time_column = (0..row.fields.len()).any(|column| {
            !holds_time(row, column)
                && time_label(row.raw(column)).is_some()
                && series.iter().all(|row| row.is_time(column) || is_sample(row.raw(column)))
        });
        let is_numeric = |one: &Row<'_>| {
            let texts = one.count(Kind::Text).saturating_sub(row.fields.len() - self.length);
            texts <= one.count(Kind::Value) + usize::from(self.corner == 0) || names_time(row)
        };
        let has_name =
            |row: &Row<'_>, column| row.kind(column) == Kind::Text && !row.is_time(column);
        // Among many genes, a few have no symbol.
        let named = series.iter().filter(|row| has_name(row, 0)).count();
        let nameless = series.iter().filter(|row| row.kind(0) == Kind::Missing).count();
        let is_named = named + nameless == series.len() && named > nameless;
        (says_time || !sample[..self.first].iter().any(is_header))
            && !corner().any(is_sample)
            && !has_time_column
            && (self.is_ordered(sample) || (is_named && corner().any(names_individuals)))
            && series.iter().all(is_numeric)
            && (is_named || self.has_ids(sample))
    }

    /// Whether the first column, which is not all text, holds ids rather than times.
    fn has_ids(self, sample: &[Row<'_>]) -> bool {
        let (row, series) = (&sample[self.at], &sample[self.at + 1..]);
        let ids = || series.iter().map(|row| row.raw(0));
        let is_id = |row: &Row<'_>| {
            let is_whole = row.raw(0).bytes().all(|byte| byte.is_ascii_digit());
            if row.is_time(0) { is_whole } else { row.kind(0) == Kind::Text || self.corner > 1 }
        };
        if self.corner == 0 || time_label(row.raw(0)).is_some() || !series.iter().all(is_id) {
            return false;
        }
        let is_named = names_individuals(row.raw(0));
        // BioDare writes `id` or `label` above its times too.
        let is_vague = row.raw(0).eq_ignore_ascii_case("id")
            || meaning(row.raw(0)).is_some_and(|meaning| meaning.vague);
        let says_time = self.times(sample).all(|label| {
            Stamp::parse(label).map_or(!is_number(label), |stamp| stamp.is_unmistakable())
        });
        let is_large = ids().all(|id| id.len() >= 4);
        let has_names = (1..self.corner).any(|column| {
            (says_time || names_individuals(row.raw(column)))
                && series.iter().any(|other| other.raw(column) != series[0].raw(column))
        });
        let goes_back = ids().all(is_number) && !are_times(ids(), |a, b| a <= b);
        let times = || self.numbers(sample);
        let is_uneven = || {
            series.len() > 2 && ids().all(|id| id != "0") && 2 * usual_steps(ids()) < series.len()
        };
        let is_even = || {
            4 * usual_steps(times().map(|time| time.split('.').next().unwrap_or(time)))
                >= 3 * (self.length - 1)
        };
        // Of two scales, the one that counts numbers the series, and the even one is the time.
        let by_scales =
            !counts_up(times()) && ((is_named && counts_up(ids())) || is_uneven() && is_even());
        has_names
            || (goes_back && (is_named || says_time || row.raw(0).is_empty()))
            || (is_named && (!is_vague || says_time || is_large))
            || (by_scales && (is_named || row.raw(0).is_empty()))
            || (says_time && is_large)
    }
}

/// How many of these numbers equal the one before, or follow it by the commonest step.
fn usual_steps<'a>(cells: impl Iterator<Item = &'a str>) -> usize {
    let numbers: Vec<f64> = cells.filter_map(|cell| cell.parse().ok()).collect();
    let mut steps: Vec<f32> = numbers.windows(2).map(|pair| (pair[1] - pair[0]) as f32).collect();
    steps.retain(|&step| step != 0.0);
    steps.sort_by(f32::total_cmp);
    let commonest = steps.chunk_by(|a, b| a == b).map(<[f32]>::len).max().unwrap_or(0);
    numbers.len().saturating_sub(1) - steps.len() + commonest
}

/// Whether the names are written in one way, but for that of time 0.
fn are_alike(stamps: &[Stamp<'_>]) -> bool {
    let later = stamps.iter().filter(|stamp| stamp.number != "0");
    let mut ways = later.map(|stamp| (stamp.marked, stamp.per_hour.is_some()));
    ways.next().is_none_or(|first| ways.all(|way| way == first))
}

fn names_individuals(label: &str) -> bool {
    meaning(label).is_some_and(|meaning| meaning.role <= Role::Variable)
}

fn holds_time(row: &Row<'_>, column: usize) -> bool {
    row.is_time(column) || Stamp::parse(row.raw(column)).is_some()
}

/// The start and the length of the first run of times, if no other time follows it.
fn run(row: &Row<'_>, from: usize) -> (usize, usize) {
    let mut times = (from..row.fields.len()).filter(|&column| holds_time(row, column));
    let start = times.next().unwrap_or(from);
    let (length, last) = times.fold((1, start), |(length, _), column| (length + 1, column));
    (start, if last + 1 == start + length { length } else { 0 })
}

/// Whether the row starts with the label of a time. After other labels, only `Time` is one.
fn names_time(row: &Row<'_>) -> bool {
    let mut labels = (0..row.fields.len()).take_while(|&column| !row.is_time(column));
    labels.any(|column| {
        time_label(row.raw(column)).is_some_and(|label| column == 0 || label == TimeLabel::Time)
    })
}
