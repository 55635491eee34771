//! The built-in traces, models, networks and studies. Each can stand wherever a file can.
//!
//! ```
//! let toy = tempolog_source::Source::open("example:toy.csv")?;
//! assert_eq!(toy.text().lines().count(), 1 + 672);
//! # Ok::<(), tempolog_source::Error>(())
//! ```

mod cells;
#[cfg(feature = "models")]
mod models;
mod networks;
#[cfg(feature = "studies")]
mod studies;
mod traces;

use std::borrow::Cow;
use std::fmt;

use tempolog_text::{Diagnostic, Hint, did_you_mean};

use crate::Result;

/// What marks a path as an example's name.
pub const PREFIX: &str = "example:";

/// An example whose content is the file of its name in `examples-data/`.
macro_rules! stored {
    ($name:literal, $kind:ident, $summary:literal $(,)?) => {
        $crate::examples::Example {
            name: $name,
            kind: $crate::examples::Kind::$kind,
            summary: $summary,
            content: || {
                include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples-data/", $name)).into()
            },
        }
    };
}
use stored;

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

/// A file that is built in.
#[derive(Clone, Copy, Debug)]
pub struct Example {
    name: &'static str,
    kind: Kind,
    summary: &'static str,
    content: fn() -> Cow<'static, [u8]>,
}

/// What an [`Example`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Time series.
    Trace,
    /// A reaction model.
    Model,
    /// A calibration study.
    Study,
    /// A logical network.
    Network,
    /// Properties of logical networks, with their expected results.
    Suite,
    /// BIOCHAM commands.
    Script,
}

impl Example {
    /// Its file name, such as `toy.csv`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it holds.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// One line that says what it is and where it comes from.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// The file's content.
    pub fn bytes(&self) -> Cow<'static, [u8]> {
        (self.content)()
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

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
