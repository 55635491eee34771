//! Decides one intervention by the cheapest means that is exact, and says why it fails.

use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempolog_ctl::{Options, Update};
use tempolog_logical::{Condition, Level, Network};
use tempolog_syntax::ctl::{Atom, Formula, Quantifier, Query};
use tempolog_text::Diagnostic;

use super::cone::Cone;
use super::goal::{Goal, feels_every_move, invariant, is_about_the_long_run};
use super::space::{Hold, Mutant, Rules, Span, common, value};

/// The rounds of the search for a trap space in which the formula is false. Each has this many random
/// walks, and then a full check of this many of the trap spaces that they leave open.
const ROUNDS: [(usize, usize); 2] = [(4, 1), (20, 2)];
/// A cone in which this few nodes vary is checked sooner than the second round is done.
const SMALL_CONE: usize = 14;
/// How many of the last trap spaces in which the formula was false are the first to start from.
const SUSPECTS: usize = 3;
/// The verdicts on cones are forgotten once they have this many nodes in all.
const MAX_REMEMBERED: usize = 1 << 20;

/// Why an intervention fails. So does any other that has `holds`, and otherwise only `harmless` ones.
pub(super) struct Obstacle {
    pub(super) holds: Vec<Hold>,
    /// For each node, the levels at which it can be held in vain.
    pub(super) harmless: Vec<Option<Span>>,
}

impl Obstacle {
    /// What is known from the bare failure.
    pub(super) fn of_failure(holds: &[Hold], nodes: usize) -> Self {
        Self { holds: holds.to_vec(), harmless: vec![None; nodes] }
    }
}

pub(super) struct Screen<'a> {
    network: &'a Network,
    rules: Rules,
    /// With ids for all names of nodes.
    query: Query,
    goal: Goal,
    /// The nodes that the formula names.
    named: Vec<usize>,
    /// The initial states, as a union of cubes.
    starts: Vec<Vec<Span>>,
    feels_every_move: bool,
    is_about_the_long_run: bool,
    /// Whether the formula fails as soon as it does anywhere along an asynchronous walk.
    is_invariant: bool,
    /// What must then hold in every state, if that is a plain condition.
    safe: Option<Condition>,
    memory: Mutex<Memory>,
}

/// What earlier interventions have shown.
#[derive(Default)]
struct Memory {
    /// For each cone, an initial state that makes the query false, if it is.
    verdicts: HashMap<Cone, Option<Vec<Level>>>,
    /// The number of their nodes.
    size: usize,
    /// The newest first.
    suspects: Vec<Vec<Span>>,
}

/// Where a search for a trap space takes place.
#[derive(Clone, Copy)]
struct Ground<'a> {
    mutant: Mutant<'a>,
    cone: &'a Cone,
    /// A closed subspace, and its initial part.
    space: &'a [Span],
    start: &'a [Span],
}

impl<'a> Screen<'a> {
    /// The network has no priorities, and the query names at least one node and nothing else.
    pub(super) fn new(
        network: &'a Network,
        query: &Query,
        named: Vec<usize>,
        starts: Vec<Vec<Span>>,
        options: &Options,
    ) -> Result<Self, Diagnostic> {
        let (update, fair, _) = options.settings();
        let asynchronous = update == Update::Asynchronous;
        let Ok(mut formula) = query.formula().map_atoms::<Infallible>(&mut |atom| {
            let id =
                network.index_of(atom.name()).map_or(atom.name(), |i| network.nodes()[i].name());
            Ok(Formula::Atom(Atom::new(id, atom.comparison(), atom.level())))
        });
        let rules = Rules::new(network);
        let is_closed = |start: &Vec<Span>| {
            let unheld = Mutant { rules: &rules, holds: &[] };
            (0..start.len()).all(|node| start[node] == rules.whole[node] || !unheld.can_move(node))
        };
        // `AG` adds nothing to a claim about all initial states, if no path can leave them.
        if query.scope() != Some(Quantifier::Exists) && starts.iter().all(is_closed) {
            while let Some(inner) = invariant(&formula) {
                formula = inner.clone();
            }
        }
        let invariant = invariant(&formula).filter(|_| asynchronous);
        Ok(Self {
            network,
            rules,
            goal: Goal::new(&formula, network, fair || !asynchronous)?,
            named,
            starts,
            feels_every_move: asynchronous && feels_every_move(&formula, fair),
            is_about_the_long_run: is_about_the_long_run(&formula, fair || !asynchronous),
            is_invariant: invariant.is_some(),
            safe: invariant.and_then(|safe| network.condition(safe).ok()),
            memory: Mutex::default(),
            query: Query::new(query.scope(), formula),
        })
    }

