//! The fit near one period: how many harmonics it has, how free a drift, and what weights.

use std::f64::consts::TAU;

use crate::curve::{Curve, Transient};
use crate::drift::{Drift, Shape};
use crate::least_squares::{LeastSquares, dot, subtract};
use crate::points::{Points, multiply};

const MOST_HARMONICS: usize = 12;
/// Denser samples are averaged, which the highest harmonic barely notices.
const SAMPLES_PER_CYCLE: f64 = 64.0;
/// Fewer points cannot tell a transient or uneven noise from the rhythm.
pub(crate) const MANY_POINTS: usize = 20;

#[derive(Clone, Debug)]
pub(crate) struct Fit {
    pub points: Points,
    pub curve: Curve,
    pub shape: Shape,
    /// For the shape, and the weights of the points.
    drift: Drift,
    /// The rate at which the noise fades, which the weights of the points make up for.
    pub quieting: f64,
    /// The variance of the curve's cycles per variance of noise.
    pub variance: f64,
}

impl Fit {
    /// The best fit near a number of cycles.
    pub(crate) fn near(points: &Points, start: Curve, range: [f64; 2]) -> Self {
        let points = points.merged(1.0 / (SAMPLES_PER_CYCLE * start.cycles.max(4.0)) - points.step);
        let shape = Shape::under(start.cycles.min(points.len() as f64 / 4.0));
        let drift = Drift::new(shape, &points);
        let mut fit =
            Self { points, curve: start, shape, drift, quieting: 0.0, variance: f64::INFINITY };
        fit.refine(range, 2.0);
        for _ in 0..2 {
            if !fit.adapt() {
                break;
            }
            fit.refine(range, 1.0);
        }
        fit
    }

    pub(crate) fn refine(&mut self, range: [f64; 2], tolerance: f64) {
        self.variance = self.curve.refine(&self.points, &self.drift, range, tolerance);
    }

    /// The weighted residuals, and the coefficients of the drift.
    pub(crate) fn residuals(&self) -> (Vec<f64>, Vec<f64>) {
        let mut residuals = self.curve.remainder(&self.points);
        let drift = self.drift.remove(&mut residuals);
        (residuals, drift)
    }

    /// Adds what the residuals call for, and tells whether there was anything.
    pub(crate) fn adapt(&mut self) -> bool {
        let problem = self.curve.solve(&self.points, &self.drift);
        let (harmonics, rest) = self.harmonics(&problem.residuals);
        let mut has_changed = harmonics > self.curve.harmonics.len();
        self.curve.harmonics.resize(harmonics, [0.0; 2]);
        if self.points.len() < MANY_POINTS {
            return has_changed;
        }
        let noise = RedNoise::of(&rest, self);
        // A large misfit passes for very red noise, so half the residuals is always enough.
        let needed = (16.0 * noise.power(self.curve.cycles / 2.0)).min(0.5 * problem.squares());
        if self.curve.transient.is_none() {
            let rates = [1.0, 3.0, 9.0, 27.0].map(|ratio| ratio * self.curve.cycles);
            let (rate, gain) = best_rate(&self.points, &problem, rates);
            if gain > needed + 1e-18 {
                self.curve.transient = Some(Transient { rate, height: 0.0 });
                return true;
            }
        }
        let shape = self.shape;
        let pieces = (self.curve.cycles / 1.5) as usize;
        let freer = Shape { degree: (self.shape.degree + 1).min(3), pieces: pieces.max(1) };
        if freer.size() > self.shape.size() && 4 * freer.size() < self.points.len() {
            let mut left = problem.residuals.clone();
            Drift::new(freer, &self.points).remove(&mut left);
            let added = (freer.size() - self.shape.size()) as f64;
            let gain = problem.squares() - dot(&left, &left);
            let needed = (2.0 * added + 8.0) * noise.power(self.curve.cycles / 2.0);
            if gain > needed.min(0.3 * problem.squares()) + 1e-18 {
                self.shape = freer;
            }
        }
        let quieting = quieting(&self.points, &rest, self.curve.decay - self.quieting)
            .clamp(-4.0 - self.quieting, 4.0 - self.quieting);
        if quieting != 0.0 {
            self.points.weights = self.points.weighted(&self.points.fading(-quieting));
            self.quieting += quieting;
        }
        if quieting != 0.0 || self.shape != shape {
            self.drift = Drift::new(self.shape, &self.points);
            has_changed = true;
        }
        has_changed
    }

