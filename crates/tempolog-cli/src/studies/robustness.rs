//! `tempolog robustness`.

use std::str::FromStr;

use tempolog::Error;
use tempolog::studies::{Perturbations, Robustness};
use tempolog::text::rounded;

use super::common::{Common, Job, named};
use super::pictures;
use crate::arguments::{Assignments, number};
use crate::console::Console;
use crate::outcome::Outcome;
use crate::table::write_aligned;

/// Average a formula's satisfaction over perturbations of a model
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tempolog robustness 'period([X],[p])' example:toy.bc --time 200 --objective p=24 --cv kdx=0.1
  tempolog robustness 'F([X] > 2)' example:toy.bc --time 200 --case k1=0 --case kc=0.05@3
  tempolog robustness example:tyson-robustness.toml")]
pub(crate) struct Args {
    /// Values to draw around the model's, each with its coefficient of variation
    #[arg(long, value_name = "k=0.2,…")]
    cv: Vec<String>,

    /// Draw from log-normal instead of normal laws
    #[arg(long)]
    log_normal: bool,

    /// The number of draws [default: 1000]
    #[arg(long, value_name = "N")]
    samples: Option<usize>,

    /// One perturbation of a list, such as a knock-out, with its weight [default: 1]
    #[arg(long, value_name = "k=0,…[@WEIGHT]", conflicts_with_all = ["cv", "log_normal", "samples"])]
    case: Vec<Case>,

    #[command(flatten)]
    common: Common,
}

#[derive(Clone)]
struct Case(Assignments, f64);

impl FromStr for Case {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (values, weight) = text.rsplit_once('@').unwrap_or((text, "1"));
        Ok(Self(values.parse()?, number(weight)?))
    }
}

impl Args {
    pub(crate) fn run(self, console: &Console) -> Outcome {
        self.common.run(console, |job| self.average(job, console))
    }

    fn average(&self, job: &Job<'_>, console: &Console) -> Outcome {
        let found = job.file.study.robustness(&self.perturbations(job)?, &job.queue)?;
        job.gauge.clear();
        if let Some(cause) = &found.first_failure {
            let (failures, samples) = (found.failures, found.samples);
            let count = format!("{failures} of {samples} evaluations failed");
            if failures == samples && found.nominal == 0.0 {
                return Err(Error::failure(format!("{count}; the first: {cause}")).into());
            }
            console.warn(format!("{count}, and count as a satisfaction of 0; the first: {cause}"));
        }
        if self.common.json { console.json(&found) } else { print(&found, console) }?;
        job.plot(console, || pictures::satisfactions(&found))?;
        Ok(super::status_of_part(found.stop, console))
    }

    fn perturbations(&self, job: &Job<'_>) -> Outcome<Perturbations> {
        let mut all = job.file.perturbations.clone();
        for (name, variation) in
            named("--cv", &self.cv, job.extra, |text| number(text).map_err(Error::input))?
        {
            all = all.vary(name, variation);
        }
        for Case(values, weight) in &self.case {
            all = all.case(Assignments::joined(std::slice::from_ref(values)), *weight);
        }
        all = self.samples.into_iter().fold(all, Perturbations::samples);
        Ok(if self.log_normal { all.log_normal(true) } else { all })
    }
}

fn print(found: &Robustness, console: &Console) -> Outcome<()> {
    let [low, high] = found.interval.map(rounded);
    let rows = [
        ("robustness", rounded(found.robustness)),
        ("95% interval", format!("{low} to {high}")),
        ("unperturbed", rounded(found.nominal)),
        ("mean violation", rounded(found.mean_violation)),
        ("probability", rounded(found.probability)),
        ("samples", found.samples.to_string()),
    ];
    console
        .stream(|out| write_aligned(out, &rows.map(|(name, value)| vec![name.to_owned(), value])))
}
