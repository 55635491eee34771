//! Cutting, filling, detrending and smoothing measured series.

use std::ops::Range;

use tempolog_text::{Diagnostic, Hint, shortest};

use crate::average::{TimeAverage, moving_average};
use crate::trace::check_values;
use crate::window::Width;
use crate::{Trace, TraceError, Window};

/// What is done to series before a formula sees them, in the order of the methods here.
///
/// By default, nothing. Averages weigh uneven samples by the time that they cover.
///
/// ```
/// use tempolog_trace::{Preparation, Trace};
///
/// let minutes = vec![0.0, 10.0, 30.0, 40.0, 90.0, 120.0, 180.0];
/// let drift = Trace::new(minutes.clone(), [("A", minutes)])?;
/// let preparation = Preparation::default().from(30.0).detrend_over("1h".parse()?);
/// let level = preparation.in_unit(Some("min"))?.apply(&drift)?;
/// assert_eq!(level.times()[0], 30.0);
/// assert!(level.signals()[0].values().iter().all(|value| value.abs() < 1e-9));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Preparation {
    interpolate: bool,
    from: Option<Instant>,
    to: Option<Instant>,
    detrend: Window,
    smooth: Window,
}

/// A time that is equal to itself even if it is NaN.
#[derive(Clone, Copy, Debug)]
struct Instant(f64);

impl PartialEq for Instant {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 || (self.0.is_nan() && other.0.is_nan())
    }
}

impl Eq for Instant {}

impl Preparation {
    /// Fills the gaps of a [`Table`](crate::Table)'s series linearly, where they would be errors.
    pub fn interpolate(self, interpolate: bool) -> Self {
        Self { interpolate, ..self }
    }

    /// Leaves out the points before `time`. The others keep their times.
    pub fn from(self, time: f64) -> Self {
        Self { from: Some(Instant(time)), ..self }
    }

    /// Leaves out the points after `time`.
    pub fn to(self, time: f64) -> Self {
        Self { to: Some(Instant(time)), ..self }
    }

    /// Subtracts the centred moving average over `window` points, best one period. Near the ends,
    /// that trend is continued as a straight line. Under 2, nothing is done.
    pub fn detrend(self, window: usize) -> Self {
        self.detrend_over(Window::points(window))
    }

    /// Like [`detrend`](Self::detrend), over points or a time.
    pub fn detrend_over(self, window: Window) -> Self {
        Self { detrend: window, ..self }
    }

    /// Takes the centred moving average over `window` points, and over fewer near the ends. An even
    /// window gives half weight to two outer points, so that no peak moves. Under 2, nothing is done.
    pub fn smooth(self, window: usize) -> Self {
        self.smooth_over(Window::points(window))
    }

    /// Like [`smooth`](Self::smooth), over points or a time.
    pub fn smooth_over(self, window: Window) -> Self {
        Self { smooth: window, ..self }
    }

    /// Converts windows such as `90min` for times in `unit`: `ms`, `s`, `min`, `h`, `d` or their names.
    ///
    /// With no unit or another one, the times are [assumed](Self::assumed_unit) to be in that of the
    /// windows. It is then an error if the two windows have different units.
    pub fn in_unit(self, unit: Option<&str>) -> Result<Self, Diagnostic> {
        let (detrend, smooth) = (self.detrend.in_unit(unit), self.smooth.in_unit(unit));
        if detrend.unit().zip(smooth.unit()).is_some_and(|(one, other)| one != other) {
            let cause = format!(
                "the unit of time is not known, so it cannot suit both `{detrend}` and `{smooth}`"
            );
            let hint = Hint::new("give {} and {} in the unit of the times", ["detrend", "smooth"]);
            return Err(Diagnostic::new(cause).with_hint(hint));
        }
        Ok(Self { detrend, smooth, ..self })
    }

    /// The unit of a window that was not [converted](Self::in_unit), and that the times are thus
    /// taken to have. Tell the user.
    pub fn assumed_unit(&self) -> Option<&str> {
        self.detrend.unit().or(self.smooth.unit())
    }

    /// Whether gaps are [filled](Self::interpolate).
    pub fn interpolates(&self) -> bool {
        self.interpolate
    }

    /// The times [`from`](Self::from) and [`to`](Self::to), which are infinite by default.
    pub fn span(&self) -> [f64; 2] {
        [self.from.map_or(f64::NEG_INFINITY, |at| at.0), self.to.map_or(f64::INFINITY, |at| at.0)]
    }