    /// The number of harmonics that stand out, and the residuals without any harmonic.
    fn harmonics(&self, residuals: &[f64]) -> (usize, Vec<f64>) {
        let (points, known) = (&self.points, self.curve.harmonics.len());
        let below_nyquist = (0.49 / (points.step * self.curve.cycles)) as usize;
        let most = below_nyquist.min(points.len() / 6).min(MOST_HARMONICS);
        let mut rest = residuals.to_vec();
        let turns = self.curve.rotation(points);
        let envelope = points.weighted(&points.fading(self.curve.decay));
        let length = dot(&envelope, &envelope) / 2.0;
        let (mut cosines, mut sines) = (envelope, vec![0.0; points.len()]);
        let mut gains = Vec::new();
        for order in 1..=most {
            for ((cos, sin), &turn) in cosines.iter_mut().zip(&mut sines).zip(&turns) {
                [*cos, *sin] = multiply([*cos, *sin], turn);
            }
            if order > known {
                // Harmonics are nearly orthogonal, so each can be judged alone.
                let [a, b] = [&cosines, &sines].map(|column| dot(column, &rest) / length);
                subtract(&mut rest, a, &cosines);
                subtract(&mut rest, b, &sines);
                gains.push((order, (a * a + b * b) * length));
            }
        }
        let mut noise = RedNoise::of(&rest, self);
        noise.variance *= points.len() as f64 / (points.len() - 2 * gains.len()) as f64;
        // Over few cycles the harmonics take up much of the noise, so less seems to be left.
        let price = 6.0 * (1.0 + (self.curve.cycles - 1.0).max(0.3).recip()).powi(2);
        let (mut best, mut worth) = ((known, 0.0), 0.0);
        for (order, gain) in gains {
            let power = noise.power(order as f64 * self.curve.cycles).max(noise.variance / 2.0);
            worth += gain / power - price;
            if worth > best.1 {
                best = (order, worth);
            }
        }
        (best.0, rest)
    }
}

/// First-order autoregressive noise: rough, but enough to choose what to fit.
struct RedNoise {
    variance: f64,
    correlation: f64,
    step: f64,
}

impl RedNoise {
    fn of(residuals: &[f64], fit: &Fit) -> Self {
        // The floor keeps rounding errors from being fitted.
        let squares =
            dot(residuals, residuals) + 1e-12 * dot(&fit.points.weights, &fit.points.weights);
        let correlation = dot(&residuals[1..], &residuals[..residuals.len() - 1]) / squares;
        let parameters = fit.shape.size() + 2 * fit.curve.harmonics.len() + 2;
        let variance = squares / residuals.len().saturating_sub(parameters).max(1) as f64;
        Self { variance, correlation: correlation.max(0.0), step: fit.points.step }
    }

    fn power(&self, cycles: f64) -> f64 {
        let rho = self.correlation;
        let gain = 1.0 + rho * rho - 2.0 * rho * (TAU * cycles * self.step).cos();
        self.variance * (1.0 - rho * rho) / gain
    }
}

/// The rate of the transient that would gain the most, and that gain.
pub(crate) fn best_rate(
    points: &Points,
    problem: &LeastSquares<'_>,
    rates: impl IntoIterator<Item = f64>,
) -> (f64, f64) {
    let rates = rates.into_iter().filter(|rate| rate * points.step < 1.001);
    let gains = rates.map(|rate| (rate, problem.gain(points.weighted(&points.fading(rate)))));
    gains.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((1.0, 0.0))
}

/// The rate at which the noise fades, or 0 unless it clearly does. `decay` is that of the rhythm.
fn quieting(points: &Points, residuals: &[f64], decay: f64) -> f64 {
    // Differences are nearly independent even if the noise is correlated.
    let jumps: Vec<f64> = residuals.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let size = (jumps.len() / 12).max(4);
    let floor = 1e-4 * dot(&jumps, &jumps) / jumps.len() as f64 + 1e-12;
    let logs = jumps.chunks_exact(size).map(|run| (dot(run, run) / size as f64 + floor).ln() / 2.0);
    let mut logs: Vec<f64> = logs.collect();
    let mut times: Vec<f64> =
        (0..logs.len()).map(|run| points.times[run * size + size / 2]).collect();
    for column in [&mut logs, &mut times] {
        let mean = column.iter().sum::<f64>() / column.len() as f64;
        column.iter_mut().for_each(|value| *value -= mean);
    }
    let (spread, slope) = (dot(&times, &times), dot(&times, &logs) / dot(&times, &times));
    subtract(&mut logs, slope, &times);
    let scatter = (dot(&logs, &logs) / (logs.len() - 2) as f64).max(0.75 / size as f64);
    // Noise that fades can pass for a rhythm that does, so less proof is asked of it.
    let proof = if decay.abs() > 1.5 && slope * decay < 0.0 { 1.5 } else { 9.0 };
    if slope * slope * spread > proof * scatter && slope.abs() > 0.3 { -slope } else { 0.0 }
}
