//! Takes steps, and chooses the length and the order of each.

use std::fmt;

use crate::corrector::Corrector;
use crate::equations::{Counted, Equations, Work};
use crate::history::{History, MAX_ORDER, error_constant};
use crate::tolerance::Tolerance;

/// The share of the tolerance that a step aims at. Errors add up over steps, and rejections are dear.
const AIM: f64 = 0.05;

/// The most that a step's length changes at once, either way.
const MAX_CHANGE: f64 = 10.0;

/// A change of length by a factor in this range is not worth a new matrix.
const NEGLIGIBLE_CHANGE: std::ops::Range<f64> = 0.9..1.2;

/// Far below the rounding of most times, since a quick start or a jump in a slope can need that.
const SHORTEST_STEP: f64 = 1e-200;

/// Why a solver cannot start or go on.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// The order and the length of a step.
#[derive(Clone, Copy)]
struct Stride {
    order: usize,
    length: f64,
}

/// A solution that starts at time 0 and is advanced a step at a time.
pub struct Solver {
    equations: Counted,
    tolerance: Tolerance,
    /// Keeps the last step's stride until the next step, since it is also the interpolant.
    history: History,
    corrector: Corrector,
    /// What the next step tries first. `None` at the start.
    next: Option<Stride>,
    /// The steps taken since the stride last changed.
    equal_steps: usize,
    /// The start of the last step.
    start: f64,
    time: f64,
}

impl Solver {
    /// Starts at order 1, with an absolute tolerance for each variable.
    ///
    /// The caller limits the steps, and notices if they stop advancing time.
    ///
    /// # Errors
    ///
    /// If there is no variable, or `atol` and `initial` differ in length.
    pub fn new(
        equations: Box<dyn Equations>,
        initial: &[f64],
        rtol: f64,
        atol: &[f64],
    ) -> Result<Self, Error> {
        if initial.is_empty() || atol.len() != initial.len() {
            return Err(Error("there must be variables, each with its tolerance".to_owned()));
        }
        Ok(Self {
            equations: Counted { equations, work: Work::default() },
            tolerance: Tolerance::new(rtol, atol),
            history: History::new(initial),
            corrector: Corrector::new(initial.len()),
            next: None,
            equal_steps: 0,
            start: 0.0,
            time: 0.0,
        })
    }

    /// Replaces the absolute tolerances, in order, for the steps to come.
    pub fn set_absolute_tolerances(&mut self, atol: &[f64]) {
        self.tolerance.absolute.iter_mut().zip(atol).for_each(|(old, new)| *old = *new);
    }

    /// The end of the last step.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// Takes one step, which ends at `stop` exactly or before it.
    ///
    /// # Errors
    ///
    /// If `stop` is in the past, or no step has finite slopes and meets the tolerance.
    pub fn step(&mut self, stop: f64) -> Result<(), Error> {
        let room = stop - self.time;
        if room.is_nan() || room < 0.0 {
            return Err(Error(format!("cannot step from time {} to {stop}", self.time)));
        }
        if room <= (4.0 * f64::EPSILON * self.time).max(SHORTEST_STEP) {
            // The stop is within rounding.
            self.time = stop;
            return Ok(());
        }
        let mut stride = match self.next {
            Some(stride) => stride,
            None => self.first_stride(room)?,
        };
        for rejections in 0.. {
            let length = fitted(stride.length, room);
            let end = if length == room { stop } else { self.time + length };
            if length < SHORTEST_STEP || !end.is_finite() {
                break;
            }
            self.adopt(Stride { length, ..stride });
            let error = self.attempt(end);
            if error.is_some_and(|error| error <= 1.0) {
                if rejections > 0 && end == self.time && self.is_frozen() {
                    // Only a step that changes nothing passes, and the next would be the same.
                    break;
                }
                self.history.push(&self.corrector.correction);
                self.equal_steps += 1;
                self.next = Some(self.next_stride(stride.length));
                (self.start, self.time) = (self.time, end);
                return Ok(());
            }
            self.equations.work.rejected_steps += 1;
            let change = error.map_or(0.25, |error| change_for(stride.order, error));
            stride.length = length * change;
            if rejections > 0 {
                // The past is no guide here, as after a kink.
                stride.order = (stride.order - 1).max(1);
            }
        }
        Err(Error(format!("no step from time {} meets the tolerance", self.time)))
    }

