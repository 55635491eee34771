//! Peaks, periods, phases and amplitudes of a time series, in linear time.
//!
//! The crate works on slices of numbers and knows nothing of formulas or files.
//!
//! ```
//! use tempolog_oscillation::Series;
//!
//! let times: Vec<f64> = (0..100).map(f64::from).collect();
//! let values: Vec<f64> = times.iter().map(|t| (t * std::f64::consts::TAU / 24.0).sin()).collect();
//! let series = Series::new(&times, &values)?;
//!
//! assert!(series.view().peaks().map(|peak| peak.time()).eq([6.0, 30.0, 54.0, 78.0]));
//! assert_eq!(series.view().period(), Some(24.0));
//! // After a transient of 40 hours, two peaks are too few for a period.
//! assert_eq!(series.view().after(40.0).and_then(|late| late.period()), None);
//! # Ok::<(), tempolog_oscillation::ShapeError>(())
//! ```
//!
//! The slope at a point is the one to the next point, and 0 at the last. A **peak** has a slope
//! `< 0` after one `>= 0`, and a **trough** a slope `>= 0` after one `< 0`, so a plateau turns at its
//! end. A peak's **left amplitude** is its value less that of the trough before it.
//!
//! Results are in `f64`, or in any exact type that implements [`Scalar`].

mod crossings;
mod distances;
mod extremes;
mod grid;
mod peaks;
mod records;
mod regularity;
mod scalar;
mod series;
mod settled;
mod signs;

pub use crossings::Crossings;
pub use peaks::Peak;
pub use regularity::PeriodErrors;
pub use scalar::Scalar;
pub use series::{Feature, Series, ShapeError, View};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
