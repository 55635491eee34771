//! Peaks and rising intervals.

use std::ops::Range;

use crate::scalar::{difference, magnitude};
use crate::{Scalar, Series, View};

/// A point whose slope is `< 0` after one that is `>= 0`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Peak {
    point: usize,
    time: f64,
    value: f64,
    trough: Option<f64>,
}

impl Peak {
    /// Its point, counted in the whole series.
    pub fn point(&self) -> usize {
        self.point
    }

    /// Its time.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// Its value.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The value of the trough before it. Only the first peak of a view may lack one.
    pub fn trough(&self) -> Option<f64> {
        self.trough
    }

    /// Its value less that of the trough before it.
    pub fn left_amplitude<N: Scalar>(&self) -> Option<N> {
        Some(difference(self.value, self.trough?))
    }

    /// The time from this peak to `next`, the size of the change in value, and the depth of the
    /// trough before `next` under the lower of the two.
    pub fn step_to<N: Scalar>(&self, next: &Self) -> Option<[N; 3]> {
        Some([
            difference(next.time, self.time),
            magnitude(difference(next.value, self.value)),
            difference(self.value.min(next.value), next.trough?),
        ])
    }
}

/// A peak's rank counts the peaks before it in the whole series.
impl<N: Scalar> Series<'_, N> {
    pub(crate) fn peak_count(&self) -> usize {
        self.falls().start_count()
    }

    pub(crate) fn peak_time(&self, rank: usize) -> f64 {
        let falls = self.falls();
        self.samples.times[falls.points[falls.index_of_start(rank)]]
    }

    /// The point of the trough before the peak of this rank.
    pub(crate) fn trough_before(&self, rank: usize) -> Option<usize> {
        let falls = self.falls();
        falls.points.get(falls.index_of_start(rank).checked_sub(1)?).copied()
    }
}

impl<'a, N: Scalar> View<'a, N> {
    /// The peaks, in order. Their number is known at once.
    pub fn peaks(self) -> impl ExactSizeIterator<Item = Peak> + DoubleEndedIterator + Clone + 'a {
        let (samples, falls) = (self.series.samples, self.series.falls());
        self.ranks().map(move |rank| {
            let point = falls.points[falls.index_of_start(rank)];
            let trough = self.series.trough_before(rank).filter(|&trough| trough > self.start);
            let trough = trough.map(|trough| samples.values[trough]);
            Peak { point, time: samples.times[point], value: samples.values[point], trough }
        })
    }

    /// The points of the troughs, in order. The last point is one if the series falls to it.
    pub fn troughs(self) -> impl Iterator<Item = usize> + 'a {
        let falls = self.series.falls();
        let first = falls.points.partition_point(|&turn| turn <= self.start);
        let skip_peak = usize::from(first % 2 == falls.first_start);
        falls.points[first..].iter().copied().skip(skip_peak).step_by(2)
    }

    /// Each longest run of slopes `> 0` that follows a slope `<= 0`: the time of its first point,
    /// and of the first point after it.
    pub fn rising_intervals(self) -> impl Iterator<Item = (f64, f64)> + 'a {
        let (times, rises) = (self.series.samples.times, self.series.rises());
        let first = rises.index_of_start(rises.starts_up_to(self.start));
        let (runs, _) = rises.points.get(first..).unwrap_or_default().as_chunks();
        runs.iter().map(move |&[start, end]| (times[start], times[end]))
    }

    /// The ranks of the peaks in view.
    pub(crate) fn ranks(self) -> Range<usize> {
        self.series.falls().starts_up_to(self.start)..self.series.peak_count()
    }
}
