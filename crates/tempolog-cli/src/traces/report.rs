//! Results with a row for each trace, as text, CSV or JSON.

use serde::Serialize;
use tempolog::Error;
use tempolog::text::rounded;
use tempolog::traces::Stats;

use super::asking::Row;
use crate::console::Console;
use crate::outcome::Outcome;
use crate::table::{write_aligned, write_csv};

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct FormatArgs {
    /// Print JSON, an object for each trace
    #[arg(long, conflicts_with = "csv")]
    pub(super) json: bool,

    /// Print a table as CSV
    #[arg(long)]
    pub(super) csv: bool,
}

/// A trace's lines of a table, and a remark for the last column.
pub(super) type Lines = (Vec<Vec<String>>, Option<String>);

impl FormatArgs {
    /// Prints a table whose first columns say which trace each line is about.
    pub(super) fn print_table<T>(
        &self,
        console: &Console,
        rows: &[Row<T>],
        (series_title, header): (&str, Vec<String>),
        lines: impl Fn(&T) -> Result<Lines, Error>,
    ) -> Outcome<()> {
        let with_series = rows.iter().any(|row| row.series.is_some());
        let with_source =
            self.csv || !with_series || rows.iter().any(|row| row.source != rows[0].source);
        let line = |source: &str, series: &str, mut cells: Vec<String>, note: &str| {
            cells.resize(header.len(), String::new());
            let labels = [with_source.then_some(source), with_series.then_some(series)];
            let labels = labels.into_iter().flatten().map(str::to_owned);
            labels.chain(cells).chain([note.to_owned()]).collect::<Vec<_>>()
        };
        let mut table = vec![line("source", series_title, header.clone(), "note")];
        for row in rows {
            let (mut lines, note) = match &row.result {
                Ok(result) => lines(result)?,
                Err(error) => (Vec::new(), Some(format!("error: {}", one_line(error)))),
            };
            lines.resize(lines.len().max(1), Vec::new());
            let (series, note) = (row.series.as_deref().unwrap_or(""), note.unwrap_or_default());
            table.extend(lines.into_iter().map(|cells| line(&row.source, series, cells, &note)));
        }
        if table[1..].iter().all(|line| line.last().is_some_and(String::is_empty)) {
            table.iter_mut().for_each(|line| drop(line.pop()));
        }
        console.stream(
            |out| if self.csv { write_csv(out, &table) } else { write_aligned(out, &table) },
        )
    }
}

/// Prints an object for each row, with the fields of its result or else an `error`.
pub(super) fn print_json<'a, T, Fields: Serialize>(
    console: &Console,
    rows: &'a [Row<T>],
    fields: impl Fn(&'a T) -> Fields,
) -> Outcome<()> {
    #[derive(Serialize)]
    struct Line<'a, Fields> {
        source: &'a str,
        #[serde(skip_serializing_if = "Option::is_none")]
        series: Option<&'a str>,
        #[serde(flatten)]
        fields: Option<Fields>,
        #[serde(skip_serializing_if = "Option::is_none")]
        error: Option<String>,
    }
    console.stream(|out| {
        rows.iter().try_for_each(|row| {
            let line = Line {
                source: &row.source,
                series: row.series.as_deref(),
                fields: row.result.as_ref().ok().map(&fields),
                error: row.result.as_ref().err().map(one_line),
            };
            serde_json::to_writer(&mut *out, &line)?;
            writeln!(out)
        })
    })
}

fn one_line(error: &Error) -> String {
    let diagnostic = error.diagnostic();
    if diagnostic.line_and_column().is_none() {
        return error.to_string().replace("\nhelp: ", "; ").replace('\n', " ");
    }
    let help = diagnostic.help().map(|help| format!("; {help}")).unwrap_or_default();
    format!("{}{help}", diagnostic.message())
}

pub(super) const STATS_HEADER: [&str; 4] = ["points", "kept", "simplification", "seconds"];

pub(super) fn stats_cells(stats: &Stats) -> [String; 4] {
    let Stats { points, kept, simplification, seconds, .. } = stats;
    [points.to_string(), kept.to_string(), simplification.clone(), rounded(*seconds)]
}

pub(super) fn stats_sentence(stats: &Stats) -> String {
    let Stats { points, kept, simplification, reason, seconds, .. } = stats;
    let milliseconds = seconds * 1e3;
    format!(
        "kept {kept} of {points} points ({simplification}: {reason}); solved in {milliseconds:.3} ms"
    )
}
