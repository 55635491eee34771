//! The job that checks one CTL formula.

use std::io::{self, Write};

use serde::Serialize;
use tempolog_ctl::{Options, Verdict};
use tempolog_logical::{Level, Node};
use tempolog_source::job::{Face, JobResult, Log, Remark, ResultTable, write_json_line};
use tempolog_text::Diagnostic;

use super::input::NetworkInput;
use super::json;
use crate::{LogicalModel, Result, Source};

/// Checks a CTL formula on a network.
#[derive(Clone, Debug)]
#[must_use]
pub struct CtlJob {
    formula: Source,
    input: NetworkInput,
    options: Options,
    path: bool,
}

/// Whether a formula holds, and in how many initial states.
#[derive(Clone, Debug)]
pub struct CtlAnswer {
    model: LogicalModel,
    verdict: Verdict,
    remarks: Vec<Remark>,
}

impl CtlJob {
    /// Asks whether the formula holds in all initial states, or in some if it is written `Ei(…)`.
    pub fn new(formula: Source, input: NetworkInput) -> Self {
        Self { formula, input, options: Options::default(), path: false }
    }

    /// Sets the update and the limits.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Adds a shortest witness or counterexample.
    pub fn path(self, path: bool) -> Self {
        Self { path, ..self }
    }

    /// Reads the network and checks the formula.
    ///
    /// # Errors
    ///
    /// An input is faulty, no state is initial, or a limit is hit.
    pub fn run(&self, face: &dyn Face) -> Result<CtlAnswer> {
        let (mut log, formula) = (Log::new(face), &self.formula);
        log.read(formula)?;
        let model = self.input.model(&mut log)?;
        log.extend(model.precedence_warning(formula).map(Remark::warning));
        let mut analysis = self.input.analysis(&model, &self.options, &mut log)?;
        let verdict = if self.path { analysis.explain(formula) } else { analysis.check(formula) }?;
        let doubt = match verdict.path() {
            None if self.path => Some("no single path shows this, as it is about all paths"),
            Some(path) if !path.is_shortest() => {
                Some("there are too many loops to be sure that this path is the shortest")
            }
            _ => None,
        };
        log.extend(doubt.map(Diagnostic::new).map(Remark::note));
        Ok(CtlAnswer { model, verdict, remarks: log.finish() })
    }
}

impl CtlAnswer {
    /// The verdict, with its counts and its path.
    pub fn verdict(&self) -> &Verdict {
        &self.verdict
    }
}

impl JobResult for CtlAnswer {
    fn table(&self) -> Result<ResultTable> {
        Ok(ResultTable::of_fields([
            ("holds", self.verdict.holds().into()),
            ("initial", self.verdict.initial().to_string().into()),
            ("satisfying", self.verdict.satisfying().to_string().into()),
        ]))
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        #[derive(Serialize)]
        struct Object<'a> {
            holds: bool,
            initial: String,
            satisfying: String,
            path: Option<json::Path<'a>>,
        }

        let Self { model, verdict, .. } = self;
        let object = Object {
            holds: verdict.holds(),
            initial: verdict.initial().to_string(),
            satisfying: verdict.satisfying().to_string(),
            path: verdict.path().map(|path| json::Path::new(path, model.network())),
        };
        write_json_line(out, &object)
    }

    fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}", text(&self.verdict, &self.model))
    }

    fn remarks(&self) -> Vec<Remark> {
        self.remarks.clone()
    }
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
