//! A waveform that repeats and fades, and its fit by Gauss and Newton's method.

use std::f64::consts::TAU;

use crate::drift::Drift;
use crate::least_squares::LeastSquares;
use crate::series::Points;

#[derive(Clone, Debug)]
pub(crate) struct Curve {
    pub cycles: f64,
    pub decay: f64,
    /// Of the cosine and the sine of each harmonic.
    pub coefficients: Vec<f64>,
}

impl Curve {
    /// The waveform at a share of the cycle.
    pub(crate) fn waveform(&self, share: f64) -> f64 {
        let term = |(h, c): (usize, &[f64])| {
            let (sin, cos) = (TAU * share * (h + 1) as f64).sin_cos();
            c[0] * cos + c[1] * sin
        };
        self.coefficients.chunks(2).enumerate().map(term).sum()
    }

    pub(crate) fn value(&self, time: f64) -> f64 {
        (-self.decay * time).exp() * self.waveform(self.cycles * time)
    }

    fn solve<'a>(&mut self, points: &Points, drift: &'a Drift) -> LeastSquares<'a> {
        let mut problem = LeastSquares::new(drift, &points.values);
        for column in 0..self.coefficients.len() {
            let (cycles, lag) = (self.cycles * (column / 2 + 1) as f64, (column % 2) as f64 / 4.0);
            let value = |t: &f64| (-self.decay * t).exp() * (TAU * (cycles * t - lag)).cos();
            problem.push(points.times.iter().map(value).collect());
        }
        self.coefficients = problem.coefficients();
        problem
    }

    /// Moves to the nearest best fit, and gives the variance of `cycles` under unit white noise.
    pub(crate) fn refine(&mut self, points: &Points, drift: &Drift, range: [f64; 2]) -> f64 {
        let mut variance = f64::INFINITY;
        for _ in 0..12 {
            let mut problem = self.solve(points, drift);
            let squares = problem.squares();
            let nudged = Self { cycles: self.cycles + 1e-6, ..self.clone() };
            problem.push(points.times.iter().map(|&t| -t * self.value(t)).collect());
            let slope = |&t: &f64| (nudged.value(t) - self.value(t)) * 1e6;
            problem.push(points.times.iter().map(slope).collect());
            variance = problem.last_variance();
            if problem.squares() > (1.0 - 1e-5) * squares {
                return variance;
            }
            let steps = problem.coefficients().split_off(self.coefficients.len());
            self.decay = (self.decay + steps[0].clamp(-1.0, 1.0)).clamp(-6.0, 2.0 * self.cycles);
            self.cycles = (self.cycles + steps[1].clamp(-0.2, 0.2)).clamp(range[0], range[1]);
        }
        self.solve(points, drift);
        variance
    }
}
