//! Solves one step's implicit formula by Newton's method, with a matrix that lasts several steps.
//!
//! The matrix is `1 − gain × Jacobian`. An inexact one only slows convergence, but an outdated one
//! can make the updates small far from the solution. So convergence is always judged by the ratio
//! of two updates, and only a new matrix may take an update for rounding noise.

use crate::equations::Counted;
use crate::history::{History, add_scaled};
use crate::lu::Lu;
use crate::tolerance::Tolerance;

const MAX_ITERATIONS: usize = 4;

/// The share of the tolerance that the iteration may leave unsolved.
const LEFTOVER: f64 = 0.03;

/// The steps that one matrix may serve.
const MAX_AGE: u32 = 30;

/// The relative change of the gain that a matrix survives.
const MAX_DRIFT: f64 = 0.05;

pub(crate) struct Corrector {
    matrix: Lu,
    /// The gain in the matrix, if that is usable.
    factored_gain: Option<f64>,
    age: u32,
    prediction: Vec<f64>,
    past: Vec<f64>,
    state: Vec<f64>,
    /// The slopes at `state`, and then the update that follows from them.
    update: Vec<f64>,
    /// The new state less the prediction.
    pub(crate) correction: Vec<f64>,
}

impl Corrector {
    pub(crate) fn new(size: usize) -> Self {
        let [prediction, past, state, update, correction] = [(); 5].map(|()| vec![0.0; size]);
        let matrix = Lu::new(size);
        Self { matrix, factored_gain: None, age: 0, prediction, past, state, update, correction }
    }

    /// Finds the correction of the step that ends at `time`. Returns false if it needs a shorter one.
    pub(crate) fn solve(
        &mut self,
        equations: &mut Counted,
        history: &History,
        tolerance: &mut Tolerance,
        time: f64,
    ) -> bool {
        history.evaluate(1.0, &mut self.prediction);
        tolerance.weigh(history.state(), &self.prediction);
        let gain = history.formula(&mut self.past);
        self.age += 1;
        let is_near = |factored: f64| (gain / factored - 1.0).abs() <= MAX_DRIFT;
        let reusable = self.age <= MAX_AGE && self.factored_gain.is_some_and(is_near);
        (reusable && self.iterate(equations, tolerance, time, gain, false))
            || self.iterate(equations, tolerance, time, gain, true)
    }

    fn iterate(
        &mut self,
        equations: &mut Counted,
        tolerance: &Tolerance,
        time: f64,
        gain: f64,
        renew: bool,
    ) -> bool {
        self.correction.fill(0.0);
        self.state.copy_from_slice(&self.prediction);
        let mut previous = f64::NAN;
        for iteration in 0..MAX_ITERATIONS {
            if !equations.slopes(time, &self.state, &mut self.update)
                || (renew && iteration == 0 && !self.factor(equations, time, gain))
            {
                return false;
            }
            let known = self.past.iter().zip(&self.correction);
            for (update, (past, correction)) in self.update.iter_mut().zip(known) {
                *update = gain * *update - past - correction;
            }
            self.matrix.solve(&mut self.update);
            add_scaled(&mut self.correction, 1.0, &self.update);
            add_scaled(&mut self.state, 1.0, &self.update);

            let size = tolerance.norm(&self.update);
            if size == 0.0 || !size.is_finite() {
                return size == 0.0;
            }
            if iteration > 0 {
                let rate = size / previous;
                if rate >= 0.9 {
                    return renew && size <= LEFTOVER;
                }
                // The updates to come sum as a geometric series.
                if size * rate / (1.0 - rate) <= LEFTOVER {
                    return true;
                }
            }
            previous = size;
        }
        false
    }

    /// Makes the matrix at `state`, whose slopes are in `update`.
    fn factor(&mut self, equations: &mut Counted, time: f64, gain: f64) -> bool {
        let (state, slopes) = (&self.state, &self.update);
        // Variables that rest at exactly 0 are hidden from the others. Pivoting would else mix the
        // others' rounding errors into them, and a species that catalyses itself would grow from those.
        let is_absent = |place: usize| state[place] == 0.0 && slopes[place] == 0.0;
        let entries =
            equations.jacobian(time, state).into_iter().filter(|&(row, column, value)| {
                // A root has an infinite derivative at 0, where the iteration does better with none.
                row.max(column) < state.len()
                    && value.is_finite()
                    && (is_absent(row) || !is_absent(column))
            });
        let is_regular =
            self.matrix.factor(entries.map(|(row, column, value)| (row, column, -gain * value)));
        (self.factored_gain, self.age) = (is_regular.then_some(gain), 0);
        is_regular
    }
}
