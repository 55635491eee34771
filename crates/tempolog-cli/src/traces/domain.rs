//! `tempolog domain`.

use std::path::PathBuf;

use tempolog::solver::Objective;
use tempolog::traces::{DomainJob, QueryOptions};

use super::FormatArgs;
use super::question::Question;
use crate::arguments::Assignments;
use crate::console::Console;
use crate::outcome::Outcome;

/// Find the values of a formula's variables that make it true on a trace
///
/// The answer is a union of pieces, printed one to a line.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tempolog domain 'F([X] >= v)' example:toy.csv
  tempolog domain 'period([X],[p])' example:toy.csv --objective p=24
  tempolog domain 'max([MPF],[v,t])' example:tyson.bc --time 100
  tempolog domain 'distanceSuccPeaks([_.clock],[p,t1,t2])' example:cells.csv --each \\
      --simplify rhythm --histogram p --plot periods.svg")]
pub(crate) struct Args {
    /// Add the degrees: how far the domain is from these values
    #[arg(long, value_name = "VAR=VALUE,…")]
    objective: Vec<Assignments>,

    /// Add the degrees, with the formula's constants as the objective
    #[arg(long = "abstract")]
    abstraction: bool,

    #[command(flatten)]
    question: Question,

    #[command(flatten)]
    format: FormatArgs,

    /// Print exact fractions
    #[arg(long)]
    exact: bool,

    /// Add which simplification was used and why, and the time that solving took
    #[arg(long)]
    stats: bool,

    /// Print only the domain that all the traces share
    #[arg(long, conflicts_with = "histogram")]
    intersect: bool,

    /// Print only the distribution of this variable over all pieces and traces
    #[arg(long, value_name = "VAR")]
    histogram: Option<String>,

    /// Draw the trace and its domain, or a histogram for many traces, as .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

impl Args {
    pub(crate) fn run(self, console: &Console) -> Outcome {
        let mut options = QueryOptions::default().abstract_constants(self.abstraction);
        if !self.objective.is_empty() {
            options = options.objective(Objective::new(Assignments::joined(&self.objective)));
        }
        let (query, plot) = (self.question.query(console, options)?, self.plot.as_deref());
        let mut job = DomainJob::new(&query, self.question.batch(console))
            .exact(self.exact)
            .stats(self.stats)
            .plotted(plot.is_some());
        if self.intersect {
            job = job.intersect();
        }
        if let Some(variable) = self.histogram {
            job = job.histogram(variable);
        }
        console.check_plot(plot)?;
        console.show(&job.run(console)?, self.format.chosen(), plot)
    }
}
