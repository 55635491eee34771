//! The job that keeps the points of a trace that matter.

use std::io::{self, Write};

use serde_json::{Map, json};
use tempolog_plot::Figure;
use tempolog_simplify::{Method, Simplifier};
use tempolog_source::job::{Face, JobResult, Log, Remark, ResultTable, write_json_line};
use tempolog_text::{Diagnostic, Hint};
use tempolog_trace::{Preparation, Signal, Table, Trace};

use super::batch::Batch;
use super::figures::Panel;
use super::input::Input;
use crate::parallel::in_parallel;
use crate::{Error, Query, QueryOptions, Result, Source};

/// More panels than this make no legible picture.
const MOST_PANELS: usize = 24;

/// Keeps a trace's extrema, its main peaks, or the points that a formula needs.
#[derive(Clone, Debug)]
#[must_use]
pub struct SimplifyJob {
    batch: Batch,
    method: Method,
    preparation: Preparation,
    formula: Option<Source>,
    stats: bool,
}

/// A subtrace. Its figure has the whole trace, with the peaks and the kept points.
///
/// Series that exist at different times are each simplified alone, and none loses a point to the
/// others' absence.
#[derive(Clone, Debug)]
pub struct Simplified {
    /// One for all signals, or one for each.
    parts: Vec<Panel>,
    remarks: Vec<Remark>,
}

impl SimplifyJob {
    /// Simplifies the selected signals of a batch's one input.
    ///
    /// [`Method::Auto`] keeps the extrema, or what is safe for a [formula](Self::formula).
    pub fn new(batch: Batch, method: Method) -> Self {
        Self { batch, method, preparation: Preparation::default(), formula: None, stats: false }
    }

    /// First fills, smooths or detrends the series.
    pub fn preparation(self, preparation: Preparation) -> Self {
        Self { preparation, ..self }
    }

    /// Keeps the signals and points that this formula needs.
    pub fn formula(self, formula: Source) -> Self {
        Self { formula: Some(formula), ..self }
    }

    /// Adds a note on how many points were kept.
    pub fn stats(self, stats: bool) -> Self {
        Self { stats, ..self }
    }

    /// Reads or simulates the input, and simplifies it.
    ///
    /// # Errors
    ///
    /// The batch has several inputs, an input is faulty, or the method needs a formula.
    pub fn run(&self, face: &dyn Face) -> Result<Simplified> {
        let mut log = Log::new(face);
        let [input] = self.batch.inputs()? else {
            return Err(Error::input("one input is simplified at a time"));
        };
        let (parts, method) = match &self.formula {
            Some(formula) => self.for_formula(input, formula, &mut log)?,
            None => self.for_signals(input, &mut log)?,
        };
        let mut remarks = log.finish();
        if self.stats {
            let [points, kept] =
                [0, 1].map(|of| parts.iter().map(|part| part.counts()[of]).sum::<usize>());
            let note = format!("kept {kept} of {points} points ({method})");
            remarks.push(Remark::note(Diagnostic::new(note)));
        }
        Ok(Simplified { parts, remarks })
    }

    fn for_formula(
        &self,
        input: &Input,
        formula: &Source,
        log: &mut Log<'_>,
    ) -> Result<(Vec<Panel>, Method)> {
        let options = QueryOptions::default().simplification(self.method);
        let query = Query::new(formula, &options.preparation(self.preparation.clone()))?;
        query.introduce(log)?;
        let simplifier = Simplifier::new(self.method, query.formula());
        if let (None, Some(part)) = (query.unproved_simplification(), simplifier.obstacle()) {
            let note = Diagnostic::new("every point is kept, since this part may need it");
            log.note(query.locate(note.at(part.span())).diagnostic().clone());
        }
        let table = self.batch.table(input, Some(&query), log)?;
        let trace = query.trace(&table, None)?;
        log.extend(table.doubts(trace.names(), &self.preparation).into_iter().map(Remark::warning));
        Ok((vec![simplified(trace, &simplifier, &table)], simplifier.method()))
    }

    fn for_signals(&self, input: &Input, log: &mut Log<'_>) -> Result<(Vec<Panel>, Method)> {
        if matches!(self.method, Method::Crossings | Method::Guards) {
            let cause = format!("`{}` needs the comparisons of a formula", self.method);
            let hint = Hint::new("add one, as in {}", [("formula", "F([A] > [B])")]);
            return Err(Error::input(cause).with_hint(hint));
        }
        let table = self.batch.table(input, None, log)?;
        let names = self.batch.selection(&table)?;
        let alone = in_parallel(&names, |name| table.trace([name], &self.preparation));
        let mut traces = alone.into_iter().collect::<Result<Vec<_>, _>>()?;
        if traces.iter().all(|trace| trace.times() == traces[0].times()) {
            traces = vec![table.trace(&names, &self.preparation)?];
        }
        log.extend(table.doubts(&names, &self.preparation).into_iter().map(Remark::warning));
        let part = |trace: &Trace| {
            let simplifier = Simplifier::of_signals(self.method, trace.names());
            simplified(trace.clone(), &simplifier, &table)
        };
        Ok((in_parallel(&traces, part), Simplifier::of_signals(self.method, names).method()))
    }
}

fn simplified(whole: Trace, simplifier: &Simplifier, table: &Table) -> Panel {
    let kept = simplifier.apply(&whole).unwrap_or_else(|| whole.clone());
    Panel::new([whole, kept], table)
}

impl Simplified {
    /// The points that were kept: one trace of all the signals, or else one of each.
    pub fn traces(&self) -> impl ExactSizeIterator<Item = &Trace> + Clone {
        self.parts.iter().map(Panel::kept)
    }

    /// All the signals, on every time that one of them has.
    fn merged(&self) -> Result<Table> {
        Ok(Table::from_traces("the subtrace", &self.traces().cloned().collect::<Vec<_>>())?)
    }
}

impl JobResult for Simplified {
    fn table(&self) -> Result<ResultTable> {
        let merged = self.merged()?;
        let mut table = ResultTable::new(["Time"].into_iter().chain(merged.names()));
        for &time in merged.times() {
            let values = self.traces().flat_map(|trace| {
                let point = trace.times().binary_search_by(|own| own.total_cmp(&time)).ok();
                trace.signals().iter().map(move |signal| Some(signal.values()[point?]))
            });
            table.push([Some(time)].into_iter().chain(values));
        }
        Ok(table)
    }

    /// An object for each of its [`traces`](Self::traces).
    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        self.traces().try_for_each(|trace| {
            let column = |signal: &Signal| (signal.name().to_owned(), signal.values().into());
            let values: Map<_, _> = trace.signals().iter().map(column).collect();
            write_json_line(out, &json!({ "time": trace.times(), "values": values }))
        })
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        match &self.parts[..] {
            [only] => only.kept().write_csv(out),
            _ => self.merged()?.write_csv(out),
        }
    }

    fn figure(&self) -> Result<Option<Figure>> {
        if self.parts.len() > MOST_PANELS {
            let cause = format!("at most {MOST_PANELS} series on different times are drawn");
            return Err(Error::input(cause).with_hint(Hint::new("{} picks some", ["select"])));
        }
        Ok(Some(Figure::stack(self.parts.iter().map(Panel::figure))))
    }

    fn remarks(&self) -> Vec<Remark> {
        self.remarks.clone()
    }
}
