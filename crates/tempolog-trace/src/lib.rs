//! Time series for temporal logic: columns, slopes, smoothing, and readers for lab files.
//!
//! ```
//! use tempolog_trace::Trace;
//!
//! let trace = Trace::new(vec![0.0, 2.0, 3.0], [("A", vec![1.0, 5.0, 4.0])])?;
//! let signal = trace.signal("A").ok_or("no such signal")?;
//! assert_eq!(signal.slopes(), [2.0, -1.0, 0.0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod signal;
mod trace;

pub use error::TraceError;
pub use signal::Signal;
pub use trace::Trace;
