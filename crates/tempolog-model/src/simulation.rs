//! The job that simulates a model once.

use std::collections::HashSet;
use std::io::{self, Write};
use std::time::Instant;

use serde::{Serialize, Serializer};
use tempolog_plot::{Chart, Figure};
use tempolog_reaction::Model;
use tempolog_simulate::{Counters, Observable, Simulator, TimeCourse};
use tempolog_source::job::{Face, JobResult, Log, Remark, ResultTable, write_json_line};
use tempolog_text::{Diagnostic, rounded, selected};

use crate::{Result, SimulationOptions, Source, load_logged};

/// Simulates a reaction model.
#[derive(Clone, Debug)]
#[must_use]
pub struct SimulateJob {
    source: Source,
    options: SimulationOptions,
    selection: Vec<String>,
    stats: bool,
}

/// The course of a simulation.
#[derive(Clone, Debug)]
pub struct Simulated {
    title: String,
    course: TimeCourse,
    /// Whether values jump at each point, as counts of molecules do.
    is_stepwise: bool,
    remarks: Vec<Remark>,
}

impl SimulateJob {
    /// Gives every species of the `.bc` or SBML model in `source`. The options need a time.
    pub fn new(source: Source, options: SimulationOptions) -> Self {
        Self { source, options, selection: Vec::new(), stats: false }
    }

    /// Gives these columns instead, if there are any: names of the model, in which `*` stands for
    /// any text, or `amount(SPECIES)`.
    pub fn select(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { selection: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// Adds a note on the integrator's work.
    pub fn stats(self, stats: bool) -> Self {
        Self { stats, ..self }
    }

    /// Reads the model and simulates it.
    ///
    /// # Errors
    ///
    /// The model or an option is wrong, or the simulation fails or meets a limit.
    pub fn run(&self, face: &dyn Face) -> Result<Simulated> {
        let mut log = Log::new(face);
        log.read(&self.source)?;
        let model = load_logged(&self.source, &mut log)?;
        let options = self.options.for_model(&model)?;

        let began = Instant::now();
        let simulator = Simulator::new(&model, &self.observables(&model)?, &options)?;
        let compiled = Instant::now();
        simulator.warnings().iter().for_each(|warning| log.warn(warning.clone()));
        let (course, counters) = simulator.run_counting()?;
        let seconds = [compiled - began, compiled.elapsed()].map(|span| span.as_secs_f64());

        let mut remarks = log.finish();
        remarks.extend(self.stats.then(|| work(counters, seconds)));
        let (title, is_stepwise) = (self.source.name().to_owned(), self.options.is_stochastic());
        Ok(Simulated { title, course, is_stepwise, remarks })
    }

    fn observables(&self, model: &Model) -> Result<Vec<Observable>> {
        if self.selection.is_empty() {
            return Ok(Observable::defaults(model));
        }
        let ids = model.quantities().iter().map(|quantity| quantity.id.as_str());
        let names = selected(&self.selection, ids)?;
        names.into_iter().map(|name| Ok(Observable::parse(model, name)?)).collect()
    }
}

fn work(counters: Counters, seconds: [f64; 2]) -> Remark {
    let Counters { steps, rejected_steps, evaluations, jacobians, events, .. } = counters;
    let [compiling, running] = seconds.map(rounded);
    Remark::note(Diagnostic::new(format!(
        "{steps} steps, {rejected_steps} rejected, {evaluations} evaluations, {jacobians} Jacobians, \
         {events} events; compiled in {compiling} s, ran in {running} s"
    )))
}

impl Simulated {
    /// The times, and the values of each column.
    pub fn course(&self) -> &TimeCourse {
        &self.course
    }

    fn columns(&self) -> impl Iterator<Item = (&str, &[f64])> {
        let names = self.course.names().iter().map(String::as_str);
        names.zip(self.course.columns().iter().map(Vec::as_slice))
    }
}

impl JobResult for Simulated {
    fn table(&self) -> Result<ResultTable> {
        Ok(ResultTable::of_series(self.course.times(), self.columns()))
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        #[derive(Serialize)]
        struct Object<'a> {
            time: &'a [f64],
            #[serde(serialize_with = "by_name")]
            values: &'a Simulated,
        }

        /// A name that was selected twice is one key.
        fn by_name<S: Serializer>(run: &Simulated, to: S) -> Result<S::Ok, S::Error> {
            let mut seen = HashSet::new();
            to.collect_map(run.columns().filter(|column| seen.insert(column.0)))
        }

        write_json_line(out, &Object { time: self.course.times(), values: self })
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        self.course.write_csv(out)
    }

    fn figure(&self) -> Result<Option<Figure>> {
        let mut chart = Chart::new("Time", "").title(&self.title);
        for (name, values) in self.columns() {
            chart = if self.is_stepwise {
                chart.steps(name, self.course.times(), values)
            } else {
                chart.line(name, self.course.times(), values)
            };
        }
        Ok(Some(chart.figure()))
    }

    fn remarks(&self) -> Vec<Remark> {
        self.remarks.clone()
    }
}
