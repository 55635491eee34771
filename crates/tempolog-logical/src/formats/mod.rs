//! The file formats of networks.

mod bnet;
mod element;
mod ginml;
mod infix;
mod limits;
mod outline;
mod qual;
mod quantity;
mod split;

use std::borrow::Cow;
use std::path::Path;

use tempolog_text::{Diagnostic, decode, plain_char, xml};

use crate::Network;

/// A file format of logical networks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// BoolNet's `.bnet`, which is Boolean.
    Bnet,
    /// SBML Level 3 with the package for qualitative models.
    SbmlQual,
    /// GINsim's `.ginml`.
    Ginml,
    /// GINsim's `.zginml`: an archive with the network and its perturbations.
    Zginml,
}

impl Format {
    /// The format that a file's extension names, in upper or lower case.
    pub fn from_extension(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "bnet" => Some(Self::Bnet),
            "sbml" | "xml" => Some(Self::SbmlQual),
            "ginml" => Some(Self::Ginml),
            "zginml" => Some(Self::Zginml),
            _ => None,
        }
    }

    /// The format that a file's content looks like; `None` for anything else, such as a reaction
    /// model.
    pub fn detect(bytes: &[u8]) -> Option<Self> {
        if ginml::is_archive(bytes) {
            return ginml::holds_graph(bytes).then_some(Self::Zginml);
        }
        let text = decode(bytes);
        if !is_markup(&text) {
            bnet::looks_like(&text).then_some(Self::Bnet)
        } else if text.contains("<gxl") {
            Some(Self::Ginml)
        } else {
            (text.contains(qual::NAMESPACE) && text.contains("qualitativeSpecies"))
                .then_some(Self::SbmlQual)
        }
    }
}

impl std::fmt::Display for Format {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Bnet => "bnet",
            Self::SbmlQual => "SBML-qual",
            Self::Ginml => "GINML",
            Self::Zginml => "zipped GINML",
        })
    }
}

/// A network as the content of a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Written {
    /// The content.
    pub bytes: Vec<u8>,
    /// What the format made us change or leave out.
    pub warnings: Vec<Diagnostic>,
}

impl Network {
    /// Reads a network in any [`Format`], told by the content. Errors call the file `name`.
    pub fn read(name: &str, bytes: &[u8]) -> Result<Self, Diagnostic> {
        if ginml::is_archive(bytes) {
            return ginml::read_archive(bytes, name);
        }
        read_text(&decode(bytes), name)
    }

    /// Writes the network. Going to `.bnet` splits a node by thresholds: `Rb2` stands for `Rb>=2`.
    ///
    /// A perturbed node is written with all its levels, and a rule that takes it into its range.
    pub fn write(&self, format: Format) -> Result<Written, Diagnostic> {
        let mut warnings = Vec::new();
        let stored = self.stored.perturbations.len();
        if stored > 0 && format != Format::Zginml {
            warnings.push(format!("the {stored} stored perturbations are kept in .zginml only"));
        }
        let bytes = match format {
            Format::Bnet => bnet::write(self, &mut warnings)?.into_bytes(),
            Format::SbmlQual => qual::write(self, &mut warnings)?.into_bytes(),
            Format::Ginml => ginml::write(self, &mut warnings)?.into_bytes(),
            Format::Zginml => ginml::write_archive(self, &mut warnings)?,
        };
        Ok(Written { bytes, warnings: warnings.into_iter().map(Diagnostic::new).collect() })
    }
}

fn is_markup(text: &str) -> bool {
    text.trim_start().starts_with('<')
}

fn read_text(text: &str, name: &str) -> Result<Network, Diagnostic> {
    let (text, read): (Cow<'_, str>, fn(&str) -> _) = match is_markup(text) {
        // XML allows nothing before its declaration, but editors put blank lines there.
        true => (text.trim_start().into(), read_markup),
        false if text.is_ascii() => (text.into(), bnet::read),
        false => (text.chars().map(plain_char).collect(), bnet::read),
    };
    let placed = |note: Diagnostic| note.in_source(name, &text);
    let mut network = read(&text).map_err(placed)?;
    network.warnings = network.warnings.into_iter().map(placed).collect();
    Ok(network)
}

fn read_markup(text: &str) -> Result<Network, Diagnostic> {
    let text = element::with_plain_links(text);
    let document = xml::parse(&text)?;
    let root = document.root_element();
    match root.tag_name().name() {
        "sbml" => qual::read(root),
        "gxl" => ginml::read(root),
        other => Err(element::fault(root, format!("`{other}` is neither SBML-qual nor GINML"))),
    }
}
