//! `tempolog info`.

use std::path::PathBuf;

use tempolog::models::Summary;
use tempolog::networks::LogicalModel;
use tempolog::reaction::{Kind, Law, Model, Quantity};
use tempolog::text::shortest;

use super::load_model;
use crate::console::Console;
use crate::networks;
use crate::outcome::{Outcome, Status};
use crate::table::write_aligned;

/// Say what was read from a model or a network
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tempolog info example:tyson.bc
  tempolog info example:tyson.bc --list")]
pub(crate) struct Args {
    /// A reaction model (.bc, SBML) or a logical network
    model: PathBuf,

    /// Also list a reaction model's names, with their initial values
    #[arg(long, conflicts_with = "json")]
    list: bool,

    /// Print the counts as JSON
    #[arg(long)]
    json: bool,
}

impl Args {
    pub(crate) fn run(self, console: &Console) -> Outcome {
        let source = console.open(&self.model)?;
        if let Some(format) = LogicalModel::format_of(&source) {
            return networks::files::info(&source, format, self.json, console);
        }
        let model = load_model(console, &source)?;
        let summary = Summary::of(&model);
        if self.json {
            console.json(&summary)?;
            return Ok(Status::Answered);
        }
        let counts = [
            ("species", summary.species),
            ("reactions", summary.reactions),
            ("parameters", summary.parameters),
            ("events", summary.events),
            ("compartments", summary.compartments),
            ("rules", summary.rules),
        ];
        let name = summary.name.map(|name| vec!["name".to_owned(), name]);
        let counts = counts.map(|(label, count)| vec![label.to_owned(), count.to_string()]);
        console.stream(|out| {
            write_aligned(out, &name.into_iter().chain(counts).collect::<Vec<_>>())?;
            if self.list {
                writeln!(out)?;
                write_aligned(out, &listing(&model))?;
            }
            Ok(())
        })?;
        Ok(Status::Answered)
    }
}

fn listing(model: &Model) -> Vec<Vec<String>> {
    let row = |(quantity, value): (&Quantity, f64)| {
        let kind = match (&quantity.kind, &quantity.law) {
            (Kind::Reaction, _) => "reaction",
            (Kind::Species(_), _) => "species",
            (Kind::Compartment, _) => "compartment",
            (_, Law::Assigned(_)) => "computed",
            _ => "parameter",
        };
        let value =
            if quantity.law == Law::Undefined { "none".to_owned() } else { shortest(value) };
        let name = quantity.name.clone().filter(|name| *name != quantity.id);
        vec![kind.to_owned(), quantity.id.clone(), value, name.unwrap_or_default()]
    };
    let mut rows: Vec<_> = model.quantities().iter().zip(model.initial_values()).map(row).collect();
    let order = ["species", "parameter", "compartment", "computed", "reaction"];
    rows.sort_by_key(|row| order.iter().position(|kind| *kind == row[0]));
    rows
}
