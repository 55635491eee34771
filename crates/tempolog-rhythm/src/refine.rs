//! The fit of a curve by variable projection: Gauss and Newton's steps in the transient's rate, the
//! decay and the cycles, with all the other coefficients solved for at each.

use crate::curve::{Curve, Transient};
use crate::drift::Drift;
use crate::least_squares::{LeastSquares, dot};
use crate::points::{Points, multiply, product};

/// The place of the cycles among the parameters, after the transient's rate and the decay.
const CYCLES: usize = 2;

impl Curve {
    /// Sets the coefficients on which the curve depends linearly.
    pub(crate) fn solve<'a>(&mut self, points: &Points, drift: &'a Drift) -> LeastSquares<'a> {
        let mut problem = LeastSquares::new(drift, points.weighted(&points.values));
        let turns = self.rotation(points);
        let envelope = points.weighted(&points.fading(self.decay));
        let mut powers: Vec<[f64; 2]> = envelope.iter().map(|&size| [size, 0.0]).collect();
        for _ in &self.harmonics {
            powers
                .iter_mut()
                .zip(&turns)
                .for_each(|(power, &turn)| *power = multiply(*power, turn));
            (0..2).for_each(|part| problem.push(powers.iter().map(|power| power[part]).collect()));
        }
        if let Some(transient) = self.transient {
            problem.push(points.weighted(&points.fading(transient.rate)));
        }
        let coefficients = problem.coefficients();
        let (pairs, rest) = coefficients.as_chunks();
        self.harmonics.copy_from_slice(pairs);
        if let (Some(transient), [height]) = (&mut self.transient, rest) {
            transient.height = *height;
        }
        problem
    }

    /// The slopes of the curve by the logarithm of the transient's rate, the decay and the cycles.
    fn slopes(&self, points: &Points) -> [Vec<f64>; 3] {
        let timed = points.weighted(&points.times);
        let mut by_rate = Vec::new();
        if let Some(Transient { rate, height }) = self.transient {
            by_rate = product(&timed, &points.fading(rate));
            by_rate.iter_mut().for_each(|slope| *slope *= -rate * height);
        }
        let slopes = |(turn, size): ([f64; 2], f64)| {
            let [value, slope] = self.waveform(turn);
            (-size * value, size * slope)
        };
        let sizes = product(&timed, &points.fading(self.decay));
        let (by_decay, by_cycles) =
            self.rotation(points).into_iter().zip(sizes).map(slopes).unzip();
        [by_rate, by_decay, by_cycles]
    }

    /// Moves to the nearest best fit with `cycles` in a range, until a step would gain less than
    /// `tolerance` variances of the residuals. Gives the variance of `cycles` per variance of noise.
    pub(crate) fn refine(
        &mut self,
        points: &Points,
        drift: &Drift,
        range: [f64; 2],
        tolerance: f64,
    ) -> f64 {
        let mut problem = self.solve(points, drift);
        let mut variance = f64::INFINITY;
        for _ in 0..20 {
            let squares = problem.squares();
            let enough = tolerance * squares / points.len() as f64 + 1e-22;
            let (steps, gain);
            (steps, gain, variance) = self.step(points, problem, range);
            if gain < enough {
                break;
            }
            let attempt = |length: f64| {
                let mut next = self.moved(steps.map(|step| step * length), points, range);
                let problem = next.solve(points, drift);
                (problem.squares() < squares).then_some((next, problem))
            };
            let Some(better) = [1.0, 0.3].into_iter().find_map(attempt) else { break };
            (*self, problem) = better;
            if squares - problem.squares() < enough {
                break;
            }
        }
        variance
    }

    /// The step along each of the `slopes`, what it should gain, and the variance of `cycles`.
    fn step(
        &self,
        points: &Points,
        mut problem: LeastSquares<'_>,
        range: [f64; 2],
    ) -> ([f64; 3], f64, f64) {
        let squares = problem.squares();
        let (now, bounds) = (self.parameters(), self.bounds(points, range));
        let mut free = Vec::new();
        for (i, slope) in self.slopes(points).into_iter().enumerate() {
            // A parameter stays on a bound that it presses against.
            let pull = dot(&slope, &problem.residuals[..slope.len()]);
            let room = if pull < 0.0 { now[i] - bounds[i][0] } else { bounds[i][1] - now[i] };
            if !slope.is_empty() && room > 1e-9 {
                problem.push(slope);
                free.push(i);
            } else if i == CYCLES {
                let (steps, gain) = (Self::steps(&problem, &free), squares - problem.squares());
                problem.push(slope);
                return (steps, gain, problem.last_variance());
            }
        }
        (Self::steps(&problem, &free), squares - problem.squares(), problem.last_variance())
    }

    fn steps(problem: &LeastSquares<'_>, free: &[usize]) -> [f64; 3] {
        const LONGEST: [f64; 3] = [1.0, 2.0, 0.3];
        let mut steps = [0.0; 3];
        for (&i, step) in free.iter().rev().zip(problem.coefficients().into_iter().rev()) {
            steps[i] = step.clamp(-LONGEST[i], LONGEST[i]);
        }
        steps
    }

    fn parameters(&self) -> [f64; 3] {
        [self.transient.map_or(0.0, |transient| transient.rate.ln()), self.decay, self.cycles]
    }

    fn bounds(&self, points: &Points, range: [f64; 2]) -> [[f64; 2]; 3] {
        // What fades faster than this is a single bump, not a rhythm.
        let decay = (1.2 * (self.cycles - 1.0)).clamp(0.0, 40.0);
        [[0.5, (1.0 / points.step).ln().max(1.0)], [-decay.min(12.0), decay], range]
    }

    fn moved(&self, steps: [f64; 3], points: &Points, range: [f64; 2]) -> Self {
        let (now, bounds) = (self.parameters(), self.bounds(points, range));
        let [rate, decay, cycles] =
            [0, 1, 2].map(|i| (now[i] + steps[i]).clamp(bounds[i][0], bounds[i][1]));
        let transient = self.transient.map(|old| Transient { rate: rate.exp(), ..old });
        Self { cycles, decay, transient, ..self.clone() }
    }
}
