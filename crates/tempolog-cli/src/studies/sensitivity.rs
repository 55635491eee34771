//! `tempolog sensitivity`.

use serde_json::{Map, Value, json};
use tempolog::studies::{Analysis, Bounds, Measure, Sensitivities, Sensitivity};
use tempolog::text::{rounded, shortest};

use super::common::{Common, Job, named};
use super::pictures;
use crate::arguments::positive;
use crate::console::Console;
use crate::outcome::Outcome;
use crate::table::{write_aligned, write_csv};

/// Rank parameters by their effect on a formula's violation
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tempolog sensitivity 'period([X],[p])' example:toy.bc --time 200 --objective p=30 \\
      --search kdx=1.5x --search k1=1.5x --analysis local
  tempolog sensitivity example:tyson-sensitivity.toml --plot indices.svg")]
pub(crate) struct Args {
    /// A value to vary: k=lo:hi, k=lo:hi:log, or k=2x for half to twice the model's
    #[arg(long, value_name = "k=lo:hi")]
    search: Vec<String>,

    /// Derivatives, elementary effects or shares of the variance [default: morris]
    #[arg(long, value_name = "local|morris|sobol")]
    analysis: Option<Analysis>,

    /// The degree to analyse [default: violation]
    #[arg(long, value_name = "violation|satisfaction")]
    measure: Option<Measure>,

    /// The number of Morris paths or Sobol samples [default: 50 or 1024]
    #[arg(long, value_name = "N")]
    samples: Option<usize>,

    /// The levels on each side of the Morris grid [default: 4]
    #[arg(long, value_name = "N")]
    levels: Option<u32>,

    /// The relative step of the local differences [default: 0.01]
    #[arg(long, value_name = "STEP", value_parser = positive)]
    delta: Option<f64>,

    /// Print CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,

    #[command(flatten)]
    common: Common,
}

impl Args {
    pub(crate) fn run(self, console: &Console) -> Outcome {
        self.common.run(console, |job| self.analyse(job, console))
    }

    fn analyse(&self, job: &Job<'_>, console: &Console) -> Outcome {
        let found = job.file.study.sensitivity(&self.plan(job)?, &job.queue)?;
        job.gauge.clear();
        let effects = ["derivative", "mu_star", "total"].iter().find_map(|name| found.column(name));
        if found.evaluations > 0 && !effects.iter().flatten().any(|effect| effect.abs() > 0.0) {
            console
                .warn("the degree is the same at every point; choose an objective that is not met");
        }
        if self.common.json {
            console.json(&as_json(&found))?;
        } else if self.csv {
            console.stream(|out| write_csv(out, &rows(&found, shortest)))?;
        } else {
            console.stream(|out| write_aligned(out, &rows(&found, rounded)))?;
        }
        job.plot(console, || pictures::indices(&found))?;
        Ok(super::status_of_part(found.stop, console))
    }

    fn plan(&self, job: &Job<'_>) -> Outcome<Sensitivity> {
        let mut plan = job.file.sensitivity.clone();
        for (name, bounds) in named("--search", &self.search, job.extra, str::parse::<Bounds>)? {
            plan = plan.vary(name, bounds);
        }
        plan = self.analysis.into_iter().fold(plan, Sensitivity::analysis);
        plan = self.measure.into_iter().fold(plan, Sensitivity::measure);
        plan = self.samples.into_iter().fold(plan, Sensitivity::samples);
        plan = self.levels.into_iter().fold(plan, Sensitivity::levels);
        Ok(self.delta.into_iter().fold(plan, Sensitivity::delta))
    }
}

fn rows(found: &Sensitivities, number: fn(f64) -> String) -> Vec<Vec<String>> {
    let header = ["parameter"].iter().chain(found.columns).map(|&name| name.to_owned()).collect();
    let row = |(name, figures): &(String, Vec<f64>)| {
        [name.clone()].into_iter().chain(figures.iter().copied().map(number)).collect()
    };
    [header].into_iter().chain(found.rows.iter().map(row)).collect()
}

fn as_json(found: &Sensitivities) -> Value {
    let entry = |(name, figures): &(String, Vec<f64>)| {
        let fields =
            found.columns.iter().zip(figures).map(|(&key, figure)| (key.to_owned(), json!(figure)));
        (name.clone(), Value::Object(fields.collect()))
    };
    json!({
        "analysis": found.analysis,
        "measure": found.measure,
        "parameters": found.rows.iter().map(entry).collect::<Map<_, _>>(),
        "evaluations": found.evaluations,
        "stop": found.stop,
    })
}
