//! The exact maximum of every suffix of a list of sums, decided in `f64` except near ties.

use std::ops::Range;

use crate::Scalar;
use crate::grid::Grid;
use crate::scalar::{difference, magnitude};

/// `(a - b) + (c - d)` over four samples, or the size of that.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sum {
    samples: [f64; 4],
    absolute: bool,
}

impl Sum {
    pub(crate) fn difference(a: f64, b: f64) -> Self {
        Self { samples: [a, b, 0.0, 0.0], absolute: false }
    }

    /// How far apart `a - b` and `c - d` are.
    pub(crate) fn gap_between([a, b]: [f64; 2], [c, d]: [f64; 2]) -> Self {
        Self { samples: [a, b, d, c], absolute: true }
    }

    pub(crate) fn value<N: Scalar>(self) -> N {
        let [a, b, c, d] = self.samples;
        let sum = difference::<N>(a, b).plus(&difference(c, d));
        if self.absolute { magnitude(sum) } else { sum }
    }

    /// Bounds that allow for the rounding of the samples and of the sum. Overflow gives NaN or
    /// infinite ones, which decide nothing.
    #[inline]
    fn enclosure(self) -> (f64, f64) {
        let [a, b, c, d] = self.samples;
        let sum = (a - b) + (c - d);
        let sum = if self.absolute { sum.abs() } else { sum };
        let error = 4.0 * f64::EPSILON * self.size() + f64::MIN_POSITIVE;
        (sum - error, sum + error)
    }

    #[inline]
    fn size(self) -> f64 {
        self.samples.iter().map(|sample| sample.abs()).sum()
    }

    #[inline]
    fn ticks(self, grid: Grid) -> Option<i64> {
        let [a, b, c, d] = self.samples.map(|sample| grid.ticks(sample));
        let sum = (a? - b?) + (c? - d?);
        Some(if self.absolute { sum.abs() } else { sum })
    }
}

/// The greatest sum so far, with its dearer forms worked out on the first near tie.
struct Leader<N> {
    sum: Sum,
    enclosure: (f64, f64),
    ticks: Option<(Grid, Option<i64>)>,
    value: Option<N>,
}

impl<N: Scalar> Leader<N> {
    fn new(sum: Sum) -> Self {
        Self { sum, enclosure: sum.enclosure(), ticks: None, value: None }
    }

    #[inline]
    fn loses_to(&mut self, rival: Sum) -> bool {
        let (low, high) = rival.enclosure();
        if high < self.enclosure.0 {
            return false;
        }
        low > self.enclosure.1 || self.loses_narrowly_to(rival)
    }

    fn loses_narrowly_to(&mut self, rival: Sum) -> bool {
        let (grid, ticks) = *self.ticks.get_or_insert_with(|| {
            let grid = Grid::reaching(10.0 * self.sum.size());
            (grid, self.sum.ticks(grid))
        });
        match (ticks, rival.ticks(grid)) {
            (Some(own), Some(other)) => other > own,
            _ => rival.value::<N>() > *self.value.get_or_insert_with(|| self.sum.value()),
        }
    }
}

/// The ranks whose sum beats all later ones, last first.
#[derive(Debug)]
pub(crate) struct Records(Vec<usize>);

impl Records {
    pub(crate) fn of<N: Scalar>(ranks: Range<usize>, sum: impl Fn(usize) -> Sum) -> Self {
        let mut leader: Option<Leader<N>> = None;
        let mut records = Vec::new();
        for rank in ranks.rev() {
            let rival = sum(rank);
            if leader.as_mut().is_none_or(|leader| leader.loses_to(rival)) {
                leader = Some(Leader::new(rival));
                records.push(rank);
            }
        }
        Self(records)
    }

    /// The rank of the greatest sum from rank `first` on.
    pub(crate) fn best_from(&self, first: usize) -> Option<usize> {
        self.0[..self.0.partition_point(|&rank| rank >= first)].last().copied()
    }
}
