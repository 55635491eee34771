//! The slow part of a recording: a polynomial, or a cubic spline if there are many cycles.

use crate::points::Points;

/// How freely the drift may bend.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shape {
    pub degree: usize,
    /// Of equal length. More than one only for the degree 3.
    pub pieces: usize,
}

impl Shape {
    /// A drift too stiff to pass for a rhythm of so many cycles.
    pub(crate) fn under(cycles: f64) -> Self {
        let degree = 1 + usize::from(cycles > 2.4) + usize::from(cycles > 3.4);
        Self { degree, pieces: ((cycles / 2.7) as usize).max(1) }
    }

    /// The number of its coefficients.
    pub(crate) fn size(self) -> usize {
        self.degree + self.pieces
    }

    /// The piece at a time, and the values there of the four functions that start with its own.
    #[inline]
    fn basis(self, time: f64) -> (usize, [f64; 4]) {
        let place = time * self.pieces as f64;
        let piece = (place as u32 as usize).min(self.pieces - 1);
        let x = place - piece as f64;
        let y = 1.0 - x;
        let middle = |x: f64| 4.0 + x * x * (3.0 * x - 6.0);
        let values = match self.degree {
            1 => [y, x, 0.0, 0.0],
            2 => [y * y, x * y, x * x, 0.0],
            _ => [y * y * y, middle(x), middle(y), x * x * x],
        };
        (piece, values)
    }

    pub(crate) fn value(self, coefficients: &[f64], time: f64) -> f64 {
        let (piece, basis) = self.basis(time);
        basis.iter().zip(&coefficients[piece..]).map(|(a, b)| a * b).sum()
    }
}

/// Least squares on the functions of a shape, in time linear in the points and the pieces.
#[derive(Clone, Debug)]
pub(crate) struct Drift {
    rows: Vec<[f64; 4]>,
    /// Where the rows of each piece start, and the last ones end.
    starts: Vec<usize>,
    /// The banded Cholesky factor: `factor[i][k]` is `k` left of the diagonal, which is inverted.
    factor: Vec<[f64; 4]>,
}

impl Drift {
    pub(crate) fn new(shape: Shape, points: &Points) -> Self {
        let mut starts = vec![0; shape.pieces + 1];
        let row = |(&time, weight): (&f64, &f64)| {
            let (piece, row) = shape.basis(time);
            starts[piece + 1] += 1;
            row.map(|value| value * weight)
        };
        let rows: Vec<[f64; 4]> = points.times.iter().zip(&points.weights).map(row).collect();
        let mut factor = vec![[0.0; 4]; shape.pieces + 3];
        for piece in 0..shape.pieces {
            starts[piece + 1] += starts[piece];
            let mut sums = [[0.0; 4]; 4];
            for row in &rows[starts[piece]..starts[piece + 1]] {
                (0..4).for_each(|i| (0..4).for_each(|j| sums[i][j] += row[i] * row[j]));
            }
            (0..4).for_each(|i| (0..=i).for_each(|k| factor[piece + i][k] += sums[i][i - k]));
        }
        for i in 0..factor.len() {
            for k in (1..=i.min(3)).rev() {
                let known: f64 = (k + 1..4).map(|j| factor[i][j] * factor[i - k][j - k]).sum();
                factor[i][k] = (factor[i][k] - known) * factor[i - k][0];
            }
            let pivot = factor[i][0] - factor[i][1..].iter().map(|x| x * x).sum::<f64>();
            // A function that no sample tells from the others is left out.
            factor[i][0] = if pivot > 1e-10 * factor[i][0] { pivot.sqrt().recip() } else { 0.0 };
        }
        Self { rows, starts, factor }
    }

    /// Subtracts the drift that fits a weighted column best, and gives its coefficients.
    pub(crate) fn remove(&self, column: &mut [f64]) -> Vec<f64> {
        let mut x = vec![0.0; self.factor.len()];
        for (piece, ends) in self.starts.windows(2).enumerate() {
            let mut sums = [0.0; 4];
            for (row, value) in self.rows[ends[0]..ends[1]].iter().zip(&column[ends[0]..]) {
                (0..4).for_each(|k| sums[k] += row[k] * value);
            }
            (0..4).for_each(|k| x[piece + k] += sums[k]);
        }
        for i in 0..x.len() {
            let known: f64 = (1..=i.min(3)).map(|k| self.factor[i][k] * x[i - k]).sum();
            x[i] = (x[i] - known) * self.factor[i][0];
        }
        for i in (0..x.len()).rev() {
            let known: f64 =
                (i + 1..x.len().min(i + 4)).map(|j| self.factor[j][j - i] * x[j]).sum();
            x[i] = (x[i] - known) * self.factor[i][0];
        }
        for (ends, x) in self.starts.windows(2).zip(x.windows(4)) {
            for (row, value) in self.rows[ends[0]..ends[1]].iter().zip(&mut column[ends[0]..]) {
                *value -= (row[0] * x[0] + row[2] * x[2]) + (row[1] * x[1] + row[3] * x[3]);
            }
        }
        x
    }
}
