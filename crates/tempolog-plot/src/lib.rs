//! Plots of traces, domains and landscapes as SVG and PNG, with no system library or font.
//!
//! The crate takes plain numbers, in which NaN means no value, and knows nothing of formulas.
//!
//! ```
//! use tempolog_plot::{Chart, Marker};
//!
//! let times: Vec<f64> = (0..72).map(f64::from).collect();
//! let values: Vec<f64> = times.iter().map(|t| (t * std::f64::consts::TAU / 24.0).sin()).collect();
//! let figure = Chart::new("Time (h)", "Per2")
//!     .line("Per2", &times, &values)
//!     .points("peaks", &[6.0, 30.0, 54.0], &[1.0; 3], Marker::Peak)
//!     .figure();
//! assert!(figure.to_svg().contains("Time (h)"));
//! ```
//!
//! | To show | Use |
//! |---|---|
//! | traces, response curves, convergence, means with bands | [`Chart`] |
//! | a distribution | [`Chart::histogram`] |
//! | a domain in one or two variables | [`Region`] |
//! | a matrix, or a landscape over two parameters | [`Heatmap`] |
//! | sensitivities | [`Bars`] |

mod axis;
mod bars;
mod canvas;
mod chart;
mod colour;
mod figure;
mod font;
mod frame;
mod heatmap;
mod histogram;
mod png;
mod region;
mod svg;
mod thin;

pub use bars::Bars;
pub use chart::{Chart, Marker};
pub use figure::{Error, Figure, Format};
pub use heatmap::Heatmap;
pub use histogram::bins;
pub use region::{Constraint, Region, Relation};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
