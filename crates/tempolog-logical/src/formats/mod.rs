//! The file formats of networks.

mod aeon;
mod bnet;
mod booleannet;
mod dot;
mod element;
mod expression;
mod ginml;
mod infix;
mod limits;
mod losses;
mod maboss;
mod nusmv;
mod outline;
mod qual;
mod quantity;
mod roster;
mod rules;
mod split;

use std::borrow::Cow;
use std::path::Path;

use tempolog_text::{Diagnostic, ErrorKind, decode, plain_char, xml};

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
    /// GINsim's `.zginml`: an archive with the network, and its perturbations, states and priorities.
    Zginml,
    /// Plain rules of any number of levels, in a `.rules` file for people to edit.
    Rules,
    /// MaBoSS's `.bnd`, which is Boolean and has rates.
    Bnd,
    /// MaBoSS's `.cfg`, which is read with a `.bnd` by [`Network::read_configured`].
    Cfg,
    /// AEON's `.aeon`, which is only read.
    Aeon,
    /// BooleanNet's rules, which are only read.
    BooleanNet,
    /// A NuSMV module, `.smv`, which is only written.
    NuSmv,
    /// The regulatory graph for Graphviz, `.dot` or `.gv`, which is only written.
    Dot,
}

impl Format {
    /// The format that a file's extension names, in upper or lower case.
    pub fn from_extension(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "bnet" => Some(Self::Bnet),
            "sbml" | "xml" => Some(Self::SbmlQual),
            "ginml" => Some(Self::Ginml),
            "zginml" => Some(Self::Zginml),
            "rules" => Some(Self::Rules),
            "bnd" => Some(Self::Bnd),
            "cfg" => Some(Self::Cfg),
            "aeon" => Some(Self::Aeon),
            "booleannet" => Some(Self::BooleanNet),
            "smv" | "nusmv" => Some(Self::NuSmv),
            "dot" | "gv" => Some(Self::Dot),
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
            Self::of_plain(&plain(&text))
        } else if text.contains("<gxl") {
            Some(Self::Ginml)
        } else {
            (text.contains(qual::NAMESPACE) && text.contains("qualitativeSpecies"))
                .then_some(Self::SbmlQual)
        }
    }

    fn of_plain(text: &str) -> Option<Self> {
        type Test = fn(&str) -> bool;
        // A title above the header of a `.bnet` may look like anything.
        let tests: [(Test, _); 6] = [
            (|text| bnet::header(text).is_some(), Self::Bnet),
            (maboss::looks_like, Self::Bnd),
            (aeon::looks_like, Self::Aeon),
            (rules::looks_like, Self::Rules),
            (booleannet::looks_like, Self::BooleanNet),
            (bnet::looks_like, Self::Bnet),
        ];
        tests.into_iter().find(|test| test.0(text)).map(|test| test.1)
    }
}

impl std::fmt::Display for Format {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Bnet => "bnet",
            Self::SbmlQual => "SBML-qual",
            Self::Ginml => "GINML",
            Self::Zginml => "zipped GINML",
            Self::Rules => "plain rules",
            Self::Bnd => "MaBoSS",
            Self::Cfg => "a MaBoSS configuration",
            Self::Aeon => "AEON",
            Self::BooleanNet => "BooleanNet",
            Self::NuSmv => "NuSMV",
            Self::Dot => "DOT",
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
    /// Reads a network in the [`Format`] that its content shows, or else the extension of `name`.
    ///
    /// Errors call the file `name`.
    pub fn read(name: &str, bytes: &[u8]) -> Result<Self, Diagnostic> {
        if ginml::is_archive(bytes) {
            return ginml::read_archive(bytes, name);
        }
        let named = Format::from_extension(Path::new(name));
        read_text(&decode(bytes), name, named.unwrap_or(Format::Bnet))
    }

