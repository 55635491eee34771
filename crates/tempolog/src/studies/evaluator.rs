//! A study as a function of the values that are varied.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use tempolog_reaction::{Model, Symbol};
use tempolog_search::{Objective, Queue, Trial};
use tempolog_simulate::Options;

use super::Study;
use super::experiment::Experiment;
use crate::{Error, Result};

/// A coordinate that leaves its quantity to the model, which may compute it from the others.
pub(super) const UNCHANGED: f64 = f64::NAN;

/// What the conditions of one run share.
pub(super) struct Setup<'a> {
    study: &'a Study,
    /// Whether every condition needs an objective.
    pub(super) graded: bool,
    pub(super) varied: Vec<Symbol>,
    pub(super) time_limit: Option<Duration>,
    cancel: Option<Arc<AtomicBool>>,
    /// The model with the study's values.
    model: Model,
    initial_values: Vec<f64>,
}

impl<'a> Setup<'a> {
    fn new(study: &'a Study, names: &[String], graded: bool, queue: &Queue) -> Result<Self> {
        let mut varied = Vec::new();
        for name in names {
            let symbol = study.find(name)?;
            if let Some(earlier) = varied.iter().position(|&other| other == symbol) {
                return Err(Error::input(format!(
                    "`{}` and `{name}` are the same value",
                    names[earlier]
                )));
            }
            varied.push(symbol);
        }
        let model = study.model_with(&[])?;
        let initial_values = model.initial_values();
        // No evaluation outlasts the whole run. The margin lets the queue stop first.
        let whole_run =
            queue.allowed_time().map(|limit| limit.saturating_add(Duration::from_secs(1)));
        let time_limit = study.evaluation_limit.into_iter().chain(whole_run).min();
        Ok(Self {
            study,
            graded,
            varied,
            time_limit,
            cancel: queue.interrupt_flag().cloned(),
            model,
            initial_values,
        })
    }

    pub(super) fn model(&self) -> &Model {
        &self.model
    }

    pub(super) fn seed(&self) -> u64 {
        self.study.seed
    }

    pub(super) fn find(&self, name: &str) -> Result<Symbol> {
        self.study.find(name)
    }

    /// The coordinate of a name that is varied.
    pub(super) fn position(&self, name: &str) -> Result<Option<usize>> {
        let symbol = self.find(name)?;
        Ok(self.varied.iter().position(|&varied| varied == symbol))
    }

    /// The value of a name in the study, before any condition or search changes it.
    pub(super) fn value(&self, name: &str) -> Result<f64> {
        super::finite(name, self.initial_values[self.find(name)?.index()])
    }

    pub(super) fn applied_to(&self, options: Options) -> Options {
        let options = self.time_limit.into_iter().fold(options, Options::time_limit);
        self.cancel.iter().cloned().fold(options, Options::cancel_on)
    }
}

pub(super) struct Evaluator<'a> {
    pub(super) setup: Setup<'a>,
    experiments: Vec<Experiment>,
    nominal: Vec<f64>,
}

impl<'a> Evaluator<'a> {
    /// For reading domains.
    pub(super) fn new(study: &'a Study, names: &[String], queue: &Queue) -> Result<Self> {
        Self::compile(Setup::new(study, names, false, queue)?, names)
    }

    /// For computing violations.
    pub(super) fn graded(study: &'a Study, names: &[String], queue: &Queue) -> Result<Self> {
        Self::compile(Setup::new(study, names, true, queue)?, names)
    }

    fn compile(setup: Setup<'a>, names: &[String]) -> Result<Self> {
        let conditions = &setup.study.conditions;
        if conditions.is_empty() {
            return Err(Error::input("a study needs at least one condition"));
        }
        Study::check_size(conditions.len())?;
        let mut experiments: Vec<Experiment> = Vec::new();
        for (position, condition) in conditions.iter().enumerate() {
            let experiment = Experiment::new(condition, position, &setup)?;
            if experiments.iter().any(|earlier| earlier.name() == experiment.name()) {
                return Err(Error::input(format!(
                    "two conditions are named `{}`",
                    experiment.name()
                )));
            }
            experiments.push(experiment);
        }
        if let Some(idle) =
            (0..names.len()).find(|&k| !experiments.iter().any(|one| one.depends_on(k)))
        {
            let name = &names[idle];
            return Err(Error::input(format!(
                "every condition sets `{name}`, so varying it has no effect"
            )));
        }
        let nominal = names.iter().map(|name| setup.value(name).unwrap_or(UNCHANGED)).collect();
        Ok(Self { setup, experiments, nominal })
    }

    pub(super) fn conditions(&self) -> &[Experiment] {
        &self.experiments
    }

    /// The study's own value of each varied name, or NaN where the model has none.
    pub(super) fn nominal(&self) -> &[f64] {
        &self.nominal
    }

    /// The study's violation, or the first failure.
    pub(super) fn total(&self, point: &[f64], number: u64) -> Result<f64, String> {
        self.experiments.iter().map(|experiment| self.weighted(experiment, point, number)).sum()
    }

    /// Each condition's name, and its violation before weighting.
    pub(super) fn violations(&self, point: &[f64], number: u64) -> Vec<(String, f64)> {
        let entry = |one: &Experiment| {
            (one.name().to_owned(), one.violation(point, number).unwrap_or(f64::NAN))
        };
        self.experiments.iter().map(entry).collect()
    }

    /// Why some condition's domain is empty at this point.
    pub(super) fn explain_infinite(&self, point: &[f64], number: u64) -> Option<String> {
        self.experiments.iter().find_map(|experiment| {
            let trace = experiment.simulate(point, number).ok()?;
            let empty = experiment.solve(&trace).ok()?.is_empty();
            empty.then(|| self.blame(experiment, &experiment.explain_empty(&trace)))
        })
    }

    fn weighted(&self, experiment: &Experiment, point: &[f64], number: u64) -> Result<f64, String> {
        let violation = experiment.violation(point, number);
        Ok(experiment.weight()
            * violation.map_err(|error| self.blame(experiment, error.diagnostic().message()))?)
    }

    fn blame(&self, experiment: &Experiment, cause: &str) -> String {
        if self.experiments.len() == 1 {
            cause.to_owned()
        } else {
            format!("{}: {cause}", experiment.name())
        }
    }
}

impl Objective for Evaluator<'_> {
    fn evaluate(&self, trial: &Trial) -> Result<f64, String> {
        self.weighted(&self.experiments[trial.part()], trial.point(), trial.number())
    }

    fn parts(&self) -> usize {
        self.experiments.len()
    }
}