    /// `None` if the query holds under `holds`.
    pub(super) fn obstacle(
        &self,
        holds: &[Hold],
        options: &Options,
    ) -> Result<Option<Obstacle>, Diagnostic> {
        let (mutant, mut found) = (Mutant { rules: &self.rules, holds }, None);
        let one_suffices = self.query.scope() == Some(Quantifier::Exists);
        // The holds move the initial states only if they contradict them all.
        let agrees = |start: &&Vec<Span>| {
            holds.iter().all(|&(node, level)| (start[node].0..=start[node].1).contains(&level))
        };
        let all_move = !self.starts.iter().any(|start| agrees(&start));
        for start in self.starts.iter().filter(|start| all_move || agrees(start)) {
            let mut start = start.clone();
            holds.iter().for_each(|&(node, level)| start[node] = (level, level));
            found = self.obstacle_from(mutant, &start, one_suffices, options)?;
            if found.is_none() == one_suffices {
                break;
            }
        }
        // Of several cubes, a further hold may rule out the one that fails.
        Ok(found.map(|obstacle| match self.starts.len() {
            1 => obstacle,
            _ => Obstacle::of_failure(holds, self.rules.whole.len()),
        }))
    }

    fn obstacle_from(
        &self,
        mutant: Mutant<'_>,
        start: &[Span],
        one_suffices: bool,
        options: &Options,
    ) -> Result<Option<Obstacle>, Diagnostic> {
        let mut space = start.to_vec();
        mutant.close(&mut space);
        let mut core = space.clone();
        mutant.percolate(&mut core);
        let plain = self.goal.value(&space, &core);
        if plain == Some(true) {
            return Ok(None);
        }
        if let Some(obstacle) = self.trap(mutant, &space) {
            return Ok(Some(obstacle));
        }
        let by_the_core = self.is_about_the_long_run && !one_suffices && space == start;
        let (space, start) = if by_the_core { (&core[..], &core[..]) } else { (&space[..], start) };
        let cone = self.cone(mutant, space, start);
        let ground = Ground { mutant, cone: &cone, space, start };
        let known = self.memory().verdicts.get(&cone).map(Option::is_none);
        if known == Some(true) {
            return Ok(None);
        }
        let varying = cone.members.iter().filter(|each| space[each.node].0 < space[each.node].1);
        let rounds =
            if known.is_some() || varying.count() <= SMALL_CONE { 1 } else { ROUNDS.len() };
        let (mut seeds, mut below) = (self.memory().suspects.clone(), dice());
        let mut explored = Explored::Nothing;
        for &round in ROUNDS[..rounds].iter().filter(|_| !one_suffices) {
            if matches!(explored, Explored::Nothing) {
                explored =
                    self.explore(ground, round, std::mem::take(&mut seeds), &mut below, options)?;
            }
        }
        if matches!(explored, Explored::Nothing) && plain.is_none() {
            let Some(state) = self.check(&cone, options)? else { return Ok(None) };
            // Walks from a state that fails may well find what the others have missed.
            let mut seed = space.to_vec();
            cone.members
                .iter()
                .zip(state)
                .for_each(|(each, level)| seed[each.node] = (level, level));
            if !one_suffices {
                explored = self.explore(ground, (0, 1), vec![seed; 2], &mut below, options)?;
            }
        }
        Ok(Some(match explored {
            Explored::Trapped(obstacle) => obstacle,
            _ => self.failing_cone(mutant, &cone, space),
        }))
    }

