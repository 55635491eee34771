//! One series of a table, on its own times.

use std::ops::Range;
use std::sync::Arc;

/// Every measured value of one series, in order of time.
///
/// Replicates stand apart, from the least to the greatest, so a time may repeat. There is at least
/// one value, and all are finite.
#[derive(Clone, Debug, PartialEq)]
pub struct Observations {
    pub(crate) times: Vec<f64>,
    pub(crate) values: Vec<f64>,
}

impl Observations {
    /// The time of each value.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The values.
    pub fn values(&self) -> &[f64] {
        &self.values
    }
}

/// Values on a stretch of an axis. Both ends are numbers, and gaps are NaN.
#[derive(Clone, Debug)]
pub(crate) struct Series {
    /// Increasing times, which other series may share.
    pub(crate) axis: Arc<Vec<f64>>,
    /// Where on the axis the values start.
    pub(crate) first: usize,
    pub(crate) values: Arc<Vec<f64>>,
    pub(crate) gaps: bool,
    /// The table's row for each time of the axis, unless the two are counted alike.
    pub(crate) rows: Option<Arc<[u32]>>,
    /// The single values, if some of `values` are means.
    pub(crate) replicates: Option<Arc<Observations>>,
}

impl Series {
    /// A series with a value at each of these times.
    pub(crate) fn whole(axis: Arc<Vec<f64>>, values: Arc<Vec<f64>>) -> Self {
        Self { axis, first: 0, values, gaps: false, rows: None, replicates: None }
    }

    pub(crate) fn times(&self) -> &[f64] {
        &self.axis[self.first..][..self.values.len()]
    }

    /// The points from the first value among `points` to the last. There may be none.
    pub(crate) fn trimmed(&self, points: Range<usize>) -> Range<usize> {
        let Range { mut start, mut end } = points;
        while start < end && self.values[start].is_nan() {
            start += 1;
        }
        while start < end && self.values[end - 1].is_nan() {
            end -= 1;
        }
        start..end
    }

    /// The time and the value of each of these points that has one.
    pub(crate) fn known(&self, points: Range<usize>) -> impl Iterator<Item = (f64, f64)> {
        let all = self.times()[points.clone()].iter().zip(&self.values[points]);
        all.filter(|(_, value)| !value.is_nan()).map(|(&time, &value)| (time, value))
    }

    /// The table's row at this time, if the series has one.
    pub(crate) fn row_at(&self, time: f64) -> Option<usize> {
        let point = within(&self.axis, [time, time]).next()?;
        Some(self.rows.as_ref().map_or(point, |rows| rows[point] as usize))
    }
}

/// Which of some sorted times lie in a span, both ends included.
pub(crate) fn within(times: &[f64], [from, to]: [f64; 2]) -> Range<usize> {
    let start = times.partition_point(|&time| time < from);
    start..times.partition_point(|&time| time <= to).max(start)
}

/// Each time that any of the axes has, in order.
pub(crate) fn union<'a>(axes: impl IntoIterator<Item = &'a [f64]>) -> Vec<f64> {
    let (mut times, mut last): (Vec<f64>, &[f64]) = (Vec::new(), &[]);
    for axis in axes {
        if !std::ptr::eq(axis, last) && axis != last {
            times.extend(axis);
        }
        last = axis;
    }
    times.sort_by(f64::total_cmp);
    times.dedup();
    times
}
