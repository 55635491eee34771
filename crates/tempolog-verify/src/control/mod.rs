//! The minimal sets of held nodes under which a formula holds.

mod cone;
pub(crate) mod goal;
mod screen;
mod search;
pub(crate) mod space;
#[cfg(test)]
mod tests;

use tempolog_ctl::Options;
use tempolog_logical::Network;
use tempolog_syntax::ctl::{Formula, Query};
use tempolog_text::Diagnostic;

use crate::deadline::Deadline;
use crate::{Analysis, LogicalModel};
use screen::{Obstacle, Screen};
use search::Search;
use space::{Hold, Span, spans};

/// Initial states that need more cubes than this are left to the checker.
const MAX_STARTS: usize = 16;

/// A question whose names have been checked and resolved.
pub(crate) struct Control<'a> {
    pub(crate) model: &'a LogicalModel,
    pub(crate) query: Query,
    pub(crate) init: Option<Formula>,
    /// The nodes that may be held, rising.
    pub(crate) nodes: Vec<usize>,
    pub(crate) size: usize,
}

/// The interventions, by size and then in the order of the nodes.
pub(crate) struct Found {
    pub(crate) list: Vec<Vec<Hold>>,
    /// The limit that ended the search, and the size that it had reached.
    pub(crate) cut_short: Option<(Diagnostic, usize)>,
}

/// The nodes that a formula speaks of, rising.
pub(crate) fn named_nodes(formula: &Formula, network: &Network) -> Vec<usize> {
    let named = formula.atoms().into_iter().filter_map(|atom| network.nodes_named(atom));
    let mut named: Vec<_> = named.flatten().collect();
    named.sort_unstable();
    named.dedup();
    named
}

impl Control<'_> {
    /// The time limit of `options` is for the whole search.
    pub(crate) fn run(&self, options: &Options) -> Result<Found, Diagnostic> {
        let deadline = Deadline::new(options);
        let nodes = self.model.network().nodes();
        let holds = |&node: &usize| nodes[node].levels().map(move |level| (node, level));
        let holds: Vec<Hold> = self.nodes.iter().flat_map(holds).collect();
        let screen = self.screen(options)?;
        let try_out = |holds: &[Hold]| match &screen {
            Some(screen) => screen.obstacle(holds, &deadline.options()),
            None => self.check(holds, &deadline.options()),
        };
        let mut search = Search::new(&holds, try_out, &deadline);
        let cut_short = match search.run(self.size) {
            Ok(()) => None,
            Err(limit) if limit.is_limit() => Some((deadline.blame(limit), search.size)),
            Err(fault) => return Err(fault),
        };
        search.found.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        Ok(Found { list: search.found, cut_short })
    }

    /// The quick way to decide interventions, if the model and the question allow it.
    fn screen(&self, options: &Options) -> Result<Option<Screen<'_>>, Diagnostic> {
        let Ok(network) = self.model.rules() else { return Ok(None) };
        let named = named_nodes(self.query.formula(), network);
        if network.priorities().is_some()
            || named.is_empty()
            || !has_nodes_only(self.query.formula(), network)
        {
            return Ok(None);
        }
        let starts = self.starts(options)?;
        starts.map(|starts| Screen::new(network, &self.query, named, starts, options)).transpose()
    }

    /// The initial states as a few cubes, if a hold changes nothing in them but its own node.
    fn starts(&self, options: &Options) -> Result<Option<Vec<Vec<Span>>>, Diagnostic> {
        let network = self.model.network();
        let Some(init) = &self.init else {
            return Ok(Some(vec![
                network.nodes().iter().map(|n| n.levels().into_inner()).collect(),
            ]));
        };
        if !init.is_propositional() {
            return Ok(None);
        }
        let mut analysis = Analysis::start(self.model, options)?;
        let (as_written, initial) = (analysis.satisfying(init)?, analysis.moved(init)?);
        if !as_written.is_empty() && as_written != initial {
            return Ok(None);
        }
        let most =
            if has_nodes_only(init, network) && !as_written.is_empty() { MAX_STARTS } else { 1 };
        let cubes = analysis.checker.cubes(&initial, most)?;
        Ok(cubes.is_complete().then(|| cubes.list().iter().map(|cube| spans(cube)).collect()))
    }

    /// Decides an intervention on the whole mutant. One that leaves no initial state fails.
    fn check(&self, holds: &[Hold], options: &Options) -> Result<Option<Obstacle>, Diagnostic> {
        let mut analysis = Analysis::start(&self.model.holding(holds)?, options)?;
        let initial = match &self.init {
            Some(init) => analysis.starting(init)?,
            None => analysis.initial.clone(),
        };
        let works = !initial.is_empty() && analysis.answer(&self.query, &initial, false)?.holds();
        Ok((!works).then(|| Obstacle::of_failure(holds, self.model.network().nodes().len())))
    }
}

fn has_nodes_only(formula: &Formula, network: &Network) -> bool {
    formula.atoms().iter().all(|atom| network.index_of(atom.name()).is_ok())
}
