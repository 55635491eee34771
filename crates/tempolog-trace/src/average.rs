//! Moving averages that make no peaks of their own.
//!
//! A running sum in `f64` drifts, and turns a plateau into ripples that count as peaks. Sums here
//! have twice the precision, and nothing is ever subtracted from one.

use std::ops::Range;

/// A sum, and what rounding has left out of it.
#[derive(Clone, Copy, Default)]
struct Sum(f64, f64);

impl Sum {
    fn plus(self, other: Self) -> Self {
        let sum = self.0 + other.0;
        let taken = sum - self.0;
        Self(sum, self.1 + other.1 + ((self.0 - (sum - taken)) + (other.0 - taken)))
    }

    fn product(weight: f64, value: f64) -> Self {
        let product = weight * value;
        Self(product, weight.mul_add(value, -product))
    }

    fn over(self, weight: Self) -> f64 {
        let quotient = self.0 / weight.0;
        let rest = (-quotient).mul_add(weight.0, self.0) + (self.1 - quotient * weight.1);
        quotient + rest / weight.0
    }
}

/// Sums over ranges whose ends never move back, as a queue made of two stacks.
#[derive(Default)]
struct Queue {
    /// The sums of the last 1, 2, … values before `middle`.
    front: Vec<Sum>,
    middle: usize,
    /// The sum from `middle` to `end`.
    back: Sum,
    end: usize,
}

impl Queue {
    fn sum(&mut self, term: impl Fn(usize) -> Sum, range: Range<usize>) -> Sum {
        for at in self.end..range.end {
            self.back = self.back.plus(term(at));
        }
        self.end = range.end;
        if range.start > self.middle {
            self.front.clear();
            self.front.extend(range.clone().rev().scan(Sum::default(), |sum, at| {
                *sum = sum.plus(term(at));
                Some(*sum)
            }));
            (self.middle, self.back) = (range.end, Sum::default());
        }
        match self.middle - range.start {
            0 => self.back,
            count => self.front[count - 1].plus(self.back),
        }
    }
}

/// The centred average over `width` points. Near the ends the window shrinks and stays centred.
pub(crate) fn moving_average(values: &[f64], width: usize) -> Vec<f64> {
    let mut windows = [(Queue::default(), width / 2), (Queue::default(), (width - 1) / 2)];
    // An even width is the mean of the odd ones on either side of it.
    let windows = &mut windows[..2 - width % 2];
    let average = |point: usize| {
        let (mut sum, mut count) = (Sum::default(), 0);
        for (window, radius) in windows.iter_mut() {
            let radius = point.min(values.len() - 1 - point).min(*radius);
            sum =
                sum.plus(window.sum(|at| Sum(values[at], 0.0), point - radius..point + radius + 1));
            count += 2 * radius + 1;
        }
        sum.over(Sum(count as f64, 0.0))
    };
    (0..values.len()).map(average).collect()
}

/// A centred average over a length of time, of the straight lines that join the samples.
///
/// Its weights are positive and symmetric in time, so it keeps a line, and a rise stays a rise.
/// Wherever the samples are `step` apart and `width` is a whole number of steps, it has the weights
/// of [`moving_average`]. For that, an odd window stops half a step short on each side, and the
/// value there stands for the rest.
#[derive(Clone, Copy)]
pub(crate) struct TimeAverage {
    pub(crate) width: f64,
    /// The shortest time between two samples.
    pub(crate) step: f64,
}

impl TimeAverage {
    /// How far it looks to each side.
    pub(crate) fn radius(self) -> f64 {
        let odd = (self.width / self.step).round() % 2.0 == 1.0;
        if odd { (self.width - self.step).max(0.0) / 2.0 } else { self.width / 2.0 }
    }

    /// The averages around `centres`, which increase and lie within the two or more `times`.
    /// Near the ends the window shrinks and stays centred.
    pub(crate) fn around(self, centres: &[f64], times: &[f64], values: &[f64]) -> Vec<f64> {
        let (last, radius) = (times.len() - 1, self.radius());
        let length = |segment: usize| times[segment + 1] - times[segment];
        let area = |at: usize| Sum::product(length(at), values[at].midpoint(values[at + 1]));
        let value_at = |segment: usize, time: f64| match (time - times[segment]) / length(segment) {
            1.0.. => values[segment + 1],
            share => values[segment] + share * (values[segment + 1] - values[segment]),
        };
        let (mut areas, mut lengths) = (Queue::default(), Queue::default());
        // The segments in which the window starts and ends.
        let (mut left, mut right) = (0, 0);
        let average = |&centre: &f64| {
            let radius = radius.min(centre - times[0]).min(times[last] - centre).max(0.0);
            let (start, end) = (centre - radius, centre + radius);
            for (segment, time) in [(&mut left, start), (&mut right, end)] {
                while *segment + 1 < last && times[*segment + 1] <= time {
                    *segment += 1;
                }
            }
            let (opening, closing) = (value_at(left, start), value_at(right, end));
            if left >= right {
                return opening.midpoint(closing);
            }
            let whole = left + 1..right;
            let mut sum = areas.sum(area, whole.clone());
            let mut weight = lengths.sum(|at| Sum(length(at), 0.0), whole);
            for (time, value) in [
                (times[left + 1] - start, opening.midpoint(values[left + 1])),
                (end - times[right], closing.midpoint(values[right])),
                (self.step.min(self.width - 2.0 * radius), opening.midpoint(closing)),
            ] {
                sum = sum.plus(Sum::product(time, value));
                weight = weight.plus(Sum(time, 0.0));
            }
            sum.over(weight)
        };
        centres.iter().map(average).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn averages_match_plain_sums() {
        let values: Vec<f64> = (0..60).map(|at| f64::from(at * at % 17)).collect();
        for width in 2..12 {
            for (point, average) in moving_average(&values, width).into_iter().enumerate() {
                let around = |radius: usize| {
                    let radius = radius.min(point).min(59 - point);
                    &values[point - radius..=point + radius]
                };
                let both = [around(width / 2), around((width - 1) / 2)].concat();
                assert_eq!(average, both.iter().sum::<f64>() / both.len() as f64);
            }
        }
    }

    #[test]
    fn a_plateau_stays_flat_after_large_values() {
        let values = [vec![1e30, 0.7, 3e9], vec![0.1; 50]].concat();
        for width in [3, 6, 7] {
            assert_eq!(moving_average(&values, width)[7..], [0.1; 46]);
        }
    }

    #[test]
    fn on_even_samples_time_weighs_as_points_do() {
        let times: Vec<f64> = (0..60).map(|at| 3.0 + 0.1 * f64::from(at)).collect();
        let values: Vec<f64> = (0..60).map(|at| f64::from(at * at % 17)).collect();
        for width in 1..12 {
            let average = TimeAverage { width: 0.1 * width as f64, step: 0.1 };
            let by_time = average.around(&times, &times, &values);
            for (by_time, by_points) in by_time.iter().zip(moving_average(&values, width)) {
                assert!((by_time - by_points).abs() < 1e-11, "{width}: {by_time} {by_points}");
            }
        }
    }
}
