//! The part of the spectrum from which the noise at a rhythm's frequency is judged.

use crate::background::{
    BACKGROUNDS, BAND_WIDTH, BANDS, Bands, CENTRE, Sums, Verdict, frequency, total_evidence,
};
use crate::fit::Fit;
use crate::least_squares::dot;
use crate::spectrum::{Cosines, term_count, term_of};

/// The most terms that a band counts for. No table of spectra fits a long series more closely.
const BAND_TERMS: f64 = 6.0;

/// The terms around a rhythm's frequency, sorted into bands.
pub(crate) struct Window<'a> {
    cosines: Cosines<'a>,
    /// The first term of each band, and the end of the last.
    starts: [usize; BANDS + 1],
    trend: Vec<f64>,
    /// How many terms of each band count for one.
    pub crowding: Bands,
    /// How many terms there are for each sample, if there are gaps.
    pub sparseness: f64,
    /// The term of the rhythm.
    pub centre: f64,
}

impl<'a> Window<'a> {
    pub(crate) fn new(fit: &'a Fit) -> Self {
        let centre = term_of(&fit.points, fit.curve.cycles);
        let reach = (fit.curve.harmonics.len() as f64 + 0.5).max(4.0) * centre;
        let cosines = Cosines::new(&fit.points, reach.max(40.0) as usize);
        let mut trend = cosines.trend();
        // A parabola would take much of two cycles.
        if fit.shape.degree < 2 {
            trend.iter_mut().step_by(2).for_each(|parabola| *parabola = 0.0);
        }
        let mut edge = centre * frequency(0) * (-BAND_WIDTH / 2.0).exp();
        let starts: [usize; BANDS + 1] = std::array::from_fn(|_| {
            let start = (edge.ceil() as usize).clamp(1, trend.len());
            edge *= BAND_WIDTH.exp();
            start
        });
        // Gaps give more terms than there are samples.
        let least = (term_count(&fit.points) as f64 / fit.points.len() as f64).max(1.0);
        let crowding = |band: usize| (starts[band + 1] - starts[band]) as f64 / BAND_TERMS;
        Self {
            cosines,
            starts,
            trend,
            sparseness: least,
            centre,
            crowding: std::array::from_fn(|b| crowding(b).max(least)),
        }
    }

    /// The mean power in some bands, and the number of their terms.
    pub(crate) fn power(&self, reading: &Reading, bands: std::ops::Range<usize>) -> (f64, f64) {
        let terms = (self.starts[bands.end] - self.starts[bands.start]) as f64;
        (dot(&reading.squares[bands.clone()], &self.crowding[bands]) / terms.max(1.0), terms)
    }

    fn sums(&self, values: &[f64]) -> Sums {
        let terms = self.cosines.of(values);
        let none = [0.0; BANDS];
        let mut sums =
            Sums { squares: none, products: [none; 2], trend_squares: [none; 2], counts: none };
        for band in 0..BANDS {
            for (k, term) in (self.starts[band]..self.starts[band + 1]).map(|k| (k, terms[k])) {
                sums.squares[band] += term * term;
                sums.products[k % 2][band] += term * self.trend[k];
                sums.trend_squares[k % 2][band] += self.trend[k] * self.trend[k];
                sums.counts[band] += self.crowding[band].recip();
            }
        }
        sums.divided(&self.crowding)
    }

    /// Reads values from which so many harmonics were fitted and removed, the first of them with
    /// `fitted` parameters.
    pub(crate) fn read(&self, values: &[f64], harmonics: usize, fitted: f64) -> Reading {
        let mut sums = self.sums(values);
        // The terms that a fit has emptied say nothing of the noise.
        for order in 1..=harmonics {
            let band = CENTRE + ((order as f64).ln() / BAND_WIDTH + 0.5) as usize;
            sums.counts[band] -= if order == 1 { fitted } else { 2.0 } / self.crowding[band];
        }
        let verdicts = sums.verdicts();
        let likeliest = verdicts
            .iter()
            .zip(BACKGROUNDS.iter())
            .max_by(|a, b| a.0.evidence.total_cmp(&b.0.evidence));
        let squares =
            likeliest.map_or(sums.squares, |(_, background)| sums.level_squares(background));
        Reading { evidence: total_evidence(&verdicts), squares, sums, verdicts }
    }
}

/// A series in the window, and what each background makes of it.
pub(crate) struct Reading {
    pub sums: Sums,
    pub verdicts: Vec<Verdict>,
    pub evidence: f64,
    /// The sums of squares without the trends.
    pub squares: Bands,
}
