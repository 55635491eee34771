//! The file formats, and the entry points that tell them apart.

use std::borrow::Cow;
use std::path::Path;

use tempolog_syntax::arithmetic::Scanner;
use tempolog_text::Diagnostic;

use crate::biocham::{self, Command};
use crate::error::Result;
use crate::{Expr, Model, limits, sbml};

/// A file format for reaction models.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// BIOCHAM 3's `.bc`.
    Biocham,
    /// SBML. Levels 1 to 3 are read. A model from another format is written as Level 3 Version 2.
    Sbml,
}

/// How much of a file [`Format::detect`] looks at.
const SAMPLE_BYTES: usize = 1 << 18;

impl Format {
    /// The format that a file's content suggests, or `None` if it is something else, such as a table.
    pub fn detect(bytes: &[u8]) -> Option<Self> {
        Self::of_text(&tempolog_text::decode(&bytes[..bytes.len().min(SAMPLE_BYTES)]))
    }

    /// The format that a file's name asks for: `.bc`, or `.xml` or `.sbml`, in either case.
    pub fn from_extension(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "bc" => Some(Self::Biocham),
            "xml" | "sbml" => Some(Self::Sbml),
            _ => None,
        }
    }

    fn of_text(text: &str) -> Option<Self> {
        if is_xml(text) {
            return (text.contains("<sbml") || text.contains(":sbml")).then_some(Self::Sbml);
        }
        let lines = text.lines().filter_map(|line| line.split('%').next());
        let mut lines = lines.map(str::trim).filter(|line| !line.is_empty()).take(50);
        let is_statement = |line: &str| {
            let mut scanner = Scanner::new(line);
            let name = scanner.name().filter(|name| Command::names().any(|known| known == *name));
            let is_call =
                name.is_some() && scanner.eat("(") && (line.contains(").") || !line.contains(')'));
            is_call
                || (line.contains("=>") && line.ends_with('.'))
                || (name == Some("declare") && line.contains('~'))
                || (line.starts_with("where") && line.contains('$'))
        };
        (!text.contains('\0') && lines.any(is_statement)).then_some(Self::Biocham)
    }
}

impl Model {
    /// Reads the `.bc` or SBML file at `path`. Its content tells which it is.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::read(&path.as_ref().display().to_string(), tempolog_text::read_file(path.as_ref())?)
    }

    /// Reads the content of a `.bc` or SBML file, in any usual encoding.
    ///
    /// Messages call the file `name`, and the files that it loads are looked for beside it. The
    /// other commands of a `.bc` file are not run.
    pub fn read(name: &str, content: impl AsRef<[u8]>) -> Result<Self> {
        let text = decode(name, content.as_ref())?;
        if is_xml(&text) { sbml::read(name, &text) } else { biocham::read(name, &text) }
    }

    /// The model as the text of a file, with the same trajectory.
    ///
    /// From SBML to SBML this is the text that was read, changed only where a value has been
    /// [set](Self::set_initial). For any other conversion, see [`left_behind`](Self::left_behind).
    ///
    /// Mathematics that the format cannot hold is an error of kind
    /// [`Unsupported`](crate::ErrorKind::Unsupported) that names it.
    pub fn write(&self, format: Format) -> Result<String> {
        if let (Format::Sbml, Some(document)) = (format, &self.document) {
            return sbml::revise(self, document);
        }
        // Functions and patterns can make a short file stand for a very long one.
        let mentions = self.expressions().flat_map(Expr::symbols);
        if mentions.map(|&symbol| self[symbol].id.len()).sum::<usize>() > limits::FILE_BYTES {
            return Err(too_large());
        }
        match format {
            Format::Biocham => biocham::write(self),
            Format::Sbml => sbml::write(self),
        }
    }

    /// A warning that lists what the model's file has and [`write`](Self::write) does not give,
    /// such as annotations or comments. None of it bears on the trajectory.
    pub fn left_behind(&self, format: Format) -> Option<Diagnostic> {
        let mut lost = match (format, &self.document) {
            (Format::Sbml, Some(_)) => return None,
            (_, Some(document)) => sbml::extras(document),
            (_, None) => self.extras.clone(),
        };
        if format == Format::Sbml {
            let has_genes = self.species().any(|(_, species)| species.gene);
            lost.extend(has_genes.then(|| "which molecules are genes".to_owned()));
            let has_laws = !self.conservations.is_empty();
            lost.extend(has_laws.then(|| "the declarations of conservation laws".to_owned()));
        }
        left_behind(&lost)
    }
}

pub(crate) fn left_behind(lost: &[String]) -> Option<Diagnostic> {
    let list = match lost.split_last()? {
        (only, []) => only.clone(),
        (last, others) => format!("{} and {last}", others.join(", ")),
    };
    Some(Diagnostic::new(format!("the new file leaves behind {list}")))
}

pub(crate) fn is_xml(text: &str) -> bool {
    text.trim_start().starts_with('<')
}

pub(crate) fn decode<'a>(name: &str, bytes: &'a [u8]) -> Result<Cow<'a, str>> {
    if bytes.len() > limits::FILE_BYTES {
        return Err(too_large().in_file(name));
    }
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\x1F\x8B") {
        let fault = Diagnostic::new("this is an archive, not a model")
            .with_help("unpack it, and give the model's own file");
        return Err(fault.in_file(name));
    }
    Ok(tempolog_text::decode(bytes))
}

fn too_large() -> Diagnostic {
    Diagnostic::limit(format!("a model file is limited to {} MiB", limits::FILE_BYTES >> 20))
}
