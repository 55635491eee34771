//! From a property that fails to the [`Evidence`] of it.

use tempolog_ctl::{Checker, Options, Path, States, Update};
use tempolog_logical::{Level, Network};
use tempolog_syntax::ctl::{Formula, Quantifier};
use tempolog_text::Diagnostic;

use super::evidence::{Anchor, Demand, Evidence, Region, altered_nodes};
use crate::control::goal::{Goal, feels_every_move};
use crate::control::named_nodes;
use crate::control::space::{Mutant, Rules, Span, spans};
use crate::pictures::exactly;
use crate::suite::{Failure, Grounds};

/// A region that needs more cubes than this is widened to one.
const MAX_CUBES: usize = 24;

/// The mutant in which a property fails, with its checker.
pub(super) struct Inquest<'a> {
    pub(super) checker: &'a mut Checker,
    pub(super) options: &'a Options,
    pub(super) perturbation: &'a str,
}

impl Inquest<'_> {
    /// The evidence of `failure`. If its grounds are unknown, that is its path, which proves nothing.
    pub(super) fn evidence(&mut self, failure: &Failure) -> Result<Evidence, Diagnostic> {
        let Failure { grounds, path, initial, attractor } = failure;
        let path = path.as_ref();
        let (followed, region) = match grounds {
            Grounds::Unknown => (path, None),
            Grounds::Attractors => (None, Some(self.region(initial, None, Demand::SameMoves)?)),
            Grounds::Attractor(always) => {
                let end = path.and_then(|path| path.states().last());
                let trap = end
                    .zip(always.as_ref())
                    .and_then(|(end, always)| self.trap(end, always, false));
                let start = end.map_or_else(|| Ok(initial.clone()), |end| self.state(end))?;
                (path, Some(trap.map_or_else(|| self.region(&start, None, Demand::SameMoves), Ok)?))
            }
            Grounds::Formula(formula, value) => self.of_formula(formula, *value, path, initial)?,
        };
        let network = self.checker.network();
        let states = followed.map(|path| path.states().to_vec()).unwrap_or_default();
        let steps = followed
            .map_or_else(|| vec![Vec::new(); network.nodes().len()], |path| self.steps(path));
        let (altered, nodes) =
            (altered_nodes(network, self.perturbation), 0..network.nodes().len());
        let anchor = attractor.zip(path).map(|(is_cyclic, path)| Anchor {
            state: path.states()[0].clone(),
            is_cyclic,
            held: nodes.filter(|&node| !can_move(network, node)).collect(),
        });
        let is_testable = self.is_free() && altered.iter().all(|&node| !can_move(network, node));
        let is_proof = !matches!(grounds, Grounds::Unknown)
            && (attractor.is_none() || anchor.is_some() && is_testable);
        Ok(Evidence { states, steps, region, altered, anchor, is_proof })
    }

    /// `path` begins in a state whose `value` of `formula` decides. Without one, all of `initial` do.
    fn of_formula<'p>(
        &mut self,
        formula: &Formula,
        value: bool,
        path: Option<&'p Path>,
        initial: &States,
    ) -> Result<(Option<&'p Path>, Option<Region>), Diagnostic> {
        let mut open = Vec::new();
        let followed = path.filter(|_| is_linear(formula, value, &mut open));
        if followed.is_some() && open.is_empty() {
            return Ok((followed, None));
        }
        let state = match followed {
            Some(path) => path.states().last(),
            None => {
                open = vec![(formula, value)];
                path.and_then(|path| path.states().first())
            }
        };
        let spreads_back = followed.is_none_or(|path| path.states().len() == 1)
            || matches!(
                (formula, value),
                (Formula::Globally(Quantifier::All, _), false)
                    | (Formula::Finally(Quantifier::Exists, _), true)
            );
        if let Some(trap) =
            state.filter(|_| spreads_back).and_then(|state| self.trap(state, formula, value))
        {
            return Ok((followed, Some(trap)));
        }
        let only_forbids =
            self.is_free() && open.iter().all(|&(part, value)| only_forbids(part, value));
        let demand = if only_forbids { Demand::NoNewMoves } else { Demand::SameMoves };
        let start = state.map_or_else(|| Ok(initial.clone()), |state| self.state(state))?;
        Ok((followed, Some(self.region(&start, Some(formula), demand)?)))
    }

    /// Whether each move is possible whatever the other nodes are about to do.
    fn is_free(&self) -> bool {
        self.options.settings().0 == Update::Asynchronous
            && self.checker.network().priorities().is_none()
    }

    /// What each node must do for every transition of `path` to stay, and its loop to stay fair.
    fn steps(&self, path: &Path) -> Vec<Vec<(usize, std::cmp::Ordering)>> {
        let (network, states) = (self.checker.network(), path.states());
        let fair_from =
            path.loop_start().filter(|_| self.options.settings().1).unwrap_or(usize::MAX);
        let mut steps = vec![Vec::new(); network.nodes().len()];
        let later = states[1..].iter().chain(path.loop_start().map(|start| &states[start]));
        for (at, (state, next)) in states.iter().zip(later).enumerate() {
            let all_count = !self.is_free() || state == next || at >= fair_from;
            for node in (0..steps.len()).filter(|&node| can_move(network, node)) {
                if all_count || state[node] != next[node] {
                    steps[node].push((at, network.target(node, state).cmp(&state[node])));
                }
            }
        }
        steps
    }

    /// A trap space around `state` all over which `formula` plainly has `value`, if there is one.
    fn trap(&self, state: &[Level], formula: &Formula, value: bool) -> Option<Region> {
        let network = self.checker.network();
        let (rules, goal) = (Rules::new(network), Goal::new(formula, network, false).ok()?);
        let mutant = Mutant { rules: &rules, holds: &[] };
        let mut space: Vec<Span> = state.iter().map(|&level| (level, level)).collect();
        mutant.close(&mut space);
        let needed = goal.reasons(&space, value, &named_nodes(formula, network), &rules.whole)?;
        let needed = mutant.support(&space, needed);
        let cube =
            (0..space.len()).map(|node| if needed[node] { space[node] } else { rules.whole[node] });
        let nodes = (0..space.len()).map(|node| needed[node] && can_move(network, node)).collect();
        Some(Region { cubes: vec![cube.collect()], nodes, demand: Demand::NoWayOut })
    }

    fn state(&mut self, levels: &[Level]) -> Result<States, Diagnostic> {
        let state = exactly(levels, self.checker.network().nodes());
        self.checker.states(&state)
    }

    /// What `start` leads to, as far as the nodes go that can affect `formula`.
    fn region(
        &mut self,
        start: &States,
        formula: Option<&Formula>,
        demand: Demand,
    ) -> Result<Region, Diagnostic> {
        let reached = self.checker.reachable(start)?;
        let cubes = self.checker.cubes(&reached, MAX_CUBES)?;
        let mut cubes: Vec<_> = match cubes.is_complete() {
            true => cubes.list().iter().map(|cube| spans(cube)).collect(),
            false => vec![spans(&self.checker.ranges(&reached)?)],
        };
        let (network, (update, fair, _)) = (self.checker.network(), self.options.settings());
        let is_local = |formula: &&Formula| {
            network.priorities().is_none()
                && (update == Update::Synchronous || !feels_every_move(formula, fair))
        };
        let mut nodes = match formula.filter(is_local) {
            Some(formula) => upstream(network, named_nodes(formula, network)),
            None => vec![true; network.nodes().len()],
        };
        for (index, node) in network.nodes().iter().enumerate() {
            if !nodes[index] {
                cubes.iter_mut().for_each(|cube| cube[index] = node.levels().into_inner());
            }
            nodes[index] &= can_move(network, index);
        }
        Ok(Region { cubes, nodes, demand })
    }
}

