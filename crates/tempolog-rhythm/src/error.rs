//! Why a series cannot be fitted.

/// Why a series cannot be fitted.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There are not as many values as times.
    #[error("there are {times} times and {values} values")]
    Lengths {
        /// The number of times.
        times: usize,
        /// The number of values.
        values: usize,
    },
    /// A time is not finite or goes back, or a value is infinite.
    #[error("point {} is infinite, or its time is missing or goes back", index + 1)]
    BadPoint {
        /// Its place in the slices, from 0.
        index: usize,
    },
    /// Too few different times have a value.
    #[error("a rhythm needs values at {needed} different times, and there are {found}")]
    TooFewPoints {
        /// How many there are.
        found: usize,
        /// How many it takes.
        needed: usize,
    },
    /// All the values are equal.
    #[error("the series is constant")]
    Constant,
    /// The periods to search are not positive, finite and in increasing order.
    #[error("the periods to search, {low} to {high}, must be positive and increase")]
    BadRange {
        /// The shortest period asked for.
        low: f64,
        /// The longest.
        high: f64,
    },
    /// The recording is too short or too sparse for every period to search.
    #[error("the series can only show periods from {shortest} to {longest}")]
    OutOfReach {
        /// Two samples.
        shortest: f64,
        /// The length of the recording.
        longest: f64,
    },
}
