//! Why a property fails, as demands on single rules. While all are met, it goes on failing.

use std::cmp::Ordering;

use tempolog_logical::{Level, Network, Node};

use super::edit::Draft;
use super::table::Table;
use crate::control::space::Span;

/// A path that must stay possible, and a region at its end that must keep its behaviour.
pub(crate) struct Evidence {
    pub(super) states: Vec<Vec<Level>>,
    /// For each node, the states of the path in which it must go on rising, falling or resting.
    pub(super) steps: Vec<Vec<(usize, Ordering)>>,
    pub(super) region: Option<Region>,
    /// The nodes whose rules a perturbation alters, so that only the very same rule is sure to do.
    pub(super) altered: Vec<usize>,
    pub(super) anchor: Option<Anchor>,
    /// If not, it is only a lead: a repair is likely to break it, but need not.
    pub(super) is_proof: bool,
}

/// The path's first state, where that must also stay in an attractor. No single rule can tell this.
pub(super) struct Anchor {
    pub(super) state: Vec<Level>,
    pub(super) is_cyclic: bool,
    /// The nodes that the property holds.
    pub(super) held: Vec<usize>,
}

/// Some states, and what is demanded of some nodes in them.
pub(super) struct Region {
    pub(super) cubes: Vec<Vec<Span>>,
    pub(super) nodes: Vec<bool>,
    pub(super) demand: Demand,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Demand {
    SameMoves,
    NoNewMoves,
    /// Targets stay in the region's one cube.
    NoWayOut,
}

impl Evidence {
    /// Whether it demands anything of `node`.
    pub(super) fn concerns(&self, node: usize) -> bool {
        !self.steps[node].is_empty()
            || self.region.as_ref().is_some_and(|region| region.nodes[node])
    }

    /// Whether `draft` is sure to meet the demands on `node`, whose rule was `reference` in the failure.
    pub(super) fn survives(
        &self,
        node: usize,
        draft: &Draft,
        reference: &Draft,
        nodes: &[Node],
    ) -> bool {
        if !self.concerns(node) || self.altered.contains(&node) {
            return !self.concerns(node) || draft == reference;
        }
        let keeps = |&(at, way): &(usize, Ordering)| {
            draft.target(&self.states[at]).cmp(&self.states[at][node]) == way
        };
        let region = self.region.as_ref().filter(|region| region.nodes[node]);
        self.steps[node].iter().all(keeps)
            && region.is_none_or(|region| region.survives(node, draft, reference, nodes))
    }
}

impl Region {
    fn survives(&self, node: usize, draft: &Draft, reference: &Draft, nodes: &[Node]) -> bool {
        let cases = draft.cases.iter().chain(&reference.cases);
        let read = cases.flat_map(|case| case.1.thresholds()).map(|read| read.0);
        let Some(table) = Table::new(read.chain([node]), nodes) else { return draft == reference };
        table.words().all(|rows| {
            let offending = if self.demand == Demand::NoWayOut {
                let (low, high) = self.cubes[0][node];
                let outside =
                    rows.targets(draft).filter(|(level, _)| !(low..=high).contains(level));
                outside.fold(0, |all, (_, rows)| all | rows)
            } else {
                let (new, old) = (rows.moves(node, draft), rows.moves(node, reference));
                match self.demand {
                    Demand::NoNewMoves => (new.0 & !old.0) | (new.1 & !old.1),
                    _ => (new.0 ^ old.0) | (new.1 ^ old.1),
                }
            };
            let offending = offending & rows.states();
            offending == 0 || self.cubes.iter().all(|cube| rows.within(cube) & offending == 0)
        })
    }
}

/// The nodes whose rules `list` alters without holding them: those of a range, and targets of an edge.
pub(super) fn altered_nodes(mutant: &Network, list: &str) -> Vec<usize> {
    let stored = mutant.stored_perturbations().filter(|stored| list.contains(stored.0));
    let lists: Vec<_> = stored.map(|stored| stored.1).chain([list]).collect();
    // It does no harm to take too many, so any name that stands before a bracket counts.
    let before_brackets = lists.iter().flat_map(|list| list.rsplit('[').skip(1));
    let texts: Vec<_> = before_brackets
        .map(|text| text.trim_end_matches(|c: char| c.is_whitespace() || "\"“”".contains(c)))
        .collect();
    let is_altered = |node: &Node| {
        let is_target = |name| texts.iter().any(|text| text.ends_with(name));
        node.levels() != (0..=node.max())
            || is_target(node.name())
            || node.title().is_some_and(is_target)
    };
    (0..mutant.nodes().len()).filter(|&node| is_altered(&mutant.nodes()[node])).collect()
}
