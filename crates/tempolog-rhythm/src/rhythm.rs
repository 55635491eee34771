//! The rhythm of one series.

use crate::disturbance::Disturbances;
use crate::fit::Fit;
use crate::least_squares::dot;
use crate::outline::Outline;
use crate::search::{Candidate, search};
use crate::series::{Series, robust_deviation};
use crate::significance::Significance;
use crate::{Error, Options, Turn, turns, wander};

/// The rhythm that fits a series best: a drift, plus a waveform that repeats and fades.
#[derive(Clone, Debug)]
pub struct Rhythm {
    series: Series,
    fit: Fit,
    drift: Vec<f64>,
    disturbances: Disturbances,
    outline: Outline,
    significance: Significance,
    /// Half the width of the interval of the cycles.
    margin: f64,
    explained: f64,
    is_at_limit: bool,
}

impl Rhythm {
    /// Fits a series. Times do not decrease, a repeated time is a replicate, and NaN is missing.
    ///
    /// # Errors
    /// If the series is malformed, too short or constant, or can show no period of the range.
    pub fn fit(times: &[f64], values: &[f64], options: &Options) -> Result<Self, Error> {
        let mut series = Series::new(times, values)?;
        let range = options.cycles(&series)?;
        let (mut best, mut disturbances) = (search(&series.points, range), Disturbances::default());
        if let Some((found, mended)) = Disturbances::find(&series.points) {
            let again = search(&mended, range);
            if again.replaces(&best, found.jumps()) {
                (best, disturbances, series.points) = (again, found, mended);
            }
        }
        let Candidate { mut fit, significance } = best;
        fit.refine(range, 0.01);
        let mut variance = fit.variance * significance.noise_power;
        if significance.p < 0.05 {
            variance += wander::follow(&mut fit, significance.noise_power, range);
        }
        let (residuals, drift) = fit.residuals();
        let Fit { points, curve, .. } = &fit;
        let squares = dot(&residuals, &residuals);
        let envelope = points.weighted(&points.fading(curve.decay));
        let parameters = 2 * curve.harmonics.len() + fit.shape.size() + 2;
        let freedom = points.len().saturating_sub(parameters).clamp(1, 30) as f64;
        // Nearly Student's quantile: the noise near one frequency is known only roughly.
        let quantile = 1.96 + 2.4 / freedom + 3.0 / freedom.powi(2) + 5.3 / freedom.powi(4);
        Ok(Self {
            outline: Outline::of(curve, 2.0 * (squares / dot(&envelope, &envelope)).sqrt()),
            margin: quantile * variance.sqrt(),
            explained: explained(&fit, &residuals),
            is_at_limit: range.iter().any(|end| (curve.cycles / end - 1.0).abs() < 1e-9),
            series,
            fit,
            drift,
            disturbances,
            significance,
        })
    }

    /// The chance that drift and noise alone, white or correlated, show so clear a rhythm at any
    /// period searched. Unless it is small, the other figures describe noise.
    pub fn p(&self) -> f64 {
        self.significance.p
    }

    /// The length of a cycle, or their mean length if the phase wanders.
    pub fn period(&self) -> f64 {
        self.series.span / self.fit.curve.cycles
    }

    /// The 95% confidence interval of the period.
    pub fn period_interval(&self) -> [f64; 2] {
        let ratio = 1.0 + (self.margin / self.fit.curve.cycles).min(1e3);
        [self.period() / ratio, self.period() * ratio]
    }

    /// The time of the waveform's first peak from time 0 on, which is less than a period.
    pub fn phase(&self) -> f64 {
        let Self { fit: Fit { curve, .. }, series, .. } = self;
        let first = self.outline.peak + (curve.progress(0.0) - self.outline.peak).ceil();
        let phase = (series.start + turns::time_of(curve, first) * series.span) / self.period();
        // A peak at time 0 must not become one a period later by a rounding error.
        ((phase + 1e-6).rem_euclid(1.0) - 1e-6).max(0.0) * self.period()
    }

    /// Half the swing from trough to peak, at the start of the recording.
    pub fn amplitude(&self) -> f64 {
        self.series.scale * self.outline.amplitude
    }

    /// The rate at which the amplitude decays, per unit of time. It is negative for growth.
    pub fn damping(&self) -> f64 {
        self.fit.curve.decay / self.series.span
    }

    /// The share of the variance about the drift that the rhythm explains.
    pub fn explained(&self) -> f64 {
        self.explained
    }

    /// The standard deviation of the residuals, robust to spikes.
    pub fn noise(&self) -> f64 {
        let residual = |&(time, value): &(f64, f64)| {
            value - self.baseline(time) - self.fit.curve.wave_at(time)[0]
        };
        let residuals: Vec<f64> = self.series.samples.iter().map(residual).collect();
        self.series.scale * robust_deviation(&residuals)
    }

    /// Whether the period is at an end of the range searched, so that the true one may lie beyond.
    pub fn is_at_limit(&self) -> bool {
        self.is_at_limit
    }

    /// The fitted curve, with its drift, at a time within the recording.
    pub fn value_at(&self, time: f64) -> f64 {
        let share = (time - self.series.start) / self.series.span;
        self.drift_at(time) + self.series.scale * self.fit.curve.wave_at(share)[0]
    }

    /// The drift alone, at a time within the recording.
    pub fn drift_at(&self, time: f64) -> f64 {
        let share = (time - self.series.start) / self.series.span;
        self.series.level + self.series.scale * self.baseline(share)
    }

    fn baseline(&self, share: f64) -> f64 {
        // Under a burst that was left out, the drift is not known, and is taken to be level.
        let known = share.max(self.series.points.times[0]);
        let transient = self.fit.curve.transient.map(|it| it.height * (-it.rate * known).exp());
        self.fit.shape.value(&self.drift, known)
            + transient.unwrap_or(0.0)
            + self.disturbances.at(share)
    }

    /// One peak and one trough for each cycle inside the recording, in turn.
    ///
    /// A clean series gets its own extrema, and the middle of a flat top. A noisy one gets those of
    /// the curve, each moved as far as its cycle's samples justify. Each call finds them anew.
    pub fn turns(&self) -> Vec<Turn> {
        let Self { fit: Fit { points, curve, .. }, series, .. } = self;
        let mut turns = turns::expected(curve, self.outline);
        let residuals = self.fit.residuals().0;
        turns::follow_jitter(&mut turns, points, curve, &residuals, self.significance.noise_power);
        if turns::is_clean(&series.points.values, curve.cycles) {
            let least = 2.0 * self.noise() / self.amplitude();
            turns::snap(&mut turns, &series.points, |time| (-curve.decay * time).exp() > least);
        }
        // A turn at the first or last sample cannot be told from a slope.
        let edge = series.points.step / 2.0;
        turns.retain(|turn| edge < turn.time && turn.time < 1.0 - edge);
        turns.iter_mut().for_each(|turn| turn.time = series.start + turn.time * series.span);
        turns
    }
}

/// One less the ratio of the unweighted sums of squares about the fit and about its drift.
fn explained(fit: &Fit, residuals: &[f64]) -> f64 {
    let (mut left, mut whole) = (0.0, 1e-30);
    for (i, wave) in fit.curve.wave(&fit.points).into_iter().enumerate() {
        let residual = residuals[i] / fit.points.weights[i];
        left += residual * residual;
        whole += (residual + wave).powi(2);
    }
    (1.0 - left / whole).max(0.0)
}
