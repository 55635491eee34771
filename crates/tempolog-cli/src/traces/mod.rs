//! The commands on time series, whether measured or simulated.

mod asking;
mod check;
mod domain;
mod inputs;
mod plots;
mod profile;
mod report;
mod simplify;

use crate::console::Console;
use crate::outcome::Outcome;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Domain(domain::Args),
    Check(check::Args),
    Profile(profile::Args),
    Simplify(simplify::Args),
}

impl Command {
    pub(crate) fn run(self, console: &Console) -> Outcome {
        match self {
            Self::Domain(args) => args.run(console),
            Self::Check(args) => args.run(console),
            Self::Profile(args) => args.run(console),
            Self::Simplify(args) => args.run(console),
        }
    }
}
