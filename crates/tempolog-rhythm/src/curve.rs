//! A waveform that repeats and fades.

use std::f64::consts::TAU;

use crate::least_squares::subtract;
use crate::points::{Points, multiply, unit};

/// The exponential settling with which many recordings start.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Transient {
    pub rate: f64,
    pub height: f64,
}

/// All of a fit but the drift, with times from 0 to 1.
#[derive(Clone, Debug, Default)]
pub(crate) struct Curve {
    pub cycles: f64,
    pub decay: f64,
    /// The coefficients of each cosine and sine, from the fundamental on.
    pub harmonics: Vec<[f64; 2]>,
    pub transient: Option<Transient>,
    /// By what share of a cycle the rhythm is early, in the middle of equal parts of the
    /// recording. Empty if it keeps time.
    pub leads: Vec<f64>,
}

impl Curve {
    /// The cycles gone by at a time.
    pub(crate) fn progress(&self, time: f64) -> f64 {
        self.cycles * time + self.lead(time)
    }

    pub(crate) fn lead(&self, time: f64) -> f64 {
        let Some(last) = self.leads.len().checked_sub(1) else { return 0.0 };
        let place = (time * self.leads.len() as f64 - 0.5).clamp(0.0, last as f64);
        let (before, after) =
            (self.leads[place as usize], self.leads[last.min(place as usize + 1)]);
        before + (after - before) * (place - (place as usize) as f64)
    }

    /// The waveform at a point of the unit circle, and its slope per cycle.
    pub(crate) fn waveform(&self, turn: [f64; 2]) -> [f64; 2] {
        let (mut power, mut order, mut value, mut slope) = (turn, TAU, 0.0, 0.0);
        for [a, b] in &self.harmonics {
            value += a * power[0] + b * power[1];
            slope += order * (b * power[0] - a * power[1]);
            (power, order) = (multiply(power, turn), order + TAU);
        }
        [value, slope]
    }

    /// The fading waveform at a time, and its slope per cycle.
    pub(crate) fn wave_at(&self, time: f64) -> [f64; 2] {
        let fading = (-self.decay * time).exp();
        self.waveform(unit(self.progress(time))).map(|part| part * fading)
    }

    pub(crate) fn rotation(&self, points: &Points) -> Vec<[f64; 2]> {
        if self.leads.is_empty() {
            return points.rotation(self.cycles);
        }
        points.times.iter().map(|&time| unit(self.progress(time))).collect()
    }

    /// The fading waveform at each point.
    pub(crate) fn wave(&self, points: &Points) -> Vec<f64> {
        let mut wave = points.fading(self.decay);
        let turns = self.rotation(points);
        wave.iter_mut().zip(turns).for_each(|(value, turn)| *value *= self.waveform(turn)[0]);
        wave
    }

    /// The weighted values less the curve.
    pub(crate) fn remainder(&self, points: &Points) -> Vec<f64> {
        let mut values = points.values.clone();
        subtract(&mut values, 1.0, &self.wave(points));
        if let Some(Transient { rate, height }) = self.transient {
            subtract(&mut values, height, &points.fading(rate));
        }
        points.weighted(&values)
    }
}
