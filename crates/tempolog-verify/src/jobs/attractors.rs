//! The job that finds a network's attractors.

use std::io::{self, Write};

use tempolog_ctl::{Census, Checker, Count, Options, Settings};
use tempolog_logical::{Network, Node};
use tempolog_plot::Figure;
use tempolog_source::job::{
    Cell, Face, JobResult, Log, Outcome, Remark, ResultTable, Severity, write_aligned,
    write_json_line,
};
use tempolog_text::{Diagnostic, ErrorKind, Hint};

use super::input::NetworkInput;
use super::{json, phenotypes};
use crate::summary::counted;
use crate::{AttractorSummary, Error, Listing, LogicalModel, Result, pictures};

/// The characters after which a note names no further settings of the inputs.
const NOTE_WIDTH: usize = 400;

/// Finds the fixed points and cyclic attractors that a network's initial states lead to.
#[derive(Clone, Debug)]
#[must_use]
pub struct AttractorsJob {
    input: NetworkInput,
    options: Options,
    listing: Listing,
    partial: bool,
    plotted: bool,
}

/// A network's attractors. The table has a row for each that is listed, with `*` for what varies.
///
/// If nodes are selected, it has a row for each phenotype instead.
#[derive(Clone, Debug)]
pub struct FoundAttractors {
    model: LogicalModel,
    summary: AttractorSummary,
    has_basins: bool,
    figure: Option<Result<Figure>>,
    remarks: Vec<Remark>,
}

impl AttractorsJob {
    /// Counts them all, and lists the first few.
    pub fn new(input: NetworkInput) -> Self {
        Self {
            input,
            options: Options::default(),
            listing: Listing::default(),
            partial: false,
            plotted: false,
        }
    }

    /// Sets the update and the limits.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Sets which to find, and how much to say about them.
    pub fn listing(self, listing: Listing) -> Self {
        Self { listing, ..self }
    }

    /// Makes a limit give what was found until then, as an [incomplete](Outcome::Incomplete) result.
    pub fn partial(self, partial: bool) -> Self {
        Self { partial, ..self }
    }

    /// Also draws the smallest cyclic attractor of the list, as the result's figure. That needs sizes.
    pub fn plotted(self, plotted: bool) -> Self {
        Self { plotted, ..self }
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
        let census = analysis.census(&self.listing, self.partial)?;
        let summary = analysis.summarise(&census, &self.listing)?;
        let mut remarks = log.finish();
        if summary.selected.is_none() {
            remarks.extend(unlisted(summary.list.len(), &summary.attractors));
            if summary.list.iter().any(|listed| !listed.unsure.is_empty()) {
                let note = "`?` marks a node that was neither seen to vary nor proved constant";
                let hint = Hint::new("{} settles it for the nodes that it names", ["select"]);
                remarks.push(Remark::note(Diagnostic::new(note).with_hint(hint)));
            }
        }
        if let Some((open, limit)) = census.open() {
            remarks.push(Remark::new(Severity::Error, limit.clone()));
            let hint = Hint::new("{} counts far larger attractors", ["no_sizes"]);
            let note =
                open_inputs(open, model.network()).with_hint(summary.has_sizes.then_some(hint));
            remarks.push(Remark::note(note));
        }
        let has_basins = self.listing.basins && summary.open.is_none();
        let figure = self.plotted.then(|| self.draw(&mut analysis.checker, &census, model.name()));
        Ok(FoundAttractors { model, summary, has_basins, figure, remarks })
    }

    fn draw(&self, checker: &mut Checker, census: &Census, name: &str) -> Result<Figure> {
        let list = checker.extents(census, self.listing.limit.max(Listing::default().limit))?;
        let sized = list.iter().filter_map(|extent| extent.size().zip(extent.states()));
        match sized.filter(|each| *each.0 > Count::from(1)).min_by_key(|each| each.0) {
            Some((size, states)) => pictures::attractor(
                &format!("{name}: an attractor of {size} states"),
                checker,
                states,
            ),
            None if census.state_count().is_none() => {
                let hint = Hint::new("leave out {}", ["no_sizes"]);
                Err(Error::input("a picture needs the states of the attractor").with_hint(hint))
            }
            None => Err(Error::input("there is no cyclic attractor to draw")),
        }
    }
}

