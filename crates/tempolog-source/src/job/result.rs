//! What every job returns.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::Value;
use tempolog_plot::Figure;
use tempolog_text::ErrorKind;

use super::{Remark, ResultTable};
use crate::{Error, Result};

/// Whether a job did what was asked.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// It did.
    Answered,
    /// It did, and found a property false that should hold.
    PropertyFalse,
    /// It did in part. The rest met an error of this kind, which the remarks or the rows name.
    Incomplete(ErrorKind),
    /// It ran, but its figures mean nothing, for this reason.
    Failed(Error),
}

impl Outcome {
    /// That of a job some of whose parts ended with these errors. A fault of the input is named only
    /// if every error is one.
    pub fn of_parts<'a>(errors: impl IntoIterator<Item = &'a Error>) -> Self {
        let is_ours = |kind: &ErrorKind| !matches!(kind, ErrorKind::Input | ErrorKind::Unsupported);
        let gravest = errors.into_iter().map(Error::kind).max_by_key(is_ours);
        gravest.map_or(Self::Answered, Self::Incomplete)
    }
}

/// A way to write a result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// For people, with rounded numbers.
    #[default]
    Text,
    /// Its table, with numbers in full.
    Csv,
    /// An object on each line, in which an infinite value is `null`.
    Json,
}

/// The one result of a job, in each form that a face may show.
///
/// The methods that write may wrap an [`Error`] in their [`io::Error`].
pub trait JobResult {
    /// Its rows and columns.
    fn table(&self) -> Result<ResultTable>;

    /// Writes its JSON, an object on each line.
    fn write_json(&self, out: &mut dyn Write) -> io::Result<()>;

    /// Writes its table as CSV.
    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        self.table()?.write_csv(out)
    }

    /// Writes it for people.
    fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        self.table()?.write_text(out)
    }

    /// Its picture, if it has one.
    fn figure(&self) -> Result<Option<Figure>> {
        Ok(None)
    }

    /// Its notes and warnings, and why parts of it are missing.
    fn remarks(&self) -> Vec<Remark>;

    /// Whether the job did what was asked.
    fn outcome(&self) -> Outcome {
        Outcome::Answered
    }

    /// Writes it in one of the three formats.
    fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Text => self.write_text(out),
            Format::Csv => self.write_csv(out),
            Format::Json => self.write_json(out),
        }
    }

    /// What [`write_text`](Self::write_text) writes.
    fn to_text(&self) -> Result<String> {
        written(|out| self.write_text(out))
    }

    /// What [`write_csv`](Self::write_csv) writes.
    fn to_csv(&self) -> Result<String> {
        written(|out| self.write_csv(out))
    }

    /// The objects that [`write_json`](Self::write_json) writes.
    fn to_json(&self) -> Result<Vec<Value>> {
        let parse = |line| serde_json::from_str(line).map_err(|e| Error::failure(e.to_string()));
        written(|out| self.write_json(out))?.lines().map(parse).collect()
    }
}

fn written(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<String> {
    let mut bytes = Vec::new();
    write(&mut bytes).map_err(|error| {
        error.downcast().unwrap_or_else(|other| Error::failure(other.to_string()))
    })?;
    String::from_utf8(bytes).map_err(|error| Error::failure(error.to_string()))
}

/// Writes one object and a line break.
pub fn write_json_line(out: &mut dyn Write, object: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, object)?;
    writeln!(out)
}
