//! The period, and how steady an oscillation is.

use std::sync::OnceLock;

use crate::records::{Records, Sum};
use crate::scalar::{difference, greater};
use crate::{Scalar, View};

#[derive(Debug, Default)]
pub(crate) struct RegularityCache {
    jitter: OnceLock<Records>,
    highest: OnceLock<Records>,
    lowest: OnceLock<Records>,
    step: OnceLock<Records>,
}

/// A period, and three penalties that are 0 for a steady oscillation of some size.
///
/// They come from Traynard, Fages and Soliman (2014), and guide a search towards such oscillations.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PeriodErrors<N = f64> {
    /// See [`View::period`].
    pub period: N,
    /// By how much four times the [jitter](View::jitter) exceeds the period.
    pub uneven_spacing: N,
    /// By how much ten times the [spread](View::amplitude_spread) exceeds the greatest left amplitude.
    pub uneven_amplitude: N,
    /// Twenty times the shortfall of the greatest left amplitude from 0.1.
    pub small_amplitude: N,
}

impl<'a, N: Scalar> View<'a, N> {
    /// The mean of the last two intervals between peaks.
    pub fn period(self) -> Option<N> {
        let last = self.ranks().nth_back(2)? + 2;
        let span: N = difference(self.series.peak_time(last), self.series.peak_time(last - 2));
        Some(span.scaled(1, 2))
    }

    /// The mean delay to the next peak of `other`, over the last two peaks that have one.
    pub fn phase(self, other: View<'_, N>) -> Option<N> {
        let own = self.series.peak_time_list();
        let theirs = other.peak_times();
        let last = theirs.last()?;
        let followed = &own[..own.partition_point(|time| time < last)];
        let [first, second] = followed.get(self.ranks().start..)?.last_chunk::<2>()?.map(|time| {
            let next = theirs.get(theirs.partition_point(|&next| next <= time))?;
            Some(difference::<N>(*next, time))
        });
        Some(first?.plus(&second?).scaled(1, 2))
    }

    /// The greatest change from one interval between peaks to the next.
    pub fn jitter(self) -> Option<N> {
        let times = self.series.peak_time_list();
        let sum = |at: usize| {
            Sum::gap_between([times[at + 2], times[at + 1]], [times[at + 1], times[at]])
        };
        let all = 0..times.len().saturating_sub(2);
        let records = self.series.regularity.jitter.get_or_init(|| Records::of::<N>(all, sum));
        Some(sum(records.best_from(self.ranks().start)?).value())
    }

    /// The greatest left amplitude.
    pub fn greatest_left_amplitude(self) -> Option<N> {
        let rise = self.rise();
        self.greatest_over_rises(&self.series.regularity.highest, 0, |rank| {
            let [peak, trough] = rise(rank);
            Sum::difference(peak, trough)
        })
    }

    /// The greatest difference between any two left amplitudes.
    pub fn amplitude_spread(self) -> Option<N> {
        if self.first_with_trough() + 2 > self.series.peak_count() {
            return None;
        }
        let rise = self.rise();
        let negated_least = self.greatest_over_rises(&self.series.regularity.lowest, 0, |rank| {
            let [peak, trough] = rise(rank);
            Sum::difference(trough, peak)
        });
        Some(self.greatest_left_amplitude()?.plus(&negated_least?))
    }

    /// The greatest difference between two successive left amplitudes.
    pub fn amplitude_step(self) -> Option<N> {
        let rise = self.rise();
        let sum = |rank| Sum::gap_between(rise(rank + 1), rise(rank));
        self.greatest_over_rises(&self.series.regularity.step, 1, sum)
    }

    /// The period with its penalties.
    pub fn period_errors(self) -> Option<PeriodErrors<N>> {
        let (period, height) = (self.period()?, self.greatest_left_amplitude()?);
        let excess = |amount: N| greater(N::from_f64(0.0), amount);
        Some(PeriodErrors {
            uneven_spacing: excess(self.jitter()?.scaled(4, 1).minus(&period)),
            uneven_amplitude: excess(self.amplitude_spread()?.scaled(10, 1).minus(&height)),
            small_amplitude: excess(N::from_f64(2.0).minus(&height.scaled(20, 1))),
            period,
        })
    }

    /// Reads the values of a peak that has a trough before it, and of that trough.
    fn rise(self) -> impl Fn(usize) -> [f64; 2] + 'a {
        let (values, falls) = (self.series.samples.values, self.series.falls());
        move |rank| {
            let at = falls.index_of_start(rank);
            [values[falls.points[at]], values[falls.points[at - 1]]]
        }
    }

    /// The rank of the first peak whose trough is in view.
    fn first_with_trough(self) -> usize {
        let first = self.ranks().start;
        first + usize::from(self.series.trough_before(first).is_none_or(|at| at <= self.start))
    }

    /// The greatest `sum` over the peaks with a left amplitude, but for the last `lookahead`.
    fn greatest_over_rises(
        self,
        cache: &OnceLock<Records>,
        lookahead: usize,
        sum: impl Fn(usize) -> Sum,
    ) -> Option<N> {
        let records = cache.get_or_init(|| {
            let end = self.series.peak_count().saturating_sub(lookahead);
            Records::of::<N>(self.series.view().first_with_trough()..end, &sum)
        });
        Some(sum(records.best_from(self.first_with_trough())?).value())
    }
}
