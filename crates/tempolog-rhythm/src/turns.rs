//! One peak and one trough in each cycle.

/// A peak or a trough of a rhythm.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Turn {
    pub(crate) time: f64,
    pub(crate) is_peak: bool,
}

impl Turn {
    /// When it is, which may be between two samples.
    pub fn time(self) -> f64 {
        self.time
    }

    /// Whether it is a peak, and not a trough.
    pub fn is_peak(self) -> bool {
        self.is_peak
    }
}
