//! A study as a function of the values that are varied.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use indexmap::IndexSet;
use tempolog_reaction::{Model, Symbol};
use tempolog_search::{Objective, Queue, Trial, near_miss};
use tempolog_simulate::Options;
use tempolog_source::job::Remark;

use super::experiment::Experiment;
use super::{MAX_CONDITIONS, Study, digest, limit};
use crate::{Error, Result};
use tempolog_model as models;

/// The memory that the simulators of several conditions may hold together.
const MAX_BYTES: usize = 512 << 20;

/// A coordinate that leaves its quantity to the model, which may compute it from the others.
pub(super) const UNCHANGED: f64 = f64::NAN;

/// What the conditions of one run share.
pub(super) struct Setup<'a> {
    pub(super) study: &'a Study,
    /// Whether every condition needs an objective.
    pub(super) graded: bool,
    pub(super) varied: IndexSet<Symbol>,
    pub(super) time_limit: Duration,
    cancel: Option<Arc<AtomicBool>>,
    /// The model with the study's values.
    model: Model,
    initial_values: Vec<f64>,
}

impl<'a> Setup<'a> {
    fn new(study: &'a Study, names: &[String], graded: bool, queue: &Queue) -> Result<Self> {
        let mut varied = IndexSet::new();
        for name in names {
            if let (earlier, false) = varied.insert_full(models::find(&study.model, name)?) {
                return Err(Error::input(format!(
                    "`{}` and `{name}` are the same value",
                    names[earlier]
                )));
            }
        }
        let model = study.model_with(&[])?;
        let initial_values = model.initial_values();
        // No evaluation outlasts the whole run. The margin lets the queue stop first.
        let whole_run =
            queue.allowed_time().map(|limit| limit.saturating_add(Duration::from_secs(1)));
        let time_limit = whole_run.unwrap_or(Duration::MAX).min(study.evaluation_limit);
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

    pub(super) fn conditions(&self) -> usize {
        self.study.conditions.len()
    }

    pub(super) fn seed(&self) -> u64 {
        self.study.seed
    }

    pub(super) fn find(&self, name: &str) -> Result<Symbol> {
        models::find(&self.model, name)
    }

    /// The coordinate of a name that is varied.
    pub(super) fn position(&self, name: &str) -> Result<Option<usize>> {
        Ok(self.varied.get_index_of(&self.find(name)?))
    }

    /// The value of a name in the study, before any condition or search changes it.
    pub(super) fn value(&self, name: &str) -> Result<f64> {
        super::finite(name, self.initial_values[self.find(name)?.index()])
    }

    pub(super) fn applied_to(&self, options: Options) -> Options {
        let options = options.time_limit(self.time_limit);
        match &self.cancel {
            Some(flag) => options.cancel_on(Arc::clone(flag)),
            None => options,
        }
    }
}

pub(super) struct Evaluator<'a> {
    pub(super) setup: Setup<'a>,
    experiments: Vec<Experiment>,
    nominal: Vec<f64>,
}

impl<'a> Evaluator<'a> {
    /// For reading domains, on every rank.
    pub(super) fn new(study: &'a Study, names: &[String], queue: &Queue) -> Result<Self> {
        Self::compile(Setup::new(study, names, false, queue)?, names)?.agreed(names, queue)
    }

    /// For computing violations, on every rank.
    pub(super) fn graded(study: &'a Study, names: &[String], queue: &Queue) -> Result<Self> {
        Self::graded_here(study, names, queue)?.agreed(names, queue)
    }

    /// For computing violations in this process alone.
    pub(super) fn graded_here(study: &'a Study, names: &[String], queue: &Queue) -> Result<Self> {
        Self::compile(Setup::new(study, names, true, queue)?, names)
    }

    /// A node with a stale copy of a file would otherwise spoil the result unnoticed.
    fn agreed(self, names: &[String], queue: &Queue) -> Result<Self> {
        let study = self.setup.study;
        queue.agree_on(|| format!("{} {}", digest::of(study, names), study.seed))?;
        Ok(self)
    }