    /// Which of these increasing times lie in the [`span`](Self::span), give or take rounding.
    pub fn rows(&self, times: &[f64]) -> Range<usize> {
        let [from, to] = self.span();
        let slack = |time: f64| 4.0 * f64::EPSILON * time.abs();
        let start = times.partition_point(|&time| time + slack(time) < from || from.is_nan());
        start..times.partition_point(|&time| time - slack(time) <= to).max(start)
    }

    /// Says why a series on these increasing times cannot be prepared, in the terms of the options:
    /// the span has no point, or a window in time is too long or too short.
    pub fn check(&self, times: &[f64]) -> Result<(), Diagnostic> {
        let ([from, to], kept) = (self.span().map(shortest), &times[self.rows(times)]);
        if let ([], Some(&first), Some(&last)) = (kept, times.first(), times.last()) {
            let (first, last) = (shortest(first), shortest(last));
            let cause =
                format!("no point lies from {from} to {to}: the times are {first} to {last}");
            let hint = Hint::new("give {} and {} in the unit of the times", ["from", "to"]);
            return Err(Diagnostic::new(cause).with_hint(hint));
        }
        for (option, window) in [("detrend", self.detrend), ("smooth", self.smooth)] {
            let (Width::Time(width, _), [first, .., last]) = (window.0, kept) else { continue };
            let step = steps(kept).fold(f64::INFINITY, f64::min);
            let fault = if Average::new(window, kept).is_err() {
                format!("too long for a series that lasts {}", shortest(last - first))
            } else if width < 1.5 * step {
                format!("too short for points that are {} apart", shortest(step))
            } else {
                continue;
            };
            let cause = format!("a window of {} units of time is {fault}", shortest(width));
            return Err(Diagnostic::new(cause).with_hint(Hint::new("change {}", [option])));
        }
        Ok(())
    }

    /// Cuts the trace, then detrends and smooths each signal.
    ///
    /// # Errors
    ///
    /// If no point is left, or a window is longer than what is. [`check`](Self::check) says more.
    pub fn apply(&self, trace: &Trace) -> Result<Trace, TraceError> {
        let rows = self.rows(trace.times());
        let whole = rows.len() == trace.len();
        if whole && self.detrend.is_idle() && self.smooth.is_idle() {
            return Ok(trace.clone());
        }
        if rows.is_empty() {
            return Err(TraceError::Empty);
        }
        let times = &trace.times()[rows.clone()];
        let (detrend, smooth) =
            (Average::new(self.detrend, times), Average::new(self.smooth, times));
        let (Ok(detrend), Ok(smooth)) = (detrend, smooth) else {
            let window = detrend.err().max(smooth.err()).unwrap_or_default();
            return Err(TraceError::WindowTooLong { window, points: times.len() });
        };
        let kept = if whole { trace.shared_times() } else { times.to_vec().into() };
        let prepared = trace.with_columns(kept, |signal| {
            let values = &signal.values()[rows.clone()];
            let level = detrend.map(|average| average.subtracted(times, values));
            match smooth {
                Some(average) => average.of(times, level.as_deref().unwrap_or(values)),
                None => level.unwrap_or_else(|| values.to_vec()),
            }
        });
        for signal in prepared.signals() {
            check_values(signal.name(), times, signal.values())?;
        }
        Ok(prepared)
    }
}

/// A window, fitted to the times of a trace.
#[derive(Clone, Copy)]
enum Average {
    /// A whole number of even steps.
    Points(usize),
    Time(TimeAverage),
}

impl Average {
    /// Steps and widths that differ by less than this share are equal but for rounding.
    const ROUNDING: f64 = 1e-7;