    /// Reads MaBoSS's `.bnd` with its `.cfg`, each as a name and a content.
    ///
    /// ```
    /// use tempolog_logical::{Network, Simulation};
    ///
    /// let (bnd, cfg) = (b"node A { rate_down = $k; }", b"$k = 2; A.istate = 1;");
    /// let network = Network::read_configured(("decay.bnd", bnd), ("decay.cfg", cfg))?;
    /// let means = Simulation::new(1.0, 1.0).run(&network)?;
    /// assert!((means.of_node(0)[1] - (-2.0f64).exp()).abs() < 0.02);
    /// # Ok::<(), tempolog_logical::Diagnostic>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A file is faulty, or the network is in another format.
    pub fn read_configured(
        network: (&str, &[u8]),
        config: (&str, &[u8]),
    ) -> Result<Self, Diagnostic> {
        if let Some(format) = Format::detect(network.1).filter(|&format| format != Format::Bnd) {
            let cause = format!("a configuration goes with a .bnd, but this is {format}");
            return Err(Diagnostic::new(cause).in_file(network.0).with_help("convert it first"));
        }
        let [text, settings] =
            [network.1, config.1].map(|bytes| plain(&decode(bytes)).into_owned());
        let in_config = |note: Diagnostic| note.in_source(config.0, &settings);
        let read = maboss::Config::read(&settings).map_err(in_config)?;
        let mut network = placed(maboss::read(&text, Some(&read)), network.0, &text)?;
        let warning = read.apply(&mut network).map_err(in_config)?;
        network.warnings.extend(warning.map(in_config));
        Ok(network)
    }

    /// Writes the network. A Boolean format splits a node by thresholds: `Rb2` stands for `Rb>=2`.
    ///
    /// A perturbed node is written with all its levels, and a rule that takes it into its range.
    pub fn write(&self, format: Format) -> Result<Written, Diagnostic> {
        let mut warnings = Vec::new();
        let bytes = match format {
            Format::Bnet => bnet::write(self, &mut warnings)?.into_bytes(),
            Format::SbmlQual => qual::write(self, &mut warnings)?.into_bytes(),
            Format::Ginml => ginml::write(self, &mut warnings)?.into_bytes(),
            Format::Zginml => ginml::write_archive(self, &mut warnings)?,
            Format::Rules => rules::write(self, &mut warnings)?.into_bytes(),
            Format::Bnd => maboss::write_network(self, &mut warnings)?.into_bytes(),
            Format::Cfg => maboss::write_config(self, &mut warnings)?.into_bytes(),
            Format::NuSmv => nusmv::write(self, &mut warnings)?.into_bytes(),
            Format::Dot => dot::write(self)?.into_bytes(),
            Format::Aeon | Format::BooleanNet => {
                let refusal = Diagnostic::new(format!("{format} is read, but not written"));
                return Err(refusal.with_kind(ErrorKind::Unsupported).with_help("write .bnet"));
            }
        };
        warnings.extend(losses::losses(self, format));
        Ok(Written { bytes, warnings: warnings.into_iter().map(Diagnostic::new).collect() })
    }
}

fn is_markup(text: &str) -> bool {
    text.trim_start().starts_with('<')
}

/// The text with ASCII in place of the dashes, quotes and spaces that word processors put in.
fn plain(text: &str) -> Cow<'_, str> {
    if text.is_ascii() { text.into() } else { text.chars().map(plain_char).collect() }
}

/// Plain text that looks like no format is read as `expected`, for that reader to find the fault.
fn read_text(text: &str, name: &str, expected: Format) -> Result<Network, Diagnostic> {
    if is_markup(text) {
        // XML allows nothing before its declaration, but editors put blank lines there.
        let text = text.trim_start();
        return placed(read_markup(text), name, text);
    }
    let text = plain(text);
    let network = match Format::of_plain(&text).unwrap_or(expected) {
        Format::Rules => rules::read(&text),
        Format::Bnd => maboss::read(&text, None),
        Format::Aeon => aeon::read(&text),
        Format::BooleanNet => booleannet::read(&text),
        Format::Cfg => Err(Diagnostic::new("a configuration is no network, but goes with a .bnd")),
        format @ (Format::NuSmv | Format::Dot) => {
            let refusal = Diagnostic::new(format!("{format} is written, but not read"));
            Err(refusal.with_kind(ErrorKind::Unsupported))
        }
        _ => bnet::read(&text),
    };
    placed(network, name, &text)
}

/// Points a reader's error or warnings into its file.
fn placed(
    read: Result<Network, Diagnostic>,
    name: &str,
    text: &str,
) -> Result<Network, Diagnostic> {
    let placed = |note: Diagnostic| note.in_source(name, text);
    let mut network = read.map_err(placed)?;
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
