//! The commands that simulate a model many times.

mod calibrate;
mod common;
mod robustness;
mod scan;
mod sensitivity;
pub(crate) mod workers;

use crate::console::Console;
use crate::outcome::Outcome;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Scan(scan::Args),
    Calibrate(calibrate::Args),
    Robustness(robustness::Args),
    Sensitivity(sensitivity::Args),
}

impl Command {
    pub(crate) fn run(self, console: &Console) -> Outcome {
        match self {
            Self::Scan(args) => args.run(console),
            Self::Calibrate(args) => args.run(console),
            Self::Robustness(args) => args.run(console),
            Self::Sensitivity(args) => args.run(console),
        }
    }
}
