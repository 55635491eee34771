//! Rhythms with known answers, noise without any, and the laws that every answer obeys.

#![allow(clippy::unwrap_used)]

mod calibration;
mod groups;
mod laws;
mod shapes;

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;
use tempolog_rhythm::{Options, Rhythm};

fn hours(count: u32, step: f64) -> Vec<f64> {
    (0..count).map(|i| f64::from(i) * step).collect()
}

/// A cosine of 24 hours with a peak at 7.
fn daily(time: f64) -> f64 {
    (TAU * (time - 7.0) / 24.0).cos()
}

/// First-order autoregressive noise of variance 1.
fn noise(seed: u64, count: usize, correlation: f64) -> Vec<f64> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut last: f64 = random.sample(StandardNormal);
    let next = |_| {
        let fresh: f64 = random.sample(StandardNormal);
        last = correlation * last + (1.0 - correlation * correlation).sqrt() * fresh;
        last
    };
    (0..count).map(next).collect()
}

fn walk(seed: u64, count: usize) -> Vec<f64> {
    running_sums(noise(seed, count, 0.0))
}

fn running_sums(mut steps: Vec<f64>) -> Vec<f64> {
    (1..steps.len()).for_each(|i| steps[i] += steps[i - 1]);
    steps
}

fn noisy(times: &[f64], seed: u64, level: f64, signal: impl Fn(f64) -> f64) -> Vec<f64> {
    times.iter().zip(noise(seed, times.len(), 0.0)).map(|(&t, e)| signal(t) + level * e).collect()
}

fn fit(times: &[f64], values: &[f64]) -> Rhythm {
    Rhythm::fit(times, values, &Options::default()).unwrap()
}

/// The share of so many seeds for which something holds.
fn share(seeds: u32, holds: impl Fn(u64) -> bool) -> f64 {
    (0..seeds).filter(|&seed| holds(seed.into())).count() as f64 / f64::from(seeds)
}

#[track_caller]
fn assert_near(found: f64, wanted: f64, tolerance: f64) {
    assert!((found - wanted).abs() <= tolerance, "{found} is not {wanted}");
}
