//! Period, phase, amplitude and damping of noisy recordings, with a test for a rhythm.
//!
//! [`Rhythm::fit`] describes a series as a drift plus a waveform that repeats and fades. It always
//! gives the best period that it can find, so look at [`Rhythm::p`] first, or at the [`q_values`]
//! of many series. [`Mean`], [`MeanPhase`], [`compare_means`] and [`compare_phases`] then
//! summarise groups. The crate works on slices, and knows no file or formula.
//!
//! ```
//! use std::f64::consts::TAU;
//! use tempolog_rhythm::{Options, Rhythm};
//!
//! let hours: Vec<f64> = (0..144).map(f64::from).collect();
//! let wave = |t: f64| 30.0 * (-t / 72.0).exp() * (TAU * (t - 6.0) / 25.0).cos();
//! let counts: Vec<f64> = hours.iter().map(|&t| (200.0 - t / 2.0 + wave(t)).round()).collect();
//!
//! let rhythm = Rhythm::fit(&hours, &counts, &Options::default())?;
//! assert!(rhythm.p() < 0.001);
//! assert!((rhythm.period() - 25.0).abs() < 0.1 && (rhythm.phase() - 6.0).abs() < 0.2);
//! assert_eq!(rhythm.turns().iter().filter(|turn| turn.is_peak()).count(), 6);
//! # Ok::<(), tempolog_rhythm::Error>(())
//! ```

mod background;
mod curve;
mod disturbance;
mod drift;
mod error;
mod fit;
mod groups;
mod least_squares;
mod options;
mod outline;
mod periodogram;
mod points;
mod refine;
mod rhythm;
mod search;
mod series;
mod significance;
mod special;
mod spectrum;
mod spikes;
mod turns;
mod wander;
mod window;
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

pub use error::Error;
pub use groups::{Mean, MeanPhase, compare_means, compare_phases, q_values};
pub use options::Options;
pub use rhythm::Rhythm;
pub use turns::Turn;
