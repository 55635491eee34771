//! A file's series, before any is chosen.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use tempolog_text::{Diagnostic, Hint, did_you_mean, shortest};

use crate::interpolate::fill_gaps;
use crate::read::{Places, listed, quoted, tidy};
use crate::{Preparation, Signal, Trace};

/// The series of a file, on their common times.
///
/// Unlike the signals of a [`Trace`], they may start late, end early, or have gaps and bad cells.
/// Such a fault is an error only for the traces that take the series.
#[derive(Clone, Debug)]
pub struct Table {
    source: String,
    times: Arc<Vec<f64>>,
    columns: Vec<Column>,
    by_name: HashMap<String, usize>,
    places: Places,
    remarks: Vec<Diagnostic>,
    /// The remarks, a line each.
    notes: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub(crate) name: String,
    /// Which column of the file it is.
    pub(crate) position: usize,
    pub(crate) content: Content,
}

#[derive(Clone, Debug)]
pub(crate) enum Content {
    /// The values from row `first` on. Both ends are numbers, and gaps are NaN.
    Numbers {
        first: usize,
        values: Arc<Vec<f64>>,
        gaps: bool,
    },
    /// Some cells are text. If most are, it is no series at all.
    Text {
        fault: Diagnostic,
        mostly: bool,
    },
    Empty,
}

/// A column of numbers, with the name that it is to have.
struct Choice<'a> {
    column: &'a Column,
    name: Arc<str>,
    rows: Range<usize>,
    values: &'a Arc<Vec<f64>>,
    gaps: bool,
}

impl Table {
    pub(crate) fn new(
        source: &str,
        times: Arc<Vec<f64>>,
        columns: Vec<Column>,
        places: Places,
        remarks: Vec<Diagnostic>,
    ) -> Self {
        let by_name = columns.iter().map(|column| column.name.clone()).zip(0..).collect();
        let notes = remarks.iter().map(Diagnostic::one_line).collect();
        Self { source: source.to_owned(), times, columns, by_name, places, remarks, notes }
    }

    /// The signals of a trace, which are not copied. Slopes follow from the values.
    pub fn from_trace(source: &str, trace: &Trace) -> Self {
        let columns = trace.signals().iter().enumerate().map(|(position, signal)| Column {
            name: signal.name().to_owned(),
            position,
            content: Content::Numbers { first: 0, values: signal.shared_values(), gaps: false },
        });
        Self::new(source, trace.shared_times(), columns.collect(), Places::default(), Vec::new())
    }

    /// The name that errors give the file.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The time of each row.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The names of the series, in their order. Columns of text and empty ones are not series.
    pub fn names(&self) -> impl Iterator<Item = &str> + Clone {
        let is_series = |column: &&Column| {
            !matches!(column.content, Content::Text { mostly: true, .. } | Content::Empty)
        };
        self.columns.iter().filter(is_series).map(|column| column.name.as_str())
    }

    /// Whether a column has this name. If it is no series, asking for its trace says why.
    pub fn contains(&self, name: &str) -> bool {
        self.column(name).is_some()
    }

    /// What the reader skipped, renamed, converted or assumed. Show these to the user.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The [`notes`](Self::notes), with the options that they name as data.
    pub fn remarks(&self) -> &[Diagnostic] {
        &self.remarks
    }

    /// The named series, on the rows where all of them exist. Whole series are not copied.
    pub fn trace(
        &self,
        names: impl IntoIterator<Item = impl AsRef<str>>,
        preparation: &Preparation,
    ) -> Result<Trace, Diagnostic> {
        let names: Vec<_> = names.into_iter().collect();
        self.trace_as(names.iter().map(|name| (name, name)), preparation)
    }

    /// Like [`trace`](Self::trace), with the series `from` of each pair `(from, to)` named `to`.
    pub fn trace_as(
        &self,
        names: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
        preparation: &Preparation,
    ) -> Result<Trace, Diagnostic> {
        let choices = names.into_iter().map(|(from, to)| self.choose(from.as_ref(), to.as_ref()));
        let choices: Result<Vec<_>, _> = choices.collect();
        let trace = choices.and_then(|choices| self.join(&choices, preparation));
        trace.map_err(|error| error.in_file(&self.source))
    }

    fn column(&self, name: &str) -> Option<&Column> {
        let position = self.by_name.get(name).or_else(|| self.by_name.get(&tidy(name)))?;
        self.columns.get(*position)
    }

    fn choose(&self, from: &str, to: &str) -> Result<Choice<'_>, Diagnostic> {
        let column = self.column(from).ok_or_else(|| {
            let all = || format!("the signals are {}", listed(self.names().map(quoted)));
            let help = did_you_mean(from, self.names()).or(self.names().next().map(|_| all()));
            Diagnostic::new(format!("unknown signal {}", quoted(from))).with_optional_help(help)
        })?;
        match &column.content {
            Content::Numbers { first, values, gaps } => {
                let rows = *first..first + values.len();
                Ok(Choice { column, name: to.into(), rows, values, gaps: *gaps })
            }
            Content::Text { fault, .. } => Err(fault.clone()),
            Content::Empty => Err(Diagnostic::new(format!("{} has no value", quoted(from)))),
        }
    }

    fn join(&self, choices: &[Choice<'_>], preparation: &Preparation) -> Result<Trace, Diagnostic> {
        let rows = self.common_rows(choices)?;
        let times = part(&self.times, rows.clone());
        let mut signals = Vec::with_capacity(choices.len());
        for choice in choices {
            let own = rows.start - choice.rows.start..rows.end - choice.rows.start;
            let gap =
                choice.gaps.then(|| choice.values[own.clone()].iter().position(|v| v.is_nan()));
            let values = match gap.flatten() {
                None => part(choice.values, own),
                Some(_) if preparation.interpolates() => {
                    part(&fill_gaps(&self.times[choice.rows.clone()], choice.values).into(), own)
                }
                Some(gap) => return Err(self.gap(choice.column, rows.start + gap)),
            };
            signals.push(Signal::new(choice.name.clone(), times.clone(), values));
        }
        let trace = Trace::assemble(times, signals.into_iter().map(Ok));
        trace
            .and_then(|trace| preparation.apply(&trace))
            .map_err(|error| Diagnostic::new(error.to_string()))
    }

    fn common_rows(&self, choices: &[Choice<'_>]) -> Result<Range<usize>, Diagnostic> {
        let latest = choices.iter().max_by_key(|choice| choice.rows.start);
        let earliest = choices.iter().min_by_key(|choice| choice.rows.end);
        let (Some(latest), Some(earliest)) = (latest, earliest) else {
            return Ok(0..self.times.len());
        };
        if latest.rows.start < earliest.rows.end {
            return Ok(latest.rows.start..earliest.rows.end);
        }
        Err(Diagnostic::new(format!(
            "{} ends at time {}, before {} starts at {}",
            quoted(&earliest.column.name),
            shortest(self.times[earliest.rows.end - 1]),
            quoted(&latest.column.name),
            shortest(self.times[latest.rows.start]),
        )))
    }

    fn gap(&self, column: &Column, row: usize) -> Diagnostic {
        let cause =
            format!("{} has a gap at time {}", quoted(&column.name), shortest(self.times[row]));
        self.places
            .of(row, column.position)
            .fault(cause)
            .with_hint(Hint::new("{} fills gaps linearly", ["interpolate"]))
    }
}

fn part(values: &Arc<Vec<f64>>, rows: Range<usize>) -> Arc<Vec<f64>> {
    if rows.len() == values.len() { values.clone() } else { values[rows].to_vec().into() }
}
