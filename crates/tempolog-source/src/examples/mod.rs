//! The built-in traces, models, networks and studies. Each can stand wherever a file can.
//!
//! ```
//! let toy = tempolog_source::Source::open("example:toy.csv")?;
//! assert_eq!(toy.text().lines().count(), 1 + 672);
//! # Ok::<(), tempolog_source::Error>(())
//! ```

mod catalogue;
mod cells;
mod example;
#[cfg(feature = "models")]
mod models;
mod networks;
mod plate;
#[cfg(feature = "studies")]
mod studies;
mod traces;

use tempolog_text::{Diagnostic, Hint, did_you_mean};

pub use self::catalogue::Catalogue;
use self::example::stored;
pub use self::example::{Example, Kind};
use crate::Result;

/// What marks a path as an example's name.
#[doc(hidden)]
pub const PREFIX: &str = "example:";

/// Each area's examples, in the order in which they are listed.
const AREAS: &[&[Example]] = &[
    // Time series.
    traces::EXAMPLES,
    #[cfg(feature = "models")]
    models::EXAMPLES,
    #[cfg(feature = "studies")]
    studies::EXAMPLES,
    // Logical networks.
    networks::EXAMPLES,
];

/// Every example.
pub fn all() -> impl Iterator<Item = &'static Example> + Clone {
    AREAS.iter().copied().flatten()
}

/// The example of this name. The extension may be left out where only one example has the rest.
pub fn find(name: &str) -> Result<&'static Example> {
    let name = name.strip_prefix(PREFIX).unwrap_or(name);
    let matches = |example: &&Example| {
        example.name == name || example.name.rsplit_once('.').is_some_and(|(stem, _)| stem == name)
    };
    if let [only] = all().filter(matches).collect::<Vec<_>>()[..] {
        return Ok(only);
    }
    let help = did_you_mean(name, all().map(Example::name)).map(Hint::from);
    Err(Diagnostic::new(format!("there is no example `{name}`"))
        .with_hint(help.unwrap_or_else(|| Hint::new("{} lists them", ["examples::all"])))
        .into())
}
