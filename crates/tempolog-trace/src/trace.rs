//! Times and signals together.

use std::collections::HashMap;
use std::sync::Arc;

use crate::{Signal, TraceError};

/// At least one point, with strictly increasing times and finite values.
///
/// Columns are shared, so cloning a trace or selecting signals copies no numbers.
#[derive(Clone, Debug, PartialEq)]
pub struct Trace {
    times: Arc<Vec<f64>>,
    signals: Vec<Signal>,
    positions: HashMap<Arc<str>, usize>,
}

impl Trace {
    /// A trace of these columns, which are checked and not copied.
    pub fn new(
        times: Vec<f64>,
        signals: impl IntoIterator<Item = (impl Into<String>, Vec<f64>)>,
    ) -> Result<Self, TraceError> {
        check_times(&times)?;
        let times = Arc::new(times);
        let signals = signals.into_iter().map(|(name, values)| {
            let name = name.into();
            check_values(&name, &times, &values)?;
            Ok(Signal::new(name.into(), times.clone(), Arc::new(values)))
        });
        Self::assemble(times.clone(), signals)
    }

    /// Joins signals that are known to lie on `times`.
    pub(crate) fn assemble(
        times: Arc<Vec<f64>>,
        signals: impl Iterator<Item = Result<Signal, TraceError>>,
    ) -> Result<Self, TraceError> {
        let signals: Vec<Signal> = signals.collect::<Result<_, _>>()?;
        let mut positions = HashMap::with_capacity(signals.len());
        for (position, signal) in signals.iter().enumerate() {
            if positions.insert(signal.shared_name(), position).is_some() {
                return Err(TraceError::RepeatedName(signal.name().to_owned()));
            }
        }
        Ok(Self { times, signals, positions })
    }

    /// The number of points.
    #[expect(clippy::len_without_is_empty, reason = "a trace is never empty")]
    pub fn len(&self) -> usize {
        self.times.len()
    }

    /// The time of each point.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The signals, in their order.
    pub fn signals(&self) -> &[Signal] {
        &self.signals
    }

    /// The signals' names, in their order.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.signals.iter().map(Signal::name)
    }

    /// The signal of exactly this name.
    pub fn signal(&self, name: &str) -> Option<&Signal> {
        self.positions.get(name).map(|&position| &self.signals[position])
    }

    /// The named signals alone, in the order given.
    pub fn select(
        &self,
        names: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Self, TraceError> {
        let signals = names.into_iter().map(|name| self.known(name.as_ref()).cloned());
        Self::assemble(self.times.clone(), signals)
    }

    /// The given points, each with the first and second slopes that it has here.
    ///
    /// The first and last point are always kept. Order, repeats and points past the end are ignored.
    #[must_use]
    pub fn subtrace(&self, points: &[usize]) -> Self {
        let points = self.with_both_ends(points);
        let times = Arc::new(points.iter().map(|&point| self.times[point]).collect::<Vec<_>>());
        let signals = self.signals.iter().map(|signal| signal.at_points(&points, times.clone()));
        Self { signals: signals.collect(), times, positions: self.positions.clone() }
    }

    /// The same values, each with the slopes that its signal has in `guide`.
    ///
    /// There is none unless `guide` has the same times and every signal.
    pub fn with_slopes_of(&self, guide: &Self) -> Option<Self> {
        let guided = |own: &Signal| Some(own.with_slopes_of(guide.signal(own.name())?));
        let signals = self.signals.iter().map(guided).collect::<Option<_>>()?;
        (self.times == guide.times).then(|| Self { signals, ..self.clone() })
    }

    /// The same names over new columns, which the caller keeps valid.
    pub(crate) fn with_columns(
        &self,
        times: impl Into<Arc<Vec<f64>>>,
        values: impl Fn(&Signal) -> Vec<f64>,
    ) -> Self {
        let times = times.into();
        let rebuilt =
            |old: &Signal| Signal::new(old.shared_name(), times.clone(), values(old).into());
        let signals = self.signals.iter().map(rebuilt).collect();
        Self { times, signals, positions: self.positions.clone() }
    }

    pub(crate) fn shared_times(&self) -> Arc<Vec<f64>> {
        self.times.clone()
    }

    fn known(&self, name: &str) -> Result<&Signal, TraceError> {
        self.signal(name).ok_or_else(|| TraceError::UnknownSignal(name.to_owned()))
    }

    fn with_both_ends(&self, points: &[usize]) -> Vec<usize> {
        let last = self.len() - 1;
        let inner = points.iter().copied().filter(|&point| point < last);
        let mut points: Vec<usize> = [0].into_iter().chain(inner).chain([last]).collect();
        points.sort_unstable();
        points.dedup();
        points
    }
}

