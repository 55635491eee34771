//! From a job's inputs to their traces, and one question asked of each.

use std::borrow::Cow;

use rayon::prelude::*;
#[cfg(feature = "models")]
use tempolog_model::{SimulationOptions, is_model, load_logged, simulator_for};
use tempolog_source::job::{Log, Remark, Tally};
use tempolog_text::{Diagnostic, Hint};
use tempolog_trace::{ReadOptions, Table, Trace};

use super::input::{Input, Opened};
use super::rows::{Rows, TraceRow};
use crate::{Error, Query, Result};

/// The inputs of a job, and how to read them, or to simulate those that are models.
///
/// A fault in one of several traces costs only that trace's row. They are shared among the threads
/// of the current rayon pool, and no result depends on how.
#[derive(Clone, Debug)]
#[must_use]
pub struct Batch {
    inputs: Vec<Input>,
    reading: ReadOptions,
    #[cfg(feature = "models")]
    simulation: SimulationOptions,
    each: bool,
}

/// A trace's row, and why its answer may not be what was meant.
type Asked<T> = (TraceRow<T>, Option<Diagnostic>);

impl Batch {
    /// One trace from each input. Its content tells a table from a model.
    pub fn new(inputs: impl IntoIterator<Item = impl Into<Input>>) -> Self {
        Self {
            inputs: inputs.into_iter().map(Into::into).collect(),
            reading: ReadOptions::default(),
            #[cfg(feature = "models")]
            simulation: SimulationOptions::default(),
            each: false,
        }
    }

    /// Sets how tables are read.
    pub fn reading(self, reading: ReadOptions) -> Self {
        Self { reading, ..self }
    }

    /// Sets how models are simulated. They need a time.
    #[cfg(feature = "models")]
    pub fn simulation(self, simulation: SimulationOptions) -> Self {
        Self { simulation, ..self }
    }

    /// Asks a formula once for each column, which `[_]` stands for.
    pub fn each(self, each: bool) -> Self {
        Self { each, ..self }
    }

    /// Whether the answers make a table, even one that turns out to have a single row.
    pub(super) fn is_many(&self) -> bool {
        self.each || self.inputs.len() > 1
    }

    pub(super) fn inputs(&self) -> Result<&[Input]> {
        if self.inputs.is_empty() {
            return Err(Error::input("there is no trace or model to ask about"));
        }
        Ok(&self.inputs)
    }

    /// The series of an input. A model is simulated, with what the query needs if there is one.
    #[cfg_attr(not(feature = "models"), expect(unused_variables))]
    pub(super) fn table<'a>(
        &self,
        input: &'a Input,
        query: Option<&Query>,
        log: &mut Log<'_>,
    ) -> Result<Cow<'a, Table>> {
        let source = match input.open()? {
            Opened::Bytes(source) => source,
            Opened::Table(table) => return Ok(Cow::Borrowed(table)),
        };
        let name = source.name();
        log.read(&source)?;
        #[cfg(feature = "models")]
        if is_model(&source) {
            let model = load_logged(&source, log)?;
            let options = self.simulation.for_model(&model)?;
            let simulator = match query {
                Some(query) => simulator_for(&model, &[query.formula()], &options)
                    .map_err(|error| query.locate(error))?,
                None => simulator_for(&model, &[], &options)?,
            };
            return Ok(Cow::Owned(Table::from_trace(name, &simulator.run()?.to_trace()?)));
        } else if !self.simulation.is_empty() {
            let idle =
                format!("{name} is a trace, so the options of a simulation do nothing to it");
            log.warn(Diagnostic::new(idle));
        }
        let table = Table::read(name, source.bytes(), &self.reading)?;
        log.extend(table.remarks().iter().map(|note| Remark::note(note.clone().in_file(name))));
        Ok(Cow::Owned(table))
    }

    /// Applies `ask` to each trace and its series. A fault that leaves no result at all is an error.
    pub(super) fn ask<T: Send>(
        &self,
        query: &Query,
        log: &mut Log<'_>,
        ask: impl Fn(Trace, Option<&str>) -> Result<T> + Sync,
    ) -> Result<Rows<T>> {
        let (inputs, face) = (self.inputs()?, log.face());
        let tally = self.is_many().then(|| Tally::new(face, inputs.len() as u64, "traces"));
        let ask_one = |table: &Table, series: Option<&str>| {
            let trace = query.trace(table, series);
            let warning = trace.as_ref().ok().and_then(|trace| query.missing_times(trace));
            let result = trace.and_then(|trace| ask(trace, series));
            tally.iter().for_each(|tally| tally.advance(1));
            (TraceRow::new(table.source(), series, result, face), warning)
        };
        let ask_input = |input: &Input, log: &mut Log<'_>| -> Result<Vec<Asked<T>>> {
            let table = self.table(input, Some(query), log)?;
            if !self.each {
                return Ok(vec![ask_one(&table, None)]);
            }
            let series = query.series(&table)?;
            tally.iter().for_each(|tally| tally.grow(series.len() as u64 - 1));
            Ok(series.par_iter().map(|series| ask_one(&table, Some(series))).collect())
        };
        let asked = if let [only] = inputs {
            ask_input(only, log)?
        } else {
            let ask_apart = |input: &Input| {
                let mut branch = log.branch();
                let unread =
                    |error| vec![(TraceRow::new(&input.name(), None, Err(error), face), None)];
                (ask_input(input, &mut branch).unwrap_or_else(unread), branch.finish())
            };
            let (asked, remarks): (Vec<_>, Vec<_>) = inputs.par_iter().map(ask_apart).unzip();
            log.extend(remarks.into_iter().flatten());
            asked.into_iter().flatten().collect()
        };
        log.extend(first_warning(&asked));
        let rows = Rows(asked.into_iter().map(|(row, _)| row).collect());
        match rows.common_error() {
            Some(error) => Err(error.clone()),
            None => Ok(rows),
        }
    }
}

/// The series that are selected, or else all of them.
pub(super) fn selection<'a>(
    table: &'a Table,
    selected: Option<&'a [String]>,
) -> Result<Vec<&'a str>> {
    let names: Vec<&str> = match selected {
        Some(names) => names.iter().map(String::as_str).collect(),
        None => table.names().collect(),
    };
    if names.is_empty() {
        let cause = format!("{}: there is no series besides the time", table.source());
        let hint = "if its one column is a series, give the time between rows with {}";
        return Err(Error::input(cause).with_hint(Hint::new(hint, ["dt"])));
    }
    Ok(names)
}

/// One warning stands for all, since a thousand series would each give the same.
fn first_warning<T>(asked: &[Asked<T>]) -> Option<Remark> {
    let mut warned = asked.iter().filter_map(|(row, warning)| Some((row, warning.as_ref()?)));
    let (row, warning) = warned.next()?;
    let place = match warned.count() {
        0 => row.place(),
        others => format!("{} and {others} more", row.place()),
    };
    Some(Remark::warning(warning.clone().in_file(place)))
}
