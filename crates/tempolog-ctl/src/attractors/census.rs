//! A count of attractors that may leave out their states, and that keeps what it has at a limit.

use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use tempolog_logical::Level;
use tempolog_text::Diagnostic;

use super::find::{Findings, Search};
use super::parts::finish_in_parts;
use super::reduce::Reduction;
use super::seeds::changes;
use super::thin::count_over;
use super::{Attractors, fixed_room};
use crate::bdd::{Bdd, Limit, Outcome, Variable};
use crate::checker::System;
use crate::dynamics::Dynamics;
use crate::encoding::Encoding;
use crate::guard::refusal;
use crate::rows::{Rows, bit};
use crate::{Checker, Count, States};

/// The last part of the time, one in this many, goes to the easy settings of the inputs.
const SPARED: u32 = 5;
/// The time for summing up after a limit.
const GRACE: Duration = Duration::from_secs(2);
/// The work that the levels of a whole list may take, and the least for one attractor.
const LIST_BUDGET: [u64; 2] = [4_000_000, 100_000];
/// The most cubes that describe some settings of the inputs.
const MAX_CUBES: usize = 8;

/// The attractors that [`Checker::census`] found.
#[derive(Clone, Debug)]
pub struct Census {
    count: Count,
    fixed_count: Count,
    pub(super) found: Found,
    open: Option<(Settings, Diagnostic)>,
    /// It ties the census to its checker.
    pub(super) initial: States,
}

#[derive(Clone, Debug)]
pub(super) enum Found {
    States(Attractors),
    Seeds(Box<Seeds>),
}

/// One state of each attractor, without the variables that feed no loop.
#[derive(Clone)]
pub(super) struct Seeds {
    pub(super) findings: Findings,
    pub(super) outputs: Reduction,
    pub(super) variables: Vec<Variable>,
    /// With all variables.
    pub(super) dynamics: Dynamics,
}

impl std::fmt::Debug for Seeds {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.findings.fmt(f)
    }
}

/// Some settings of the inputs, which are the nodes that no move changes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    count: Count,
    cubes: Vec<Vec<(usize, RangeInclusive<Level>)>>,
    is_listed: bool,
}

/// The levels that the nodes take in one attractor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Extent {
    pub(super) ranges: Vec<RangeInclusive<Level>>,
    pub(super) unsure: Vec<usize>,
}

impl Census {
    /// How many were found, fixed points included.
    pub fn count(&self) -> &Count {
        &self.count
    }

    /// How many of those are a single state.
    pub fn fixed_points(&self) -> &Count {
        &self.fixed_count
    }

    /// Their states, if sizes were asked for or came at no cost.
    pub fn attractors(&self) -> Option<&Attractors> {
        match &self.found {
            Found::States(attractors) => Some(attractors),
            Found::Seeds(_) => None,
        }
    }

    /// If a limit was met: the settings of the inputs that may have more attractors, and the limit.
    pub fn open(&self) -> Option<(&Settings, &Diagnostic)> {
        self.open.as_ref().map(|(settings, limit)| (settings, limit))
    }
}

impl Settings {
    /// How many there are.
    pub fn count(&self) -> &Count {
        &self.count
    }

    /// A few cubes of them. Each has the nodes that it confines, by index, with their levels.
    pub fn cubes(&self) -> &[Vec<(usize, RangeInclusive<Level>)>] {
        &self.cubes
    }

    /// Whether the cubes cover them all.
    pub fn is_listed(&self) -> bool {
        self.is_listed
    }
}

impl Extent {
    /// The lowest and highest level of each node.
    pub fn ranges(&self) -> &[RangeInclusive<Level>] {
        &self.ranges
    }

    /// The nodes whose ranges are only bounds: they were never seen to fill them, nor proved not to.
    pub fn unsure(&self) -> &[usize] {
        &self.unsure
    }

    fn new(encoding: &Encoding, seed: &[u64], sure: &[u64], possible: &[u64]) -> Self {
        let in_doubt = |&node: &usize| {
            encoding.variables(node).any(|variable| bit(sure, variable) != bit(possible, variable))
        };
        let unsure = (0..encoding.node_count()).filter(in_doubt).collect();
        Self { ranges: encoding.ranges_around(seed, possible), unsure }
    }
}

