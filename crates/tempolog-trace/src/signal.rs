//! One named column and its slopes.

use std::sync::{Arc, OnceLock};

/// A named column of a [`Trace`](crate::Trace). Clones share the values and the cached slopes.
#[derive(Clone, Debug)]
pub struct Signal {
    name: Arc<str>,
    column: Arc<Column>,
}

#[derive(Debug)]
struct Column {
    times: Arc<Vec<f64>>,
    values: Arc<Vec<f64>>,
    slopes: OnceLock<Vec<f64>>,
    second_slopes: OnceLock<Vec<f64>>,
    /// Whether the slopes come from a longer trace.
    inherited: bool,
}

impl Signal {
    pub(crate) fn new(name: Arc<str>, times: Arc<Vec<f64>>, values: Arc<Vec<f64>>) -> Self {
        let (slopes, second_slopes) = (OnceLock::new(), OnceLock::new());
        let column = Column { times, values, slopes, second_slopes, inherited: false };
        Self { name, column: Arc::new(column) }
    }

    /// The signal at `points`, whose times are `times`, with the slopes that it has here.
    pub(crate) fn at_points(&self, points: &[usize], times: Arc<Vec<f64>>) -> Self {
        let pick = |value: fn(&Self, usize) -> f64| -> Vec<f64> {
            points.iter().map(|&point| value(self, point)).collect()
        };
        let column = Column {
            times,
            values: Arc::new(pick(|signal, point| signal.values()[point])),
            slopes: pick(Self::slope_at).into(),
            second_slopes: pick(Self::second_slope_at).into(),
            inherited: true,
        };
        Self { name: self.name.clone(), column: Arc::new(column) }
    }

    /// The same values, with the slopes of a signal on the same times.
    pub(crate) fn with_slopes_of(&self, guide: &Self) -> Self {
        let column = Column {
            times: self.column.times.clone(),
            values: self.shared_values(),
            slopes: guide.slopes().to_vec().into(),
            second_slopes: OnceLock::new(),
            inherited: true,
        };
        Self { name: self.name.clone(), column: Arc::new(column) }
    }

    pub(crate) fn shared_name(&self) -> Arc<str> {
        self.name.clone()
    }

    pub(crate) fn shared_values(&self) -> Arc<Vec<f64>> {
        self.column.values.clone()
    }

    /// The name, as a formula writes it between brackets.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The value at each point. All are finite.
    pub fn values(&self) -> &[f64] {
        &self.column.values
    }

    /// The slope from each point to the next, and 0 at the last. Computed on first use.
    pub fn slopes(&self) -> &[f64] {
        self.column.slopes.get_or_init(|| differentiate(&self.column.times, self.values()))
    }

    /// The slopes of the slopes. Computed on first use.
    pub fn second_slopes(&self) -> &[f64] {
        self.column.second_slopes.get_or_init(|| differentiate(&self.column.times, self.slopes()))
    }

    /// The slopes, where they do not follow from the values: in a subtrace.
    pub fn stored_slopes(&self) -> Option<&[f64]> {
        self.column.inherited.then(|| self.slopes())
    }

    fn slope_at(&self, point: usize) -> f64 {
        self.derivative_at(&self.column.slopes, point, |at| self.values()[at])
    }

    fn second_slope_at(&self, point: usize) -> f64 {
        self.derivative_at(&self.column.second_slopes, point, |at| self.slope_at(at))
    }

    /// One slope without filling the cache, so that a short subtrace of a long trace stays cheap.
    fn derivative_at(
        &self,
        cache: &OnceLock<Vec<f64>>,
        point: usize,
        value: impl Fn(usize) -> f64,
    ) -> f64 {
        let times = &self.column.times;
        match (cache.get(), times.get(point + 1)) {
            (Some(slopes), _) => slopes[point],
            (None, Some(next)) => (value(point + 1) - value(point)) / (next - times[point]),
            (None, None) => 0.0,
        }
    }
}

impl PartialEq for Signal {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
            && self.values() == other.values()
            && self.stored_slopes() == other.stored_slopes()
    }
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn differentiate(times: &[f64], values: &[f64]) -> Vec<f64> {
    let rises = values.iter().zip(&values[1..]);
    let steps = times.iter().zip(&times[1..]);
    let mut slopes = vec![0.0; values.len()];
    for (slope, ((from, to), (start, end))) in slopes.iter_mut().zip(rises.zip(steps)) {
        *slope = (to - from) / (end - start);
    }
    slopes
}