/// Whether a node is not held. An input counts, since an edit can give it a rule.
fn can_move(network: &Network, node: usize) -> bool {
    network.nodes()[node].levels().len() > 1
}

/// Whether each node is one of `pending`, or can affect one.
fn upstream(network: &Network, mut pending: Vec<usize>) -> Vec<bool> {
    let mut found = vec![false; network.nodes().len()];
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut found[node], true) {
            pending.extend(network.nodes()[node].rule().iter().flat_map(|rule| rule.regulators()));
        }
    }
    found
}

/// The values of operands that give a connective `value`, and whether all are needed or any.
fn reasons(formula: &Formula, value: bool) -> Option<(bool, Vec<(&Formula, bool)>)> {
    let alike = || formula.operands().into_iter().map(|part| (part, value)).collect();
    Some(match formula {
        Formula::Not(p) => (true, vec![(p, !value)]),
        Formula::Implies(p, q) => (!value, vec![(p, !value), (q, value)]),
        Formula::And(_) => (value, alike()),
        Formula::Or(_) => (!value, alike()),
        _ => return None,
    })
}

/// Whether one path shows `formula` to have `value`, but for claims about its last state.
///
/// Those that it may leave `open` are added.
fn is_linear<'a>(formula: &'a Formula, value: bool, open: &mut Vec<(&'a Formula, bool)>) -> bool {
    use Quantifier::{All, Exists};
    if formula.is_propositional() {
        return true;
    }
    if let Some((all_needed, parts)) = reasons(formula, value) {
        let temporal = parts.iter().filter(|part| !part.0.is_propositional()).count();
        return (!all_needed || temporal == 1)
            && parts.into_iter().all(|(part, value)| is_linear(part, value, open));
    }
    match (formula, value) {
        (Formula::Xor(_) | Formula::Iff(..), _) => false,
        (Formula::Next(Exists, p) | Formula::Finally(Exists, p), true)
        | (Formula::Next(All, p) | Formula::Globally(All, p), false) => is_linear(p, value, open),
        (Formula::Until(Exists, p, q) | Formula::WeakUntil(Exists, p, q), true) => {
            p.is_propositional() && is_linear(q, value, open)
        }
        (Formula::Globally(Exists, _), true)
        | (
            Formula::Finally(All, _) | Formula::Until(All, ..) | Formula::WeakUntil(All, ..),
            false,
        ) => formula.operands().iter().all(|part| part.is_propositional()),
        _ => {
            open.push((formula, value));
            true
        }
    }
}

/// Whether `formula` keeps `value` when transitions are taken away.
fn only_forbids(formula: &Formula, value: bool) -> bool {
    use Quantifier::{All, Exists};
    match (formula, value) {
        _ if formula.is_propositional() => true,
        (Formula::Globally(All, _) | Formula::WeakUntil(All, ..), true)
        | (Formula::Finally(Exists, _) | Formula::Until(Exists, ..), false) => {
            formula.operands().into_iter().all(|part| only_forbids(part, value))
        }
        _ => reasons(formula, value).is_some_and(|(_, parts)| {
            parts.into_iter().all(|(part, value)| only_forbids(part, value))
        }),
    }
}