/// A note that the list is short, if it is.
pub(super) fn unlisted(listed: usize, all: &Count) -> Option<Remark> {
    let note = Diagnostic::new(format!("{listed} of {all} are listed"));
    let note = note.with_hint(Hint::new("{} lists more", ["limit"]));
    (*all != Count::from(listed as u64)).then(|| Remark::note(note))
}

fn open_inputs(open: &Settings, network: &Network) -> Diagnostic {
    let place = match counted(open.count(), "setting") {
        Some(settings) if open.cubes().iter().all(|cube| !cube.is_empty()) => {
            format!(
                " for {settings} of the inputs: {}",
                phenotypes::inputs(open, network, NOTE_WIDTH)
            )
        }
        _ if *open.count() > Count::from(1) => " for every setting of the inputs".to_owned(),
        _ => String::new(),
    };
    Diagnostic::new(format!("attractors may be missing{place}"))
}

impl FoundAttractors {
    /// Their counts, and those that are listed.
    pub fn summary(&self) -> &AttractorSummary {
        &self.summary
    }
}

impl JobResult for FoundAttractors {
    fn table(&self) -> Result<ResultTable> {
        let (network, summary) = (self.model.network(), &self.summary);
        if let Some(nodes) = &summary.selected {
            let mut table = ResultTable::new(phenotypes::header(nodes, network));
            summary.phenotypes.iter().for_each(|each| table.push(phenotypes::cells(each, network)));
            return Ok(table);
        }
        let columns = if self.has_basins { 3 } else { usize::from(summary.has_sizes) };
        let counts = ["states", "basin", "strong_basin"].into_iter().take(columns);
        let mut table = ResultTable::new(counts.chain(network.nodes().iter().map(Node::label)));
        for listed in &summary.list {
            let counts =
                [&listed.size].into_iter().chain(&listed.basin).chain(&listed.strong_basin);
            let counts = counts.take(columns).map(|count| count.to_string().into());
            table.push(counts.chain(level_cells(json::Pattern(
                network,
                &listed.ranges,
                &listed.unsure,
            ))));
        }
        Ok(table)
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        write_json_line(out, &json::Summary::new(&self.summary, self.model.network()))
    }

    fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}", self.summary)?;
        match self.table()? {
            table if table.rows().is_empty() => Ok(()),
            table if self.summary.selected.is_some() => table.write_text(out),
            table => write_aligned(out, &upright_if_wide(table.to_words())),
        }
    }

    fn figure(&self) -> Result<Option<Figure>> {
        self.figure.clone().transpose()
    }

    fn remarks(&self) -> Vec<Remark> {
        self.remarks.clone()
    }

    fn outcome(&self) -> Outcome {
        match self.summary.open {
            Some(_) => Outcome::Incomplete(ErrorKind::Limit),
            None => Outcome::Answered,
        }
    }
}

pub(super) fn level_cells(pattern: json::Pattern<'_>) -> impl Iterator<Item = Cell> {
    pattern.marks().map(|mark| mark.map_or_else(Cell::from, |level| Cell::Integer(level.into())))
}

/// Turns a table on its side, with a line for each node, if its header would not fit on a line.
pub(super) fn upright_if_wide(mut rows: Vec<Vec<String>>) -> Vec<Vec<String>> {
    let width = rows[0].len();
    if rows[0].iter().map(|name| name.len() + 2).sum::<usize>() <= 120 {
        return rows;
    }
    let column =
        |index| rows.iter_mut().map(|row: &mut Vec<_>| std::mem::take(&mut row[index])).collect();
    (0..width).map(column).collect()
}
