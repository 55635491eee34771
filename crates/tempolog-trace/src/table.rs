//! A file's series, before any is chosen.

use std::collections::HashMap;
use std::sync::Arc;

use tempolog_text::{Diagnostic, did_you_mean};

use crate::join::{check_cells, fault};
use crate::read::{Budget, Places, listed, quoted, tidy};
use crate::series::{Series, union};
use crate::{Trace, TraceError};

/// The series of a file.
///
/// Unlike the signals of a [`Trace`], they may have times of their own, replicates, gaps and bad
/// cells. A fault is an error only for the traces that take the series.
#[derive(Clone, Debug)]
pub struct Table {
    source: String,
    pub(crate) times: Arc<Vec<f64>>,
    pub(crate) time_unit: Option<&'static str>,
    /// In a long table with one column of values, the `.column` that a series' name may end with.
    pub(crate) optional_ending: Option<String>,
    pub(crate) columns: Vec<Column>,
    by_name: HashMap<String, usize>,
    pub(crate) places: Places,
    pub(crate) budget: Budget,
    remarks: Vec<Diagnostic>,
    /// The remarks, a line each.
    notes: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub(crate) name: String,
    /// Which column of the file it is.
    pub(crate) position: usize,
    pub(crate) unit: Option<Arc<str>>,
    pub(crate) group: Option<Arc<str>>,
    pub(crate) content: Content,
}

#[derive(Clone, Debug)]
pub(crate) enum Content {
    Numbers(Series),
    /// Some cells are text. If most are, it is no series at all.
    Text {
        fault: Diagnostic,
        mostly: bool,
    },
    Empty,
    /// Numbers that were not kept. They may start late or end early.
    Dropped {
        is_short: bool,
    },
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
        let source = source.to_owned();
        let (time_unit, optional_ending, budget) = (None, None, Budget::default());
        Self {
            source,
            times,
            time_unit,
            optional_ending,
            columns,
            by_name,
            places,
            budget,
            remarks,
            notes,
        }
    }

    /// The signals of a trace, which are not copied. Slopes follow from the values.
    pub fn from_trace(source: &str, trace: &Trace) -> Self {
        let columns = columns_of(trace).collect();
        Self::new(source, trace.shared_times(), columns, Places::default(), Vec::new())
    }

    /// The signals of several traces, each on its own times, to be [written](Self::write_csv) whole.
    ///
    /// # Errors
    ///
    /// There is no trace, two signals have one name, or side by side they are too large to be read.
    pub fn from_traces(source: &str, traces: &[Trace]) -> Result<Self, Diagnostic> {
        let times = union(traces.iter().map(Trace::times));
        let columns: Vec<Column> = traces.iter().flat_map(columns_of).collect();
        check_cells(columns.len(), times.len(), Budget::default())?;
        let table = Self::new(source, times.into(), columns, Places::default(), Vec::new());
        let mut columns = table.columns.iter().enumerate();
        match columns.find(|(at, column)| table.by_name[&column.name] != *at) {
            Some((_, column)) => Err(fault(TraceError::RepeatedName(column.name.clone()))),
            None if traces.is_empty() => Err(fault(TraceError::Empty)),
            None => Ok(table),
        }
    }

    /// The name that errors give the file.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// Each time that a row has, once and in order.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The unit of the times, if the file gives it: `ms`, `s`, `min`, `h` or `d`.
    pub fn time_unit(&self) -> Option<&str> {
        self.time_unit
    }

    /// The names of the series. Columns of text and empty ones are not series.
    ///
    /// They are in the order of the file's columns. Those of a long table are sorted, with `2`
    /// before `10`, so that the order of its rows changes nothing.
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

    /// The unit of a series, from its label, as in `Per2 (cps)`, or from a row of units.
    pub fn unit(&self, name: &str) -> Option<&str> {
        self.column(name)?.unit.as_deref()
    }

    /// The group of a series.
    ///
    /// It is in the [group column](crate::ReadOptions::group_column). Without one, it is the top
    /// level of a name that has several; or, in a table with repeated labels, the label.
    pub fn group(&self, name: &str) -> Option<&str> {
        self.column(name)?.group.as_deref()
    }

    /// What the reader skipped, renamed, converted or assumed. Show these to the user.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The [`notes`](Self::notes), with the options that they name as data.
    pub fn remarks(&self) -> &[Diagnostic] {
        &self.remarks
    }

    pub(crate) fn column(&self, name: &str) -> Option<&Column> {
        let find = |name: &str| self.by_name.get(name).or_else(|| self.by_name.get(&tidy(name)));
        let position =
            find(name).or_else(|| find(name.strip_suffix(self.optional_ending.as_ref()?)?))?;
        self.columns.get(*position)
    }

    pub(crate) fn series(&self, name: &str) -> Result<(&Column, &Series), Diagnostic> {
        let column = self.column(name).ok_or_else(|| {
            let all = || format!("the signals are {}", listed(self.names().map(quoted)));
            let help = did_you_mean(name, self.names()).or(self.names().next().map(|_| all()));
            Diagnostic::new(format!("unknown signal {}", quoted(name))).with_optional_help(help)
        })?;
        match &column.content {
            Content::Numbers(series) => Ok((column, series)),
            Content::Text { fault, .. } => Err(fault.clone()),
            Content::Empty => Err(Diagnostic::new(format!("{} has no value", quoted(name)))),
            Content::Dropped { .. } => Err(Diagnostic::new(format!(
                "{} is not among the series that were read",
                quoted(name)
            ))),
        }
    }
}

fn columns_of(trace: &Trace) -> impl Iterator<Item = Column> {
    trace.signals().iter().enumerate().map(|(position, signal)| Column {
        name: signal.name().to_owned(),
        position,
        unit: None,
        group: None,
        content: Content::Numbers(Series::whole(trace.shared_times(), signal.shared_values())),
    })
}
