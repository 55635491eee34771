//! The job that finds a network's minimal trap spaces.

use std::io::{self, Write};

use serde::Serialize;
use tempolog_ctl::{Options, TrapSpaces};
use tempolog_logical::Node;
use tempolog_source::job::{
    Face, JobResult, Log, Outcome, Remark, ResultTable, Severity, write_aligned, write_json_line,
};
use tempolog_text::ErrorKind;

use super::attractors::{level_cells, unlisted, upright_if_wide};
use super::input::NetworkInput;
use super::json::Pattern;
use crate::listing::{check_room, room};
use crate::summary::counted;
use crate::{Listing, LogicalModel, Result};

/// Finds the smallest boxes of levels that no transition leaves, whatever the update.
#[derive(Clone, Debug)]
#[must_use]
pub struct TrapSpacesJob {
    input: NetworkInput,
    options: Options,
    limit: usize,
}

/// A network's minimal trap spaces. The table has a row for each that is listed, with `*` for a node
/// that has several levels in it.
#[derive(Clone, Debug)]
pub struct FoundTrapSpaces {
    model: LogicalModel,
    spaces: TrapSpaces,
    remarks: Vec<Remark>,
}

impl TrapSpacesJob {
    /// Counts them all, and lists the first few.
    pub fn new(input: NetworkInput) -> Self {
        Self { input, options: Options::default(), limit: Listing::default().limit }
    }

    /// Sets the limits.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Lists at most this many, 20 by default. All are counted.
    pub fn limit(self, limit: usize) -> Self {
        Self { limit, ..self }
    }

    /// Reads the network and finds them. A limit gives an [incomplete](Outcome::Incomplete) result.
    ///
    /// # Errors
    ///
    /// An input is faulty, the model is made of reactions, or a limit is met before the search.
    pub fn run(&self, face: &dyn Face) -> Result<FoundTrapSpaces> {
        let mut log = Log::new(face);
        let model = self.input.model(&mut log)?;
        let mut analysis = self.input.analysis(&model, &self.options, &mut log)?;
        let limit = self.limit.min(room(model.network()));
        let spaces = analysis.checker.trap_spaces(&analysis.initial, limit)?;
        check_room(model.network(), self.limit, spaces.count(), "trap spaces")?;
        let mut remarks = log.finish();
        remarks.extend(unlisted(spaces.list().len(), spaces.count()));
        remarks.extend(spaces.limit().map(|limit| Remark::new(Severity::Error, limit.clone())));
        Ok(FoundTrapSpaces { model, spaces, remarks })
    }
}

impl FoundTrapSpaces {
    /// Their counts, and those that are listed.
    pub fn spaces(&self) -> &TrapSpaces {
        &self.spaces
    }

    fn patterns(&self) -> impl Iterator<Item = Pattern<'_>> {
        self.spaces.list().iter().map(|ranges| Pattern(self.model.network(), ranges, &[]))
    }
}

impl JobResult for FoundTrapSpaces {
    fn table(&self) -> Result<ResultTable> {
        let mut table = ResultTable::new(self.model.network().nodes().iter().map(Node::label));
        self.patterns().for_each(|pattern| table.push(level_cells(pattern)));
        Ok(table)
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        #[derive(Serialize)]
        struct Spaces<'a> {
            count: String,
            fixed_points: String,
            complete: bool,
            list: Vec<Space<'a>>,
        }

        #[derive(Serialize)]
        struct Space<'a> {
            levels: Pattern<'a>,
            /// The lowest and highest level of each node that has several, but not all.
            #[serde(skip_serializing_if = "serde_json::Map::is_empty")]
            ranges: serde_json::Map<String, serde_json::Value>,
        }

        let space = |levels @ Pattern(network, ranges, _)| {
            let nodes = network.nodes().iter().zip(ranges);
            let narrowed =
                nodes.filter(|(node, range)| range.len() > 1 && **range != (0..=node.max()));
            let bounds = narrowed.map(|(node, range)| {
                (node.name().to_owned(), [*range.start(), *range.end()].into())
            });
            Space { levels, ranges: bounds.collect() }
        };
        let spaces = Spaces {
            count: self.spaces.count().to_string(),
            fixed_points: self.spaces.fixed_points().to_string(),
            complete: self.spaces.limit().is_none(),
            list: self.patterns().map(space).collect(),
        };
        write_json_line(out, &spaces)
    }

    fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let Some(all) = counted(self.spaces.count(), "minimal trap space") else {
            return writeln!(out, "no trap space found so far");
        };
        let at_least = if self.spaces.limit().is_some() { "at least " } else { "" };
        let fixed = counted(self.spaces.fixed_points(), "fixed point");
        let fixed = fixed.map(|text| format!(", with {text} among them")).unwrap_or_default();
        writeln!(out, "{at_least}{all}{fixed}")?;
        if self.spaces.list().is_empty() {
            return Ok(());
        }
        write_aligned(out, &upright_if_wide(self.table()?.to_words()))
    }

    fn remarks(&self) -> Vec<Remark> {
        self.remarks.clone()
    }

    fn outcome(&self) -> Outcome {
        self.spaces.limit().map_or(Outcome::Answered, |_| Outcome::Incomplete(ErrorKind::Limit))
    }
}
