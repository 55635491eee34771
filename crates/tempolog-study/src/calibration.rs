//! The search for values that meet a study's objectives.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use tempolog_search::{Minimizer, Queue, Range, Space, Stop};

use super::constraints::{self, Operand};
use super::evaluator::Evaluator;
use super::{Bounds, Named, Study, as_object, digest, doubts, names};
use crate::{Error, Result};

/// The limit on evaluations if none is set and the queue has no time limit.
const DEFAULT_EVALUATIONS: u64 = 10_000;

/// What [`Study::calibrate`] searches, and for how long.
#[derive(Clone, Debug, Default)]
pub struct Calibration {
    pub(super) searched: Named<Bounds>,
    pub(super) settings: Settings,
    pub(super) checkpoint: Option<PathBuf>,
}

/// The `[calibrate]` table of a study file, whose keys these are.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default, rename_all = "kebab-case")]
pub(super) struct Settings {
    constraints: Vec<String>,
    target: f64,
    max_evaluations: Option<u64>,
    population: Option<usize>,
    spread: Option<f64>,
    restarts: Option<u32>,
    scatter: Option<f64>,
}

/// The best values that a calibration found. It serialises as the command's JSON.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Calibrated {
    /// The searched names, with their values.
    #[serde(serialize_with = "as_object")]
    pub parameters: Vec<(String, f64)>,
    /// The weighted sum of the conditions' violations there; NaN if no point could be evaluated.
    pub violation: f64,
    /// How many points were evaluated, each under every condition.
    pub evaluations: u64,
    /// How many of them failed.
    pub failures: u64,
    /// Why the search ended.
    pub stop: Stop,
    /// How many times it started afresh.
    pub restarts: u32,
    /// Each condition's own violation, if there are several and the search was not cut off.
    #[serde(serialize_with = "as_object", skip_serializing_if = "Vec::is_empty")]
    pub conditions: Vec<(String, f64)>,
    /// The values from which the search started.
    #[serde(skip)]
    pub start: Vec<f64>,
    /// Counts of evaluations at which the violation fell, with its new value.
    #[serde(skip)]
    pub history: Vec<(u64, f64)>,
    /// Why the result may not be what was meant.
    #[serde(skip)]
    pub warnings: Vec<String>,
}

impl Calibration {
    /// Searches a parameter or an initial value. This replaces earlier bounds of the same name.
    #[must_use]
    pub fn search(mut self, name: impl Into<String>, bounds: impl Into<Bounds>) -> Self {
        self.searched.insert(name.into(), bounds.into());
        self
    }

    /// Adds a linear constraint, such as `k1 + 2*k2 <= 5`.
    #[must_use]
    pub fn constraint(mut self, text: impl Into<String>) -> Self {
        self.settings.constraints.push(text.into());
        self
    }

    /// Stops at a violation of at most this, instead of 0.
    #[must_use]
    pub fn target(mut self, target: f64) -> Self {
        self.settings.target = target;
        self
    }

    /// Stops after this many evaluations. The default is 10,000, unless the queue has a time limit.
    #[must_use]
    pub fn max_evaluations(mut self, count: u64) -> Self {
        self.settings.max_evaluations = Some(count);
        self
    }

    /// Sets the number of points in a generation, before any restart.
    #[must_use]
    pub fn population(mut self, count: usize) -> Self {
        self.settings.population = Some(count);
        self
    }

    /// Sets the first standard deviation, as a share of each range.
    #[must_use]
    pub fn spread(mut self, share: f64) -> Self {
        self.settings.spread = Some(share);
        self
    }

    /// Sets how often the search may start afresh.
    #[must_use]
    pub fn restarts(mut self, count: u32) -> Self {
        self.settings.restarts = Some(count);
        self
    }

    /// First multiplies each start by a seeded log-uniform factor between 1/`factor` and `factor`.
    #[must_use]
    pub fn scatter(mut self, factor: f64) -> Self {
        self.settings.scatter = Some(factor);
        self
    }

    /// Saves the search to this file as it goes, and resumes from the file if it exists.
    #[must_use]
    pub fn checkpoint(self, path: impl Into<PathBuf>) -> Self {
        Self { checkpoint: Some(path.into()), ..self }
    }

