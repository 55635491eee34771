//! Statistics of many series. A NaN counts as missing throughout.

use std::f64::consts::{PI, TAU};

use crate::special::f_tail;

/// Benjamini and Hochberg's false discovery rate for each p-value, in the same order.
///
/// ```
/// assert_eq!(tempolog_rhythm::q_values(&[0.5, 0.01]), [0.5, 0.02]);
/// ```
pub fn q_values(p_values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..p_values.len()).filter(|&i| !p_values[i].is_nan()).collect();
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let mut q_values = p_values.to_vec();
    let mut least = 1.0_f64;
    for (rank, &i) in order.iter().enumerate().rev() {
        least = least.min(p_values[i] * (order.len() as f64 / (rank + 1) as f64));
        q_values[i] = least;
    }
    q_values
}

/// A mean with its standard error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mean {
    value: f64,
    variance: f64,
    count: f64,
}

impl Mean {
    /// The mean of some values, if there are any.
    pub fn of(values: &[f64]) -> Option<Self> {
        let present = || values.iter().filter(|value| !value.is_nan());
        let (first, count) = (present().next()?, present().count() as f64);
        let value = first + present().map(|x| x - first).sum::<f64>() / count;
        let squares: f64 = present().map(|x| (x - value).powi(2)).sum();
        Some(Self { value, variance: squares / (count - 1.0), count })
    }

    /// The mean itself.
    pub fn value(self) -> f64 {
        self.value
    }

    /// Its standard error, which takes two values.
    pub fn error(self) -> Option<f64> {
        (self.count > 1.0).then(|| (self.variance / self.count).sqrt())
    }
}

/// The circular mean of phases, each taken as a share of its own period.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MeanPhase {
    phase: f64,
    resultant: f64,
}

impl MeanPhase {
    /// The mean of pairs of a phase and its period, if there are any and they do not cancel out.
    ///
    /// ```
    /// let mean = tempolog_rhythm::MeanPhase::of(&[(23.0, 24.0), (3.0, 24.0)]).unwrap();
    /// assert!((mean.phase() - 1.0).abs() < 1e-9);
    /// ```
    pub fn of(phases: &[(f64, f64)]) -> Option<Self> {
        let periods: Vec<f64> = phases.iter().filter(is_present).map(|pair| pair.1).collect();
        let period = Mean::of(&periods)?.value;
        let [x, y] = resultant(&angles(phases));
        let resultant = (x.hypot(y) / periods.len() as f64).min(1.0);
        let phase = (y.atan2(x) / TAU + 1.0).fract() * period;
        (resultant > 1e-12).then_some(Self { phase, resultant })
    }

    /// The mean phase, as a time within the mean period.
    pub fn phase(self) -> f64 {
        self.phase
    }

    /// The length of the mean vector: 1 if the phases agree, and near 0 if they are scattered.
    pub fn resultant(self) -> f64 {
        self.resultant
    }
}

fn is_present((phase, period): &&(f64, f64)) -> bool {
    (phase / period).is_finite()
}

fn angles(phases: &[(f64, f64)]) -> Vec<f64> {
    let angle = |(phase, period): &(f64, f64)| TAU * (phase / period).rem_euclid(1.0);
    phases.iter().filter(is_present).map(angle).collect()
}

fn resultant(angles: &[f64]) -> [f64; 2] {
    angles.iter().fold([0.0; 2], |[x, y], angle| [x + angle.cos(), y + angle.sin()])
}

/// The p-value of Welch's analysis of variance, that all groups have the same mean.
///
/// Groups of less than two values are left out. There is no answer unless two groups remain, and
/// the values vary within each.
pub fn compare_means(groups: &[impl AsRef<[f64]>]) -> Option<f64> {
    let means = groups.iter().filter_map(|group| Mean::of(group.as_ref()));
    welch(&means.filter(|mean| mean.count > 1.0).collect::<Vec<_>>())
}

fn welch(means: &[Mean]) -> Option<f64> {
    // Values that differ only by rounding do not vary.
    if means.len() < 2 || !means.iter().all(|mean| mean.variance > (1e-12 * mean.value).powi(2)) {
        return None;
    }
    let k = means.len() as f64;
    let weight = |mean: &Mean| mean.count / mean.variance;
    let total: f64 = means.iter().map(weight).sum();
    let centre = means.iter().map(|mean| weight(mean) / total * mean.value).sum::<f64>();
    let between: f64 = means.iter().map(|mean| weight(mean) * (mean.value - centre).powi(2)).sum();
    let doubt = |mean: &Mean| (1.0 - weight(mean) / total).powi(2) / (mean.count - 1.0);
    let doubt = means.iter().map(doubt).sum::<f64>() / (k * k - 1.0);
    let f = between / (k - 1.0) / (1.0 + 2.0 * (k - 2.0) * doubt);
    Some(f_tail(f, k - 1.0, 1.0 / (3.0 * doubt)))
}

/// The p-value that all groups have the same mean phase, from pairs of a phase and its period.
///
/// This is Watson's test for a common mean direction, which allows unequal spreads, with Welch's
/// correction for small groups. It has an answer when [`compare_means`] would.
pub fn compare_phases(groups: &[impl AsRef<[(f64, f64)]>]) -> Option<f64> {
    let direction = |angles: Vec<f64>| {
        let ([x, y], count) = (resultant(&angles), angles.len() as f64);
        let value = y.atan2(x);
        let across = angles.iter().map(|angle| (angle - value).sin().powi(2)).sum::<f64>();
        // Unbiased for the squared resultant, so scattered phases get no weight.
        let agreement = (((x * x + y * y) / count - 1.0) / (count - 1.0)).max(1e-9);
        Mean { value, variance: across / (count - 1.0) / agreement, count }
    };
    let groups = groups.iter().map(|group| angles(group.as_ref()));
    let mut means: Vec<Mean> = groups.filter(|angles| angles.len() > 1).map(direction).collect();
    let pull = |part: fn(f64) -> f64| -> f64 {
        means.iter().map(|mean| part(mean.value) * mean.count / mean.variance).sum()
    };
    let centre = pull(f64::sin).atan2(pull(f64::cos));
    means.iter_mut().for_each(|mean| mean.value = (mean.value - centre + PI).rem_euclid(TAU));
    welch(&means)
}
