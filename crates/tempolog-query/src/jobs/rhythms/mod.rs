//! The job that fits a rhythm to each series.

mod figures;
mod fitted;
mod grid;
mod groups;

use std::io::{self, Write};

use tempolog_plot::Figure;
use tempolog_rhythm::{Options, q_values};
use tempolog_source::job::{Face, JobResult, Log, Outcome, Remark, ResultTable, Tally};
use tempolog_text::{Diagnostic, Hint};
use tempolog_trace::{Preparation, Table};

pub use self::figures::RhythmFigure;
pub use self::fitted::Fitted;
use self::groups::Groups;
use super::batch::{Batch, preparation_doubts};
use super::rows::{Layout, Rows, TraceRow};
use crate::Result;
use crate::parallel::in_parallel;

/// Gives the period, phase and amplitude of each series of a batch, from a fit to all its points,
/// and tests whether it has a rhythm at all.
///
/// Replicates count as points of their own, and gaps need no filling.
#[derive(Clone, Debug)]
#[must_use]
pub struct RhythmJob {
    batch: Batch,
    preparation: Preparation,
    options: Options,
    summary: bool,
    figure: Option<RhythmFigure>,
}

/// The rhythm of each series, or of each group.
#[derive(Clone, Debug)]
pub struct Rhythms {
    rows: Rows<Fitted>,
    summary: bool,
    figure: Option<RhythmFigure>,
    remarks: Vec<Remark>,
}

impl RhythmJob {
    /// Searches periods from three samples to two thirds of each series.
    pub fn new(batch: Batch) -> Self {
        let (preparation, options) = Default::default();
        Self { batch, preparation, options, summary: false, figure: None }
    }

    /// Searches these periods only.
    pub fn periods(self, low: f64, high: f64) -> Self {
        Self { options: self.options.periods(low, high), ..self }
    }

    /// First cuts the series. The fit needs no smoothing or detrending, but takes them.
    pub fn preparation(self, preparation: Preparation) -> Self {
        Self { preparation, ..self }
    }

    /// Shows a row for each [group](Table::group) instead, with tests between the groups.
    pub fn summary(self, summary: bool) -> Self {
        Self { summary, ..self }
    }

    /// Chooses the figure. It is else the fits of a few series, and the overview of more.
    pub fn figure(self, figure: impl Into<Option<RhythmFigure>>) -> Self {
        Self { figure: figure.into(), ..self }
    }

    /// Reads or simulates the inputs, and fits their series.
    ///
    /// # Errors
    ///
    /// The only input is faulty, or no series can be fitted for one and the same reason.
    pub fn run(&self, face: &dyn Face) -> Result<Rhythms> {
        let mut log = Log::new(face);
        let tally = Tally::new(face, 0, "series");
        let mut rows = self.batch.gather(&mut log, |input, log| {
            let table = self.batch.table(input, None, log)?;
            let names = self.batch.selection(&table)?;
            tally.grow(names.len() as u64);
            let fit = |name: &&str| {
                let row = TraceRow::new(table.source(), Some(name), self.fit(&table, name), face);
                tally.advance(1);
                // The fit leaves gaps open, so it bridges none.
                let preparation = self.preparation.clone().interpolate(false);
                (row, preparation_doubts(&table, &[name], &preparation))
            };
            Ok(in_parallel(&names, fit))
        })?;
        if let Some(error) = Fitted::common_obstacle(rows.results()) {
            return Err(error);
        }
        correct_for_many_tests(&mut rows);
        let mut remarks = log.finish();
        remarks.extend(doubts(&rows));
        remarks.extend(rows.remark_on_failures());
        Ok(Rhythms { rows, summary: self.summary, figure: self.figure, remarks })
    }

    fn fit(&self, table: &Table, name: &str) -> Result<Fitted> {
        Fitted::new(table, name, table.observations(name, &self.preparation)?, &self.options)
    }
}

fn correct_for_many_tests(rows: &mut Rows<Fitted>) {
    let p_values: Vec<f64> = rows.results().filter_map(Fitted::p).collect();
    let tested = rows.results_mut().filter(|fitted| fitted.p().is_some());
    tested.zip(q_values(&p_values)).for_each(|(fitted, q)| fitted.q = Some(q));
}

fn doubts(rows: &Rows<Fitted>) -> Vec<Remark> {
    let first_of = |applies: fn(&Fitted) -> bool| {
        let mut found = rows.0.iter().filter(|row| row.result().is_ok_and(applies));
        let first = found.next()?;
        Some((first.result().ok()?, first.place_and_more(found.count())))
    };
    let mut warnings = Vec::new();
    if let Some((_, place)) = first_of(Fitted::is_at_limit) {
        let warning =
            "the period is at an end of the range searched, so the true one may lie beyond";
        let hint = Hint::new("give a wider range with {}", ["periods"]);
        warnings.push(Diagnostic::new(warning).with_hint(hint).in_file(place));
    }
    if let Some((fitted, place)) = first_of(|fitted| fitted.p().is_none()) {
        let cause = fitted.note().unwrap_or_default();
        warnings.push(Diagnostic::new(format!("not tested: {cause}")).in_file(place));
    }
    warnings.into_iter().map(Remark::warning).collect()
}

impl Rhythms {
    /// The fit of each series.
    pub fn rows(&self) -> &[TraceRow<Fitted>] {
        &self.rows.0
    }

    fn tabulated(&self, for_people: bool) -> Result<ResultTable> {
        let with_group = self.rows.results().any(|fitted| fitted.group().is_some());
        let titles = Fitted::HEADER.into_iter().skip(usize::from(!with_group));
        let layout = Layout {
            series_title: "series",
            header: titles.map(str::to_owned).collect(),
            for_people,
        };
        self.rows.table(layout, |fitted| {
            let cells = fitted.cells(for_people).into_iter().skip(usize::from(!with_group));
            Ok((vec![cells.collect()], fitted.note()))
        })
    }
}

impl JobResult for Rhythms {
    fn table(&self) -> Result<ResultTable> {
        if self.summary { Ok(Groups::of(&self.rows).table()) } else { self.tabulated(false) }
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.summary {
            return Groups::of(&self.rows).write_json(out);
        }
        self.rows.write_json(out, Fitted::fields)
    }

    fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.summary {
            return Groups::of(&self.rows).write_text(out);
        }
        self.tabulated(true)?.write_text(out)
    }

    fn figure(&self) -> Result<Option<Figure>> {
        figures::draw(&self.rows, self.figure, self.summary).map(Some)
    }

    fn remarks(&self) -> Vec<Remark> {
        self.remarks.clone()
    }

    fn outcome(&self) -> Outcome {
        self.rows.outcome()
    }
}
