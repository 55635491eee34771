//! The tests behind BIOCHAM's abbreviations `oscil`, `period` and `phase_shift`.

use std::cmp::{Ordering, Reverse};
use std::collections::{BinaryHeap, HashMap};
use std::ops::RangeInclusive;
use std::sync::{Mutex, OnceLock, PoisonError};

use crate::scalar::{difference, greater, lesser, magnitude};
use crate::{Scalar, View};

#[derive(Debug, Default)]
pub(crate) struct SettledCache {
    /// The ranks of the last four peaks within 4% of the last one's height, in order.
    last_alike: OnceLock<Vec<usize>>,
    /// For each count asked for, the height that so many peaks reach from each rank on.
    heights: Mutex<HashMap<usize, Vec<f64>>>,
}

impl<N: Scalar> View<'_, N> {
    /// The greatest height that `count` peaks reach: the value of the `count`-th highest.
    ///
    /// It is infinite for a count of 0, and `None` if there are too few peaks.
    pub fn height_of(self, count: usize) -> Option<f64> {
        if count == 0 {
            return Some(f64::INFINITY);
        }
        let first = self.ranks().start;
        let mut cache = self.series.settled.heights.lock().unwrap_or_else(PoisonError::into_inner);
        let heights = cache.entry(count).or_insert_with(|| {
            heights_from_each_rank(self.series.view().peaks().map(|peak| peak.value()), count)
        });
        heights.get(first).copied()
    }

    /// The periods P by which the last three settled peaks are spaced, to within 2% of P.
    ///
    /// A peak is settled if it is within 4% of the last peak's height.
    pub fn settled_periods(self) -> Option<RangeInclusive<N>> {
        let &[first, second, third] = self.settled_times().last_chunk()?;
        within(2, [difference(second, first), difference(third, second)])
    }

    /// The shifts S, to within 4% of S, by which the last three settled peaks of `other` follow
    /// three successive ones among the last four of this view. There are at most two ranges.
    pub fn settled_shifts(self, other: View<'_, N>) -> Vec<RangeInclusive<N>> {
        let (own, theirs) = (self.settled_times(), other.settled_times());
        let Some(theirs) = theirs.last_chunk::<3>() else { return Vec::new() };
        let delays = |own: &[f64]| [0, 1, 2].map(|at| difference(theirs[at], own[at]));
        own.windows(3).filter_map(|own| within(4, delays(own))).collect()
    }

    fn settled_times(self) -> Vec<f64> {
        let series = self.series;
        let ranks = series.settled.last_alike.get_or_init(|| {
            let heights = series.view().peaks().map(|peak| N::from_f64(peak.value()));
            let Some(last) = heights.clone().next_back() else { return Vec::new() };
            let margin = magnitude(last.scaled(4, 100));
            let alike = |(_, height): &(usize, N)| magnitude(height.minus(&last)) <= margin;
            let mut ranks: Vec<usize> =
                heights.enumerate().rev().filter(alike).take(4).map(|(rank, _)| rank).collect();
            ranks.reverse();
            ranks
        });
        let in_view = self.ranks();
        ranks
            .iter()
            .filter(|rank| in_view.contains(rank))
            .map(|&rank| series.peak_time(rank))
            .collect()
    }
}

/// The numbers x such that each of `lengths` differs from x by at most `percent` of its size.
fn within<N: Scalar, const COUNT: usize>(
    percent: i32,
    lengths: [N; COUNT],
) -> Option<RangeInclusive<N>> {
    let ranges = lengths.map(|length| {
        let (a, b) = (length.scaled(100, 100 + percent), length.scaled(100, 100 - percent));
        if a <= b { (a, b) } else { (b, a) }
    });
    let (low, high) = ranges.into_iter().reduce(|a, b| (greater(a.0, b.0), lesser(a.1, b.1)))?;
    (low <= high).then_some(low..=high)
}

fn heights_from_each_rank(heights: impl DoubleEndedIterator<Item = f64>, count: usize) -> Vec<f64> {
    let mut highest = BinaryHeap::new();
    let mut reached = Vec::new();
    for height in heights.rev() {
        highest.push(Reverse(Height(height)));
        if highest.len() > count {
            highest.pop();
        }
        if highest.len() == count {
            reached.extend(highest.peek().map(|Reverse(Height(least))| *least));
        }
    }
    reached.reverse();
    reached
}

struct Height(f64);

impl Ord for Height {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Height {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Height {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Height {}
