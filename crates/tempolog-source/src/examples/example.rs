//! One built-in file.

use std::borrow::Cow;
use std::fmt;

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
pub(super) use stored;

/// A file that is built in.
#[derive(Clone, Copy, Debug)]
pub struct Example {
    pub(super) name: &'static str,
    pub(super) kind: Kind,
    pub(super) summary: &'static str,
    pub(super) content: fn() -> Cow<'static, [u8]>,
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
