//! The job that runs a network as a Markov chain.

use std::io::{self, Write};
use std::time::Duration;

use serde_json::{Map, json};
use tempolog_logical::{Means, RunSettings, Simulation};
use tempolog_plot::{Chart, Figure};
use tempolog_source::job::{Face, JobResult, Log, Remark, ResultTable, Tally, write_json_line};
use tempolog_text::{Diagnostic, Hint, csv_cell, shortest};

use super::input::NetworkInput;
use crate::{Error, LogicalModel, Result, Source};

/// More curves than this share their colours and dashes.
const MAX_LEGIBLE_CURVES: usize = 14;

/// Averages each node's level over random runs, on the threads of the current rayon pool.
#[derive(Clone, Debug)]
#[must_use]
pub struct StochasticJob {
    input: NetworkInput,
    time: Option<f64>,
    step: Option<f64>,
    runs: Option<u64>,
    rates: Option<Source>,
    seed: Option<u64>,
    time_limit: Option<Duration>,
    selection: Option<Vec<String>>,
    plotted: bool,
}

/// The mean level of some nodes over time.
#[derive(Clone, Debug)]
pub struct MeanLevels {
    model: LogicalModel,
    means: Means,
    selected: Vec<usize>,
    runs: u64,
    remarks: Vec<Remark>,
}

impl StochasticJob {
    /// 10,000 runs up to `time`, with rates of 1 and seed 0, unless the input's files say otherwise.
    pub fn new(input: NetworkInput, time: f64) -> Self {
        Self { time: Some(time), ..Self::configured(input) }
    }

    /// The runs that the input's [configuration](NetworkInput::config) describes, to its own time.
    pub fn configured(input: NetworkInput) -> Self {
        let (time, step, runs, rates, seed, time_limit, selection, plotted) = Default::default();
        Self { input, time, step, runs, rates, seed, time_limit, selection, plotted }
    }

    /// Sets the time between two rows, which is else a hundredth of the whole.
    pub fn step(self, step: impl Into<Option<f64>>) -> Self {
        Self { step: step.into(), ..self }
    }

    /// Sets how many runs to average.
    pub fn runs(self, runs: u64) -> Self {
        Self { runs: Some(runs), ..self }
    }

    /// Sets rates: `CycE=2` for both directions, or `CycE=2:0.5` for up and down.
    pub fn rates(self, list: impl Into<Option<Source>>) -> Self {
        Self { rates: list.into(), ..self }
    }

    /// Seeds the random numbers.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Gives up when the runs take longer than this, instead of a minute.
    pub fn time_limit(self, limit: impl Into<Option<Duration>>) -> Self {
        Self { time_limit: limit.into(), ..self }
    }

    /// Gives these nodes only. A `*` stands for any text.
    pub fn select(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { selection: Some(names.into_iter().map(Into::into).collect()), ..self }
    }

    /// Says that the figure will be drawn, which earns a note if it would be crowded.
    pub fn plotted(self, plotted: bool) -> Self {
        Self { plotted, ..self }
    }

    /// Reads the network and runs it.
    ///
    /// # Errors
    ///
    /// An input is faulty or is a reaction model, or the time limit passes.
    pub fn run(&self, face: &dyn Face) -> Result<MeanLevels> {
        let mut log = Log::new(face);
        let model = self.input.read(&mut log)?;
        let (network, unset) = (model.rules()?, RunSettings::default());
        let stored = network.run_settings().unwrap_or(&unset);
        if !stored.has_start() {
            self.input.note_unused(&model, &mut log);
        }
        let time = self.time.or(stored.time()).ok_or_else(|| {
            let hint = Hint::new("set `max_time` in the configuration, or give {}", ["time"]);
            Error::input("nothing says when the runs end").with_hint(hint)
        })?;
        let runs = self.runs.or(stored.runs()).unwrap_or(10_000);
        let selected: Vec<usize> = match &self.selection {
            Some(patterns) => network.select(patterns)?,
            None => (0..network.nodes().len()).filter(|&node| !stored.is_internal(node)).collect(),
        };
        if selected.is_empty() && self.selection.is_none() {
            let hint = Hint::new("{} chooses some", ["select"]);
            return Err(Error::input("the configuration makes every node internal").with_hint(hint));
        }
        let mut simulation =
            Simulation::new(time, self.step.or(stored.step()).unwrap_or(time / 100.0))
                .runs(runs)
                .seed(self.seed.or(stored.seed()).unwrap_or(0))
                .threads(rayon::current_num_threads());
        if let Some(list) = &self.rates {
            simulation = simulation.rates(model.rates(list)?);
        }
        if let Some(limit) = self.time_limit {
            simulation = simulation.time_limit(limit);
        }
        if let Some(formula) = self.input.initial(&mut log)? {
            simulation = simulation.initial(model.condition(formula)?);
        }
        if stored.has_start() && self.input.has_init() {
            let note =
                "the runs start evenly in the given states, and not as the configuration says";
            log.note(Diagnostic::new(note));
        }
        if self.plotted && selected.len() > MAX_LEGIBLE_CURVES {
            let note = Diagnostic::new("that is many curves for one picture");
            log.note(note.with_hint(Hint::new("{} chooses some", ["select"])));
        }
        let tally = Tally::new(face, runs, "runs");
        let means = simulation.run_with_progress(network, &|runs| tally.advance(runs))?;
        Ok(MeanLevels { model, means, selected, runs, remarks: log.finish() })
    }
}

impl MeanLevels {
    /// The times of the rows.
    pub fn times(&self) -> &[f64] {
        self.means.times()
    }

    /// The id of each selected node, with its mean at each time.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = (&str, &[f64])> {
        let nodes = self.model.network().nodes();
        self.selected.iter().map(|&node| (nodes[node].name(), self.means.of_node(node)))
    }

    /// As [`columns`](Self::columns), with the names that people are shown.
    fn labelled(&self) -> impl ExactSizeIterator<Item = (&str, &[f64])> {
        let nodes = self.model.network().nodes();
        self.selected.iter().map(|&node| (nodes[node].label(), self.means.of_node(node)))
    }
}

impl JobResult for MeanLevels {
    fn table(&self) -> Result<ResultTable> {
        Ok(ResultTable::of_series(self.times(), self.labelled()))
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        self.times().iter().enumerate().try_for_each(|(row, time)| {
            let levels = self.columns().map(|(name, means)| (name.to_owned(), means[row].into()));
            write_json_line(out, &json!({ "time": time, "means": levels.collect::<Map<_, _>>() }))
        })
    }

    /// A row at a time, since there can be millions.
    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let names: String =
            self.labelled().map(|(name, _)| format!(",{}", csv_cell(name))).collect();
        writeln!(out, "Time{names}")?;
        self.times().iter().enumerate().try_for_each(|(row, &time)| {
            let cells: String =
                self.columns().map(|(_, means)| format!(",{}", shortest(means[row]))).collect();
            writeln!(out, "{}{cells}", shortest(time))
        })
    }

    fn figure(&self) -> Result<Option<Figure>> {
        let title = format!("{}: mean of {} runs", self.model.name(), self.runs);
        let mut chart = Chart::new("Time", "Mean level").title(title);
        for (name, means) in self.labelled() {
            chart = chart.line(name, self.times(), means);
        }
        Ok(Some(chart.figure()))
    }

    fn remarks(&self) -> Vec<Remark> {
        self.remarks.clone()
    }
}