    /// Writes the state at a time within the last step.
    ///
    /// # Errors
    ///
    /// If the time is after that step, or before those from which it was predicted.
    pub fn interpolate(&mut self, time: f64, state: &mut [f64]) -> Result<(), Error> {
        let steps =
            if time == self.time { 0.0 } else { (time - self.time) / (self.time - self.start) };
        if !(-(self.history.order() as f64 + 1.0)..=0.0).contains(&steps) {
            let Self { start, time: end, .. } = self;
            return Err(Error(format!("time {time} is not in the last step, {start} to {end}")));
        }
        self.history.evaluate(steps, state);
        Ok(())
    }

    /// The work since the start.
    pub fn work(&self) -> Work {
        self.equations.work
    }

    /// A step that changes the state by about √rtol of itself, as the error of order 1 is the square.
    fn first_stride(&mut self, room: f64) -> Result<Stride, Error> {
        let state = self.history.state();
        let mut slopes = vec![0.0; state.len()];
        if !self.equations.slopes(self.time, state, &mut slopes) {
            return Err(Error("a slope is not finite at the start".to_owned()));
        }
        self.tolerance.weigh(state, state);
        let pace = self.tolerance.norm(&slopes) * self.tolerance.relative.sqrt();
        // A state at rest has no time scale of its own.
        let longest = if room.is_finite() { room / 1000.0 } else { 1e-6 };
        let length = (AIM / pace).min(longest).max(SHORTEST_STEP);
        self.history.start(&slopes, length);
        Ok(Stride { order: 1, length })
    }

    fn adopt(&mut self, Stride { order, length }: Stride) {
        // Evenly spaced stops differ by rounding, which must not keep the order from rising.
        if order != self.history.order() || (length / self.history.spacing() - 1.0).abs() > 1e-6 {
            self.equal_steps = 0;
        }
        self.history.resample(order, length);
    }

    /// The error of a step to `end`, in tolerances, or `None` if Newton's method fails.
    fn attempt(&mut self, end: f64) -> Option<f64> {
        let Self { equations, history, tolerance, corrector, .. } = self;
        let is_solved = corrector.solve(equations, history, tolerance, end);
        is_solved.then(|| error_constant(history.order()) * tolerance.norm(&corrector.correction))
    }

    /// Whether the step just attempted is lost in the rounding of every variable.
    fn is_frozen(&self) -> bool {
        let changes = self.history.difference(1).iter().zip(&self.corrector.correction);
        let mut pairs = self.history.state().iter().zip(changes);
        pairs.all(|(&value, (trend, correction))| value + (trend + correction) == value)
    }

    /// Of this order and its neighbours, the one that allows the longest step. `wanted` is the last
    /// step's length before it was [`fitted`].
    fn next_stride(&self, wanted: f64) -> Stride {
        let (order, length) = (self.history.order(), self.history.spacing());
        // The formulas are stable, and the higher differences known, only for a stride that lasts.
        if self.equal_steps <= order {
            return Stride { order, length: wanted.min(MAX_CHANGE * length) };
        }
        let change_at = |order: usize| {
            let difference = self.tolerance.norm(self.history.difference(order + 1));
            change_for(order, error_constant(order) * difference)
        };
        let (mut best, mut change) = (order, change_at(order));
        for other in [order - 1, order + 1] {
            if (1..=MAX_ORDER).contains(&other) {
                let offered = change_at(other);
                if offered > change {
                    (best, change) = (other, offered);
                }
            }
        }
        if best == order && NEGLIGIBLE_CHANGE.contains(&change) {
            change = 1.0;
        }
        Stride { order: best, length: length * change }
    }
}

/// The length of a step, so that the last few before a stop are equal and none is a sliver.
fn fitted(wanted: f64, room: f64) -> f64 {
    let steps = (room / (1.05 * wanted)).ceil().max(1.0);
    if steps <= (MAX_ORDER + 2) as f64 { room / steps } else { wanted }
}

/// The factor on a step's length that would bring its error to the [`AIM`].
fn change_for(order: usize, error: f64) -> f64 {
    (AIM / error).powf(1.0 / (order + 1) as f64).clamp(1.0 / MAX_CHANGE, MAX_CHANGE)
}

impl fmt::Debug for Solver {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Solver").field("time", &self.time).finish_non_exhaustive()
    }
}
