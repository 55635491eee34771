//! The cosine transform of a series, whose terms are nearly independent even for a random walk.

use std::f64::consts::PI;

use crate::points::{Points, multiply, turning};

/// The first terms of the transform, for any values at the times of some points.
///
/// Term `k` makes `k` half cycles. The values are joined by straight lines, so that gaps and
/// uneven samples need no case of their own. White noise of variance 1 gives terms of variance 1.
pub(crate) struct Cosines<'a> {
    points: &'a Points,
    /// What each term is multiplied by: a shift of half a cell, and the undoing of the blur.
    factors: Vec<[f64; 2]>,
    /// The first half of the roots of unity, for a transform of twice as many cells.
    roots: Vec<[f64; 2]>,
}

/// The time that the points cover, with half a step at each end.
fn length(points: &Points) -> f64 {
    points.times[points.len() - 1] - points.times[0] + points.step
}

/// The number of terms that even sampling at the usual step would give.
pub(crate) fn term_count(points: &Points) -> usize {
    (length(points) / points.step + 0.499) as usize
}

/// The term, not always whole, at which a rhythm has its power.
pub(crate) fn term_of(points: &Points, cycles: f64) -> f64 {
    2.0 * cycles * length(points)
}

impl<'a> Cosines<'a> {
    pub(crate) fn new(points: &'a Points, terms: usize) -> Self {
        let samples = term_count(points) as f64;
        let terms = terms.min(term_count(points));
        let cells = (3 * terms / 2).next_power_of_two().max(64);
        let shifts = turning(-0.25 / cells as f64).zip(turning(0.25 / samples));
        let factor = |(k, (shift, sample)): (usize, ([f64; 2], [f64; 2]))| {
            let angle = PI / 2.0 * k as f64;
            let blur = -shift[1] / (angle / cells as f64) * (sample[1] * samples / angle).powi(2);
            let gain = if k == 0 { 0.0 } else { (2.0 * samples).sqrt() / blur / length(points) };
            shift.map(|part| part * gain)
        };
        let factors = shifts.take(terms).enumerate().map(factor).collect();
        Self { points, factors, roots: turning(-1.0 / cells as f64).take(cells / 2).collect() }
    }

    /// The terms of a straight line where `k` is odd, and of a parabola where it is even.
    pub(crate) fn trend(&self) -> Vec<f64> {
        let angles = turning(0.25 / term_count(self.points) as f64).take(self.factors.len());
        angles.map(|[cos, sin]| if sin > 0.0 { cos / (sin * sin) } else { 0.0 }).collect()
    }

    pub(crate) fn of(&self, values: &[f64]) -> Vec<f64> {
        // Makhoul's order of the cells turns a Fourier transform into a cosine transform.
        let cells = 2 * self.roots.len();
        let mut data = vec![[0.0; 2]; cells];
        for (cell, area) in self.areas(values).enumerate() {
            let place = if cell % 2 == 0 { cell / 2 } else { cells - 1 - cell / 2 };
            data[place.reverse_bits() >> (usize::BITS - cells.ilog2())][0] = area;
        }
        for half in (0..cells.ilog2()).map(|level| 1 << level) {
            let stride = self.roots.len() / half;
            for block in data.chunks_exact_mut(2 * half) {
                let (low, high) = block.split_at_mut(half);
                for (k, (a, b)) in low.iter_mut().zip(high).enumerate() {
                    let c = multiply(*b, self.roots[k * stride]);
                    (*a, *b) = ([a[0] + c[0], a[1] + c[1]], [a[0] - c[0], a[1] - c[1]]);
                }
            }
        }
        self.factors.iter().zip(data).map(|(&factor, term)| multiply(factor, term)[0]).collect()
    }

    /// The integral of the joined values over each cell.
    fn areas(&self, values: &[f64]) -> impl Iterator<Item = f64> {
        let (times, cells) = (&self.points.times, 2 * self.roots.len());
        let (start, width) =
            (times[0] - self.points.step / 2.0, length(self.points) / cells as f64);
        let (mut time, mut value, mut next) = (start, values[0], 0);
        (1..=cells).map(move |cell| {
            let (end, mut area) = (start + cell as f64 * width, 0.0);
            while next < times.len() && times[next] <= end {
                area += (times[next] - time) * (value + values[next]);
                (time, value, next) = (times[next], values[next], next + 1);
            }
            let slope = times.get(next).map_or(0.0, |t| (values[next] - value) / (t - time));
            let last = value + slope * (end - time);
            area += (end - time) * (value + last);
            (time, value) = (end, last);
            area / 2.0
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn even_samples_give_the_discrete_cosine_transform() {
        let values: Vec<f64> = (0..13).map(|i| f64::from(i * i % 7)).collect();
        let times = (0..13).map(|i| f64::from(i) / 12.0).collect();
        let points = Points { times, step: 1.0 / 12.0, ..Points::default() };
        for (k, term) in Cosines::new(&points, 13).of(&values).into_iter().enumerate().skip(1) {
            let wave = |i: usize| (PI * k as f64 * (i as f64 + 0.5) / 13.0).cos();
            let sum: f64 = values.iter().enumerate().map(|(i, value)| value * wave(i)).sum();
            assert!((term - sum * (2.0_f64 / 13.0).sqrt()).abs() < 0.02, "term {k}");
        }
    }
}
