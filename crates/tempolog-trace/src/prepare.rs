//! Filling, smoothing and detrending measured series.

use crate::average::moving_average;
use crate::trace::check_values;
use crate::{Trace, TraceError};

/// What is done to series before a formula sees them, in the order of the methods here.
///
/// By default, nothing. Windows count points, not time.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Preparation {
    interpolate: bool,
    detrend: usize,
    smooth: usize,
}

impl Preparation {
    /// Fills the gaps of a [`Table`](crate::Table)'s series linearly, where they would be errors.
    pub fn interpolate(self, interpolate: bool) -> Self {
        Self { interpolate, ..self }
    }

    /// Subtracts the centred moving average over `window` points, best one period. Near the ends,
    /// that trend is continued as a straight line. Under 2, nothing is done.
    pub fn detrend(self, window: usize) -> Self {
        Self { detrend: window, ..self }
    }

    /// Takes the centred moving average over `window` points, and over fewer near the ends. An even
    /// window gives half weight to two outer points, so that no peak moves. Under 2, nothing is done.
    pub fn smooth(self, window: usize) -> Self {
        Self { smooth: window, ..self }
    }

    /// Whether gaps are [filled](Self::interpolate).
    pub fn interpolates(&self) -> bool {
        self.interpolate
    }

    /// Detrends and smooths each signal.
    pub fn apply(&self, trace: &Trace) -> Result<Trace, TraceError> {
        let window = self.detrend.max(self.smooth);
        if window < 2 {
            return Ok(trace.clone());
        }
        if window | 1 > trace.len() {
            return Err(TraceError::WindowTooLong { window, points: trace.len() });
        }
        let prepared = trace.with_columns(trace.shared_times(), |signal| {
            let level =
                (self.detrend > 1).then(|| detrended(trace.times(), signal.values(), self.detrend));
            match level {
                Some(level) if self.smooth < 2 => level,
                _ => moving_average(level.as_deref().unwrap_or(signal.values()), self.smooth),
            }
        });
        for signal in prepared.signals() {
            check_values(signal.name(), trace.times(), signal.values())?;
        }
        Ok(prepared)
    }
}

fn detrended(times: &[f64], values: &[f64], window: usize) -> Vec<f64> {
    let trend = moving_average(values, window);
    let (first, last) = (window / 2, values.len() - 1 - window / 2);
    let reach = window.min(last - first);
    let slope = |from: usize| match reach {
        0 => 0.0,
        _ => (trend[from + reach] - trend[from]) / (times[from + reach] - times[from]),
    };
    let slopes = [slope(first), slope(last - reach)];
    let continued = |point: usize| {
        let nearest = point.clamp(first, last);
        trend[nearest] + slopes[usize::from(point > last)] * (times[point] - times[nearest])
    };
    values.iter().enumerate().map(|(point, value)| value - continued(point)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn prepared(values: Vec<f64>, preparation: Preparation) -> Result<Vec<f64>, TraceError> {
        let trace = Trace::new((0..values.len()).map(|at| at as f64).collect(), [("A", values)])?;
        Ok(preparation.apply(&trace)?.signals()[0].values().to_vec())
    }

    #[test]
    fn a_window_of_one_period_removes_a_line_and_keeps_the_wave() {
        let wave = |hour: f64| (hour * std::f64::consts::TAU / 24.0).sin();
        let values = (0..100).map(f64::from).map(|hour| wave(hour) + 5.0 + 0.3 * hour).collect();
        let level = prepared(values, Preparation::default().detrend(24)).unwrap();
        assert!((0..100).zip(level).all(|(hour, value)| (value - wave(hour.into())).abs() < 1e-12));
    }

    #[test]
    fn a_window_must_fit() {
        let smooth = |window| prepared(vec![0.0, 3.0, 0.0], Preparation::default().smooth(window));
        assert_eq!(smooth(3).unwrap(), [0.0, 1.0, 0.0]);
        assert_eq!(smooth(4), Err(TraceError::WindowTooLong { window: 4, points: 3 }));
    }
}