    /// There is none under two points. The error is the points of a window that is too long.
    fn new(window: Window, times: &[f64]) -> Result<Option<Self>, usize> {
        let points = |count: usize| match count {
            0 | 1 => Ok(None),
            _ if count | 1 > times.len() => Err(count),
            _ => Ok(Some(Self::Points(count))),
        };
        if window.is_idle() {
            return Ok(None);
        }
        let (step, longest) = steps(times)
            .fold((f64::INFINITY, 0.0_f64), |(low, high), step| (low.min(step), high.max(step)));
        let even = longest - step <= Self::ROUNDING * longest;
        let duration = times[times.len() - 1] - times[0];
        let width = match window.0 {
            Width::Points(count) if even || count | 1 > times.len() => return points(count),
            Width::Points(count) => (count as f64 * median_step(times)).min(duration),
            Width::Time(..) if times.len() == 1 => return points(2),
            Width::Time(width, _) => width,
        };
        let (average, count) = (TimeAverage { width, step }, width / step);
        if count < 1.5 || (even && (count - count.round()).abs() <= Self::ROUNDING * count) {
            points(count.round() as usize)
        } else if 2.0 * average.radius() > duration * (1.0 + Self::ROUNDING) {
            Err((width / duration * times.len() as f64).ceil() as usize)
        } else {
            Ok(Some(Self::Time(average)))
        }
    }

    fn of(self, times: &[f64], values: &[f64]) -> Vec<f64> {
        match self {
            Self::Points(count) => moving_average(values, count),
            Self::Time(average) => average.around(times, times, values),
        }
    }

    fn subtracted(self, times: &[f64], values: &[f64]) -> Vec<f64> {
        match self {
            Self::Points(count) => detrended(times, values, count),
            Self::Time(average) => detrended_in_time(times, values, average),
        }
    }
}

fn steps(times: &[f64]) -> impl Iterator<Item = f64> {
    times.windows(2).map(|pair| pair[1] - pair[0])
}

/// Of two middle steps, the shorter.
fn median_step(times: &[f64]) -> f64 {
    let mut steps: Vec<f64> = steps(times).collect();
    let middle = (steps.len() - 1) / 2;
    *steps.select_nth_unstable_by(middle, f64::total_cmp).1
}

fn detrended(times: &[f64], values: &[f64], window: usize) -> Vec<f64> {
    let trend = moving_average(values, window);
    let (first, last) = (window / 2, values.len() - 1 - window / 2);
    let reach = window.min(last - first);
    let slope = |from: usize| match reach {
        0 => 0.0,
        _ => (trend[from + reach] - trend[from]) / (times[from + reach] - times[from]),
    };
    let slopes = [slope(first), slope(last - reach)];
    let continued = |point: usize| {
        let nearest = point.clamp(first, last);
        trend[nearest] + slopes[usize::from(point > last)] * (times[point] - times[nearest])
    };
    values.iter().enumerate().map(|(point, value)| value - continued(point)).collect()
}

fn detrended_in_time(times: &[f64], values: &[f64], average: TimeAverage) -> Vec<f64> {
    let end = times.len() - 1;
    // The whole window fits around the times from `first` to `last`, which need not be samples.
    let (first, last) = (times[0] + average.radius(), times[end] - average.radius());
    let reach = average.width.min(last - first).max(0.0);
    let line = |anchor: f64, from: f64| {
        let ends = average.around(&[from, from + reach], times, values);
        let slope = if reach > Average::ROUNDING * average.width {
            (ends[1] - ends[0]) / reach
        } else {
            (values[end] - values[0]) / (times[end] - times[0])
        };
        let level = average.around(&[anchor], times, values)[0];
        move |time: f64| level + slope * (time - anchor)
    };
    let (before, after) = (line(first, first), line(last, last - reach));
    let mut level = average.around(times, times, values);
    for ((trend, &time), value) in level.iter_mut().zip(times).zip(values) {
        if time < first {
            *trend = before(time);
        } else if time > last {
            *trend = after(time);
        }
        *trend = value - *trend;
    }
    level
}

#[cfg(test)]
mod tests {
    use super::*;

    fn prepared(values: Vec<f64>, preparation: Preparation) -> Result<Vec<f64>, TraceError> {
        let trace = Trace::new((0..values.len()).map(|at| at as f64).collect(), [("A", values)])?;
        Ok(preparation.apply(&trace)?.signals()[0].values().to_vec())
    }

    #[test]
    fn a_window_of_one_period_removes_a_line_and_keeps_the_wave() {
        let wave = |hour: f64| (hour * std::f64::consts::TAU / 24.0).sin();
        let values = (0..100).map(f64::from).map(|hour| wave(hour) + 5.0 + 0.3 * hour).collect();
        let level = prepared(values, Preparation::default().detrend(24)).unwrap();
        assert!((0..100).zip(level).all(|(hour, value)| (value - wave(hour.into())).abs() < 1e-12));
    }

