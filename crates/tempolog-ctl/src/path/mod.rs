//! Witnesses and counterexamples.

mod fair;
mod lasso;
mod search;
mod stages;

use tempolog_logical::Level;
use tempolog_syntax::ctl::{Formula, Quantifier, Query};

use crate::bdd::{Bdd, Limit, Outcome};
use crate::encoding::Encoding;
use crate::evaluate::Evaluator;
use lasso::Route;
use search::{Layer, Search};
use stages::{Kind, needs_moves, stages};

/// The most levels in a path, over all its states and nodes.
pub(crate) const MAX_LEVELS: usize = 10_000_000;

/// A path from an initial state that shows why a formula is true or false there.
///
/// It follows nested claims, as in `EF (a & EG b)`. Of several claims joined by `&` it follows the
/// first, and it ends where what remains speaks of all paths.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Path {
    states: Vec<Vec<Level>>,
    loop_start: Option<usize>,
    witness: bool,
    shortest: bool,
    neglected: Option<usize>,
}

impl Path {
    /// The states, each with the levels of the network's nodes. There is at least one.
    pub fn states(&self) -> &[Vec<Level>] {
        &self.states
    }

    /// If the path goes on for ever, the index of the state that follows the last.
    pub fn loop_start(&self) -> Option<usize> {
        self.loop_start
    }

    /// Whether the formula is true in the first state. If not, this is a counterexample.
    pub fn is_witness(&self) -> bool {
        self.witness
    }

    /// Whether no such path has fewer states.
    ///
    /// This is false only if a loop was needed, and there were too many loops to compare them all, or
    /// if the shortest loop was unfair and a fair one had to be built.
    pub fn is_shortest(&self) -> bool {
        self.shortest
    }

    /// If its loop is unfair, the index of a node with a move that is possible all along and never taken.
    pub fn neglected_node(&self) -> Option<usize> {
        self.neglected
    }
}

/// A path that shows why `query` has `value`, unless that rests on all paths from all of `initial`.
pub(crate) fn explain<'a>(
    evaluator: &mut Evaluator<'a>,
    encoding: &Encoding,
    query: &'a Query,
    value: bool,
    initial: &Bdd,
) -> Outcome<Option<Path>> {
    let one_state_decides = value == (query.scope() == Some(Quantifier::Exists));
    if !one_state_decides && !needs_moves(query.formula(), value) {
        return Ok(None);
    }
    let route = route(evaluator, query.formula(), value, initial)?;
    if route.as_ref().is_some_and(|route| route.states.len() > MAX_LEVELS / encoding.node_count()) {
        return Err(Limit::Path);
    }
    let neglected = match route.as_ref().filter(|route| route.loop_start.is_some()) {
        Some(route) => {
            let dues = evaluator.dynamics.dues(evaluator.bdd)?;
            fair::neglected(evaluator.bdd, &dues, route)?
        }
        None => None,
    };
    let neglected = neglected.and_then(|variable| {
        (0..encoding.node_count()).find(|&node| encoding.variables(node).contains(&variable))
    });
    Ok(route.map(|Route { states, loop_start, shortest }| {
        let levels = |state| {
            let values = evaluator.bdd.member(state, |_| false);
            encoding.levels(|variable| values[variable])
        };
        let states = states.iter().map(levels).collect();
        Path { states, loop_start, witness: value, shortest, neglected }
    }))
}

fn route<'a>(
    evaluator: &mut Evaluator<'a>,
    formula: &'a Formula,
    value: bool,
    initial: &Bdd,
) -> Outcome<Option<Route>> {
    let stages = stages(evaluator, formula, value)?;
    let Evaluator { bdd, dynamics, fair, .. } = evaluator;
    let first = stages.len() - 1;
    let start = Layer::from([(first, bdd.and(initial, &stages[first].states)?)]);
    let last =
        stages.iter().enumerate().filter(|(_, stage)| matches!(stage.kind, Kind::End | Kind::Loop));
    let ends = last.map(|(index, stage)| (index, stage.states.clone())).collect();

    let every_move_counts =
        stages.iter().any(|stage| matches!(stage.kind, Kind::Step | Kind::Loop));
    let dynamics = match every_move_counts {
        true => dynamics.clone(),
        false => dynamics.influencing(bdd, stages.iter().map(|stage| &stage.states)),
    };
    let mut search = Search::new(bdd, &dynamics, &stages);
    let Some(stem) = search.shortest(&start, &ends, usize::MAX)? else { return Ok(None) };
    match stem.last().filter(|(stage, _)| stages[*stage].kind == Kind::Loop) {
        Some(entry) => {
            let dues = if *fair { dynamics.dues(search.bdd)? } else { Vec::new() };
            search.lasso(&start, entry.clone(), &dues)
        }
        None => Ok(Some(Route::new(stem, &[]))),
    }
}
