//! The job that profiles each signal, with no formula to write.

use std::io::{self, Write};

use rayon::prelude::*;
use serde_json::json;
use tempolog_plot::{Chart, Figure};
use tempolog_source::job::{
    Cell, Face, JobResult, Log, Outcome, Remark, ResultTable, Tally, write_json_line,
};
use tempolog_trace::{Table, Trace};

use super::batch::{Batch, selection};
use super::figures;
use super::rows::{Layout, Rows, TraceRow};
use crate::{Influences, Profile, Profiler, Result};

/// Up to this many signals get a panel each in the figure.
const MOST_PANELS: usize = 6;

/// Gives the range, amplitudes and period of each signal of a batch.
#[derive(Clone, Debug)]
#[must_use]
pub struct ProfileJob {
    profiler: Profiler,
    batch: Batch,
    selection: Option<Vec<String>>,
    influences: bool,
}

/// The profile of each signal.
///
/// Its figure has the influences, else a few signals with their peaks, else a histogram of the
/// periods. Its text, CSV and JSON go on with each input's influences, which its table leaves out.
#[derive(Clone, Debug)]
pub struct Profiles {
    rows: Rows<Profile>,
    oscillations: usize,
    /// Each input's name and matrix, if they were asked for.
    influences: Option<Vec<(String, Influences)>>,
    /// Each signal and what the filter left of it, while they are few enough to draw.
    panels: Vec<[Trace; 2]>,
    remarks: Vec<Remark>,
}

impl ProfileJob {
    /// Profiles every signal.
    pub fn new(profiler: Profiler, batch: Batch) -> Self {
        Self { profiler, batch, selection: None, influences: false }
    }

    /// Profiles only these signals.
    pub fn select(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { selection: Some(names.into_iter().map(Into::into).collect()), ..self }
    }

    /// Adds the [`Influences`] between the signals of each input.
    pub fn influences(self, influences: bool) -> Self {
        Self { influences, ..self }
    }

    /// Reads or simulates the inputs, and profiles their signals.
    ///
    /// # Errors
    ///
    /// The only input is faulty or lacks a selected signal, or there are too many influences.
    pub fn run(&self, face: &dyn Face) -> Result<Profiles> {
        let (mut log, inputs) = (Log::new(face), self.batch.inputs()?);
        let mut found = Profiles {
            rows: Rows(Vec::new()),
            oscillations: self.profiler.oscillations,
            influences: self.influences.then(Vec::new),
            panels: Vec::new(),
            remarks: Vec::new(),
        };
        for input in inputs {
            let first = found.rows.0.len();
            let profiled = self.batch.table(input, None, &mut log).and_then(|table| {
                self.add_rows(&table, &mut found, face)?;
                Ok(table)
            });
            match (profiled, &mut found.influences) {
                (Ok(table), Some(matrices)) => {
                    let sound = found.rows.0[first..].iter().filter(|row| row.result().is_ok());
                    let names: Vec<&str> = sound.filter_map(TraceRow::series).collect();
                    let matrix = Influences::new(&table, &names, &self.profiler.preparation)?;
                    matrices.push((table.source().to_owned(), matrix));
                }
                (Ok(_), None) => {}
                (Err(error), _) if inputs.len() == 1 => return Err(error),
                (Err(error), _) => {
                    found.rows.0.push(TraceRow::new(&input.name(), None, Err(error), face));
                }
            }
        }
        found.remarks = log.finish();
        found.remarks.extend(found.rows.remark_on_failures());
        Ok(found)
    }

