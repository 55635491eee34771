//! One simulation, and what should hold on it.

use tempolog_simulate::Options;

use super::Named;
use crate::Source;

/// One experiment of a [`Study`](super::Study): a simulation, a formula and its objective.
///
/// Where a degree is needed and there is no objective, the formula's constants stand for one.
#[derive(Clone, Debug)]
#[must_use]
pub struct Condition {
    pub(super) name: Option<String>,
    pub(super) formula: Source,
    pub(super) objective: Named<f64>,
    pub(super) options: Options,
    pub(super) values: Named<Setting>,
    pub(super) weight: f64,
}

#[derive(Clone, Debug)]
pub(super) enum Setting {
    Number(f64),
    Follow(String),
}

impl Condition {
    /// The formula in this text, on a simulation with these options, with a weight of 1.
    pub fn new(formula: Source, options: Options) -> Self {
        Self {
            name: None,
            formula,
            objective: Named::new(),
            options,
            values: Named::new(),
            weight: 1.0,
        }
    }

    /// Names it in results and errors.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Sets the wanted value of one of the formula's variables.
    pub fn objective(mut self, variable: impl Into<String>, value: f64) -> Self {
        self.objective.insert(variable.into(), value);
        self
    }

    /// Fixes a parameter or an initial value in this condition, even if it is searched.
    pub fn set(mut self, name: impl Into<String>, value: f64) -> Self {
        self.values.insert(name.into(), Setting::Number(value));
        self
    }

    /// In this condition, gives `name` the value that `leader` has in the study or the search.
    pub fn follow(mut self, name: impl Into<String>, leader: impl Into<String>) -> Self {
        self.values.insert(name.into(), Setting::Follow(leader.into()));
        self
    }

    /// Multiplies its violation in the study's sum.
    pub fn weight(self, weight: f64) -> Self {
        Self { weight, ..self }
    }

    /// Changes how it is simulated.
    pub fn simulation(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// How it is simulated.
    pub fn options(&self) -> &Options {
        &self.options
    }

    pub(super) fn has_objective(&self) -> bool {
        !self.objective.is_empty()
    }
}
