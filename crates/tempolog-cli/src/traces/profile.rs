//! `tempolog profile`.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde_json::json;
use tempolog::Error;
use tempolog::simplify::Method;
use tempolog::text::{rounded, shortest};
use tempolog::trace::Table;
use tempolog::traces::{Influences, Profile, Profiler};
use tempolog_plot::{Chart, Figure};

use super::asking::{Row, report_failures};
use super::inputs::InputArgs;
use super::plots;
use super::report::{FormatArgs, print_json};
use crate::console::Console;
use crate::outcome::Outcome;
use crate::table::{write_aligned, write_csv};

/// Up to this many signals get a panel each in a plot.
const MOST_PANELS: usize = 6;

/// Give each signal's range, amplitudes and period, with no formula to write
///
/// late_min and late_max are the range in the last third of the time. amplitude_N is the widest band
/// of values that the signal falls through N times. period is the mean of the last two intervals
/// between peaks, and median_interval the median of them all.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tempolog profile example:toy.csv
  tempolog profile example:cells.csv --smooth 5 --csv
  tempolog profile example:tyson.bc --time 100 --influences --plot influences.svg")]
pub(crate) struct Args {
    /// Traces (CSV, TSV, xlsx) or reaction models (.bc, SBML); `-` is standard input
    #[arg(required = true, value_name = "INPUT")]
    paths: Vec<PathBuf>,

    /// Profile only these signals
    #[arg(long, value_name = "NAME,…")]
    select: Option<String>,

    /// Which peaks count: `auto` for those above each signal's noise, prominence:P, prominence:P%,
    /// mainpeaks:C, or `none` for all
    #[arg(long, value_name = "METHOD", default_value = "auto")]
    simplify: Method,

    /// Give the amplitudes of 1 to N oscillations
    #[arg(long, value_name = "N", default_value_t = 2)]
    oscillations: usize,

    /// Add how well each signal's slope foretells each other's curvature, from 0 to 1
    #[arg(long)]
    influences: bool,

    /// Draw the influences, else a few signals with their peaks, else a histogram of the periods
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    format: FormatArgs,
}

impl Args {
    pub(crate) fn run(self, console: &Console) -> Outcome {
        self.paths.iter().for_each(|path| console.protect(path));
        self.plot.iter().try_for_each(|path| console.check_plot(path))?;
        let profiler = Profiler::new(self.simplify, self.input.preparation(), self.oscillations)?;
        let (mut rows, mut matrices, mut panels) = (Vec::new(), Vec::new(), Vec::new());
        for path in &self.paths {
            let (table, profiles) = match self.profiles(console, &profiler, path) {
                Ok(profiled) => profiled,
                Err(error) if self.paths.len() == 1 => return Err(error.into()),
                Err(error) => {
                    rows.push(Row::unread(path, error));
                    continue;
                }
            };
            let sound = profiles.iter().filter(|row| row.result.is_ok());
            let sound: Vec<&str> = sound.filter_map(|row| row.series.as_deref()).collect();
            if self.influences {
                let matrix = Influences::new(&table, &sound, &self.input.preparation())?;
                matrices.push((table.source().to_owned(), matrix));
            } else if self.plot.is_some() && rows.len() + profiles.len() <= MOST_PANELS {
                for name in &sound {
                    let [whole, filtered] = profiler.traces(&table, name)?;
                    panels.push(plots::trace(&whole, &filtered));
                }
            }
            rows.extend(profiles);
        }
        self.print(console, &rows)?;
        matrices
            .iter()
            .try_for_each(|(source, matrix)| self.print_matrix(console, source, matrix))?;
        if let Some(path) = &self.plot {
            let figure = if self.influences {
                Figure::stack(matrices.iter().map(|(_, matrix)| plots::influences(matrix)))
            } else if rows.len() <= MOST_PANELS {
                Figure::stack(panels)
            } else {
                let periods =
                    rows.iter().filter_map(|row| row.result.as_ref().ok()?.median_interval);
                Chart::histogram("Median interval between peaks", &periods.collect::<Vec<_>>())
                    .figure()
            };
            console.plot(path, &figure)?;
        }
        Ok(report_failures(console, &rows))
    }

    fn profiles(
        &self,
        console: &Console,
        profiler: &Profiler,
        path: &Path,
    ) -> Result<(Table, Vec<Row<Profile>>), Error> {
        let table = self.input.table(console, path, None)?;
        let names = InputArgs::selection(&table, self.select.as_deref())?;
        if let Some(unknown) = names.iter().find(|name| !table.contains(name)) {
            // Asking for it gives the error, with the nearest names.
            table.trace([unknown], &self.input.preparation())?;
        }
        let progress = console.progress(names.len() as u64, "signals");
        let row = |&name| {
            progress.inc(1);
            Row::new(
                table.source().to_owned(),
                Some(String::from(name)),
                profiler.profile(&table, name),
            )
        };
        let rows = names.par_iter().map(row).collect();
        Ok((table, rows))
    }

    fn print(&self, console: &Console, rows: &[Row<Profile>]) -> Outcome<()> {
        if self.format.json {
            return print_json(console, rows, |profile| profile);
        }
        let titles = ["min", "max", "late_min", "late_max", "peaks", "period", "median_interval"];
        let amplitudes = (1..=self.oscillations).map(|count| format!("amplitude_{count}"));
        let header = titles.map(str::to_owned).into_iter().chain(amplitudes).collect();
        let cell = |value: Option<f64>| match self.format.csv {
            true => value.map(shortest).unwrap_or_default(),
            false => value.map_or_else(|| "-".to_owned(), rounded),
        };
        self.format.print_table(console, rows, ("signal", header), |profile| {
            let [late_min, late_max] = profile.last_third;
            let always =
                [profile.minimum, profile.maximum, late_min, late_max, profile.peaks as f64];
            let values =
                always.map(Some).into_iter().chain([profile.period, profile.median_interval]);
            Ok((vec![values.chain(profile.amplitudes.iter().copied()).map(cell).collect()], None))
        })
    }

    fn print_matrix(&self, console: &Console, source: &str, matrix: &Influences) -> Outcome<()> {
        let (names, scores) = (matrix.names(), matrix.rows().collect::<Vec<_>>());
        if self.format.json {
            return console
                .json(&json!({ "source": source, "signals": names, "influences": scores }));
        }
        let cell =
            |score: &f64| if self.format.csv { shortest(*score) } else { format!("{score:.2}") };
        let mut table = vec![[&["influence of row on column".to_owned()], names].concat()];
        for (name, scores) in names.iter().zip(scores) {
            table.push(std::iter::once(name.clone()).chain(scores.iter().map(cell)).collect());
        }
        console.stream(|out| {
            writeln!(out)?;
            if self.format.csv { write_csv(out, &table) } else { write_aligned(out, &table) }
        })
    }
}
