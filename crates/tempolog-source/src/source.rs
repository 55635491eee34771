//! The bytes of an input, wherever they come from.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use tempolog_text::{Diagnostic, decode, did_you_mean, read_file, read_stream};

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
    Example,
    Memory,
}

impl Source {
    /// Content that is already in memory.
    pub fn new(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), bytes: Cow::Owned(bytes.into()), origin: Origin::Memory }
    }

    /// Reads a file, standard input for `-`, or a built-in example.
    ///
    /// `example:toy.csv` is always the example. `toy.csv` is too, where no file has that name.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let name = path.to_string_lossy();
        if let Some(example) = name.strip_prefix(examples::PREFIX) {
            return examples::find(example).map(Self::from);
        }
        if name == "-" {
            return Ok(Self::new("stdin", read_stream("stdin", std::io::stdin().lock())?));
        }
        if !path.is_file()
            && let Ok(example) = examples::find(&name)
        {
            return Ok(example.into());
        }
        if matches!(path.try_exists(), Ok(false)) {
            return Err(missing(path));
        }
        let bytes = read_file(path)?;
        Ok(Self { origin: Origin::File(path.to_owned()), ..Self::new(name, bytes) })
    }

    /// Opens a file that this one names: a relative path starts from this file's folder, and an
    /// example names other examples.
    pub fn open_beside(&self, path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let example = || examples::find(&path.to_string_lossy()).ok().map(Self::from);
        match &self.origin {
            Origin::File(own) if !path.to_string_lossy().starts_with(examples::PREFIX) => {
                let beside = own.parent().unwrap_or(Path::new("")).join(path);
                let stand_in = if beside.is_file() { None } else { example() };
                stand_in.map_or_else(|| Self::open(beside), Ok)
            }
            Origin::Example => example().map_or_else(|| Self::open(path), Ok),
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
        matches!(self.origin, Origin::Example)
    }
}

impl From<&Example> for Source {
    fn from(example: &Example) -> Self {
        let name = format!("{}{}", examples::PREFIX, example.name());
        Self { name, bytes: example.bytes(), origin: Origin::Example }
    }
}

fn missing(path: &Path) -> Error {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let entries = folder.unwrap_or(Path::new(".")).read_dir().into_iter().flatten().flatten();
    let mut known: Vec<String> =
        entries.take(10_000).map(|entry| entry.file_name().to_string_lossy().into()).collect();
    known.sort();
    if folder.is_none() {
        known.extend(examples::all().map(|example| example.name().to_owned()));
    }
    let wanted = path.file_name().unwrap_or_default().to_string_lossy();
    Diagnostic::new(format!("there is no file {}", path.display()))
        .with_optional_help(did_you_mean(&wanted, known))
        .into()
}
