//! Reaction models: reading them, and simulating them for a formula.
//!
//! ```
//! use tempolog_model::simulate::Options;
//! use tempolog_model::syntax::ltl::parse;
//! use tempolog_model::{Source, load, simulator_for};
//!
//! let model = load(&Source::open("example:tyson.bc")?)?;
//! let formula = parse("max([MPF],[v])")?;
//! let trace = simulator_for(&model, &[&formula], &Options::new(100.0))?.run()?.to_trace()?;
//! assert!(trace.names().eq(["MPF"]));
//! # Ok::<(), tempolog_model::Error>(())
//! ```

mod sampling;
mod summary;

use std::path::Path;

use tempolog_reaction::{Format, Model, Symbol};

pub use sampling::simulator_for;
pub use summary::Summary;
// What the signatures name, so that a program needs no other crate.
pub use tempolog_source::{Error, ErrorKind, Result, Source};
pub use {tempolog_plot as plot, tempolog_reaction as reaction, tempolog_simulate as simulate, tempolog_syntax as syntax, tempolog_text as text};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;


/// Whether the content is a `.bc` or SBML model, and not a table.
pub fn is_model(source: &Source) -> bool {
    Format::detect(source.bytes()).is_some()
}

/// Reads a `.bc` or SBML model. Its content tells which it is.
pub fn load(source: &Source) -> Result<Model> {
    let named_as_model = Format::from_extension(Path::new(source.name())).is_some();
    Model::read(source.name(), source.bytes()).map_err(|error| {
        if named_as_model || is_model(source) {
            return error.into();
        }
        Error::from(error).with_help("this does not look like a reaction model (.bc or SBML)")
    })
}

/// The quantity of this name, which may be in brackets as in a formula.
pub fn find(model: &Model, name: &str) -> Result<Symbol> {
    let bare = name.strip_prefix('[').and_then(|name| name.strip_suffix(']'));
    Ok(model.find(bare.unwrap_or(name))?)
}

/// The text of `model` in the format that the extension of `path` asks for.
pub fn write(model: &Model, path: &Path) -> Result<String> {
    let format = Format::from_extension(path).ok_or_else(|| {
        Error::input(format!("the name {} does not say which format to write", path.display()))
            .with_help("end it with .bc for BIOCHAM, or with .xml or .sbml for SBML")
    })?;
    Ok(model.write(format)?)
}
