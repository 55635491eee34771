//! The rhythm of one series.

use std::f64::consts::TAU;

use crate::curve::Curve;
use crate::drift::{Drift, Shape};
use crate::least_squares::dot;
use crate::series::{Series, extent, robust_deviation};
use crate::special::f_tail;
use crate::spectrum::strongest;
use crate::{Error, Options, Turn};

/// The rhythm that fits a series best: a drift, plus a waveform that repeats and fades.
#[derive(Clone, Debug)]
pub struct Rhythm {
    series: Series,
    curve: Curve,
    shape: Shape,
    drift: Vec<f64>,
    p: f64,
    margin: f64,
    explained: f64,
    noise: f64,
    is_at_limit: bool,
}

impl Rhythm {
    /// Fits a series. Times do not decrease, a repeated time is a replicate, and NaN is missing.
    ///
    /// # Errors
    /// If the series is malformed, too short or constant, or can show no period of the range.
    pub fn fit(times: &[f64], values: &[f64], options: &Options) -> Result<Self, Error> {
        let series = Series::new(times, values)?;
        let range = options.cycles(&series)?;
        let (times, values) = (&series.points.times, &series.points.values);
        let count = times.len() as f64;
        let mut level = values.clone();
        Drift::new(Shape::under(range[0].max((count / 12.0).min(4.0))), times).remove(&mut level);
        let cycles = strongest(times, &level, series.step, range);
        let shape = Shape::under(cycles);
        let drift = Drift::new(shape, times);
        let harmonics = ((0.15 / (series.step * cycles)) as usize).clamp(1, 3);
        let mut curve = Curve { cycles, decay: 0.0, coefficients: vec![0.0; 2 * harmonics] };
        let variance = curve.refine(&series.points, &drift, range);
        let wave: Vec<f64> = times.iter().map(|&time| curve.value(time)).collect();
        let mut residuals: Vec<f64> = values.iter().zip(&wave).map(|(y, w)| y - w).collect();
        let drift = drift.remove(&mut residuals);
        let (signal, squares) = (dot(&wave, &wave), dot(&residuals, &residuals) + 1e-24);

        // The power of first-order autoregressive noise at the rhythm's frequency.
        let rho = (dot(&residuals[1..], &residuals[..times.len() - 1]) / squares).max(0.0);
        let gain = 1.0 + rho * rho - 2.0 * rho * (TAU * curve.cycles / count).cos();
        let freedom = (count - (drift.len() + 2 * harmonics) as f64).max(1.0);
        let power = squares / freedom * (1.0 - rho * rho) / gain;
        let tail = f_tail(signal / power / 4.0, 4.0, freedom);
        Ok(Self {
            p: (tail * (1.0 + range[1] - range[0])).min(1.0),
            margin: 2.1 * (variance * power).sqrt(),
            explained: signal / (signal + squares),
            noise: robust_deviation(&residuals),
            is_at_limit: range.contains(&curve.cycles),
            series,
            curve,
            shape,
            drift,
        })
    }

    /// The chance that drift and noise alone show so clear a rhythm, at any period searched.
    pub fn p(&self) -> f64 {
        self.p
    }

    /// The length of a cycle.
    pub fn period(&self) -> f64 {
        self.series.span / self.curve.cycles
    }

    /// The 95% confidence interval of the period.
    pub fn period_interval(&self) -> [f64; 2] {
        let ratio = 1.0 + (self.margin / self.curve.cycles).min(1e3);
        [self.period() / ratio, self.period() * ratio]
    }

    fn waveform(&self) -> Vec<f64> {
        (0..256).map(|i| self.curve.waveform(f64::from(i) / 256.0)).collect()
    }

    /// The share of the cycle at which the waveform is highest, or lowest for a sign of -1.
    fn top(&self, sign: f64) -> f64 {
        let wave = self.waveform();
        let top = (0..wave.len()).max_by(|&a, &b| (sign * wave[a]).total_cmp(&(sign * wave[b])));
        top.unwrap_or(0) as f64 / wave.len() as f64
    }

    /// The time of the waveform's first peak from time 0 on, which is less than a period.
    pub fn phase(&self) -> f64 {
        (self.series.start + self.top(1.0) * self.period()).rem_euclid(self.period())
    }

    /// Half the swing from trough to peak, at the start of the recording.
    pub fn amplitude(&self) -> f64 {
        let [low, high] = extent(&self.waveform());
        self.series.scale * (high - low) / 2.0
    }

    /// The rate at which the amplitude decays, per unit of time. It is negative for growth.
    pub fn damping(&self) -> f64 {
        self.curve.decay / self.series.span
    }

    /// The share of the variance about the drift that the rhythm explains.
    pub fn explained(&self) -> f64 {
        self.explained
    }

    /// The standard deviation of the residuals, robust to spikes.
    pub fn noise(&self) -> f64 {
        self.series.scale * self.noise
    }

    /// Whether the period is at an end of the range searched, so that the true one may lie beyond.
    pub fn is_at_limit(&self) -> bool {
        self.is_at_limit
    }

    /// The fitted curve, with its drift, at a time within the recording.
    pub fn value_at(&self, time: f64) -> f64 {
        let share = (time - self.series.start) / self.series.span;
        self.drift_at(time) + self.series.scale * self.curve.value(share)
    }

    /// The drift alone, at a time within the recording.
    pub fn drift_at(&self, time: f64) -> f64 {
        let share = (time - self.series.start) / self.series.span;
        self.series.level + self.series.scale * self.shape.value(&self.drift, share)
    }

    /// One peak and one trough for each cycle inside the recording, in turn. Each call finds them.
    pub fn turns(&self) -> Vec<Turn> {
        let mut turns = Vec::new();
        for (first, is_peak) in [(self.top(1.0), true), (self.top(-1.0), false)] {
            let places = (0..).map(|cycle| first + f64::from(cycle));
            let places = places.take_while(|&place| place < self.curve.cycles);
            let times = places.map(|place| self.series.start + place * self.period());
            turns.extend(times.map(|time| Turn { time, is_peak }));
        }
        turns.sort_by(|a, b| a.time.total_cmp(&b.time));
        turns
    }
}