    fn add_rows(&self, table: &Table, found: &mut Profiles, face: &dyn Face) -> Result<()> {
        let names = selection(table, self.selection.as_deref())?;
        if let Some(unknown) = names.iter().find(|name| !table.contains(name)) {
            // Asking for it gives the error, with the nearest names.
            table.trace([unknown], &self.profiler.preparation)?;
        }
        let are_drawn = !self.influences && found.rows.0.len() + names.len() <= MOST_PANELS;
        let tally = Tally::new(face, names.len() as u64, "signals");
        let profile = |&name: &&str| {
            let traces = self.profiler.traces(table, name);
            let panel = traces.as_ref().ok().filter(|_| are_drawn).cloned();
            let profile = traces.and_then(|traces| self.profiler.profile_of(name, &traces));
            tally.advance(1);
            (TraceRow::new(table.source(), Some(name), profile, face), panel)
        };
        let (rows, panels): (Vec<_>, Vec<_>) = names.par_iter().map(profile).unzip();
        found.rows.0.extend(rows);
        found.panels.extend(panels.into_iter().flatten());
        Ok(())
    }
}

impl Profiles {
    /// The profile of each signal.
    pub fn rows(&self) -> &[TraceRow<Profile>] {
        &self.rows.0
    }

    /// Each input's name and influences, if they were asked for.
    pub fn influences(&self) -> &[(String, Influences)] {
        self.influences.as_deref().unwrap_or_default()
    }

    fn tabulated(&self, for_people: bool) -> Result<ResultTable> {
        let titles = ["min", "max", "late_min", "late_max", "peaks", "period", "median_interval"];
        let amplitudes = (1..=self.oscillations).map(|count| format!("amplitude_{count}"));
        let header = titles.map(str::to_owned).into_iter().chain(amplitudes).collect();
        self.rows.table(Layout { series_title: "signal", header, for_people }, |profile| {
            let [late_min, late_max] = profile.last_third;
            let mut cells =
                [profile.minimum, profile.maximum, late_min, late_max].map(Cell::from).to_vec();
            cells.extend([
                profile.peaks.into(),
                profile.period.into(),
                profile.median_interval.into(),
            ]);
            cells.extend(profile.amplitudes.iter().copied().map(Cell::from));
            Ok((vec![cells], None))
        })
    }

    fn matrices(&self, cell: fn(f64) -> Cell) -> impl Iterator<Item = ResultTable> {
        self.influences().iter().map(move |(_, matrix)| {
            let names = || matrix.names().iter().map(String::as_str);
            let mut table =
                ResultTable::new(["influence of row on column"].into_iter().chain(names()));
            for (name, scores) in names().zip(matrix.rows()) {
                table.push([name.into()].into_iter().chain(scores.iter().copied().map(cell)));
            }
            table
        })
    }
}

impl JobResult for Profiles {
    fn table(&self) -> Result<ResultTable> {
        self.tabulated(false)
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        self.rows.write_json(out, |profile| profile)?;
        self.influences().iter().try_for_each(|(source, matrix)| {
            let (names, scores) = (matrix.names(), matrix.rows().collect::<Vec<_>>());
            write_json_line(
                out,
                &json!({ "source": source, "signals": names, "influences": scores }),
            )
        })
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        self.table()?.write_csv(out)?;
        self.matrices(Cell::Number).try_for_each(|matrix| {
            writeln!(out)?;
            matrix.write_csv(out)
        })
    }

    fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        self.tabulated(true)?.write_text(out)?;
        self.matrices(|score| format!("{score:.2}").into()).try_for_each(|matrix| {
            writeln!(out)?;
            matrix.write_text(out)
        })
    }

    fn figure(&self) -> Result<Option<Figure>> {
        Ok(Some(if let Some(matrices) = &self.influences {
            Figure::stack(matrices.iter().map(|(_, matrix)| figures::influences(matrix)))
        } else if self.rows.0.len() <= MOST_PANELS {
            Figure::stack(self.panels.iter().map(|[whole, kept]| figures::trace(whole, kept)))
        } else {
            let periods: Vec<f64> =
                self.rows.results().filter_map(|one| one.median_interval).collect();
            Chart::histogram("Median interval between peaks", &periods).figure()
        }))
    }

    fn remarks(&self) -> Vec<Remark> {
        self.remarks.clone()
    }

    fn outcome(&self) -> Outcome {
        self.rows.outcome()
    }
}