    fn compile(setup: Setup<'a>, names: &[String]) -> Result<Self> {
        let conditions = &setup.study.conditions;
        if conditions.is_empty() {
            return Err(Error::input("a study needs at least one condition"));
        }
        limit(conditions.len(), MAX_CONDITIONS, "conditions of a study")?;
        let mut experiments: Vec<Experiment> = Vec::new();
        let mut bytes = 0;
        for (position, condition) in conditions.iter().enumerate() {
            let experiment = Experiment::new(condition, position, &setup)?;
            if experiments.iter().any(|earlier| earlier.name() == experiment.name()) {
                return Err(Error::input(format!(
                    "two conditions are named `{}`",
                    experiment.name()
                )));
            }
            bytes += experiment.bytes();
            if position > 0 && bytes > MAX_BYTES {
                let (count, most) = (position + 1, MAX_BYTES >> 20);
                return Err(Error::limit(format!(
                    "the first {count} conditions take over {most} MiB once compiled, which is the limit"
                )));
            }
            experiments.push(experiment);
        }
        let used: HashSet<usize> = experiments.iter().flat_map(Experiment::coordinates).collect();
        if let Some(idle) = (0..names.len()).find(|k| !used.contains(k)) {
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

    /// The study's remarks, and then the [`warnings`](Self::warnings).
    pub(super) fn remarks(&self) -> Vec<Remark> {
        [self.setup.study.remarks.clone(), self.warnings()].concat()
    }

    /// Each warning about the simulations so far, once.
    pub(super) fn warnings(&self) -> Vec<Remark> {
        let mut seen = HashSet::new();
        let warnings = self.experiments.iter().flat_map(Experiment::warnings);
        let distinct = warnings.filter(|warning| seen.insert(warning.message().to_owned()));
        distinct.map(Remark::warning).collect()
    }

    /// The study's own value of each varied name, or NaN where the model has none.
    pub(super) fn nominal(&self) -> &[f64] {
        &self.nominal
    }

    /// The study's [shortfall](Experiment::shortfall), or the first failure.
    pub(super) fn total(&self, point: &[f64], number: u64) -> Result<f64, String> {
        self.experiments.iter().map(|experiment| self.weighted(experiment, point, number)).sum()
    }

    /// Each condition's name, and its violation before weighting.
    pub(super) fn violations(&self, point: &[f64], number: u64) -> Vec<(String, f64)> {
        let entry = |one: &Experiment| {
            (
                one.name().to_owned(),
                one.shortfall(point, number).map_or(f64::NAN, near_miss::distance),
            )
        };
        self.experiments.iter().map(entry).collect()
    }

    /// Why some condition's domain is empty at this point.
    pub(super) fn explain_infinite(&self, point: &[f64], number: u64) -> Option<String> {
        self.experiments.iter().find_map(|experiment| {
            let cause = experiment.solve(point, number, |trace, domain| {
                Ok(domain.is_empty().then(|| experiment.explain_empty(trace)))
            });
            Some(self.blame(experiment, &cause.ok()??))
        })
    }

    fn weighted(&self, experiment: &Experiment, point: &[f64], number: u64) -> Result<f64, String> {
        let shortfall = (experiment.shortfall(point, number))
            .map_err(|error| self.blame(experiment, error.diagnostic().message()))?;
        // No weight turns a miss into a hit, or a near miss into a distance.
        Ok(match near_miss::distance(shortfall) {
            0.0 => shortfall,
            violation => (experiment.weight() * violation).max(near_miss::VALUE),
        })
    }

    fn blame(&self, experiment: &Experiment, cause: &str) -> String {
        if self.experiments.len() == 1 {
            cause.to_owned()
        } else {
            format!("{}: {cause}", experiment.name())
        }
    }
}

/// Its value is the study's [shortfall](Experiment::shortfall).
impl Objective for Evaluator<'_> {
    fn evaluate(&self, trial: &Trial) -> Result<f64, String> {
        self.weighted(&self.experiments[trial.part()], trial.point(), trial.number())
    }

    fn parts(&self) -> usize {
        self.experiments.len()
    }
}
