//! The search distribution and its update: CMA-ES with active weights, after Hansen's tutorial
//! (arXiv:1604.00772). It moves in all of Rⁿ and sees only ranks.

use nalgebra::{DMatrix, SymmetricEigen};
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;
use serde::{Deserialize, Serialize};

use super::rates::Rates;

/// The largest standard deviation along a coordinate, the box being 1 wide. Beyond it samples are
/// spread over the whole box anyway, and the distribution would lose its hold on that coordinate.
const MAX_DEVIATION: f64 = 0.4;

/// Matrices are n × n and stored by rows.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Gaussian {
    mean: Vec<f64>,
    step: f64,
    covariance: Vec<f64>,
    /// The covariance's unit eigenvectors, one to a row, as of the last decomposition.
    axes: Vec<f64>,
    /// The square roots of their eigenvalues.
    lengths: Vec<f64>,
    step_path: Vec<f64>,
    covariance_path: Vec<f64>,
    updates: u32,
}

impl Gaussian {
    /// A distribution with these standard deviations along the coordinates.
    pub(super) fn new(mean: Vec<f64>, deviations: &[f64]) -> Self {
        let n = mean.len();
        let step = deviations.iter().copied().fold(0.0, f64::max);
        let lengths: Vec<f64> = deviations.iter().map(|deviation| deviation / step).collect();
        let axes: Vec<f64> = (0..n * n).map(|at| f64::from(at % (n + 1) == 0)).collect();
        Self {
            mean,
            step,
            covariance: (0..n * n).map(|at| axes[at] * lengths[at / n].powi(2)).collect(),
            axes,
            lengths,
            step_path: vec![0.0; n],
            covariance_path: vec![0.0; n],
            updates: 0,
        }
    }

    pub(super) fn has_dimension(&self, n: usize) -> bool {
        let vectors = [&self.mean, &self.lengths, &self.step_path, &self.covariance_path];
        vectors.iter().all(|vector| vector.len() == n)
            && [&self.covariance, &self.axes].iter().all(|matrix| matrix.len() == n * n)
    }

    pub(super) fn mean(&self) -> &[f64] {
        &self.mean
    }

    /// A standard normal vector, which [`Self::place`] turns into a sample.
    pub(super) fn draw(&self, random: &mut impl Rng) -> Vec<f64> {
        self.mean.iter().map(|_| random.sample(StandardNormal)).collect()
    }

    pub(super) fn place(&self, draw: &[f64]) -> Vec<f64> {
        let mut sample = self.mean.clone();
        add_scaled(&mut sample, self.step, &self.shape(draw));
        sample
    }

    /// Whether the distribution has shrunk, or grown so thin, that rounding would drive it.
    pub(super) fn is_spent(&self) -> bool {
        let longest = self.lengths.iter().copied().fold(0.0, f64::max);
        let sound = self.lengths.iter().all(|&length| length > 1e-7 * longest);
        !(sound && self.step * longest > 1e-14)
    }

    pub(super) fn is_widest(&self) -> bool {
        self.step >= MAX_DEVIATION && self.lengths.iter().all(|&length| length > 0.5)
    }

    pub(super) fn move_to(&mut self, mean: &[f64]) {
        self.mean.copy_from_slice(mean);
    }

    pub(super) fn scale(&mut self, factor: f64) {
        self.step *= factor;
        self.decompose();
    }

    /// Learns from a generation's draws, given from best to worst.
    pub(super) fn update(&mut self, ranked: &[&[f64]], rates: &Rates) {
        let n = self.mean.len();
        let mut selected = vec![0.0; n];
        for (draw, &weight) in ranked.iter().zip(&rates.weights).filter(|pair| *pair.1 > 0.0) {
            add_scaled(&mut selected, weight, draw);
        }
        let (shift, whitened) = (self.shape(&selected), self.rotate(selected.iter().copied()));
        add_scaled(&mut self.mean, self.step, &shift);
        self.updates = self.updates.saturating_add(1);

        cumulate(&mut self.step_path, rates.step_path, rates.parents.sqrt(), &whitened);
        let path_squared = squared(&self.step_path);
        let warm_up = 1.0 - (1.0 - rates.step_path).powf(2.0 * f64::from(self.updates));
        // While the step is still growing fast, the path says nothing about shape.
        let settled = path_squared / warm_up / (n as f64) < 2.0 + 4.0 / (n as f64 + 1.0);
        let gain = if settled { rates.parents.sqrt() } else { 0.0 };
        cumulate(&mut self.covariance_path, rates.covariance_path, gain, &shift);
        self.update_covariance(ranked, rates, settled);

        let excess = path_squared.sqrt() / rates.expected_length - 1.0;
        self.step *= (rates.step_path / rates.damping * excess).min(1.0).exp();
        if self.updates.is_multiple_of(rates.decomposition_interval) {
            self.decompose();
        }
    }

