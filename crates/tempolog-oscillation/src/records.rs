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
    #[inline]
    pub(crate) fn difference(a: f64, b: f64) -> Self {
        Self { samples: [a, b, 0.0, 0.0], absolute: false }
    }

    /// How far apart `a - b` and `c - d` are.
    #[inline]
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
    #[inline(always)]
    fn enclosure(self) -> (f64, f64) {
        let [a, b, c, d] = self.samples;
        let sum = (a - b) + (c - d);
        let sum = if self.absolute { sum.abs() } else { sum };
        let error = 4.0 * f64::EPSILON * self.size() + f64::MIN_POSITIVE;
        (sum - error, sum + error)
    }

    #[inline(always)]
    fn size(self) -> f64 {
        let [a, b, c, d] = self.samples;
        (a.abs() + b.abs()) + (c.abs() + d.abs())
    }

    /// The sum in ticks, or NaN if a sample is off the grid.
    #[inline(always)]
    fn ticks(self, grid: Grid) -> f64 {
        let [a, b, c, d] = self.samples;
        let sum = (grid.ticks_or_nan(a) - grid.ticks_or_nan(b))
            + (grid.ticks_or_nan(c) - grid.ticks_or_nan(d));
        if self.absolute { sum.abs() } else { sum }
    }
}

/// Sums are first compared this many at once.
const BLOCK: usize = 64;

/// Some sums of one kind, with their samples side by side so that they are compared in vectors.
struct Block {
    samples: [[f64; BLOCK]; 4],
    absolute: bool,
}

impl Block {
    #[inline(always)]
    fn sum(&self, at: usize) -> Sum {
        let [a, b, c, d] = &self.samples;
        Sum { samples: [a[at], b[at], c[at], d[at]], absolute: self.absolute }
    }
}

/// A bit for each sum of the block that may be greater than `leader`.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn contenders(block: &Block, leader: Sum) -> u64 {
    let (least, mut beaten) = (leader.enclosure().0, 0);
    for at in 0..BLOCK {
        beaten |= u64::from(block.sum(at).enclosure().1 < least) << at;
    }
    // Measured data tie often, and ticks tell that exactly.
    if beaten.count_zeros() > 2 {
        let grid = Grid::reaching(10.0 * leader.size());
        let most = leader.ticks(grid);
        for at in 0..BLOCK {
            beaten |= u64::from(block.sum(at).ticks(grid) <= most) << at;
        }
    }
    !beaten
}

/// The greatest sum so far, with its exact value once a near tie has needed that.
struct Leader<N> {
    sum: Sum,
    enclosure: (f64, f64),
    value: Option<N>,
}

impl<N: Scalar> Leader<N> {
    fn new(sum: Sum) -> Self {
        Self { sum, enclosure: sum.enclosure(), value: None }
    }

    fn loses_to(&mut self, rival: Sum) -> bool {
        let (low, high) = rival.enclosure();
        if high < self.enclosure.0 {
            return false;
        }
        low > self.enclosure.1
            || rival.value::<N>() > *self.value.get_or_insert_with(|| self.sum.value())
    }
}

/// The ranks whose sum beats all later ones, last first.
#[derive(Debug)]
pub(crate) struct Records(Vec<usize>);

impl Records {
    pub(crate) fn of<N: Scalar>(ranks: Range<usize>, sum: impl Fn(usize) -> Sum) -> Self {
        let Some(last) = ranks.clone().next_back() else { return Self(Vec::new()) };
        let (mut leader, mut records) = (Leader::<N>::new(sum(last)), vec![last]);
        let mut block = Block { samples: [[0.0; BLOCK]; 4], absolute: leader.sum.absolute };
        for start in (ranks.start..last).step_by(BLOCK).rev() {
            let count = BLOCK.min(last - start);
            for at in 0..count {
                let [a, b, c, d] = &mut block.samples;
                [a[at], b[at], c[at], d[at]] = sum(start + at).samples;
            }
            let mut left = contenders(&block, leader.sum) & u64::MAX >> (BLOCK - count);
            while let Some(at) = left.checked_ilog2() {
                left ^= 1 << at;
                if leader.loses_to(block.sum(at as usize)) {
                    leader = Leader::new(block.sum(at as usize));
                    records.push(start + at as usize);
                }
            }
        }
        Self(records)
    }

    /// The rank of the greatest sum from rank `first` on.
    pub(crate) fn best_from(&self, first: usize) -> Option<usize> {
        self.0[..self.0.partition_point(|&rank| rank >= first)].last().copied()
    }
}
