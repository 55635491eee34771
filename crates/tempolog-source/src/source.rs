//! The bytes of an input, wherever they come from.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use tempolog_text::{Diagnostic, Stream, decode, did_you_mean, guessed_encoding};

use crate::examples::{self, Example};
use crate::{Error, Result};

/// An input's content, with the name that results and errors give it.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    bytes: Cow<'static, [u8]>,
    origin: Origin,
}

#[derive(Clone, Debug)]
enum Origin {
    File(PathBuf),
    /// With the missing file that it stands in for, if it was not asked for as an example.
    Example(Option<PathBuf>),
    Memory,
}

/// An input of which only the start has been read, so that a long table need not be held whole.
pub struct Unread {
    /// Without its bytes, if there is a stream.
    source: Source,
    stream: Option<Stream<'static>>,
}

impl Unread {
    /// As [`Source::from_file`].
    pub fn from_file(path: &Path) -> Result<Self> {
        Self::file(path, [])
    }

    /// As [`Source::open`].
    pub fn open(path: &Path) -> Result<Self> {
        let name = path.to_string_lossy();
        let whole = |source| Self { source, stream: None };
        if let Some(example) = name.strip_prefix(examples::PREFIX) {
            return examples::find(example).map(Source::from).map(whole);
        }
        if name == "-" {
            let stream = Stream::of_pipe("stdin", std::io::stdin())?;
            return Ok(Self { source: Source::new("stdin", []), stream: Some(stream) });
        }
        if !path.is_file()
            && let Ok(example) = examples::find(&name)
        {
            return Ok(whole(Source::from(example).standing_in_for(path)));
        }
        let is_bare = path.parent().is_none_or(|folder| folder.as_os_str().is_empty());
        Self::file(path, examples::all().map(Example::name).filter(|_| is_bare))
    }

    /// `others` are names to suggest for a missing file, beside those in its folder.
    fn file(path: &Path, others: impl IntoIterator<Item = &'static str>) -> Result<Self> {
        if matches!(path.try_exists(), Ok(false)) {
            return Err(missing(path, others));
        }
        let origin = Origin::File(path.to_owned());
        let source = Source { origin, ..Source::new(path.to_string_lossy(), []) };
        Ok(Self { source, stream: Some(Stream::of_file(path)?) })
    }

    /// If the input is long: its name and path as a source without bytes, and its stream.
    pub fn if_long(&self) -> Option<(&Source, &Stream<'static>)> {
        Some((&self.source, self.stream.as_ref().filter(|stream| !stream.is_short())?))
    }

    /// Reads all of it.
    pub fn read(self) -> Result<Source> {
        let Some(stream) = self.stream else { return Ok(self.source) };
        Ok(Source { bytes: stream.into_bytes(&self.source.name)?.into(), ..self.source })
    }
}

impl Source {
    /// Content that is already in memory.
    pub fn new(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), bytes: Cow::Owned(bytes.into()), origin: Origin::Memory }
    }

    /// Reads the file at this path, and never an example or standard input in its place.
    ///
    /// # Errors
    ///
    /// The file is missing, cannot be read, or is over the limit on size.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Unread::from_file(path.as_ref())?.read()
    }

    /// Reads what a user typed: a file, standard input for `-`, or a built-in example.
    ///
    /// `example:toy.csv` is always the example. `toy.csv` is too, where no file has that name; its
    /// [`notes`](Self::notes) then say so. A program that means a file calls
    /// [`from_file`](Self::from_file).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Unread::open(path.as_ref())?.read()
    }

    fn standing_in_for(self, missing: &Path) -> Self {
        Self { origin: Origin::Example(Some(missing.to_owned())), ..self }
    }

    /// Opens a file that this one names: a relative path starts from this file's folder, and an
    /// example names other examples.
    pub fn open_beside(&self, path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let example = || examples::find(&path.to_string_lossy()).ok().map(Self::from);
        match &self.origin {
            Origin::File(own) if !path.to_string_lossy().starts_with(examples::PREFIX) => {
                let beside = own.parent().unwrap_or(Path::new("")).join(path);
                match example().filter(|_| !beside.is_file()) {
                    Some(example) => Ok(example.standing_in_for(path)),
                    None => Self::open(beside),
                }
            }
            Origin::Example(_) => example().map_or_else(|| Self::open(path), Ok),
            _ => Self::open(path),
        }
    }

    /// The path as it was given, `stdin`, or `example:NAME`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The content.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The content as text, whatever its encoding and line endings.
    pub fn text(&self) -> Cow<'_, str> {
        decode(&self.bytes)
    }

    /// The file that was read, if it was a file.
    pub fn path(&self) -> Option<&Path> {
        match &self.origin {
            Origin::File(path) => Some(path),
            _ => None,
        }
    }

    /// Whether it is a built-in example.
    pub fn is_example(&self) -> bool {
        matches!(self.origin, Origin::Example(_))
    }

    /// What was assumed about it: that an example stands in for a missing file, or its encoding.
    ///
    /// Every job that reads it has these among its remarks.
    pub fn notes(&self) -> Vec<Diagnostic> {
        let mut notes = Vec::new();
        if let Origin::Example(Some(missing)) = &self.origin {
            let (missing, name) = (missing.display(), &self.name);
            notes.push(Diagnostic::new(format!("there is no file {missing}, so this is {name}")));
        }
        notes.extend(guessed_encoding(&self.bytes).map(|note| note.in_file(&self.name)));
        notes
    }
}

impl From<&Example> for Source {
    fn from(example: &Example) -> Self {
        let name = format!("{}{}", examples::PREFIX, example.name());
        Self { name, bytes: example.bytes(), origin: Origin::Example(None) }
    }
}

fn missing(path: &Path, others: impl IntoIterator<Item = &'static str>) -> Error {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let entries = folder.unwrap_or(Path::new(".")).read_dir().into_iter().flatten().flatten();
    let mut known: Vec<String> =
        entries.take(10_000).map(|entry| entry.file_name().to_string_lossy().into()).collect();
    known.sort();
    known.extend(others.into_iter().map(str::to_owned));
    let wanted = path.file_name().unwrap_or_default().to_string_lossy();
    Diagnostic::new(format!("there is no file {}", path.display()))
        .with_optional_help(did_you_mean(&wanted, known))
        .into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_example_never_stands_in_for_a_file_in_silence() {
        let error = Source::from_file("cells.csv").unwrap_err();
        assert_eq!(error.to_string(), "there is no file cells.csv");
        assert!(Source::from_file("example:toy.csv").is_err() && Source::from_file("-").is_err());

        let notes = Source::open("toy.csv").unwrap().notes();
        assert_eq!(notes[0].message(), "there is no file toy.csv, so this is example:toy.csv");
        assert_eq!(Source::open("example:toy.csv").unwrap().notes(), []);
    }

    #[test]
    fn a_file_that_another_names_is_found_beside_it_first() {
        let folder = tempfile::tempdir().unwrap();
        for name in ["study.toml", "toy.csv"] {
            std::fs::write(folder.path().join(name), "own").unwrap();
        }
        let study = Source::from_file(folder.path().join("study.toml")).unwrap();
        assert_eq!(study.open_beside("toy.csv").unwrap().text(), "own");
        assert_eq!(study.open_beside("faure-2006.bnet").unwrap().notes().len(), 1);
    }
}
