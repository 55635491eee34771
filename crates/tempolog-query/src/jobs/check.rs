//! The job that says whether a formula is true on each trace.

use std::io::{self, Write};

use serde::Serialize;
use tempolog_solver::Verdict;
use tempolog_source::job::{Cell, Face, JobResult, Log, Outcome, Remark, ResultTable};
use tempolog_text::rounded;

use super::batch::Batch;
use super::rows::{Layout, Rows, TraceRow};
use crate::{Query, Result, Stats};

/// Checks a formula without free variables on each trace of a batch.
#[derive(Clone, Debug)]
#[must_use]
pub struct CheckJob<'a> {
    query: &'a Query,
    batch: Batch,
    stats: bool,
}

/// Whether the formula holds on each trace, and the time that decides it.
///
/// Its outcome is [`Outcome::PropertyFalse`] if every trace has an answer and one is false.
#[derive(Clone, Debug)]
pub struct Checks {
    rows: Rows<(Verdict, Stats)>,
    is_many: bool,
    stats: bool,
    remarks: Vec<Remark>,
}

impl<'a> CheckJob<'a> {
    /// Asks `query` of each trace.
    pub fn new(query: &'a Query, batch: Batch) -> Self {
        Self { query, batch, stats: false }
    }

    /// Shows the number of points, and the time that solving took.
    pub fn stats(self, stats: bool) -> Self {
        Self { stats, ..self }
    }

    /// Reads or simulates the traces, and checks each.
    ///
    /// # Errors
    ///
    /// The only input is faulty, or every trace meets the same error.
    pub fn run(&self, face: &dyn Face) -> Result<Checks> {
        let mut log = Log::new(face);
        self.query.introduce(&mut log)?;
        let rows = self.batch.ask(self.query, &mut log, |_, trace, series| {
            let (verdict, solved) = self.query.verdict_and_subtrace(trace)?;
            Ok((verdict, self.query.doubts_on(trace, &solved, series)))
        })?;
        let mut remarks = log.finish();
        remarks.extend(rows.remark_on_failures());
        Ok(Checks { rows, is_many: self.batch.is_many(), stats: self.stats, remarks })
    }
}

impl Checks {
    /// The verdict on each trace, and what it took.
    pub fn rows(&self) -> &[TraceRow<(Verdict, Stats)>] {
        &self.rows.0
    }

    fn tabulated(&self, for_people: bool) -> Result<ResultTable> {
        let extra = Stats::HEADER.into_iter().filter(|_| self.stats);
        let header = ["holds", "time"].into_iter().chain(extra).map(str::to_owned).collect();
        self.rows.table(
            Layout { series_title: "series", header, for_people },
            |(verdict, stats)| {
                let cells = [Cell::from(verdict.holds()), verdict.time().into()].into_iter();
                Ok((vec![cells.chain(stats.cells()).collect()], None))
            },
        )
    }
}

impl JobResult for Checks {
    fn table(&self) -> Result<ResultTable> {
        self.tabulated(false)
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        #[derive(Serialize)]
        struct Fields<'a> {
            holds: bool,
            time: f64,
            #[serde(skip_serializing_if = "Option::is_none")]
            stats: Option<&'a Stats>,
        }

        self.rows.write_json(out, |(verdict, stats)| Fields {
            holds: verdict.holds(),
            time: verdict.time(),
            stats: self.stats.then_some(stats),
        })
    }

    fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let Some((verdict, stats)) = self.rows.results().next().filter(|_| !self.is_many) else {
            return self.tabulated(true)?.write_text(out);
        };
        writeln!(out, "{} (decided at time {})", verdict.holds(), rounded(verdict.time()))?;
        if self.stats {
            writeln!(out, "{}", stats.sentence())?;
        }
        Ok(())
    }

    fn remarks(&self) -> Vec<Remark> {
        self.remarks.clone()
    }

    fn outcome(&self) -> Outcome {
        let all_hold = self.rows.results().all(|(verdict, _)| verdict.holds());
        match self.rows.outcome() {
            Outcome::Answered if !all_hold => Outcome::PropertyFalse,
            other => other,
        }
    }
}