    #[test]
    fn a_window_must_fit() {
        let smooth = |window| prepared(vec![0.0, 3.0, 0.0], Preparation::default().smooth(window));
        assert_eq!(smooth(3).unwrap(), [0.0, 1.0, 0.0]);
        assert_eq!(smooth(4), Err(TraceError::WindowTooLong { window: 4, points: 3 }));
    }

    /// Steps of 0.1 to 0.5 for two days, then of 0.7 to 1.1.
    fn uneven(curve: impl Fn(f64) -> f64) -> Trace {
        let times = (0..260).scan(0.0, |time, at| {
            *time += 0.1 * f64::from(1 + at * at % 5) + if *time > 48.0 { 0.6 } else { 0.0 };
            Some(*time)
        });
        let times: Vec<f64> = times.collect();
        let values = times.iter().map(|&time| curve(time)).collect();
        Trace::new(times, [("A", values)]).unwrap()
    }

    fn furthest(preparation: Preparation, trace: &Trace, curve: impl Fn(f64) -> f64) -> f64 {
        let prepared = preparation.apply(trace).unwrap();
        let points = prepared.times().iter().zip(prepared.signals()[0].values());
        points.map(|(&time, value)| (value - curve(time)).abs()).fold(0.0, f64::max)
    }

    #[test]
    fn on_uneven_samples_lines_and_plateaus_are_kept_or_removed() {
        let line = |time: f64| 5.0 - 0.3 * time;
        for window in ["2", "5", "48", "259", "0.3t", "7.3t", "24t", "100t"] {
            let (window, plain) = (window.parse().unwrap(), Preparation::default);
            assert!(furthest(plain().smooth_over(window), &uneven(line), line) < 1e-12);
            assert!(furthest(plain().detrend_over(window), &uneven(line), |_| 0.0) < 1e-11);
            assert_eq!(furthest(plain().smooth_over(window), &uneven(|_| 0.1), |_| 0.1), 0.0);
            assert_eq!(furthest(plain().detrend_over(window), &uneven(|_| 0.1), |_| 0.0), 0.0);
        }
    }

    #[test]
    fn on_uneven_samples_a_wave_keeps_its_phase() {
        let turn = std::f64::consts::TAU / 24.0;
        let wave = |hour: f64| (hour * turn).sin();
        let detrend = Preparation::default().detrend_over("24h".parse().unwrap());
        assert!(furthest(detrend, &uneven(|hour| wave(hour) + 0.3 * hour), wave) < 0.005);
        let trace = uneven(wave);
        let smooth = Preparation::default().smooth_over("6h".parse().unwrap());
        let (smoothed, gain) = (smooth.apply(&trace).unwrap(), (3.0 * turn).sin() / (3.0 * turn));
        let inner = Preparation::default().from(4.0).to(trace.times()[259] - 4.0);
        assert!(furthest(inner, &smoothed, |hour| gain * wave(hour)) < 0.01);
    }

    #[test]
    fn the_cut_comes_before_the_filters() {
        let values = vec![900.0, 0.0, 3.0, 0.0, 900.0];
        let cut = Preparation::default().from(0.5).to(3.0).smooth_over("3t".parse().unwrap());
        assert_eq!(prepared(values.clone(), cut).unwrap(), [0.0, 1.0, 0.0]);
        assert_eq!(prepared(values, Preparation::default().from(5.0)), Err(TraceError::Empty));
        assert_eq!(Preparation::default().to(0.3).rows(&[0.0, 0.1 + 0.2, 0.4]), 0..2);
    }

    #[test]
    fn what_does_not_suit_the_times_is_explained() {
        let fault = |preparation: Preparation| {
            preparation.check(&[0.0, 2.0, 4.0]).unwrap_err().message().to_owned()
        };
        let over = |window: &str| Preparation::default().detrend_over(window.parse().unwrap());
        assert!(fault(Preparation::default().from(5.0)).ends_with("the times are 0 to 4"));
        assert!(fault(over("9h")).ends_with("too long for a series that lasts 4"));
        assert!(fault(over("1h")).ends_with("too short for points that are 2 apart"));
        assert_eq!(over("1d").in_unit(None).unwrap().assumed_unit(), Some("d"));
        assert_eq!(over("1d").in_unit(Some("h")), Ok(over("24t")));
        assert!(over("1d").smooth_over("2h".parse().unwrap()).in_unit(None).is_err());
    }
}
