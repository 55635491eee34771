//! The least and the greatest value.

use std::sync::OnceLock;

use crate::scalar::difference;
use crate::{Scalar, View};

const LANES: usize = 16;
const BLOCK: usize = 16 * LANES;

#[derive(Clone, Copy)]
pub(crate) enum Extreme {
    Min,
    Max,
}

#[derive(Debug, Default)]
pub(crate) struct ExtremeCache {
    /// The start of the first view that asked, and its bounds. Most series are asked only once.
    first: OnceLock<(usize, [f64; 2])>,
    /// For each extreme, the points that no later point beats, last first.
    unbeaten: [OnceLock<Vec<usize>>; 2],
}

impl<'a, N: Scalar> View<'a, N> {
    /// The least value.
    pub fn min(self) -> f64 {
        self.extreme(Extreme::Min)
    }

    /// The greatest value.
    pub fn max(self) -> f64 {
        self.extreme(Extreme::Max)
    }

    /// The greatest value less the least.
    pub fn amplitude(self) -> N {
        difference(self.max(), self.min())
    }

    /// Each time at which the value is least, in order.
    pub fn times_of_min(self) -> impl ExactSizeIterator<Item = f64> + 'a {
        self.times_of(Extreme::Min)
    }

    /// Each time at which the value is greatest, in order.
    pub fn times_of_max(self) -> impl ExactSizeIterator<Item = f64> + 'a {
        self.times_of(Extreme::Max)
    }

    fn times_of(self, extreme: Extreme) -> impl ExactSizeIterator<Item = f64> + 'a {
        let times = self.series.samples.times;
        self.points_of(extreme).iter().rev().map(move |&point| times[point])
    }

    fn extreme(self, extreme: Extreme) -> f64 {
        let values = self.series.samples.values;
        let first = || (self.start, bounds(&values[self.start..]));
        match *self.series.extremes.first.get_or_init(first) {
            (start, bounds) if start == self.start => bounds[extreme as usize],
            _ => self.unbeaten(extreme).last().map_or(f64::NAN, |&point| values[point]),
        }
    }

    /// The points at which the extreme is taken, last first.
    pub(crate) fn points_of(self, extreme: Extreme) -> &'a [usize] {
        let values = self.series.samples.values;
        let unbeaten = self.unbeaten(extreme);
        let best = unbeaten.last().map(|&point| values[point]);
        &unbeaten[unbeaten.partition_point(|&point| Some(values[point]) != best)..]
    }

    fn unbeaten(self, extreme: Extreme) -> &'a [usize] {
        let all = self.series.extremes.unbeaten[extreme as usize]
            .get_or_init(|| find_unbeaten(self.series.samples.values, extreme));
        &all[..all.partition_point(|&point| point >= self.start)]
    }
}

fn find_unbeaten(values: &[f64], extreme: Extreme) -> Vec<usize> {
    let sign = [-1.0, 1.0][extreme as usize];
    let mut best = f64::NEG_INFINITY;
    let mut points = Vec::new();
    for (rank, block) in values.chunks(BLOCK).enumerate().rev() {
        if sign * bounds(block)[extreme as usize] < best {
            continue;
        }
        for (offset, value) in block.iter().enumerate().rev() {
            if sign * value >= best {
                best = sign * value;
                points.push(rank * BLOCK + offset);
            }
        }
    }
    points
}

/// The least and the greatest of `values`.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn bounds(values: &[f64]) -> [f64; 2] {
    // Unlike `f64::min` and `max`, these are single vector instructions.
    let lesser = |a: f64, b: f64| if a < b { a } else { b };
    let greater = |a: f64, b: f64| if a > b { a } else { b };
    let (mut low, mut high) = ([f64::INFINITY; LANES], [f64::NEG_INFINITY; LANES]);
    let (chunks, rest) = values.as_chunks::<LANES>();
    for chunk in chunks {
        for lane in 0..LANES {
            low[lane] = lesser(low[lane], chunk[lane]);
            high[lane] = greater(high[lane], chunk[lane]);
        }
    }
    [
        low.iter().chain(rest).copied().fold(f64::INFINITY, lesser),
        high.iter().chain(rest).copied().fold(f64::NEG_INFINITY, greater),
    ]
}
