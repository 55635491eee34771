//! The job that finds a network's attractors.

use std::io::{self, Write};

use tempolog_ctl::Options;
use tempolog_logical::Node;
use tempolog_source::job::{
    Cell, Face, JobResult, Log, Remark, ResultTable, write_aligned, write_json_line,
};
use tempolog_text::{Diagnostic, Hint};

use super::input::NetworkInput;
use super::json;
use crate::{AttractorSummary, Listing, LogicalModel, Result};

/// Finds the fixed points and cyclic attractors that a network's initial states lead to.
#[derive(Clone, Debug)]
#[must_use]
pub struct AttractorsJob {
    input: NetworkInput,
    options: Options,
    listing: Listing,
}

/// A network's attractors. The table has a row for each that is listed, with `*` for what varies.
#[derive(Clone, Debug)]
pub struct FoundAttractors {
    model: LogicalModel,
    summary: AttractorSummary,
    has_basins: bool,
    remarks: Vec<Remark>,
}

impl AttractorsJob {
    /// Counts them all, and lists the first few.
    pub fn new(input: NetworkInput) -> Self {
        Self { input, options: Options::default(), listing: Listing::default() }
    }

    /// Sets the update and the limits.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Sets which to find, and how much to say about them.
    pub fn listing(self, listing: Listing) -> Self {
        Self { listing, ..self }
    }

    /// Reads the network and finds them.
    ///
    /// # Errors
    ///
    /// An input is faulty, no state is initial, or a limit is hit.
    pub fn run(&self, face: &dyn Face) -> Result<FoundAttractors> {
        let mut log = Log::new(face);
        let model = self.input.model(&mut log)?;
        let mut analysis = self.input.analysis(&model, &self.options, &mut log)?;
        let summary = analysis.attractors(&self.listing)?;
        let mut remarks = log.finish();
        if !summary.is_complete() {
            let (listed, all) = (summary.list.len(), &summary.attractors);
            let note = Diagnostic::new(format!("{listed} of {all} are listed"));
            remarks.push(Remark::note(note.with_hint(Hint::new("{} lists more", ["limit"]))));
        }
        Ok(FoundAttractors { model, summary, has_basins: self.listing.basins, remarks })
    }
}

impl FoundAttractors {
    /// Their counts, and those that are listed.
    pub fn summary(&self) -> &AttractorSummary {
        &self.summary
    }
}

impl JobResult for FoundAttractors {
    fn table(&self) -> Result<ResultTable> {
        let counts = &["states", "basin", "strong_basin"][..if self.has_basins { 3 } else { 1 }];
        let nodes = self.model.network().nodes().iter().map(Node::name);
        let mut table = ResultTable::new(counts.iter().copied().chain(nodes));
        for listed in &self.summary.list {
            let counts =
                [&listed.size].into_iter().chain(&listed.basin).chain(&listed.strong_basin);
            let levels = listed.levels().map(|level| match level {
                Some(level) => Cell::Integer(level.into()),
                None => "*".into(),
            });
            table.push(counts.map(|count| count.to_string().into()).chain(levels));
        }
        Ok(table)
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        write_json_line(out, &json::Summary::new(&self.summary, self.model.network()))
    }

    fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}", self.summary)?;
        if self.summary.list.is_empty() {
            return Ok(());
        }
        write_aligned(out, &upright_if_wide(self.table()?.to_words()))
    }

    fn remarks(&self) -> Vec<Remark> {
        self.remarks.clone()
    }
}

/// Turns a table on its side, with a line for each node, if its header would not fit on a line.
fn upright_if_wide(mut rows: Vec<Vec<String>>) -> Vec<Vec<String>> {
    let width = rows[0].len();
    if rows[0].iter().map(|name| name.len() + 2).sum::<usize>() <= 120 {
        return rows;
    }
    let column =
        |index| rows.iter_mut().map(|row: &mut Vec<_>| std::mem::take(&mut row[index])).collect();
    (0..width).map(column).collect()
}
