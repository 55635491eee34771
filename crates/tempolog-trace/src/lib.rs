//! Time series for temporal logic: columns, slopes, smoothing, and readers for lab files.
//!
//! A [`Table`] is what a file holds, faults included. A [`Trace`] is a clean choice of its series.
//!
//! ```
//! use tempolog_trace::{Preparation, ReadOptions, Table};
//!
//! let file = "Plate 7\nTime (h);A;B\n0;1;\n2;5;0,5\n3;4;0,25\n";
//! let table = Table::read("plate.csv", file.as_bytes(), &ReadOptions::default())?;
//!
//! let trace = table.trace(["A"], &Preparation::default())?;
//! assert_eq!(trace.signals()[0].slopes(), [2.0, -1.0, 0.0]);
//! // B starts late, so a trace with B in it does too.
//! assert_eq!(table.trace(["A", "B"], &Preparation::default())?.times(), [2.0, 3.0]);
//! # Ok::<(), tempolog_trace::Diagnostic>(())
//! ```

mod average;
mod error;
mod interpolate;
mod join;
mod prepare;
mod read;
mod series;
mod signal;
mod table;
mod trace;
mod window;
mod write;

pub use error::TraceError;
pub use prepare::Preparation;
pub use read::{DateOrder, DecimalMark, ReadOptions};
pub use series::Observations;
pub use signal::Signal;
pub use table::Table;
pub use tempolog_text::{self as text, Diagnostic, ErrorKind};
pub use trace::Trace;
pub use window::Window;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
