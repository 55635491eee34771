//! What handling does to a recording, and no smooth drift follows: a burst as a dish goes in, and
//! jumps of the baseline as its medium is changed.

use crate::curve::Transient;
use crate::drift::{Drift, Shape};
use crate::fit::{MANY_POINTS, best_rate};
use crate::least_squares::{LeastSquares, subtract};
use crate::points::Points;
use crate::series::{extent, median, quantile};

/// More jumps than this are the edges of a waveform.
const MOST_JUMPS: usize = 3;
/// The share of a recording that a burst may cost.
const MOST_LEFT_OUT: f64 = 0.2;
/// How many samples on each side of a jump give the level there.
const SIDE: usize = 3;
/// How many changes on each side it must dwarf.
const NEIGHBOURS: usize = 12;

/// The disturbances of one series. They are guesses: the two drops of a sawtooth look like jumps.
#[derive(Clone, Debug, Default)]
pub(crate) struct Disturbances {
    burst: Option<Transient>,
    /// The time of the first sample after each jump, and its size.
    jumps: Vec<(f64, f64)>,
}

impl Disturbances {
    /// The disturbances and the points without them, if there are any.
    pub(crate) fn find(points: &Points) -> Option<(Self, Points)> {
        if points.len() < MANY_POINTS {
            return None;
        }
        let (jumps, has_burst) = (jumps(points), starts_far_out(&points.values));
        if jumps.is_empty() && !has_burst {
            return None;
        }
        let (mut found, mut mended) = (Self { burst: None, jumps }, points.clone());
        mended
            .values
            .iter_mut()
            .zip(&points.times)
            .for_each(|(value, &time)| *value -= found.at(time));
        found.burst = has_burst.then(|| remove_burst(&mut mended));
        Some((found, mended))
    }

    pub(crate) fn jumps(&self) -> usize {
        self.jumps.len()
    }

    /// What they add to the series at a time.
    pub(crate) fn at(&self, time: f64) -> f64 {
        let passed = self.jumps.iter().filter(|jump| jump.0 <= time);
        let burst = self.burst.map_or(0.0, |burst| burst.height * (-burst.rate * time).exp());
        burst + passed.map(|jump| jump.1).sum::<f64>()
    }
}

/// Whether the first samples lie further outside the range of the later ones than that is wide.
fn starts_far_out(values: &[f64]) -> bool {
    let (head, rest) = values.split_at(values.len() / 8);
    let ([low, high], [least, most]) = (extent(rest), extent(head));
    (most - high).max(low - least) > high - low
}

/// Subtracts the exponential that fits best, and leaves out the points where that exceeds the rest:
/// a burst is only roughly exponential, and its counts are the noisiest.
fn remove_burst(points: &mut Points) -> Transient {
    let drift = Drift::new(Shape { degree: 3, pieces: 1 }, points);
    let mut problem = LeastSquares::new(&drift, points.weighted(&points.values));
    let mut rate = best_rate(points, &problem, (2..16).map(|power| 2.5_f64.powi(power))).0;
    // A rate that is off by a little leaves more behind than a faint rhythm amounts to.
    for halvings in 1..=8 {
        let ratio = 2.5_f64.powf(0.5_f64.powi(halvings));
        rate = best_rate(points, &problem, [rate / ratio, rate, rate * ratio]).0;
    }
    let fading = points.fading(rate);
    problem.push(points.weighted(&fading));
    let height = problem.coefficients()[0];
    let swing = 2.0 * (problem.squares() / points.len() as f64).sqrt().max(1e-9);
    subtract(&mut points.values, height, &fading);
    let settled = ((height / swing).abs().max(1.0).ln() / rate).min(MOST_LEFT_OUT);
    let rest = points.after(settled);
    if rest.len() >= MANY_POINTS {
        *points = rest;
    }
    Transient { rate, height }
}

/// Each lasting change of level from one sample to the next that dwarfs the changes around it.
fn jumps(points: &Points) -> Vec<(f64, f64)> {
    let Points { times, values, step, .. } = points;
    let changes: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let mut sizes: Vec<f64> =
        changes.iter().map(|change| change.abs()).filter(|&size| size > 0.0).collect();
    // Seven standard deviations of white noise.
    let limit = 4.3 * quantile(&mut sizes, 0.75);
    let mut jumps = Vec::new();
    for after in SIDE + 1..values.len() - SIDE {
        let change = changes[after - 1];
        // Across a gap, the rhythm itself may have moved that far.
        if change.abs() <= limit || times[after] - times[after - 1] > 3.0 * step {
            continue;
        }
        let mut around =
            [&changes[after - 1 - SIDE..after - 1], &changes[after..after + SIDE]].concat();
        let mean = |side: &[f64]| side.iter().sum::<f64>() / SIDE as f64;
        let rise = mean(&values[after..after + SIDE]) - mean(&values[after - SIDE..after]);
        let size = rise - SIDE as f64 * median(&mut around);
        // The noise may be larger here than elsewhere.
        let mut near = after.saturating_sub(NEIGHBOURS + 1)..changes.len().min(after + NEIGHBOURS);
        let is_abrupt = near.all(|at| at == after - 1 || changes[at].abs() < change.abs() / 2.5);
        if is_abrupt && size / change > 0.5 {
            jumps.push((times[after], size));
        }
    }
    // Jumps of one sign and like size are a relaxation oscillator's.
    let recur =
        jumps.array_windows().any(|[a, b]: &[(f64, f64); 2]| (0.7..1.4).contains(&(a.1 / b.1)));
    if recur || jumps.len() > MOST_JUMPS { Vec::new() } else { jumps }
}
