//! Where a job's series come from.

use std::path::PathBuf;

use tempolog_source::Unread;
use tempolog_trace::Table;

use crate::{Result, Source};

/// A table of series, or a reaction model to simulate. It also comes [`From`] a [`Source`] or a
/// [`Table`].
///
/// A file is read only when its turn comes, so that thousands need little memory. Of a long table,
/// only the columns that the job asks about are kept.
#[derive(Clone, Debug)]
pub struct Input(Origin);

#[derive(Clone, Debug)]
enum Origin {
    File(PathBuf),
    Argument(PathBuf),
    Source(Source),
    Table(Table),
}

pub(super) enum Opened<'a> {
    Unread(Unread),
    Bytes(&'a Source),
    Table(&'a Table),
}

impl Input {
    /// The file at this path, as for [`Source::from_file`].
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self(Origin::File(path.into()))
    }

    /// What a user typed, as for [`Source::open`]: a file, `-` or a built-in example.
    pub fn argument(path: impl Into<PathBuf>) -> Self {
        Self(Origin::Argument(path.into()))
    }

    pub(super) fn open(&self) -> Result<Opened<'_>> {
        Ok(match &self.0 {
            Origin::File(path) => Opened::Unread(Unread::from_file(path)?),
            Origin::Argument(path) => Opened::Unread(Unread::open(path)?),
            Origin::Source(source) => Opened::Bytes(source),
            Origin::Table(table) => Opened::Table(table),
        })
    }

    /// What to call it if it cannot be read.
    pub(super) fn name(&self) -> String {
        match &self.0 {
            Origin::File(path) | Origin::Argument(path) => path.display().to_string(),
            Origin::Source(source) => source.name().to_owned(),
            Origin::Table(table) => table.source().to_owned(),
        }
    }
}

impl From<Source> for Input {
    fn from(source: Source) -> Self {
        Self(Origin::Source(source))
    }
}

impl From<Table> for Input {
    fn from(table: Table) -> Self {
        Self(Origin::Table(table))
    }
}