    fn update_covariance(&mut self, ranked: &[&[f64]], rates: &Rates, settled: bool) {
        let n = self.mean.len();
        let unspent =
            if settled { 0.0 } else { rates.covariance_path * (2.0 - rates.covariance_path) };
        let total_weight: f64 = rates.weights.iter().sum();
        let kept = 1.0 - rates.rank_one * (1.0 - unspent) - rates.rank_mu * total_weight;
        self.covariance.iter_mut().for_each(|entry| *entry *= kept);
        add_outer(&mut self.covariance, rates.rank_one, &self.covariance_path);
        for (draw, &weight) in ranked.iter().zip(&rates.weights) {
            // Normalising the bad directions keeps the matrix positive definite.
            let weight =
                if weight < 0.0 { weight * n as f64 / (squared(draw) + 1e-9) } else { weight };
            let direction = self.shape(draw);
            add_outer(&mut self.covariance, rates.rank_mu * weight, &direction);
        }
    }

    fn decompose(&mut self) {
        let n = self.mean.len();
        let deviation = |i: usize| self.step * self.covariance[i * (n + 1)].sqrt();
        // The step becomes the largest deviation, so that neither it nor the matrix can drift away.
        let step = (0..n).map(deviation).fold(0.0, f64::max).min(MAX_DEVIATION);
        let factors: Vec<f64> =
            (0..n).map(|i| (MAX_DEVIATION / deviation(i)).min(1.0) * self.step / step).collect();
        let scaled = |i: usize, j: usize| self.covariance[i * n + j] * (factors[i] * factors[j]);
        let matrix = DMatrix::from_fn(n, n, |i, j| scaled(i.max(j), i.min(j)));
        let covariance = matrix.as_slice().to_vec();
        let sound = covariance.iter().all(|entry| entry.is_finite());
        let eigen = sound.then(|| SymmetricEigen::try_new(matrix, f64::EPSILON, 100 * n)).flatten();
        let Some(eigen) = eigen else { return self.lengths.fill(0.0) };
        self.covariance_path.iter_mut().zip(&factors).for_each(|(entry, factor)| *entry *= factor);
        self.step = step;
        self.covariance = covariance;
        self.axes = eigen.eigenvectors.as_slice().to_vec();
        self.lengths = eigen.eigenvalues.iter().map(|value| value.max(0.0).sqrt()).collect();
    }

    fn shape(&self, draw: &[f64]) -> Vec<f64> {
        self.rotate(draw.iter().zip(&self.lengths).map(|(deviate, length)| deviate * length))
    }

    fn rotate(&self, along_axes: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut vector = vec![0.0; self.mean.len()];
        for (amount, axis) in along_axes.zip(self.axes.chunks(self.mean.len())) {
            add_scaled(&mut vector, amount, axis);
        }
        vector
    }
}

fn squared(vector: &[f64]) -> f64 {
    vector.iter().map(|entry| entry * entry).sum()
}

fn add_scaled(sum: &mut [f64], factor: f64, vector: &[f64]) {
    sum.iter_mut().zip(vector).for_each(|(sum, entry)| *sum += factor * entry);
}

fn add_outer(matrix: &mut [f64], factor: f64, vector: &[f64]) {
    for (row, entry) in matrix.chunks_mut(vector.len()).zip(vector) {
        add_scaled(row, factor * entry, vector);
    }
}

/// Fades a path and adds a move to it, keeping its variance under random selection.
fn cumulate(path: &mut [f64], rate: f64, gain: f64, movement: &[f64]) {
    path.iter_mut().for_each(|entry| *entry *= 1.0 - rate);
    add_scaled(path, (rate * (2.0 - rate)).sqrt() * gain, movement);
}
