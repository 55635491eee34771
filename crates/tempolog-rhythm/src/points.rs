//! Weighted samples, and the columns of least squares on them.

use std::f64::consts::TAU;

/// Samples at increasing times from 0 to 1.
#[derive(Clone, Debug, Default)]
pub(crate) struct Points {
    pub times: Vec<f64>,
    pub values: Vec<f64>,
    /// Inversely proportional to the standard deviation of each value.
    pub weights: Vec<f64>,
    /// The usual time between samples.
    pub step: f64,
}

impl Points {
    pub(crate) fn len(&self) -> usize {
        self.times.len()
    }

    /// The means of runs of samples that are within `width` of the first of their run.
    pub(crate) fn merged(&self, width: f64) -> Self {
        let steps = (width / self.step + 1e-3).floor().max(0.0);
        let reach = if steps > 0.0 { (steps + 0.5) * self.step } else { 0.0 };
        let mut merged = Self { step: (steps + 1.0) * self.step, ..Self::default() };
        let mut i = 0;
        while let Some(&first) = self.times.get(i) {
            let [mut total, mut delay, mut value] = [0.0; 3];
            while i < self.len() && self.times[i] - first <= reach {
                let mass = self.weights[i] * self.weights[i];
                total += mass;
                delay += mass * (self.times[i] - first);
                value += mass * self.values[i];
                i += 1;
            }
            merged.times.push(first + delay / total);
            merged.values.push(value / total);
            merged.weights.push(total.sqrt());
        }
        merged
    }

    /// The points from a time on.
    pub(crate) fn after(&self, start: f64) -> Self {
        self.between(start, f64::INFINITY)
    }

    /// The points from one time to another.
    pub(crate) fn between(&self, start: f64, end: f64) -> Self {
        let first = self.times.partition_point(|&time| time < start - 1e-9);
        let last = self.times.partition_point(|&time| time <= end + 1e-9).max(first);
        let [times, values, weights] =
            [&self.times, &self.values, &self.weights].map(|all| all[first..last].to_vec());
        Self { times, values, weights, step: self.step }
    }

    pub(crate) fn weighted(&self, column: &[f64]) -> Vec<f64> {
        product(column, &self.weights)
    }

    /// `exp(-decay t)` at each time.
    pub(crate) fn fading(&self, decay: f64) -> Vec<f64> {
        // Most of a fast decay is too small to matter, and subnormal numbers are slow.
        let count = self.times.partition_point(|time| decay * time < 60.0);
        let mut column = powers(&self.times[..count], |time| (-decay * time).exp(), |a, b| a * b);
        column.resize(self.len(), 0.0);
        column
    }

    /// The cosine and sine of a rotation, at each time.
    pub(crate) fn rotation(&self, cycles: f64) -> Vec<[f64; 2]> {
        powers(&self.times, |time| unit(cycles * time), multiply)
    }
}

/// An exponential function at each time. Even sampling needs only a product for each.
fn powers<T: Copy>(times: &[f64], exact: impl Fn(f64) -> T, product: impl Fn(T, T) -> T) -> Vec<T> {
    const RUN: usize = 16;
    let Some(first) = times.first_chunk::<RUN>() else {
        return times.iter().map(|&time| exact(time)).collect();
    };
    let delays = first.map(|time| time - first[0]);
    let factors = delays.map(&exact);
    let mut column = Vec::with_capacity(times.len());
    for run in times.chunks(RUN) {
        if run.iter().zip(delays).all(|(time, delay)| (time - run[0] - delay).abs() < 1e-13) {
            let start = exact(run[0]);
            column.extend(factors[..run.len()].iter().map(|&factor| product(start, factor)));
        } else {
            column.extend(run.iter().map(|&time| exact(time)));
        }
    }
    column
}

pub(crate) fn product(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a * b).collect()
}

/// The complex number of length 1 at a share of a full turn.
pub(crate) fn unit(share: f64) -> [f64; 2] {
    let (sin, cos) = (TAU * share).sin_cos();
    [cos, sin]
}

pub(crate) fn multiply(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]]
}

/// The points of the unit circle from 1 on, each a share of a full turn after the last.
pub(crate) fn turning(share: f64) -> impl Iterator<Item = [f64; 2]> {
    let turn = unit(share);
    std::iter::successors(Some([1.0, 0.0]), move |&last| Some(multiply(last, turn)))
}
