//! The turns of the rhythm that a whole series shows.

use tempolog_rhythm::{Options, Rhythm};

/// Stricter than the usual 5%, since a period taken from noise has no p-value beside it to warn of
/// that.
const SIGNIFICANCE: f64 = 0.01;

/// The points of a rhythm's peaks and troughs, between both ends of the series.
pub(crate) struct Cycles {
    /// They increase, and the series should rise and fall between them in turn.
    pub(crate) points: Vec<usize>,
    starts_rising: bool,
}

impl Cycles {
    /// A series that shows no rhythm, or is too short to, has only its ends.
    pub(crate) fn of(times: &[f64], values: &[f64]) -> Self {
        let last = times.len() - 1;
        let rhythm = Rhythm::fit(times, values, &Options::default()).ok();
        let rhythm = rhythm.filter(|rhythm| rhythm.p() < SIGNIFICANCE);
        let (mut points, mut starts_rising) = (vec![0], values[last] >= values[0]);
        for turn in rhythm.iter().flat_map(Rhythm::turns) {
            let point = nearest(times, turn.time());
            if point == 0 || point == last {
                continue;
            }
            match points[..] {
                [_] => starts_rising = turn.is_peak(),
                // A peak and a trough that share a point, as in a gap, cancel.
                [.., previous] if point <= previous => {
                    points.pop();
                    continue;
                }
                _ => {}
            }
            points.push(point);
        }
        points.extend((last > 0).then_some(last));
        Self { points, starts_rising }
    }

    /// Values at the points that move as far as the measured ones, but always the rhythm's way.
    ///
    /// There are none if the measured ones do so already. They need not, where noise or drift
    /// leaves a peak below the trough beside it.
    pub(crate) fn guide(&self, values: &[f64]) -> Option<Vec<f64>> {
        let rises = |step: usize| step.is_multiple_of(2) == self.starts_rising;
        let moves: Vec<f64> =
            self.points.array_windows().map(|&[a, b]| values[b] - values[a]).collect();
        let agrees =
            |(step, &change): (usize, &f64)| if rises(step) { change > 0.0 } else { change < 0.0 };
        if moves.len() < 2 || moves.iter().enumerate().all(agrees) {
            return None;
        }
        let largest = moves.iter().fold(f64::MIN_POSITIVE, |most, change| change.abs().max(most));
        let (mut guide, mut level) = (vec![0.0; values.len()], 0.0);
        for (step, change) in moves.iter().enumerate() {
            let size = change.abs().max(largest * 1e-6);
            level += if rises(step) { size } else { -size };
            guide[self.points[step + 1]] = level;
        }
        Some(guide)
    }
}

fn nearest(times: &[f64], time: f64) -> usize {
    let after = times.partition_point(|&at| at < time).min(times.len() - 1);
    let before = after.saturating_sub(1);
    if time - times[before] <= times[after] - time { before } else { after }
}
