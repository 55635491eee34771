//! The width of a moving average, in points or in time.

use std::fmt;
use std::str::FromStr;

use tempolog_text::{Diagnostic, shortest};

/// How wide a moving average is.
///
/// It is read from text: `5` counts points; `30s`, `90min`, `24h` and `1.5d` are times; and `24t`
/// is a time in the unit of the trace, whichever that is.
///
/// ```
/// use tempolog_trace::Window;
///
/// assert_eq!("5".parse(), Ok(Window::points(5)));
/// assert_eq!("1.5 days".parse::<Window>()?.to_string(), "1.5d");
/// # Ok::<(), tempolog_trace::Diagnostic>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Window(pub(crate) Width);

// A width is never NaN.
impl Eq for Window {}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Width {
    Points(usize),
    /// Positive and finite. Without a unit, it is in that of the trace.
    Time(f64, Option<Unit>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
    symbol: &'static str,
    milliseconds: f64,
}

impl Unit {
    fn named(name: &str) -> Option<Self> {
        let (symbol, milliseconds) = match name.trim().to_lowercase().as_str() {
            "ms" | "msec" | "millisecond" | "milliseconds" => ("ms", 1.0),
            "s" | "sec" | "secs" | "second" | "seconds" => ("s", 1e3),
            "min" | "mins" | "minute" | "minutes" => ("min", 6e4),
            "h" | "hr" | "hrs" | "hour" | "hours" => ("h", 3.6e6),
            "d" | "day" | "days" => ("d", 8.64e7),
            "week" | "weeks" => ("week", 6.048e8),
            _ => return None,
        };
        Some(Self { symbol, milliseconds })
    }
}

impl Window {
    /// So many points. On uneven samples, it lasts as many times the median step.
    pub fn points(count: usize) -> Self {
        Self(Width::Points(count))
    }

    /// Whether it is under two points, so that averaging does nothing.
    pub(crate) fn is_idle(self) -> bool {
        matches!(self.0, Width::Points(0 | 1))
    }

    /// The symbol of its unit, unless it is in points or in the unit of the trace.
    pub(crate) fn unit(self) -> Option<&'static str> {
        match self.0 {
            Width::Time(_, Some(unit)) => Some(unit.symbol),
            _ => None,
        }
    }

    /// The same window for a trace whose times are in `unit`. An unknown unit changes nothing.
    pub(crate) fn in_unit(self, unit: Option<&str>) -> Self {
        match (self.0, unit.and_then(Unit::named)) {
            (Width::Time(amount, Some(from)), Some(to)) => {
                let amount = amount * from.milliseconds / to.milliseconds;
                Self(Width::Time(amount.clamp(f64::MIN_POSITIVE, f64::MAX), None))
            }
            _ => self,
        }
    }
}

impl Default for Window {
    /// No points, so that nothing is averaged.
    fn default() -> Self {
        Self::points(0)
    }
}

impl FromStr for Window {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        let text = text.trim();
        if let Ok(count) = text.parse() {
            return Ok(Self::points(count));
        }
        let number = text.trim_end_matches(char::is_alphabetic);
        let unit = match &text[number.len()..] {
            "t" => Some(None),
            name => Unit::named(name).map(Some),
        };
        match (number.trim_end().parse::<f64>(), unit) {
            (Ok(amount), Some(unit)) if amount > 0.0 && amount.is_finite() => {
                Ok(Self(Width::Time(amount, unit)))
            }
            _ => Err(Diagnostic::new(format!("`{text}` is not a window")).with_help(
                "give a whole number of points, a time such as `30s`, `90min`, `24h` or `1.5d`, \
                 or `24t` for a time in the unit of the trace",
            )),
        }
    }
}

impl fmt::Display for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Width::Points(count) => write!(f, "{count}"),
            Width::Time(amount, _) => {
                write!(f, "{}{}", shortest(amount), self.unit().unwrap_or("t"))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_are_converted_to_the_unit_of_a_trace() {
        let in_hours =
            |text: &str| text.parse::<Window>().unwrap().in_unit(Some("Hours")).to_string();
        let converted = ["5", "90min", "1.5 d", "1800s", "24t", "1e1h"].map(in_hours);
        assert_eq!(converted, ["5", "1.5t", "36t", "0.5t", "24t", "10t"]);
    }

    #[test]
    fn other_text_is_refused() {
        for text in ["", "h", "2.5", "-3", "-3h", "0h", "5m", "infh", "NaN h", "1e999h", "3é"] {
            assert!(text.parse::<Window>().is_err(), "{text}");
        }
    }
}
