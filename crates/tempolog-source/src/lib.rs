//! What tempolog's jobs share: their inputs, the built-in examples, the error, and the shape of
//! a [result](job).
//!
//! ```
//! use tempolog_source::Source;
//!
//! let toy = Source::open("example:toy.csv")?;
//! assert_eq!(toy.text().lines().count(), 1 + 672);
//! # Ok::<(), tempolog_source::Error>(())
//! ```

mod error;
pub mod examples;
pub mod job;
mod source;
// For the workspace's readers. It shows toml's types, so it is no stable interface.
#[cfg(feature = "toml")]
#[doc(hidden)]
pub mod versioned;

pub use error::{Error, Result};
pub use source::Source;
#[doc(hidden)]
pub use source::Unread;
pub use tempolog_text::ErrorKind;
pub use {tempolog_plot as plot, tempolog_text as text};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
