//! A series, what is cached about it, and its suffixes.

use std::fmt;
use std::marker::PhantomData;
use std::sync::OnceLock;

use crate::Scalar;
use crate::extremes::{Extreme, ExtremeCache};
use crate::regularity::RegularityCache;
use crate::settled::SettledCache;
use crate::signs::{Direction, Edges, Samples};

/// The columns are empty, or differ in length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ShapeError;

impl fmt::Display for ShapeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the columns of a series need one length, of at least one point")
    }
}

impl std::error::Error for ShapeError {}

/// Borrowed samples, with results in `N`. Questions go to a [`View`] of it.
///
/// Nothing is computed until it is asked for. Each linear pass is then made once, and serves the
/// views from every point.
#[derive(Debug)]
pub struct Series<'a, N = f64> {
    pub(crate) samples: Samples<'a>,
    falls: OnceLock<Edges>,
    rises: OnceLock<Edges>,
    peak_times: OnceLock<Vec<f64>>,
    pub(crate) extremes: ExtremeCache,
    pub(crate) regularity: RegularityCache,
    pub(crate) settled: SettledCache,
    scalar: PhantomData<fn() -> N>,
}

impl<'a> Series<'a> {
    /// A series of finite values at increasing times. Only the lengths are checked.
    pub fn new(times: &'a [f64], values: &'a [f64]) -> Result<Self, ShapeError> {
        let fits = !times.is_empty() && times.len() == values.len();
        fits.then(|| Self::over(Samples { times, values, slopes: None })).ok_or(ShapeError)
    }
}

impl<'a, N: Scalar> Series<'a, N> {
    fn over(samples: Samples<'a>) -> Self {
        Self {
            samples,
            falls: OnceLock::new(),
            rises: OnceLock::new(),
            peak_times: OnceLock::new(),
            extremes: ExtremeCache::default(),
            regularity: RegularityCache::default(),
            settled: SettledCache::default(),
            scalar: PhantomData,
        }
    }

    /// Takes slopes from here, if given, for points that were picked from a longer series.
    pub fn with_slopes(self, slopes: Option<&'a [f64]>) -> Result<Self, ShapeError> {
        let fits = slopes.is_none_or(|slopes| slopes.len() == self.samples.values.len());
        fits.then(|| Self::over(Samples { slopes, ..self.samples })).ok_or(ShapeError)
    }

    /// The same samples with results in `M`.
    pub fn with_scalar<M: Scalar>(self) -> Series<'a, M> {
        Series::over(self.samples)
    }

    /// All of the series.
    pub fn view(&self) -> View<'_, N> {
        View { series: self, start: 0 }
    }

    /// The series from `point` on, or `None` past its end.
    pub fn view_from(&self, point: usize) -> Option<View<'_, N>> {
        (point < self.samples.times.len()).then_some(View { series: self, start: point })
    }

    /// Peaks are where falls start, and troughs where they end.
    pub(crate) fn falls(&self) -> &Edges {
        self.falls.get_or_init(|| self.samples.edges(Direction::Falling))
    }

    pub(crate) fn peak_time_list(&self) -> &[f64] {
        self.peak_times.get_or_init(|| {
            let falls = self.falls();
            let peaks = falls.points.iter().skip(falls.first_start).step_by(2);
            peaks.map(|&point| self.samples.times[point]).collect()
        })
    }

    pub(crate) fn rises(&self) -> &Edges {
        self.rises.get_or_init(|| self.samples.edges(Direction::Rising))
    }
}

/// A [`Series`] from some point to its end.
///
/// It knows nothing of earlier points, so its first point is never a peak or a trough. After the
/// series' one linear pass, a single number costs `O(log n)` and a list its length.
#[derive(Debug)]
pub struct View<'a, N = f64> {
    pub(crate) series: &'a Series<'a, N>,
    pub(crate) start: usize,
}

impl<N> Clone for View<'_, N> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<N> Copy for View<'_, N> {}

/// What an answer depends on, for [`View::next_change`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Feature {
    /// The greatest value.
    Max,
    /// The least value.
    Min,
    /// The times of the greatest value.
    TimesOfMax,
    /// The times of the least value.
    TimesOfMin,
    /// The peaks' times and values, and the troughs between peaks.
    Peaks,
    /// The peaks and their left amplitudes.
    Turns,
    /// The rising intervals.
    Rises,
}

impl<N: Scalar> View<'_, N> {
    /// The first point, counted in the whole series.
    pub fn start(self) -> usize {
        self.start
    }

    /// The points later than `time`, which ends a transient; `None` if there are none.
    pub fn after(self, time: f64) -> Option<Self> {
        let first = self.series.samples.times.partition_point(|&sample| sample <= time);
        self.series.view_from(first.max(self.start))
    }

    /// The first later point from which `feature` looks different, or the length of the series.
    ///
    /// Views from all the points before that one give the same answers as this one.
    pub fn next_change(self, feature: Feature) -> usize {
        let next_start = |edges: &Edges| edges.start(edges.starts_up_to(self.start));
        let past = |point: Option<&usize>| point.map(|point| point + 1);
        let change = match feature {
            Feature::Max => past(self.points_of(Extreme::Max).first()),
            Feature::Min => past(self.points_of(Extreme::Min).first()),
            Feature::TimesOfMax => past(self.points_of(Extreme::Max).last()),
            Feature::TimesOfMin => past(self.points_of(Extreme::Min).last()),
            Feature::Peaks => next_start(self.series.falls()),
            Feature::Rises => next_start(self.series.rises()),
            Feature::Turns => {
                let turns = &self.series.falls().points;
                turns.get(turns.partition_point(|&turn| turn <= self.start)).copied()
            }
        };
        change.unwrap_or(self.series.samples.times.len())
    }
}
