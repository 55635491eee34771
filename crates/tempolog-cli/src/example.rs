//! `tempolog example`.

use serde_json::json;
use tempolog::examples::{self, Example};

use crate::console::Console;
use crate::outcome::{Outcome, Status};
use crate::table::write_aligned;

/// List the built-in traces, models and studies, or print one
///
/// An example stands wherever a file can, as `example:NAME`.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tempolog example
  tempolog example toy.csv > my-trace.csv")]
pub(crate) struct Args {
    /// The example to print
    name: Option<String>,

    /// List them as JSON, an object a line
    #[arg(long, conflicts_with = "name")]
    json: bool,
}

impl Args {
    pub(crate) fn run(self, console: &Console) -> Outcome {
        let cells = |example: &Example| {
            [example.name().to_owned(), example.kind().to_string(), example.summary().to_owned()]
        };
        let rows = examples::all().map(cells);
        if let Some(name) = self.name {
            let example = examples::find(&name)?;
            console.stream(|out| out.write_all(&example.bytes()))?;
        } else if self.json {
            for [name, kind, summary] in rows {
                console.json(&json!({ "name": name, "kind": kind, "summary": summary }))?;
            }
        } else {
            console.stream(|out| write_aligned(out, &rows.map(Vec::from).collect::<Vec<_>>()))?;
        }
        Ok(Status::Answered)
    }
}
