//! The periods to search.

use crate::Error;
use crate::series::Series;

/// The settings of [`Rhythm::fit`](crate::Rhythm::fit). The defaults suit most recordings.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {
    periods: Option<[f64; 2]>,
}

impl Options {
    /// Searches these periods, and not those from three samples to two thirds of the recording.
    /// Periods under two samples, or longer than the recording, are left out.
    #[must_use]
    pub fn periods(mut self, low: f64, high: f64) -> Self {
        self.periods = Some([low, high]);
        self
    }

    /// The least and the most cycles that the recording may hold.
    pub(crate) fn cycles(&self, series: &Series) -> Result<[f64; 2], Error> {
        let Some([low, high]) = self.periods else {
            return Ok([1.5, (1.0 / (3.0 * series.points.step)).max(2.0)]);
        };
        if !(0.0 < low && low < high && high.is_finite()) {
            return Err(Error::BadRange { low, high });
        }
        let (shortest, longest) = (2.0 * series.points.step * series.span, series.span);
        if high <= shortest || low >= longest {
            return Err(Error::OutOfReach { shortest, longest });
        }
        Ok([series.span / high.min(longest), series.span / low.max(shortest)])
    }
}
