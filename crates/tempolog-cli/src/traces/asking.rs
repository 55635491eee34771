//! Asking one formula of one trace or of many, which `domain` and `check` share.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use tempolog::Error;
use tempolog::simplify::Method;
use tempolog::text::Diagnostic;
use tempolog::trace::{Table, Trace};
use tempolog::traces::{Query, QueryOptions};

use super::inputs::InputArgs;

use crate::console::Console;
use crate::outcome::Status;

/// A formula and the traces to ask it of.
#[derive(clap::Args)]
pub(super) struct Question {
    /// The formula, or @FILE
    #[arg(allow_hyphen_values = true, value_parser = not_an_option)]
    formula: String,

    /// Traces (CSV, TSV, xlsx) or reaction models (.bc, SBML); `-` is standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// Ask once for each column, which `[_]` stands for
    #[arg(long)]
    each: bool,

    /// auto, none, extrema, crossings or guards; or filter noise with mainpeaks:C, prominence:P or
    /// prominence:P%
    #[arg(long, value_name = "METHOD", default_value = "auto")]
    simplify: Method,

    /// With `generic`, relations are solved by their defining formulas
    #[arg(long, default_value = "auto", hide_possible_values = true)]
    solver: Solver,

    /// Give up on a trace once a subformula has this many pieces [default: 2000000]
    #[arg(long, value_name = "N")]
    max_pieces: Option<usize>,

    #[command(flatten)]
    input: InputArgs,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Solver {
    Auto,
    Generic,
}

/// A formula may start with a minus sign, but not with two.
fn not_an_option(text: &str) -> Result<String, &'static str> {
    if text.starts_with("--") { Err("there is no such option") } else { Ok(text.to_owned()) }
}

/// The result for one trace.
pub(super) struct Row<T> {
    pub(super) source: String,
    pub(super) series: Option<String>,
    pub(super) result: Result<T, Error>,
    warning: Option<Diagnostic>,
}

impl Question {
    /// Whether the answers make a table, even one that turns out to have a single row.
    pub(super) fn is_many(&self) -> bool {
        self.each || self.inputs.len() > 1
    }

    /// Compiles the formula, and keeps every output off the inputs.
    pub(super) fn query(&self, console: &Console, options: QueryOptions) -> Result<Query, Error> {
        self.inputs.iter().for_each(|path| console.protect(path));

        let mut options = options
            .generic_relations(self.solver == Solver::Generic)
            .simplification(self.simplify)
            .preparation(self.input.preparation());
        options = self.max_pieces.into_iter().fold(options, QueryOptions::max_pieces);
        options = self.input.time_limit().into_iter().fold(options, QueryOptions::time_limit);
        let query = Query::new(&console.formula(&self.formula)?, &options)?;
        query.unproved_simplification().iter().for_each(|warning| console.warn(warning));
        Ok(query)
    }

    /// Applies `ask` to each trace, in parallel. A fault that leaves no result at all is an error.
    pub(super) fn ask<T: Send>(
        &self,
        console: &Console,
        query: &Query,
        ask: impl Fn(Trace, Option<&str>) -> Result<T, Error> + Sync,
    ) -> Result<Vec<Row<T>>, Error> {
        let progress = self.is_many().then(|| console.progress(self.inputs.len() as u64, "traces"));
        let row = |table: &Table, series: Option<&str>| {
            let trace = query.trace(table, series);
            let warning = trace.as_ref().ok().and_then(|trace| query.missing_times(trace));
            let result = trace.and_then(|trace| ask(trace, series));
            let result = result.map_err(|error| crate::spelling::spelt(error.diagnostic()).into());
            let (source, series) = (table.source().to_owned(), series.map(str::to_owned));
            progress.iter().for_each(|progress| progress.inc(1));
            Row { source, series, result, warning }
        };
        let rows_of = |path: &Path| -> Result<Vec<Row<T>>, Error> {
            let table = self.input.table(console, path, Some(query))?;
            if !self.each {
                return Ok(vec![row(&table, None)]);
            }
            let series = query.series(&table)?;
            progress.iter().for_each(|progress| progress.inc_length(series.len() as u64 - 1));
            Ok(series.par_iter().map(|series| row(&table, Some(series))).collect())
        };
        let rows: Vec<Row<T>> = match self.inputs.as_slice() {
            [only] => rows_of(only)?,
            paths => paths
                .par_iter()
                .flat_map_iter(|path| {
                    rows_of(path).unwrap_or_else(|error| vec![Row::unread(path, error)])
                })
                .collect(),
        };
        drop(progress);
        warn_once(console, &rows);
        match rows[0].result.as_ref().err() {
            Some(error) if rows.iter().all(|row| row.result.as_ref().err() == Some(error)) => {
                Err(error.clone())
            }
            _ => Ok(rows),
        }
    }
}

impl<T> Row<T> {
    pub(super) fn new(source: String, series: Option<String>, result: Result<T, Error>) -> Self {
        Self { source, series, result, warning: None }
    }

    pub(super) fn unread(path: &Path, error: Error) -> Self {
        Self::new(
            path.display().to_string(),
            None,
            Err(crate::spelling::spelt(error.diagnostic()).into()),
        )
    }

    fn place(&self) -> String {
        let series = self.series.iter().map(|series| format!(", {series}"));
        std::iter::once(self.source.clone()).chain(series).collect()
    }
}

fn warn_once<T>(console: &Console, rows: &[Row<T>]) {
    let mut warned = rows.iter().filter_map(|row| Some((row, row.warning.as_ref()?)));
    if let Some((row, warning)) = warned.next() {
        match warned.count() {
            0 => console.warn(format!("{}: {warning}", row.place())),
            others => console.warn(format!("{} and {others} more: {warning}", row.place())),
        }
    }
}

/// Shows the first failure in full, says how many there are, and gives the status that they earn.
pub(super) fn report_failures<T>(console: &Console, rows: &[Row<T>]) -> Status {
    let failures = || rows.iter().filter_map(|row| Some((row, row.result.as_ref().err()?)));
    if let Some((row, error)) = failures().next() {
        let (count, total) = (failures().count(), rows.len());
        let named = error.to_string().contains(&row.source);
        let place = if named { String::new() } else { format!(" is {}", row.place()) };
        console
            .error(format!("no answer for {count} of {total} traces; the first{place}: {error}"));
    }
    failures().map(|(_, error)| Status::of(error)).max().unwrap_or(Status::Answered)
}