pub(crate) fn check_times(times: &[f64]) -> Result<(), TraceError> {
    if times.is_empty() {
        return Err(TraceError::Empty);
    }
    let bad = |&point: &usize| {
        !times[point].is_finite() || (point > 0 && times[point] <= times[point - 1])
    };
    match (0..times.len()).find(bad) {
        Some(point) => Err(TraceError::BadTime { point, time: times[point] }),
        None => Ok(()),
    }
}

pub(crate) fn check_values(name: &str, times: &[f64], values: &[f64]) -> Result<(), TraceError> {
    if values.len() != times.len() {
        let (values, times) = (values.len(), times.len());
        return Err(TraceError::LengthMismatch { name: name.to_owned(), values, times });
    }
    match values.iter().position(|value| !value.is_finite()) {
        Some(point) => Err(TraceError::NotFinite { name: name.to_owned(), time: times[point] }),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn squares() -> Trace {
        let times = vec![0.0, 1.0, 2.0, 4.0, 5.0];
        let values = times.iter().map(|time| time * time).collect();
        Trace::new(times, [("A", values), ("B", vec![7.0; 5])]).unwrap()
    }

    #[test]
    fn slopes_look_forward_and_end_at_zero() {
        let trace = squares();
        assert_eq!(trace.signals()[0].slopes(), [1.0, 3.0, 6.0, 9.0, 0.0]);
        assert_eq!(trace.signals()[0].second_slopes(), [2.0, 3.0, 1.5, -9.0, 0.0]);
        assert_eq!(trace.signals()[0].stored_slopes(), None);
    }

    #[test]
    fn a_subtrace_keeps_its_slopes() {
        let twice = squares().subtrace(&[3, 2, 2, 99]).subtrace(&[1]);
        assert_eq!(twice.times(), [0.0, 2.0, 5.0]);
        assert_eq!(twice.signals()[0].stored_slopes().unwrap(), [1.0, 6.0, 0.0]);
        assert_eq!(twice.signals()[0].second_slopes(), [2.0, 1.5, 0.0]);
    }

    #[test]
    fn selecting_shares_the_numbers() {
        let trace = squares();
        let selected = trace.select(["B"]).unwrap();
        assert!(selected.names().eq(["B"]));
        assert!(std::ptr::eq(selected.signals()[0].values(), trace.signals()[1].values()));
        assert_eq!(trace.select(["C"]), Err(TraceError::UnknownSignal("C".into())));
    }

    #[test]
    fn bad_columns_are_refused() {
        let fault = |times: &[f64], values: &[f64], second: &str| {
            let signals = [("A", values.to_vec()), (second, values.to_vec())];
            Trace::new(times.to_vec(), signals).unwrap_err().to_string()
        };
        assert_eq!(fault(&[], &[], "B"), "a trace needs at least one point");
        assert!(fault(&[1.0, 1.0], &[0.0, 0.0], "B").ends_with("is 1 at point 1"));
        assert_eq!(fault(&[1.0], &[], "B"), "`A` has 0 values for 1 times");
        assert_eq!(fault(&[1.0], &[f64::NAN], "B"), "`A` is not a finite number at time 1");
        assert_eq!(fault(&[1.0], &[0.0], "A"), "two signals are named `A`");
    }
}
