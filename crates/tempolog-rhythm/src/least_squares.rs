//! Linear least squares on top of a drift, a column at a time.

use crate::drift::Drift;

#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Separate sums let the compiler use vector instructions.
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|k| sums[k] += a[k] * b[k]);
    }
    let [p, q, r, s] = [0, 1, 2, 3].map(|k| sums[k] + sums[k + 4]);
    (p + r) + (q + s) + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

pub(crate) fn subtract(from: &mut [f64], times: f64, column: &[f64]) {
    from.iter_mut().zip(column).for_each(|(from, value)| *from -= times * value);
}

/// A QR decomposition by modified Gram–Schmidt.
pub(crate) struct LeastSquares<'a> {
    drift: &'a Drift,
    /// What the drift and the columns so far leave of the values.
    pub residuals: Vec<f64>,
    columns: Vec<Column>,
}

struct Column {
    /// What the drift and the earlier columns leave of it.
    rest: Vec<f64>,
    /// One over the squared length of `rest`, or 0 if nothing is left.
    inverse: f64,
    /// How much it had of each earlier `rest`.
    shares: Vec<f64>,
    /// How much the values had of `rest`.
    coefficient: f64,
}

impl<'a> LeastSquares<'a> {
    pub(crate) fn new(drift: &'a Drift, mut residuals: Vec<f64>) -> Self {
        drift.remove(&mut residuals);
        Self { drift, residuals, columns: Vec::new() }
    }

    /// What the drift and the columns so far leave of another one.
    fn reduce(&self, mut rest: Vec<f64>) -> Column {
        let whole = dot(&rest, &rest);
        self.drift.remove(&mut rest);
        let take = |earlier: &Column| {
            let share = dot(&rest, &earlier.rest) * earlier.inverse;
            subtract(&mut rest, share, &earlier.rest);
            share
        };
        let shares = self.columns.iter().map(take).collect();
        let left = dot(&rest, &rest);
        let inverse = if left > 1e-9 * whole + 1e-18 { left.recip() } else { 0.0 };
        let coefficient = dot(&rest, &self.residuals) * inverse;
        Column { rest, inverse, shares, coefficient }
    }

    pub(crate) fn push(&mut self, column: Vec<f64>) {
        let column = self.reduce(column);
        subtract(&mut self.residuals, column.coefficient, &column.rest);
        self.columns.push(column);
    }

    /// By how much a further column would lower the sum of squares.
    pub(crate) fn gain(&self, column: Vec<f64>) -> f64 {
        let column = self.reduce(column);
        column.coefficient * dot(&column.rest, &self.residuals)
    }

    pub(crate) fn squares(&self) -> f64 {
        dot(&self.residuals, &self.residuals)
    }

    /// The variance of the last column's coefficient under white noise of variance 1.
    pub(crate) fn last_variance(&self) -> f64 {
        self.columns.last().map(|last| last.inverse).filter(|&v| v > 0.0).unwrap_or(f64::INFINITY)
    }

    pub(crate) fn coefficients(&self) -> Vec<f64> {
        let mut x: Vec<f64> = self.columns.iter().map(|column| column.coefficient).collect();
        for (i, column) in self.columns.iter().enumerate().rev() {
            let known = x[i];
            subtract(&mut x, known, &column.shares);
        }
        x
    }
}
