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

    fn over(self, count: usize) -> f64 {
        let count = count as f64;
        let quotient = self.0 / count;
        quotient + ((-quotient).mul_add(count, self.0) + self.1) / count
    }
}

/// Sums over ranges whose ends never move back, as a queue made of two stacks.
#[derive(Default)]
struct Window {
    /// The sums of the last 1, 2, … values before `middle`.
    front: Vec<Sum>,
    middle: usize,
    /// The sum from `middle` to `end`.
    back: Sum,
    end: usize,
}

impl Window {
    fn sum(&mut self, values: &[f64], range: Range<usize>) -> Sum {
        for &value in &values[self.end..range.end] {
            self.back = self.back.plus(Sum(value, 0.0));
        }
        self.end = range.end;
        if range.start > self.middle {
            self.front.clear();
            self.front.extend(values[range.clone()].iter().rev().scan(
                Sum::default(),
                |sum, &value| {
                    *sum = sum.plus(Sum(value, 0.0));
                    Some(*sum)
                },
            ));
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
    let mut windows = [(Window::default(), width / 2), (Window::default(), (width - 1) / 2)];
    // An even width is the mean of the odd ones on either side of it.
    let windows = &mut windows[..2 - width % 2];
    let average = |point: usize| {
        let (mut sum, mut count) = (Sum::default(), 0);
        for (window, radius) in windows.iter_mut() {
            let radius = point.min(values.len() - 1 - point).min(*radius);
            sum = sum.plus(window.sum(values, point - radius..point + radius + 1));
            count += 2 * radius + 1;
        }
        sum.over(count)
    };
    (0..values.len()).map(average).collect()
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
}
