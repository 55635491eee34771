//! `tempolog ctl`.

use serde_json::{Map, Value, json};
use tempolog::ctl::{Path, Verdict};
use tempolog::logical::{Level, Network, Node};
use tempolog::networks::LogicalModel;

use super::{CheckerArgs, ModelArgs};
use crate::console::Console;
use crate::outcome::{Outcome, Status};

/// Check a CTL formula on a logical network
///
/// The formula holds if it is true in all initial states, or in some if it is written Ei(…).
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tempolog ctl 'AG EF CycB' example:traynard-2016 --init CycD
  tempolog ctl 'AG !(CycE & CycB)' example:faure-2006 --init 'CycD & !CycE & !CycB' --path")]
pub(crate) struct Args {
    /// The formula, in NuSMV's or BIOCHAM's syntax, or @file
    formula: String,

    #[command(flatten)]
    model: ModelArgs,

    /// Print a shortest witness or counterexample
    #[arg(long)]
    path: bool,

    #[command(flatten)]
    checker: CheckerArgs,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Args {
    pub(crate) fn run(self, console: &Console) -> Outcome {
        let query = console.formula(&self.formula)?;
        let model = self.model.model(console)?;
        model.precedence_warning(&query).iter().for_each(|warning| console.warn(warning));
        let mut analysis = self.model.analysis(&model, &self.checker, console)?;
        let verdict = if self.path { analysis.explain(&query)? } else { analysis.check(&query)? };
        if self.path && verdict.path().is_none() {
            console.note("no single path shows this, as it is about all paths");
        }
        if verdict.path().is_some_and(|path| !path.is_shortest()) {
            console.note("there are too many loops to be sure that this path is the shortest");
        }
        if self.json {
            console.json(&json!({
                "holds": verdict.holds(),
                "initial": verdict.initial().to_string(),
                "satisfying": verdict.satisfying().to_string(),
                "path": verdict.path().map(|path| path_json(path, model.network())),
            }))?;
        } else {
            console.print(text(&verdict, &model))?;
        }
        Ok(Status::Answered)
    }
}

pub(super) fn path_json(path: &Path, network: &Network) -> Value {
    let state = |levels: &Vec<Level>| -> Map<_, _> {
        let pairs = network.nodes().iter().zip(levels);
        pairs.map(|(node, &level)| (node.name().to_owned(), level.into())).collect()
    };
    let states: Vec<_> = path.states().iter().map(state).collect();
    json!({ "witness": path.is_witness(), "states": states, "loop": path.loop_start() })
}

fn text(verdict: &Verdict, model: &LogicalModel) -> String {
    let (satisfying, initial) = (verdict.satisfying(), verdict.initial());
    let mut text =
        format!("{} (satisfied in {satisfying} of {initial} initial states)", verdict.holds());
    let Some(path) = verdict.path() else { return text };
    let nodes = model.network().nodes();
    let kind = if path.is_witness() { "witness" } else { "counterexample" };
    text += &format!("\n{kind}: the levels above 0, then each change");
    let cause = |from: &[Level], to: &[Level]| {
        model.reaction_between(from, to).map(|rule| format!("  ({rule})")).unwrap_or_default()
    };
    let mut before = &vec![0; nodes.len()];
    for (index, state) in path.states().iter().enumerate() {
        let changes = changes(nodes, before, state);
        let idle = if index == 0 { "all at 0" } else { "no change" };
        text += &format!("\n{index:>4}  {}", if changes.is_empty() { idle } else { &changes });
        if index > 0 {
            text += &cause(before, state);
        }
        before = state;
    }
    match path.loop_start() {
        Some(start) if start + 1 == path.states().len() => text + "\n      and stays there",
        Some(start) => {
            let next = &path.states()[start];
            let step = changes(nodes, before, next) + &cause(before, next);
            format!("{text}\n      {step}, and back to {start}")
        }
        None => text,
    }
}

fn changes(nodes: &[Node], before: &[Level], after: &[Level]) -> String {
    let changed = (0..nodes.len()).filter(|&node| before[node] != after[node]);
    changed
        .map(|node| format!("{}={}", nodes[node].name(), after[node]))
        .collect::<Vec<_>>()
        .join(" ")
}
