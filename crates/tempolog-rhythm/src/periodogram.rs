//! The peaks of the spectrum, which are the periods worth fitting.

use std::ops::{Range, RangeInclusive};

use crate::points::Points;
use crate::spectrum::{Cosines, term_of};

pub(crate) struct Periodogram {
    /// Of the terms of the cosine transform.
    squares: Vec<f64>,
    /// The power at each term, with its neighbours so that it does not depend on the phase.
    power: Vec<f64>,
    /// The power over the geometric mean of that within an octave.
    prominence: Vec<f64>,
    /// Runs of terms, each a tenth as wide as its frequency, with their mean prominence.
    bands: Vec<(Range<usize>, f64)>,
    terms_per_cycle: f64,
    searched: RangeInclusive<usize>,
}

/// The values at the times of the points, and 0 in long gaps, where a line would add a slow wave.
fn with_level_gaps(points: &Points, values: &[f64]) -> Points {
    let mut filled = Points { step: points.step, ..Points::default() };
    let mut last = points.times[0];
    for (&time, &value) in points.times.iter().zip(values) {
        if time - last > (4.1 * points.step).max(0.041) {
            filled.times.extend([last + points.step, time - points.step]);
            filled.values.extend([0.0; 2]);
        }
        filled.times.push(time);
        filled.values.push(value);
        last = time;
    }
    filled
}

impl Periodogram {
    pub(crate) fn new(points: &Points, values: &[f64], range: [f64; 2]) -> Self {
        let points = &with_level_gaps(points, values);
        let terms_per_cycle = term_of(points, 1.0);
        let terms = Cosines::new(points, (2.0 * terms_per_cycle * range[1]) as usize + 8)
            .of(&points.values);
        let squares: Vec<f64> = terms.iter().map(|term| term * term + 1e-20).collect();
        let last = squares.len() - 1;
        let around =
            |k: usize| squares[k] + 0.7 * (squares[k.max(1) - 1] + squares[last.min(k + 1)]);
        let power: Vec<f64> = (0..=last).map(around).collect();

        let mut bands = Vec::new();
        let mut start = 2;
        while start <= last {
            let end = (start + 1 + start / 10).min(last + 1);
            bands.push((start..end, power[start..end].iter().sum::<f64>() / (end - start) as f64));
            start = end;
        }
        let logs: Vec<f64> = bands.iter().map(|band| band.1.ln()).collect();
        let mut prominence = vec![0.0; power.len()];
        for i in 0..bands.len() {
            let (k, mut sum, mut total) = (bands[i].0.start, 0.0, 0.0);
            for ((other, _), log) in bands.iter().zip(&logs).take(i + 10).skip(i.max(9) - 9) {
                if 2 * other.start >= k && other.start <= 2 * k {
                    let weight = other.len() as f64 / other.start as f64;
                    (sum, total) = (sum + weight * log, total + weight);
                }
            }
            let background = (sum / total).exp();
            bands[i].0.clone().for_each(|k| prominence[k] = power[k] / background);
            bands[i].1 /= background;
        }
        let [low, high] =
            range.map(|end| ((end * terms_per_cycle + 0.499) as usize).clamp(2, last));
        Self { squares, power, prominence, bands, terms_per_cycle, searched: low..=high }
    }

    /// The cycles at the centre of the power around a term.
    fn cycles_at(&self, k: usize) -> f64 {
        let near = k - 1..(k + 2).min(self.squares.len());
        let moment: f64 = near.clone().map(|k| k as f64 * self.squares[k]).sum();
        moment / self.squares[near].iter().sum::<f64>() / self.terms_per_cycle
    }

    /// The cycles worth fitting, from the one with the most power on.
    pub(crate) fn candidates(&self) -> (f64, Vec<f64>) {
        let is_top = |&k: &usize| {
            let near = [k - 1, k + 1].into_iter().filter(|other| self.searched.contains(other));
            near.map(|other| self.power[other]).all(|other| other <= self.power[k])
        };
        let tops: Vec<usize> = self.searched.clone().filter(is_top).collect();
        let best = |score: &dyn Fn(usize) -> f64| {
            let scored = tops.iter().map(|&k| (k, score(k)));
            scored.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(*self.searched.start(), |best| best.0)
        };
        // A higher frequency is one of more that chance could have raised.
        let surprise = |k: usize| self.prominence[k] - (k as f64).ln();
        let sharpest = best(&surprise);
        let second = best(&|k| if k == sharpest { f64::NEG_INFINITY } else { surprise(k) });
        let mut chosen = vec![best(&|k| self.power[k]), sharpest];
        if self.prominence[second] > 3.0 {
            chosen.push(second);
        }
        let bands = self.bands.iter().filter(|band| band.0.len() > 3 && band.1 > 2.0);
        let bands = bands.filter(|band| self.searched.contains(&band.0.start));
        if let Some((band, _)) = bands.max_by(|a, b| a.1.total_cmp(&b.1)) {
            chosen.push(best(&|k| if band.contains(&k) { self.power[k] } else { 0.0 }));
        }
        chosen.sort_by(|&a, &b| self.power[b].total_cmp(&self.power[a]));
        chosen.dedup();
        (self.cycles_at(chosen[0]), chosen[1..].iter().map(|&k| self.cycles_at(k)).collect())
    }

    /// Whether there is a peak at `slower` that could be the fundamental of that at `cycles`.
    pub(crate) fn may_underlie(&self, slower: f64, cycles: f64) -> bool {
        let term = |cycles: f64| {
            ((cycles * self.terms_per_cycle + 0.5) as usize).min(self.power.len() - 1)
        };
        self.power[term(slower)] > 0.04 * self.power[term(cycles)]
            && self.prominence[term(slower)] > 1.5
    }
}
