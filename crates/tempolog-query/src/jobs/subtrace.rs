//! The job that keeps the points of a trace that matter.

use std::io::{self, Write};

use serde_json::{Map, json};
use tempolog_plot::Figure;
use tempolog_simplify::{Method, Simplifier};
use tempolog_source::job::{Face, JobResult, Log, Remark, ResultTable, write_json_line};
use tempolog_text::{Diagnostic, Hint};
use tempolog_trace::{Preparation, Trace};

use super::batch::{Batch, selection};
use super::figures;
use super::input::Input;
use crate::{Error, Query, QueryOptions, Result, Source};

/// Keeps a trace's extrema, its main peaks, or the points that a formula needs.
#[derive(Clone, Debug)]
#[must_use]
pub struct SimplifyJob {
    batch: Batch,
    method: Method,
    preparation: Preparation,
    subject: Subject,
    stats: bool,
}

/// Whose points are kept.
#[derive(Clone, Debug)]
enum Subject {
    /// These signals, or else all.
    Signals(Option<Vec<String>>),
    Formula(Source),
}

/// A subtrace. Its figure has the whole trace, with the peaks and the kept points.
#[derive(Clone, Debug)]
pub struct Simplified {
    whole: Trace,
    kept: Trace,
    remarks: Vec<Remark>,
}

impl SimplifyJob {
    /// Simplifies every signal of a batch's one input.
    ///
    /// [`Method::Auto`] keeps the extrema, or what is safe for a [formula](Self::formula).
    pub fn new(batch: Batch, method: Method) -> Self {
        let (preparation, subject) = (Preparation::default(), Subject::Signals(None));
        Self { batch, method, preparation, subject, stats: false }
    }

    /// First fills, smooths or detrends the series.
    pub fn preparation(self, preparation: Preparation) -> Self {
        Self { preparation, ..self }
    }

    /// Keeps only these signals.
    pub fn select(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let names = names.into_iter().map(Into::into).collect();
        Self { subject: Subject::Signals(Some(names)), ..self }
    }

    /// Keeps the signals and points that this formula needs.
    pub fn formula(self, formula: Source) -> Self {
        Self { subject: Subject::Formula(formula), ..self }
    }

    /// Adds a note on how many points were kept.
    pub fn stats(self, stats: bool) -> Self {
        Self { stats, ..self }
    }

    /// Reads or simulates the input, and simplifies it.
    ///
    /// # Errors
    ///
    /// The batch has several traces, an input is faulty, or the method needs a formula.
    pub fn run(&self, face: &dyn Face) -> Result<Simplified> {
        let (mut log, input) = (Log::new(face), &self.batch.inputs()?[0]);
        if self.batch.is_many() {
            return Err(Error::input("one trace is simplified at a time"));
        }
        let (whole, simplifier) = match &self.subject {
            Subject::Signals(names) => self.for_signals(input, names.as_deref(), &mut log)?,
            Subject::Formula(formula) => self.for_formula(input, formula, &mut log)?,
        };
        let kept = simplifier.apply(&whole).unwrap_or_else(|| whole.clone());
        let mut remarks = log.finish();
        if self.stats {
            let (kept, points, method) = (kept.len(), whole.len(), simplifier.method());
            let note = format!("kept {kept} of {points} points ({method})");
            remarks.push(Remark::note(Diagnostic::new(note)));
        }
        Ok(Simplified { whole, kept, remarks })
    }

    fn for_formula(
        &self,
        input: &Input,
        formula: &Source,
        log: &mut Log<'_>,
    ) -> Result<(Trace, Simplifier)> {
        let options = QueryOptions::default().simplification(self.method);
        let query = Query::new(formula, &options.preparation(self.preparation.clone()))?;
        query.introduce(log)?;
        let simplifier = Simplifier::new(self.method, query.formula());
        if let (None, Some(part)) = (query.unproved_simplification(), simplifier.obstacle()) {
            let note = Diagnostic::new("every point is kept, since this part may need it");
            log.note(query.locate(note.at(part.span())).diagnostic().clone());
        }
        let table = self.batch.table(input, Some(&query), log)?;
        Ok((query.trace(&table, None)?, simplifier))
    }

    fn for_signals(
        &self,
        input: &Input,
        selected: Option<&[String]>,
        log: &mut Log<'_>,
    ) -> Result<(Trace, Simplifier)> {
        if matches!(self.method, Method::Crossings | Method::Guards) {
            let cause = format!("`{}` needs the comparisons of a formula", self.method);
            let hint = Hint::new("add one, as in {}", [("formula", "F([A] > [B])")]);
            return Err(Error::input(cause).with_hint(hint));
        }
        let table = self.batch.table(input, None, log)?;
        let names = selection(&table, selected)?;
        let trace = table.trace(&names, &self.preparation)?;
        if trace.len() < table.times().len() {
            let (shared, rows) = (trace.len(), table.times().len());
            let note = format!("the signals all exist on {shared} of the {rows} rows");
            log.note(Diagnostic::new(note).with_hint(Hint::new("{} picks some", ["select"])));
        }
        Ok((trace, Simplifier::of_signals(self.method, names)))
    }
}

impl Simplified {
    /// The points that were kept.
    pub fn trace(&self) -> &Trace {
        &self.kept
    }

    fn columns(&self) -> impl Iterator<Item = (&str, &[f64])> {
        self.kept.signals().iter().map(|signal| (signal.name(), signal.values()))
    }
}

impl JobResult for Simplified {
    fn table(&self) -> Result<ResultTable> {
        Ok(ResultTable::of_series(self.kept.times(), self.columns()))
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let values: Map<_, _> =
            self.columns().map(|(name, values)| (name.to_owned(), values.into())).collect();
        write_json_line(out, &json!({ "time": self.kept.times(), "values": values }))
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        self.kept.write_csv(out)
    }

    fn figure(&self) -> Result<Option<Figure>> {
        Ok(Some(figures::trace(&self.whole, &self.kept)))
    }

    fn remarks(&self) -> Vec<Remark> {
        self.remarks.clone()
    }
}