impl From<Attractors> for Census {
    fn from(found: Attractors) -> Self {
        let (count, fixed_count) = (found.count.clone(), found.fixed_count.clone());
        let initial = found.states.clone();
        Self { count, fixed_count, found: Found::States(found), open: None, initial }
    }
}

impl Checker {
    /// Counts the attractors that can be reached from `initial`, with or without their `sizes`.
    ///
    /// Without, a large attractor costs no more than a small one, and the count is just as exact.
    /// A limit is no error here: [`Census::open`] then says where attractors may be missing.
    pub fn census(&mut self, initial: &States, sizes: bool) -> Result<Census, Diagnostic> {
        let (set, options) = (self.own(initial)?, self.options.clone());
        self.run(|system| {
            let (inputs, deadline) = (system.inputs(), system.bdd.deadline());
            let sizes = sizes || !system.dynamics.flips_one_at_a_time();
            let (mut findings, mut open) = (Findings::new(system.dynamics.width), set.clone());
            let (mut dynamics, mut outputs) = (system.dynamics.clone(), None);
            let mut work = || {
                let closed;
                (dynamics, closed) = system.closed_part(set)?;
                let bdd = &mut system.bdd;
                let outputs = outputs.insert(match sizes {
                    true => Reduction::none(&dynamics),
                    false => Reduction::of_outputs(bdd, &dynamics)?,
                });
                let (variables, closed) =
                    (outputs.kept(0..dynamics.width), outputs.lower(bdd, &closed)?);
                let mut search = Search::new(outputs.dynamics.clone(), variables, closed, sizes);
                let readers = outputs.dynamics.moves_by_variable(|each| &each.reads);
                let common = bdd.common_values(set);
                let can_split =
                    inputs.iter().any(|&v| common[v].is_none() && !readers[v].is_empty());
                if can_split {
                    bdd.set_deadline(deadline.map(|end| end - options.time_limit / SPARED));
                }
                let Err(limit) = search.finish(bdd, &mut findings) else { return Ok(()) };
                bdd.set_deadline(bdd.deadline().map(|end| end + options.time_limit / SPARED));
                if can_split {
                    finish_in_parts(bdd, search, &inputs, &mut findings, &mut open)?;
                }
                if open.is_empty() { Ok(()) } else { Err(limit) }
            };
            let limit: Option<Limit> = work().err();
            if system.bdd.deadline().is_some() {
                let end = system.bdd.deadline().max(Instant::now().checked_add(GRACE));
                system.bdd.set_deadline(end);
            }
            let open = match limit {
                Some(limit) => Some((system.settings(&open, &inputs)?, refusal(limit, &options))),
                None => None,
            };
            let census = match outputs.filter(|_| !sizes) {
                Some(outputs) => system.count_seeds(findings, outputs, dynamics, initial),
                None => system.summarise(findings.fixed, findings.families)?.into(),
            };
            Ok(Census { open, ..census })
        })
    }

    /// The levels in up to `limit` attractors of a census, in the order of [`Checker::list`].
    pub fn extents(&mut self, census: &Census, limit: usize) -> Result<Vec<Extent>, Diagnostic> {
        self.own(&census.initial)?;
        let seeds = match &census.found {
            Found::Seeds(seeds) => seeds,
            Found::States(attractors) => {
                let extent =
                    |each: super::Attractor| Extent { ranges: each.ranges, unsure: Vec::new() };
                return Ok(self.list(attractors, limit)?.into_iter().map(extent).collect());
            }
        };
        self.run(|System { bdd, vocabulary, .. }| {
            let Seeds { findings, outputs, variables, dynamics } = &**seeds;
            let mut rows = Rows::new(dynamics.width);
            let room = fixed_room(&census.count, &census.fixed_count, limit);
            bdd.write_out(&findings.fixed, variables, room, &mut rows);
            bdd.write_out(&findings.seeds, variables, limit, &mut rows);
            findings.seed_rows.iter().take(limit - rows.len()).for_each(|row| rows.push(row));
            outputs.lift_rows(bdd, &mut rows);
            let budget = (LIST_BUDGET[0] / rows.len().max(1) as u64).max(LIST_BUDGET[1]);
            let all: Vec<_> = (0..dynamics.width).collect();
            let found = changes(bdd, dynamics, &rows, &all, budget)?;
            let extent = |index| {
                let (sure, possible) = (found.sure.get(index), found.possible.get(index));
                Extent::new(&vocabulary.encoding, rows.get(index), sure, possible)
            };
            let mut list: Vec<_> = (0..rows.len()).map(extent).collect();
            list.sort_by_cached_key(|each| listing_order(&each.ranges));
            Ok(list)
        })
    }
}

