//! How to simulate whichever model comes.

use std::time::Duration;

use tempolog_reaction::Model;
use tempolog_simulate::{Method, Options};
use tempolog_text::Hint;

use crate::{Error, Result, find};

/// Changes to a simulation's [`Options`], in which values have names and nothing is required.
///
/// They can thus be given before any model is read, and can overrule a study's own.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct SimulationOptions {
    time: Option<f64>,
    values: Vec<(String, f64)>,
    method: Option<Method>,
    step: Option<f64>,
    longest_step: Option<f64>,
    resolution: Option<f64>,
    rtol: Option<f64>,
    atol: Option<f64>,
    scale: Option<f64>,
    max_steps: Option<u64>,
    seed: Option<u64>,
    time_limit: Option<Duration>,
}

impl SimulationOptions {
    /// Simulates from 0 to this time.
    pub fn time(self, time: impl Into<Option<f64>>) -> Self {
        Self { time: time.into(), ..self }
    }

    /// Changes a parameter or an initial value.
    pub fn set(mut self, name: impl Into<String>, value: f64) -> Self {
        self.values.push((name.into(), value));
        self
    }

    /// See [`Options::method`].
    pub fn method(self, method: impl Into<Option<Method>>) -> Self {
        Self { method: method.into(), ..self }
    }

    /// See [`Options::step`].
    pub fn step(self, step: impl Into<Option<f64>>) -> Self {
        Self { step: step.into(), ..self }
    }

    /// See [`Options::longest_step`].
    pub fn longest_step(self, length: impl Into<Option<f64>>) -> Self {
        Self { longest_step: length.into(), ..self }
    }

    /// See [`Options::resolution`].
    pub fn resolution(self, share: impl Into<Option<f64>>) -> Self {
        Self { resolution: share.into(), ..self }
    }

    /// See [`Options::rtol`].
    pub fn rtol(self, rtol: impl Into<Option<f64>>) -> Self {
        Self { rtol: rtol.into(), ..self }
    }

    /// See [`Options::atol`].
    pub fn atol(self, atol: impl Into<Option<f64>>) -> Self {
        Self { atol: atol.into(), ..self }
    }

    /// See [`Options::scale`].
    pub fn scale(self, scale: impl Into<Option<f64>>) -> Self {
        Self { scale: scale.into(), ..self }
    }

    /// See [`Options::max_steps`].
    pub fn max_steps(self, steps: impl Into<Option<u64>>) -> Self {
        Self { max_steps: steps.into(), ..self }
    }

    /// See [`Options::seed`].
    pub fn seed(self, seed: impl Into<Option<u64>>) -> Self {
        Self { seed: seed.into(), ..self }
    }

    /// See [`Options::time_limit`].
    pub fn time_limit(self, limit: impl Into<Option<Duration>>) -> Self {
        Self { time_limit: limit.into(), ..self }
    }

    /// Whether it sets nothing that only a simulation could use. A seed or a time limit may be.
    pub fn is_empty(&self) -> bool {
        self.clone().seed(None).time_limit(None) == Self::default()
    }

    /// The values that it [sets](Self::set).
    pub fn values(&self) -> &[(String, f64)] {
        &self.values
    }

    /// The time to simulate to.
    ///
    /// # Errors
    ///
    /// None was given.
    pub fn horizon(&self) -> Result<f64> {
        self.time.ok_or_else(|| {
            Error::input("a model needs a time to simulate to")
                .with_hint(Hint::new("add {}, say", [("time", "100")]))
        })
    }

    /// The options of a simulation of `model`.
    ///
    /// # Errors
    ///
    /// There is no time to simulate to, or the model lacks a name that is set.
    pub fn for_model(&self, model: &Model) -> Result<Options> {
        self.applied_to(Options::new(self.horizon()?), model)
    }

    /// `options`, changed by those that were given here.
    ///
    /// # Errors
    ///
    /// The model lacks a name that is set.
    pub fn applied_to(&self, mut options: Options, model: &Model) -> Result<Options> {
        if let Some(time) = self.time {
            options = options.until(time);
        }
        if let Some(method) = self.method {
            options = options.method(method);
        }
        if let Some(step) = self.step {
            options = options.step(step);
        }
        if let Some(length) = self.longest_step {
            options = options.longest_step(length);
        }
        if let Some(share) = self.resolution {
            options = options.resolution(share);
        }
        if let Some(rtol) = self.rtol {
            options = options.rtol(rtol);
        }
        if let Some(atol) = self.atol {
            options = options.atol(atol);
        }
        if let Some(scale) = self.scale {
            options = options.scale(scale);
        }
        if let Some(steps) = self.max_steps {
            options = options.max_steps(steps);
        }
        if let Some(seed) = self.seed {
            options = options.seed(seed);
        }
        if let Some(limit) = self.time_limit {
            options = options.time_limit(limit);
        }
        for (name, value) in &self.values {
            options = options.set(find(model, name)?, *value);
        }
        Ok(options)
    }

    pub(crate) fn is_stochastic(&self) -> bool {
        self.method == Some(Method::Ssa)
    }
}
