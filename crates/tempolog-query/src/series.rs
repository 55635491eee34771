//! From a table to the traces that a query is asked of.

use std::collections::HashSet;

use tempolog_text::{Diagnostic, Hint, did_you_mean};
use tempolog_trace::{Table, Trace};

use super::Query;
use crate::{Error, Result};

/// What follows the `_` of `[_]` or `[_.clock]`. `[_total]` is an ordinary name.
fn placeholder_suffix(signal: &str) -> Option<&str> {
    signal
        .strip_prefix('_')
        .filter(|rest| !rest.starts_with(|c: char| c.is_alphanumeric() || c == '_'))
}

/// The column that a formula's signal reads, if `_` stands for `series`.
pub(super) fn column(signal: &str, series: Option<&str>) -> String {
    match (series, placeholder_suffix(signal)) {
        (Some(series), Some(suffix)) => format!("{series}{suffix}"),
        _ => signal.to_owned(),
    }
}

impl Query {
    /// The series of a table that `_` can stand for, in their order.
    ///
    /// For `[_]` these are all its columns. For `[_.clock]` they are the names that some column
    /// continues with `.clock`, so that one formula can relate several markers of each cell.
    pub fn series<'a>(&self, table: &'a Table) -> Result<Vec<&'a str>> {
        let signals = self.formula().signals();
        let suffixes: Vec<&str> = signals.iter().filter_map(|s| placeholder_suffix(s.0)).collect();
        let Some(longest) = suffixes.iter().max_by_key(|suffix| suffix.len()) else {
            return Err(Error::input("the formula has no `[_]` to stand for each column")
                .with_help("write it as in `period([_],[p])`"));
        };
        let mut seen = HashSet::new();
        // A long table with one column of values names its series without it, and answers to both.
        let whole = |name: &'a str| table.contains(&format!("{name}{longest}")).then_some(name);
        let stems =
            table.names().filter_map(|name| name.strip_suffix(longest).or_else(|| whole(name)));
        let series: Vec<&str> = stems.filter(|&stem| seen.insert(stem)).collect();
        if series.is_empty() {
            let source = table.source();
            return Err(Error::input(format!("{source}: no column is named like `[_{longest}]`")));
        }
        // A name that no series has is a fault of the formula, and is worth a suggestion.
        for (name, span) in signals {
            if !series.iter().any(|&series| table.contains(&column(name, Some(series)))) {
                return Err(
                    self.locate(unknown_signal(&column(name, Some(series[0])), table).at(span))
                );
            }
        }
        Ok(series)
    }

    /// The prepared signals of the formula, on the rows where all of them exist.
    ///
    /// With one of [`series`](Self::series), `[_]` is that column.
    pub fn trace(&self, table: &Table, series: Option<&str>) -> Result<Trace> {
        self.check_variables(|name| table.contains(name))?;
        let mut columns = Vec::new();
        for (name, span) in self.formula().signals() {
            let column = column(name, series);
            if !table.contains(&column) {
                let fault = match series {
                    Some(_) => Diagnostic::new(format!("{} has no `{column}`", table.source())),
                    None => unknown_signal(&column, table),
                };
                return Err(self.locate(fault.at(span)));
            }
            columns.push((column, name));
        }
        let preparation = &self.options.preparation;
        let trace = table.trace_as(columns, preparation)?;
        let times =
            if preparation.interpolates() { self.formula().time_points() } else { Vec::new() };
        Ok(if times.is_empty() { trace } else { trace.with_times(&times) })
    }
}

fn unknown_signal(name: &str, table: &Table) -> Diagnostic {
    let listed = || {
        let names: Vec<String> = table.names().take(9).map(|name| format!("`{name}`")).collect();
        let more = if table.names().nth(9).is_some() { ", …" } else { "" };
        (!names.is_empty()).then(|| format!("its signals are {}{more}", names.join(", ")))
    };
    let help = match placeholder_suffix(name) {
        Some(_) => Some(Hint::new("with {}, `_` stands for each column in turn", ["each"])),
        None if name.eq_ignore_ascii_case("time") => Some("write `Time` without brackets".into()),
        None => did_you_mean(name, table.names()).or_else(listed).map(Hint::from),
    };
    Diagnostic::new(format!("unknown signal `{name}` in {}", table.source())).with_hint(help)
}
