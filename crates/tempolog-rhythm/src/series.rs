//! A recording without its units: times from 0 to 1, and values from -1 to 1.

use crate::Error;
use crate::points::Points;
use crate::spikes::spikes;

const FEWEST_TIMES: usize = 6;

#[derive(Clone, Debug)]
pub(crate) struct Series {
    /// With spikes levelled, and with replicates averaged.
    pub points: Points,
    /// Every time and value that is not missing.
    pub samples: Vec<(f64, f64)>,
    pub start: f64,
    pub span: f64,
    pub level: f64,
    pub scale: f64,
}

impl Series {
    pub(crate) fn new(times: &[f64], values: &[f64]) -> Result<Self, Error> {
        if times.len() != values.len() {
            return Err(Error::Lengths { times: times.len(), values: values.len() });
        }
        let is_bad = |&i: &usize| {
            !times[i].is_finite() || values[i].is_infinite() || (i > 0 && times[i] < times[i - 1])
        };
        if let Some(index) = (0..times.len()).find(is_bad) {
            return Err(Error::BadPoint { index });
        }
        let (mut times, mut values): (Vec<f64>, Vec<f64>) =
            times.iter().zip(values).filter(|(_, value)| !value.is_nan()).unzip();
        let mut steps: Vec<f64> =
            times.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step > 0.0).collect();
        let found = times.len().min(steps.len() + 1);
        if found < FEWEST_TIMES {
            return Err(Error::TooFewPoints { found, needed: FEWEST_TIMES });
        }
        let [low, high] = extent(&values);
        if low == high {
            return Err(Error::Constant);
        }
        let (start, span) = (times[0], times[times.len() - 1] - times[0]);
        let (level, scale) = (low / 2.0 + high / 2.0, high / 2.0 - low / 2.0);
        times.iter_mut().for_each(|time| *time = (*time - start) / span);
        values.iter_mut().for_each(|value| *value = (*value - level) / scale);
        let samples = times.iter().copied().zip(values.iter().copied()).collect();
        let weights = vec![1.0; times.len()];
        for (index, usual) in spikes(&times, &values) {
            values[index] = usual;
        }

        let step = (median(&mut steps) / span).max(0.25 / found as f64);
        let points = Points { times, values, weights, step }.merged(0.0);
        Ok(Self { points, samples, start, span, level, scale })
    }
}

/// The least and the greatest.
pub(crate) fn extent(values: &[f64]) -> [f64; 2] {
    let widen = |[low, high]: [f64; 2], &value: &f64| [low.min(value), high.max(value)];
    values.iter().fold([f64::INFINITY, f64::NEG_INFINITY], widen)
}

/// The upper median, or 0 of nothing. It shuffles the values.
pub(crate) fn median(values: &mut [f64]) -> f64 {
    quantile(values, 0.5)
}

/// The value that a share of them, less than 1, lie under. It shuffles the values.
pub(crate) fn quantile(values: &mut [f64], share: f64) -> f64 {
    if values.is_empty() {
        return 0.0;
    }
    *values.select_nth_unstable_by((values.len() as f64 * share) as usize, f64::total_cmp).1
}

/// The standard deviation about 0 of normal values, whatever a few outliers do.
pub(crate) fn robust_deviation(values: &[f64]) -> f64 {
    1.4826 * median(&mut values.iter().map(|value| value.abs()).collect::<Vec<_>>())
}