    /// Walks to small trap spaces, in search of one where the formula is false.
    ///
    /// The walks begin in the initial states nearest to `seeds`, and then in random ones.
    fn explore(
        &self,
        Ground { mutant, cone, space, start }: Ground<'_>,
        (walks, checks): (usize, usize),
        seeds: Vec<Vec<Span>>,
        below: &mut impl FnMut(usize) -> usize,
        options: &Options,
    ) -> Result<Explored, Diagnostic> {
        let (mut walking, mut open) = (vec![false; space.len()], Vec::new());
        cone.members.iter().for_each(|member| walking[member.node] = true);
        let is_unsafe = |state: &[Span]| {
            self.safe.as_ref().is_some_and(|safe| value(safe, state) == Some(false))
        };
        for seed in seeds.iter().map(Vec::as_slice).chain(std::iter::repeat_n(start, walks)) {
            let mut trap = space.to_vec();
            for node in cone.members.iter().map(|member| member.node) {
                let (low, high) = seed[node];
                let level = low + below(usize::from(high - low) + 1) as Level;
                let level = level.clamp(start[node].0, start[node].1);
                trap[node] = (level, level);
            }
            if is_unsafe(&trap) || mutant.walk(&mut trap, &walking, is_unsafe, below) {
                return Ok(Explored::Failed);
            }
            mutant.close(&mut trap);
            mutant.percolate(&mut trap);
            match (self.goal.value(&trap, &trap), common(&trap, start)) {
                (Some(false), Some(_)) => {
                    let obstacle = self.trap(mutant, &trap);
                    self.suspect(trap);
                    return Ok(obstacle.map_or(Explored::Failed, Explored::Trapped));
                }
                (Some(false), None) if self.is_invariant => return Ok(Explored::Failed),
                (None, Some(start)) => open.push((trap, start)),
                _ => {}
            }
        }
        open.sort_by_cached_key(|(trap, _)| trap.iter().filter(|span| span.0 < span.1).count());
        open.dedup();
        for (trap, start) in open.into_iter().take(checks) {
            let inner = self.cone(mutant, &trap, &start);
            if inner != *cone && self.check(&inner, options)?.is_some() {
                let obstacle = self.failing_cone(mutant, &inner, &trap);
                self.suspect(trap);
                return Ok(Explored::Trapped(obstacle));
            }
        }
        Ok(Explored::Nothing)
    }

    fn cone(&self, mutant: Mutant<'_>, space: &[Span], start: &[Span]) -> Cone {
        let others = (0..space.len()).filter(|_| self.feels_every_move);
        Cone::new(self.network, mutant, self.named.iter().copied().chain(others), space, start)
    }

    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn suspect(&self, trap: Vec<Span>) {
        let mut memory = self.memory();
        memory.suspects.insert(0, trap);
        memory.suspects.truncate(SUSPECTS);
    }

    /// As [`Cone::check`].
    fn check(&self, cone: &Cone, options: &Options) -> Result<Option<Vec<Level>>, Diagnostic> {
        if let Some(failing) = self.memory().verdicts.get(cone) {
            return Ok(failing.clone());
        }
        let failing = cone.check(self.network, &self.query, options)?;
        let mut memory = self.memory();
        if memory.size > MAX_REMEMBERED {
            *memory = Memory::default();
        }
        memory.verdicts.insert(cone.clone(), failing.clone());
        memory.size += cone.members.len();
        Ok(failing)
    }

    /// The obstacle of a closed `space` that has an initial state, if the formula is plainly false there.
    fn trap(&self, mutant: Mutant<'_>, space: &[Span]) -> Option<Obstacle> {
        let needed = self.goal.reasons(space, false, &self.named, &self.rules.whole)?;
        Some(self.keeping(mutant, space, needed))
    }

    /// The obstacle of a cone that fails. Only a change of it, or of its constants, can help.
    fn failing_cone(&self, mutant: Mutant<'_>, cone: &Cone, space: &[Span]) -> Obstacle {
        let nodes = || cone.members.iter().map(|member| member.node);
        let varying = || nodes().filter(|&node| space[node].0 < space[node].1);
        let read = varying().flat_map(|node| &self.rules.regulators[node]).copied();
        let mut obstacle = self.keeping(mutant, space, nodes().chain(read).collect());
        varying().for_each(|node| obstacle.harmless[node] = None);
        obstacle
    }

    /// What keeps the `needed` nodes within their spans of the closed `space`.
    fn keeping(&self, mutant: Mutant<'_>, space: &[Span], needed: Vec<usize>) -> Obstacle {
        let needed = mutant.support(space, needed);
        let span =
            |node: usize| Some(if needed[node] { space[node] } else { self.rules.whole[node] });
        Obstacle {
            holds: mutant.holds.iter().copied().filter(|hold| needed[hold.0]).collect(),
            harmless: (0..space.len()).map(span).collect(),
        }
    }
}

enum Explored {
    /// The formula fails in a trap space that has an initial state.
    Trapped(Obstacle),
    /// It fails at the end of a walk.
    Failed,
    Nothing,
}

/// A fixed stream of numbers below given bounds, by Marsaglia's xorshift. They affect the time alone.
fn dice() -> impl FnMut(usize) -> usize {
    let mut bits = 0x9E37_79B9_7F4A_7C15_u64;
    move |bound| {
        bits ^= bits << 13;
        bits ^= bits >> 7;
        bits ^= bits << 17;
        (((bits >> 32) * bound as u64) >> 32) as usize
    }
}
