//! The commands that simulate a model many times.

mod calibrate;
mod common;
mod pictures;
mod robustness;
mod scan;
mod sensitivity;
pub(crate) mod workers;

use tempolog::search::Stop;

use crate::console::Console;
use crate::outcome::{Outcome, Status};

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

/// The status of a run that was cut short, and so covers only part of what was asked.
fn status_of_part(stop: Stop, console: &Console) -> Status {
    let cause = match stop {
        Stop::Timeout => "the time limit passed",
        Stop::Interrupted => "the run was interrupted",
        _ => return Status::Answered,
    };
    console.warn(format!("{cause}, so the result covers only the points done until then"));
    Status::Failed
}
