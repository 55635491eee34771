//! The best point of a search so far, and its counts. A checkpoint stores them as they are.

use serde::{Deserialize, Serialize};

use super::score::Score;
use crate::objective::Value;
use crate::{Range, Space, Trial};

/// The most improvements that a search remembers.
const HISTORY: usize = 512;

/// What has been learnt from the evaluations so far.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Tally {
    pub(super) best: Score,
    pub(super) point: Vec<f64>,
    pub(super) found_at: u64,
    pub(super) evaluations: u64,
    pub(super) failures: u64,
    pub(super) first_failure: Option<String>,
    /// Whether two points have had different values.
    pub(super) varied: bool,
    pub(super) history: Vec<(u64, Score)>,
    /// The values of the current generation so far.
    pub(super) pending: Vec<Score>,
}

impl Tally {
    pub(super) fn new(start: Vec<f64>) -> Self {
        Self {
            best: Score::FAILED,
            point: start,
            found_at: 0,
            evaluations: 0,
            failures: 0,
            first_failure: None,
            varied: false,
            history: Vec::new(),
            pending: Vec::new(),
        }
    }

    /// Whether a search of this space, with this many points in its generation, can have stored it.
    pub(super) fn is_possible(&self, space: &Space, population: usize) -> bool {
        let inside = |(range, &value): (&Range, &f64)| range.clamp(value) == value;
        self.point.len() == space.ranges().len()
            && space.ranges().iter().zip(&self.point).all(inside)
            && self.pending.len() <= population
            && (self.failures.max(self.found_at)..1 << 53).contains(&self.evaluations)
    }

    pub(super) fn add(&mut self, trial: &Trial, value: Value) {
        let score = value.map(Score).unwrap_or_else(|cause| {
            self.failures += 1;
            self.first_failure.get_or_insert(cause);
            Score::FAILED
        });
        // The start belongs to no generation.
        if self.evaluations > 0 {
            self.pending.push(score);
        }
        self.evaluations += 1;
        self.varied |= score != self.best && !score.0.is_nan() && !self.best.0.is_nan();
        if score < self.best {
            (self.best, self.point, self.found_at) =
                (score, trial.point().to_vec(), trial.number());
            if self.history.len() >= HISTORY {
                self.history = self.history.iter().copied().step_by(2).collect();
            }
            self.history.push((self.evaluations, score));
        }
    }
}
