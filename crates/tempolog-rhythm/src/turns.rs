//! One peak and one trough in each cycle.

use crate::curve::Curve;
use crate::outline::Outline;
use crate::points::Points;
use crate::series::median;

/// A peak or a trough of a rhythm.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Turn {
    pub(crate) time: f64,
    pub(crate) is_peak: bool,
}

impl Turn {
    /// When it is, which may be between two samples.
    pub fn time(self) -> f64 {
        self.time
    }

    /// Whether it is a peak, and not a trough.
    pub fn is_peak(self) -> bool {
        self.is_peak
    }
}

/// The time at which the curve has gone through so many cycles.
pub(crate) fn time_of(curve: &Curve, progress: f64) -> f64 {
    // The lead changes by less than half a cycle in a cycle, so this converges.
    (0..12).fold(progress / curve.cycles, |time, _| (progress - curve.lead(time)) / curve.cycles)
}

/// The turns of the curve, with two or more beyond each end of the recording.
pub(crate) fn expected(curve: &Curve, outline: Outline) -> Vec<Turn> {
    let fall = (outline.trough - outline.peak).rem_euclid(1.0).clamp(0.02, 0.98);
    let cycles = curve.progress(0.0).floor() as i64 - 2..curve.progress(1.0).ceil() as i64 + 2;
    let pair = |cycle: i64| {
        let peak = cycle as f64 + outline.peak;
        [(peak, true), (peak + fall, false)]
            .map(|(progress, is_peak)| Turn { time: time_of(curve, progress), is_peak })
    };
    cycles.flat_map(pair).collect()
}

fn between(points: &Points, from: f64, to: f64) -> std::ops::Range<usize> {
    let before = |end: f64| points.times.partition_point(|&time| time < end);
    before(from)..before(to.max(from))
}

/// Moves each turn by the shift that fits the cycle around it, as far as the shifts exceed noise.
pub(crate) fn follow_jitter(
    turns: &mut [Turn],
    points: &Points,
    curve: &Curve,
    residuals: &[f64],
    noise_power: f64,
) {
    let pull = |i: usize| points.weights[i] * curve.wave_at(points.times[i])[1] * curve.cycles;
    let slopes: Vec<f64> = (0..points.len()).map(pull).collect();
    let shift = |three: &[Turn]| {
        let cycle = between(points, three[0].time, three[2].time);
        let length = cycle.clone().map(|i| slopes[i] * slopes[i]).sum::<f64>() + 1e-30;
        (-cycle.map(|i| slopes[i] * residuals[i]).sum::<f64>() / length, noise_power / length)
    };
    let shifts: Vec<(f64, f64)> = turns.windows(3).map(shift).collect();
    // DerSimonian and Laird's estimate of the variance of the true shifts, less a margin.
    let seen = || shifts.iter().filter(|(_, variance)| variance * curve.cycles.powi(2) < 1.0);
    let count = seen().count() as f64;
    let excess = seen().map(|(shift, variance)| shift * shift / variance).sum::<f64>() - count;
    let precision = seen().map(|(_, variance)| variance.recip()).sum::<f64>() + 1e-30;
    let jitter = (excess - 2.0 * count.sqrt()).max(0.0) / precision;
    let room = turns.windows(2).map(|pair| pair[1].time - pair[0].time).fold(1.0, f64::min);
    for (turn, (shift, variance)) in turns[1..].iter_mut().zip(shifts) {
        turn.time += (shift * jitter / (jitter + variance)).clamp(-0.4 * room, 0.4 * room);
    }
}

/// Whether the values are smooth, or turn hardly more often than the rhythm does.
pub(crate) fn is_clean(values: &[f64], cycles: f64) -> bool {
    let jumps = values.windows(2).map(|pair| pair[1] - pair[0]);
    let mut jumps: Vec<f64> = jumps.filter(|&jump| jump != 0.0).collect();
    let reversals = jumps.windows(2).filter(|pair| pair[0] * pair[1] < 0.0).count();
    let roughness = |four: &[f64]| (four[0] - four[3] + 3.0 * (four[2] - four[1])).abs();
    let roughness = median(&mut jumps.windows(4).map(roughness).collect::<Vec<_>>());
    jumps.iter_mut().for_each(|jump| *jump = jump.abs());
    let is_smooth = roughness < 0.05 * median(&mut jumps) && 8 * reversals < jumps.len();
    reversals as f64 <= 2.2 * cycles + 1.0 || (is_smooth && roughness > 0.0)
}

/// Moves each turn to the extreme value between its neighbours, where `is_clear` and there is one.
pub(crate) fn snap(turns: &mut [Turn], points: &Points, is_clear: impl Fn(f64) -> bool) {
    let (times, values) = (&points.times, &points.values);
    for i in 1..turns.len() - 1 {
        let (from, to) = (turns[i - 1].time, turns[i + 1].time);
        let sign = if turns[i].is_peak { 1.0 } else { -1.0 };
        let mut best: Option<(f64, f64)> = None;
        for first in between(points, from, to).filter(|&first| first > 0) {
            if sign * values[first] <= sign * values[first - 1] {
                continue;
            }
            let Some(after) = (first..values.len()).find(|&k| values[k] != values[first]) else {
                continue;
            };
            let [rise, fall] = [first - 1, after].map(|k| sign * (values[first] - values[k]));
            let [left, right] = [times[first] - times[first - 1], times[after] - times[after - 1]];
            let time = if after == first + 1 {
                // The top of the parabola through three samples.
                let (up, down) = (rise / left, fall / right);
                times[first] + (up * right - down * left) / (2.0 * (up + down))
            } else {
                times[first].midpoint(times[after - 1])
            };
            let is_seen = fall > 0.0 && left.max(right) < (to - from) / 2.5;
            let height = sign * values[first];
            if is_seen && from < time && time < to && best.is_none_or(|best| height > best.1) {
                best = Some((time, height));
            }
        }
        if let Some((time, _)) = best.filter(|best| is_clear(best.0)) {
            turns[i].time = time;
        }
    }
}
