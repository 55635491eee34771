//! `tempolog convert`.

use std::path::PathBuf;

use tempolog::logical::Format;
use tempolog::networks::LogicalModel;
use tempolog::reaction;

use super::load_model;
use crate::console::Console;
use crate::networks;
use crate::outcome::{Outcome, Status};

/// Write a model or a network in another format
///
/// What the new format cannot hold is an error, and nothing is written.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tempolog convert example:tyson.bc tyson.xml")]
pub(crate) struct Args {
    /// A reaction model (.bc, SBML) or a logical network
    model: PathBuf,

    /// The file to write. Its extension names the format: .bc, .xml, .sbml, .bnet, .ginml or .zginml
    out: PathBuf,

    /// Fix nodes of a logical network before it is written
    #[arg(long, value_name = "NODE=LEVEL,…")]
    perturb: Vec<String>,
}

impl Args {
    pub(crate) fn run(self, console: &Console) -> Outcome {
        let source = console.open(&self.model)?;
        let as_network = Format::from_extension(&self.out).is_some()
            && reaction::Format::from_extension(&self.out).is_none();
        if as_network || !self.perturb.is_empty() || LogicalModel::format_of(&source).is_some() {
            return networks::files::convert(&source, &self.out, &self.perturb, console);
        }
        let text = tempolog::models::write(&load_model(console, &source)?, &self.out)?;
        console.save(&self.out, text.as_bytes())?;
        Ok(Status::Answered)
    }
}
