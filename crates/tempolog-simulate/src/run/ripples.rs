//! Removal of the turns that are only the integrator's error.
//!
//! A trace has a peak wherever a fall follows anything but a fall. So it is not enough to clip a
//! ripple: the level stretch that is left must keep falling, however slightly.

/// A level stretch shorter than this share of the trace is an accident of rounding.
const SHORTEST_PLATEAU: f64 = 1e-6;

/// Raises negative `values` to just above 0, if they rise above `noise` and never fall as far below 0. A decay
/// that undershoots by the integrator's error then stays positive, as it should.
pub(super) fn lift(values: &mut [f64], noise: f64) {
    if values.iter().all(|&value| value >= -noise) && values.iter().any(|&value| value > noise) {
        values.iter_mut().filter(|value| **value < 0.0).for_each(|value| *value = 1e-6 * noise);
    }
}

/// Makes `values` monotone between the turns that exceed `band(value)`. No value moves by much more
/// than its band, and those turns stay as they are. `instants` are the times of events, in order.
pub(super) fn flatten(
    times: &[f64],
    instants: &[f64],
    values: &mut [f64],
    band: impl Fn(f64) -> f64,
) {
    let (Some(&first), Some(&last)) = (values.first(), values.last()) else { return };
    if values.iter().any(|value| !value.is_finite()) {
        return;
    }
    let shortest = SHORTEST_PLATEAU * (times[times.len() - 1] - times[0]);
    let departure = values.iter().find(|&&value| (value - first).abs() > band(first));
    let mut direction = (departure.unwrap_or(&last) - first).signum();
    let mut start = 0;
    loop {
        let (mut turn, mut ends_in_turn) = (start, false);
        for (point, &value) in values.iter().enumerate().skip(start + 1) {
            let retreat = direction * (values[turn] - value);
            if retreat < 0.0 {
                turn = point;
            } else if turn > start && retreat > band(values[turn]) {
                ends_in_turn = true;
                break;
            }
        }
        let stretch = Stretch { times: &times[start..=turn], instants, direction, shortest };
        stretch.straighten(&mut values[start..=turn], &band);
        if !ends_in_turn {
            let level = values[turn];
            values[turn..].fill(level);
            return;
        }
        (start, direction) = (turn, -direction);
    }
}

/// The points from one turn to the next.
struct Stretch<'a> {
    times: &'a [f64],
    instants: &'a [f64],
    direction: f64,
    shortest: f64,
}

impl Stretch<'_> {
    fn straighten(&self, values: &mut [f64], band: &impl Fn(f64) -> f64) {
        let direction = self.direction;
        let mut point = 0;
        while point + 1 < values.len() {
            let level = values[point];
            let beyond = |&later: &usize| direction * (values[later] - level) > 0.0;
            let Some(next) = (point + 1..values.len()).find(beyond) else { return };
            if next > point + 1 {
                if self.is_plateau(values, point, next, band(level)) {
                    values[point..next].fill(level);
                } else {
                    self.slope(values, point, next, band(level));
                }
            }
            point = next;
        }
    }

    /// Whether the values rest exactly, for a while, until a jump or an event moves them for good.
    /// A smooth start can also look like rest, while it is below the last bit.
    fn is_plateau(&self, values: &[f64], start: usize, next: usize, band: f64) -> bool {
        let (level, end) = (values[start], self.times[next - 1]);
        let is_far = |value: f64| (value - level).abs() > band;
        let moves_on = || {
            let pairs = values[next - 1..].windows(2);
            pairs
                .take_while(|pair| self.direction * (pair[1] - pair[0]) > 0.0)
                .any(|pair| is_far(pair[1]))
        };
        let at_event = self.instants.binary_search_by(|time| time.total_cmp(&end)).is_ok();
        values[start..next].iter().all(|&value| value == level)
            && end - self.times[start] > self.shortest
            && (is_far(values[next]) || at_event && moves_on())
    }

    /// Spreads the move to `next`, or a band's worth of it, over the points before it. Where there
    /// are too few numbers in between, that pushes later points along by their last bits.
    fn slope(&self, values: &mut [f64], start: usize, next: usize, band: f64) {
        let (level, times) = (values[start], self.times);
        let rate = (values[next] - level).clamp(-band, band) / (times[next] - times[start]);
        for point in start + 1..values.len() {
            let wanted = if point < next {
                level + rate * (times[point] - times[start])
            } else {
                values[point]
            };
            let before = values[point - 1];
            let least = before + self.direction * (f64::EPSILON * before.abs()).max(1e-12 * band);
            let enough = self.direction * (wanted - least) >= 0.0;
            if enough && point >= next {
                return;
            }
            values[point] = if enough { wanted } else { least };
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    fn flattened(values: &[f64]) -> Vec<f64> {
        let times: Vec<f64> = (0..values.len()).map(|i| i as f64).collect();
        let mut values = values.to_vec();
        flatten(&times, &[5.0], &mut values, |_| 0.1);
        values
    }

    fn peaks(values: &[f64]) -> usize {
        values.windows(3).filter(|v| v[1] >= v[0] && v[2] < v[1]).count()
    }

    #[test]
    fn real_turns_and_plateaus_are_left_alone() {
        let values = [0.0, 0.0, 1.0, 2.0, 2.0, 2.0, 1.0, 1.0, 0.5, 3.0, 3.0];
        assert_eq!(flattened(&values), values);
    }

    #[test]
    fn a_slow_start_is_a_peak_only_after_an_event() {
        let resting = |points| [vec![2.0; points], vec![1.999, 1.9, 1.0]].concat();
        assert_eq!([4, 6].map(|points| peaks(&flattened(&resting(points)))), [0, 1]);
    }

    #[test]
    fn noise_adds_no_peak_and_moves_no_value_far() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(3);
        let shape =
            |t: f64| if t < 100.0 { 1.0 + (t / 5.0).sin() } else { 0.5 + (100.0 - t).exp() };
        for noise in [1e-16, 1e-15, 1e-9, 0.04] {
            let noisy: Vec<f64> =
                (0..400).map(|t| shape(t.into()) + random.random_range(-noise..noise)).collect();
            let clean = flattened(&noisy);
            assert_eq!(peaks(&clean), 4, "noise {noise}");
            assert!(clean.iter().zip(&noisy).all(|(a, b)| (a - b).abs() <= 0.2));
        }
    }
}
