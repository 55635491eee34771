//! `tempolog stochastic`.

use std::path::PathBuf;
use std::time::Duration;

use tempolog::networks::StochasticJob;

use super::ModelArgs;
use crate::arguments::{list_source, positive, seconds, split_list};
use crate::console::Console;
use crate::outcome::Outcome;
use crate::show::format;

/// Simulate a logical network as a Markov chain, and print each node's mean level over time
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tempolog stochastic example:traynard-2016 --time 40 --step 0.5 --plot means.svg \\
      --init 'CycD & Rb=2 & p27 & Cdh1 & !(E2F | CycE | CycA | CycB | Cdc20 | UbcH10 | Skp2)'
  tempolog stochastic example:faure-2006 --time 10 --rates 'CycE=2,Cdh1=0.5:3' --select CycE,CycB")]
pub(crate) struct Args {
    #[command(flatten)]
    model: ModelArgs,

    /// When the runs end
    #[arg(long, value_name = "T", value_parser = positive)]
    time: f64,

    /// The time between two rows [default: T/100]
    #[arg(long, value_name = "H", value_parser = positive)]
    step: Option<f64>,

    /// How many runs to average
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    runs: u64,

    /// Rates other than 1: CycE=2 for both directions, or CycE=2:0.5 for up and down
    #[arg(long, value_name = "LIST")]
    rates: Vec<String>,

    /// The seed of the random numbers
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// Give up when the runs take longer than this [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,

    /// The nodes to print and draw, with * for any text [default: all]
    #[arg(long, value_name = "LIST")]
    select: Option<String>,

    /// Draw the means, as .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,

    /// Print JSON, a line for each time
    #[arg(long)]
    json: bool,
}

impl Args {
    pub(crate) fn run(self, console: &Console) -> Outcome {
        let plot = self.plot.as_deref();
        let mut job = StochasticJob::new(self.model.input(console)?, self.time)
            .step(self.step)
            .runs(self.runs)
            .rates(list_source("--rates", &self.rates))
            .seed(self.seed)
            .time_limit(self.timeout)
            .plotted(plot.is_some());
        if let Some(list) = &self.select {
            job = job.select(split_list(list));
        }
        console.check_plot(plot)?;
        console.show(&job.run(console)?, format(self.json, true), plot)
    }
}