    fn start(&self, nominal: &[f64], seed: u64) -> Result<Vec<f64>> {
        let Some(factor) = self.settings.scatter.filter(|&factor| factor != 1.0) else {
            return Ok(nominal.to_vec());
        };
        let range = Range::log(1.0 / factor, factor)
            .map_err(|_| Error::input("the factor to scatter by must be at least 1"))?;
        // Another stream than the search's own.
        let factors = Space::new(vec![range; nominal.len()])?.random_point(!seed);
        Ok(nominal.iter().zip(factors).map(|(value, factor)| value * factor).collect())
    }

    fn space(&self, evaluator: &Evaluator<'_>, start: &[f64]) -> Result<Space> {
        let ranges =
            self.searched.iter().zip(start).map(|((name, bounds), &at)| bounds.around(name, at));
        let resolve = |name: &str| {
            let searched = evaluator.setup.position(name)?.map(Operand::Searched);
            searched.map_or_else(|| evaluator.setup.value(name).map(Operand::Fixed), Ok)
        };
        let space = Space::new(ranges.collect::<Result<_>>()?)?;
        constraints::impose(space, &self.settings.constraints, &resolve)
    }

    fn minimizer(&self, space: Space, queue: &Queue) -> Minimizer {
        let default = queue.allowed_time().is_none().then_some(DEFAULT_EVALUATIONS);
        let Settings { target, max_evaluations, population, spread, restarts, .. } = self.settings;
        let search = Minimizer::new(space).target(target);
        let search =
            max_evaluations.or(default).into_iter().fold(search, Minimizer::max_evaluations);
        let search = population.into_iter().fold(search, Minimizer::population);
        let search = spread.into_iter().fold(search, Minimizer::spread);
        restarts.into_iter().fold(search, Minimizer::restarts)
    }
}

impl Study {
    /// Lowers the violation by CMA-ES, from the model's values.
    pub fn calibrate(&self, calibration: &Calibration, queue: &Queue) -> Result<Calibrated> {
        let names = names(&calibration.searched, "search", "k=lo:hi")?;
        if calibration.settings.max_evaluations == Some(0) {
            return Err(Error::input("a calibration needs at least one evaluation"));
        }
        let evaluator = Evaluator::graded(self, &names, queue)?;
        let wanted = calibration.start(evaluator.nominal(), self.seed)?;
        let space = calibration.space(&evaluator, &wanted)?;
        // A parameter that the model leaves without a value starts anywhere.
        let anywhere = wanted.iter().zip(space.random_point(self.seed));
        let wanted: Vec<f64> =
            anywhere.map(|(&given, any)| if given.is_nan() { any } else { given }).collect();
        let start = space.nearest(&wanted)?;
        let mut search =
            calibration.minimizer(space.clone(), queue).start(start.clone()).seed(self.seed);
        if let Some(path) = &calibration.checkpoint {
            search = search.checkpoint(path, digest::of(self, &names));
        }
        let found = search.run(&evaluator, queue)?;

        let mut warnings = doubts::about_ranges(&names, &space, &wanted, &found);
        if let Some(cause) = &found.first_failure {
            let (failures, all) = (found.failures, found.evaluations);
            warnings.push(format!("{failures} of {all} evaluations failed; the first: {cause}"));
        }
        let whole = !matches!(found.stop, Stop::Timeout | Stop::Interrupted);
        if whole && found.value == f64::INFINITY {
            let cause = evaluator.explain_infinite(&found.point, found.found_at);
            warnings.extend(
                cause.map(|cause| format!("the violation was infinite at every point: {cause}")),
            );
        } else if whole {
            warnings.extend(doubts::about_tolerance(self, &names, &found, queue));
        }
        let itemised = whole && self.conditions.len() > 1;
        Ok(Calibrated {
            conditions: if itemised {
                evaluator.violations(&found.point, found.found_at)
            } else {
                Vec::new()
            },
            parameters: names.into_iter().zip(found.point).collect(),
            violation: found.value,
            evaluations: found.evaluations,
            failures: found.failures,
            stop: found.stop,
            restarts: found.restarts,
            start,
            history: found.history,
            warnings,
        })
    }
}
