//! The function under study.

use serde::{Deserialize, Serialize};

/// One evaluation to make.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Trial {
    point: Vec<f64>,
    number: u64,
    part: usize,
}

impl Trial {
    pub(crate) fn new(point: Vec<f64>, number: u64, part: usize) -> Self {
        Self { point, number, part }
    }

    /// The values of the parameters.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// The point's place in the run, from 0. A random function derives its seed from this.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// Which of the objective's [parts](Objective::parts) to compute.
    pub fn part(&self) -> usize {
        self.part
    }
}

/// A real function of the parameters. Any `Fn(&[f64]) -> f64` is one.
pub trait Objective: Sync {
    /// The value of one part at one point, or why there is none. NaN counts as a failure.
    fn evaluate(&self, trial: &Trial) -> Result<f64, String>;

    /// The objective is the sum of this many parts, which may be computed at the same time.
    fn parts(&self) -> usize {
        1
    }
}

impl<F: Fn(&[f64]) -> f64 + Sync> Objective for F {
    fn evaluate(&self, trial: &Trial) -> Result<f64, String> {
        Ok(self(trial.point()))
    }
}

/// The value of an objective or of one of its parts.
pub(crate) type Value = Result<f64, String>;
