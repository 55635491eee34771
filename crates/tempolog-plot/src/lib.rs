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
//! | measurements under their fit and its peaks | [`Chart`], with one name: `.faint_line(name, &times, &raw)` or `.points(name, &times, &raw, Marker::Faint)`, then `.line(name, &times, &fit)` and `.points(name, &peaks, &heights, Marker::Peak)` |
//! | the means of groups over time | [`Chart`], for each: `.band(name, &times, &lows, &highs).line(name, &times, &means)` |
//! | values by group, with their means | [`Strips`]`::new(y_label).group(name, &values)`, and `.interval([low, high])` after each |
//! | phases by group | [`Circle`]`::new(title, period).unit("h").radius_label(label).group(name, &phases, &radii)` |
//! | many series over time | [`Heatmap::series`]`((x_label, &times), names, value_label, &values)` |
//! | a value for each well | [`Heatmap::plate`]`(wells, value_label, &values)`, if the names are wells |
//! | who acts on whom, or the moves between states | [`Graph`] |
//! | several panels | [`Figure::stack`]`(figures)`, or with letters [`Figure::grid`]`(columns, figures)` |
//!
//! Groups and names take their colours in the order in which they come, so panels that list them
//! alike agree.

mod axis;
mod bars;
mod canvas;
mod chart;
mod circle;
mod colour;
mod figure;
mod font;
mod frame;
mod graph;
mod heatmap;
mod histogram;
mod png;
mod region;
mod strips;
mod svg;
mod thin;

pub use bars::Bars;
pub use chart::{Chart, Marker};
pub use circle::Circle;
pub use figure::{Error, Figure, Format};
pub use graph::{Graph, Link};
pub use heatmap::Heatmap;
pub use histogram::bins;
pub use region::{Constraint, Region, Relation};
pub use strips::Strips;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
