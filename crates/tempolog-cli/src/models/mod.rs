//! The commands on reaction models, and the options that other commands take for a model.

mod convert;
mod info;
mod options;
mod simulate;

use tempolog::reaction::Model;
use tempolog::{Error, Source};

pub(crate) use self::options::SimulationArgs;
use crate::console::Console;
use crate::outcome::Outcome;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Info(info::Args),
    Simulate(simulate::Args),
    Convert(convert::Args),
}

impl Command {
    pub(crate) fn run(self, console: &Console) -> Outcome {
        match self {
            Self::Info(args) => args.run(console),
            Self::Simulate(args) => args.run(console),
            Self::Convert(args) => args.run(console),
        }
    }
}

/// Reads a model, prints its warnings, and keeps outputs off the files that it loads.
pub(crate) fn load_model(console: &Console, source: &Source) -> Result<Model, Error> {
    let model = tempolog::models::load(source)?;
    model.warnings().iter().for_each(|warning| console.warn(warning));
    model.loaded_files().iter().for_each(|path| console.protect(path));
    Ok(model)
}
