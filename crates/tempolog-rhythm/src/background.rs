//! The spectra that noise may have near a rhythm, and how well each explains a series.
//!
//! They are tabulated in bands of frequency relative to the rhythm's, so one table serves every
//! series.

use std::f64::consts::PI;
use std::sync::LazyLock;

use crate::least_squares::dot;

pub(crate) const BANDS: usize = 48;
/// The band of the rhythm.
pub(crate) const CENTRE: usize = 18;
/// The logarithm of the ratio between the frequencies of successive bands.
pub(crate) const BAND_WIDTH: f64 = 0.1;

pub(crate) type Bands = [f64; BANDS];

/// The frequency of a band over the rhythm's.
pub(crate) fn frequency(band: usize) -> f64 {
    ((band as f64 - CENTRE as f64) * BAND_WIDTH).exp()
}

/// A spectrum whose power is 1 at the rhythm.
pub(crate) struct Background {
    pub inverse: Bands,
    log: Bands,
    log_prior: f64,
}

impl Background {
    fn new(prior: f64, power: impl Fn(f64) -> f64) -> Self {
        let inverse: Bands = std::array::from_fn(|band| power(1.0) / power(frequency(band)));
        Self { inverse, log: inverse.map(|inverse| -inverse.ln()), log_prior: prior.ln() }
    }

    /// A shape at each of some corner frequencies, on top of each of some floors of white noise.
    fn family(prior: f64, corners: &[f64], floors: &[f64], shape: fn(f64) -> f64) -> Vec<Self> {
        let prior = prior / (corners.len() * floors.len()) as f64;
        let member = |corner: f64, floor: f64| {
            Self::new(prior, |x| shape(x / corner) / shape(corner.recip()) + floor)
        };
        corners.iter().flat_map(|&c| floors.iter().map(move |&floor| member(c, floor))).collect()
    }
}

/// The spectrum of a moving average, whose first zero is at 1, blurred over a band.
fn moving_average(x: f64) -> f64 {
    let at = |step: i32| {
        let angle = PI * x * (f64::from(step) * BAND_WIDTH / 4.0).exp();
        (angle.sin() / angle).powi(2)
    };
    (-3..=3).map(at).sum()
}

/// With their priors, which were set by simulation so that each kind of noise keeps the level.
pub(crate) static BACKGROUNDS: LazyLock<Vec<Background>> = LazyLock::new(|| {
    const CORNERS: [f64; 5] = [0.05, 0.35, 0.7, 1.4, 2.8];
    const FLOORS: [f64; 6] = [5.0, 0.7, 0.15, 0.025, 2e-3, 3e-5];
    let ladder = |first: f64, ratio: f64, count: i32| -> Vec<f64> {
        (0..count).map(|step| first * ratio.powi(step)).collect()
    };
    // The tail is what leaks from the ends of a recording.
    let bell = |x: f64| (-x * x).exp() + 0.1 * (1.0 + x * x).powi(-4);
    let families = [
        vec![Background::new(0.5, |_| 1.0)],
        // Autoregressive noise of the first order, down to a random walk.
        Background::family(0.3, &CORNERS, &FLOORS[..5], |x| (1.0 + x * x).recip()),
        // The same filtered twice and four times, down to a smoothly wandering drift.
        Background::family(0.08, &CORNERS, &FLOORS, |x| (2.0 + x * x).powi(-2)),
        Background::family(0.02, &CORNERS[..3], &FLOORS[1..], |x| (4.0 + x * x).powi(-4)),
        // Smoothed noise.
        Background::family(0.05, &ladder(0.35, 1.35, 8), &[0.03, 1e-4, 1e-9], bell),
        Background::family(0.05, &ladder(0.28, 1.13, 22), &[1e-3], moving_average),
    ];
    families.into_iter().flatten().collect()
});

/// Sums over the terms of each band, for a series and the two trends that it may hold freely.
#[derive(Clone)]
pub(crate) struct Sums {
    pub squares: Bands,
    /// Of the series times each trend.
    pub products: [Bands; 2],
    pub trend_squares: [Bands; 2],
    /// The number of terms.
    pub counts: Bands,
}

/// A series under one background.
#[derive(Clone, Copy)]
pub(crate) struct Verdict {
    /// The weighted sum of squares that the trends leave.
    pub squares: f64,
    /// The degrees of freedom of `squares`.
    pub freedom: f64,
    /// The logarithm of the prior times the likelihood, with the scale and trends integrated out.
    pub evidence: f64,
}

impl Sums {
    /// Divides the power of each band by a factor.
    pub(crate) fn divided(mut self, factors: &Bands) -> Self {
        let all = self.products.iter_mut().chain(&mut self.trend_squares);
        for sums in all.chain([&mut self.squares]) {
            sums.iter_mut().zip(factors).for_each(|(sum, factor)| *sum /= factor);
        }
        self
    }

    /// The sums of squares without the trends that fit best under a background.
    pub(crate) fn level_squares(&self, background: &Background) -> Bands {
        let mut squares = self.squares;
        for (products, lengths) in self.products.iter().zip(&self.trend_squares) {
            let slope =
                dot(&background.inverse, products) / (dot(&background.inverse, lengths) + 1e-300);
            for band in 0..BANDS {
                squares[band] += slope * (slope * lengths[band] - 2.0 * products[band]);
            }
        }
        squares
    }

    /// The verdict of each of the [`BACKGROUNDS`].
    pub(crate) fn verdicts(&self) -> Vec<Verdict> {
        let trends = || (0..2).filter(|&i| self.trend_squares[i].iter().any(|&sum| sum > 0.0));
        let trends: Vec<usize> = trends().collect();
        let freedom = (self.counts.iter().sum::<f64>() - trends.len() as f64).max(0.5);
        let verdict = |background: &Background| {
            let whole = dot(&background.inverse, &self.squares);
            let (mut squares, mut determinant) = (whole, 1.0);
            for &i in &trends {
                let length = dot(&background.inverse, &self.trend_squares[i]);
                squares -= dot(&background.inverse, &self.products[i]).powi(2) / length;
                determinant *= length;
            }
            // What is under the floor is rounding error.
            let squares = squares.max(1e-10 * whole) + 1e-16;
            let spread = dot(&background.log, &self.counts) + determinant.ln();
            let evidence = background.log_prior - (spread + freedom * squares.ln()) / 2.0;
            Verdict { squares, freedom, evidence }
        };
        BACKGROUNDS.iter().map(verdict).collect()
    }
}

/// The logarithm of a sum, from those of its terms.
pub(crate) fn log_sum(logs: impl Iterator<Item = f64> + Clone) -> f64 {
    let top = logs.clone().fold(f64::NEG_INFINITY, f64::max);
    top + logs.filter(|log| log - top > -20.0).map(|log| (log - top).exp()).sum::<f64>().ln()
}

pub(crate) fn total_evidence(verdicts: &[Verdict]) -> f64 {
    log_sum(verdicts.iter().map(|verdict| verdict.evidence))
}