/// Fixed points come first, and then the lower levels.
pub(crate) fn listing_order(ranges: &[RangeInclusive<Level>]) -> (bool, Vec<(Level, Level)>) {
    let levels: Vec<_> = ranges.iter().map(|range| range.clone().into_inner()).collect();
    (levels.iter().any(|(low, high)| low != high), levels)
}

impl System {
    /// The variables of the nodes that no move changes.
    pub(crate) fn inputs(&self) -> Vec<Variable> {
        let (writers, encoding) =
            (self.dynamics.moves_by_variable(|each| &each.writes), &self.vocabulary.encoding);
        let nodes = (0..encoding.node_count()).map(|node| encoding.variables(node));
        nodes.filter(|all| all.clone().all(|each| writers[each].is_empty())).flatten().collect()
    }

    fn count_seeds(
        &self,
        findings: Findings,
        outputs: Reduction,
        dynamics: Dynamics,
        initial: &States,
    ) -> Census {
        let variables = outputs.kept(0..dynamics.width);
        let [fixed, seeds] =
            [&findings.fixed, &findings.seeds].map(|set| count_over(&self.bdd, set, &variables));
        Census {
            count: Count(&fixed + seeds + findings.seed_rows.len()),
            fixed_count: Count(fixed),
            found: Found::Seeds(Box::new(Seeds { findings, outputs, variables, dynamics })),
            open: None,
            initial: initial.clone(),
        }
    }

    /// The values of `inputs` in `set`, or in states that differ from its members elsewhere.
    pub(super) fn settings(&mut self, set: &Bdd, inputs: &[Variable]) -> Outcome<Settings> {
        let Self { bdd, dynamics, vocabulary, .. } = self;
        let others = (0..dynamics.width).filter(|each| inputs.binary_search(each).is_err());
        let others = bdd.variables(others)?;
        let (set, valid) = (bdd.exists(set, &others)?, bdd.exists(&dynamics.states, &others)?);
        let (outside, nodes) = (bdd.minus(&valid, &set)?, vocabulary.network.nodes());
        let (mut left, mut cubes) = (set.clone(), Vec::new());
        while !left.is_empty() && cubes.len() < MAX_CUBES {
            // One setting, of which each input is freed that need not be held.
            let (mut rows, mut free) = (Rows::new(dynamics.width), Rows::new(dynamics.width));
            bdd.write_out(&left, inputs, 1, &mut rows);
            free.push(&vec![0; rows.stride()]);
            let (row, free) = (rows.get(0), free.get_mut(0));
            for &input in inputs {
                let before = free.to_vec();
                crate::rows::set_bit(free, input, true);
                if bdd.meets(&outside, row, free) {
                    free.copy_from_slice(&before);
                }
            }
            let held = inputs.iter().filter(|&&input| !bit(free, input));
            let cube = bdd.cube(held.map(|&input| (input, bit(row, input))))?;
            left = bdd.minus(&left, &cube)?;
            let states = bdd.and(&cube, &dynamics.states)?;
            let ranges = vocabulary.encoding.ranges(bdd, &states).into_iter().enumerate();
            cubes.push(ranges.filter(|(node, range)| *range != nodes[*node].levels()).collect());
        }
        Ok(Settings {
            count: Count(count_over(bdd, &set, inputs)),
            cubes,
            is_listed: left.is_empty(),
        })
    }
}
