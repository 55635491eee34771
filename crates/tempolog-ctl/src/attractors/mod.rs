//! Attractors: the terminal components of the graph of states.

mod census;
mod climb;
pub(crate) mod crowd;
mod descend;
mod feedback;
mod find;
pub(crate) mod lanes;
mod parts;
mod phenotypes;
pub(crate) mod reduce;
mod seeds;
pub(crate) mod spaces;
mod terminal;
pub(crate) mod thin;
mod walk;

use std::ops::RangeInclusive;

use tempolog_logical::Level;
use tempolog_text::Diagnostic;

use crate::bdd::{Bdd, Outcome};
use crate::checker::System;
use crate::dynamics::{Direction, Dynamics, Semantics};
use crate::{Checker, Count, States};
pub(crate) use census::listing_order;
pub use census::{Census, Extent, Settings};
use find::{Family, Findings, Search};
pub use phenotypes::Phenotype;
use reduce::Reduction;

/// A set of attractors, counted but not listed. [`Checker::list`] shows some of them.
#[derive(Clone, Debug)]
pub struct Attractors {
    count: Count,
    fixed_count: Count,
    state_count: Count,
    states: States,
    cyclic_states: States,
    fixed: Bdd,
    families: Vec<Family>,
}

impl Attractors {
    /// How many there are, fixed points included.
    pub fn count(&self) -> &Count {
        &self.count
    }

    /// How many are a single state.
    pub fn fixed_points(&self) -> &Count {
        &self.fixed_count
    }

    /// How many states they have in all.
    pub fn state_count(&self) -> &Count {
        &self.state_count
    }

    /// The states of all of them.
    pub fn states(&self) -> &States {
        &self.states
    }

    /// The states of those that are not fixed points.
    pub fn cyclic_states(&self) -> &States {
        &self.cyclic_states
    }
}

/// One attractor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attractor {
    ranges: Vec<RangeInclusive<Level>>,
    size: Count,
    states: States,
}

impl Attractor {
    /// The lowest and highest level of each node.
    pub fn ranges(&self) -> &[RangeInclusive<Level>] {
        &self.ranges
    }

    /// The number of states.
    pub fn size(&self) -> &Count {
        &self.size
    }

    /// The states.
    pub fn states(&self) -> &States {
        &self.states
    }

    /// Whether it is a single state.
    pub fn is_fixed_point(&self) -> bool {
        self.size.0.is_one()
    }
}

impl Checker {
    /// The fixed points that are in `within`. This is much cheaper than finding all attractors.
    pub fn fixed_points(&mut self, within: &States) -> Result<Attractors, Diagnostic> {
        let within = self.own(within)?;
        self.run(|system| {
            let System { bdd, dynamics, .. } = system;
            let reduction = Reduction::new(bdd, dynamics)?;
            let within = reduction.lower(bdd, within)?;
            let fixed = reduction.dynamics.fixed_points(bdd, &within)?;
            let fixed = reduction.lift(bdd, &fixed)?;
            system.summarise(fixed, Vec::new())
        })
    }

    /// The attractors that can be reached from `initial`.
    pub fn attractors(&mut self, initial: &States) -> Result<Attractors, Diagnostic> {
        let initial = self.own(initial)?;
        self.run(|system| {
            let (dynamics, closed) = system.closed_part(initial)?;
            let (mut found, all) = (Findings::new(dynamics.width), (0..dynamics.width).collect());
            Search::new(dynamics, all, closed, true).finish(&mut system.bdd, &mut found)?;
            system.summarise(found.fixed, found.families)
        })
    }

    /// Up to `limit` of `attractors`: fixed points first, and then by their levels.
    ///
    /// If not all fit, both kinds get half of the room.
    pub fn list(
        &mut self,
        attractors: &Attractors,
        limit: usize,
    ) -> Result<Vec<Attractor>, Diagnostic> {
        self.own(&attractors.states)?;
        let fixed_room = fixed_room(&attractors.count, &attractors.fixed_count, limit);
        self.run(|system| {
            let keys = (0..system.dynamics.width).collect();
            let Attractors { fixed, families, .. } = attractors;
            let fixed = Family { states: fixed.clone(), members: fixed.clone(), keys };
            let mut list = system.list(&fixed, fixed_room)?;
            for family in families {
                list.extend(system.list(family, limit - list.len())?);
            }
            list.sort_by_cached_key(|each| (listing_order(&each.ranges), each.size.clone()));
            Ok(list)
        })
    }

    /// The states from which some path reaches `target`.
    pub fn basin(&mut self, target: &States) -> Result<States, Diagnostic> {
        let target = self.own(target)?;
        self.run(|system| system.leading_to(target).map(|set| system.states(set)))
    }

    /// The states from which `target` stays within reach, whatever happens.
    ///
    /// If `target` is an attractor, these are the states that can reach no other.
    pub fn strong_basin(&mut self, target: &States) -> Result<States, Diagnostic> {
        let target = self.own(target)?;
        self.run(|system| {
            let basin = system.leading_to(target)?;
            let outside = system.bdd.minus(&system.dynamics.states, &basin)?;
            let escaping = system.leading_to(&outside)?;
            system.bdd.minus(&basin, &escaping).map(|set| system.states(set))
        })
    }
}

impl System {
    /// The states that `initial` leads to, and the system with their constants put in.
    fn closed_part(&mut self, initial: &Bdd) -> Outcome<(Dynamics, Bdd)> {
        let Self { bdd, dynamics, .. } = self;
        let space = dynamics.trap_space(bdd, initial)?;
        let dynamics = dynamics.inside(bdd, &space)?;
        let within = bdd.and(&dynamics.states, &space)?;
        let closed = dynamics.closure(bdd, Direction::Forward, initial, &within)?;
        Ok((dynamics, closed))
    }

    fn leading_to(&mut self, target: &Bdd) -> Outcome<Bdd> {
        self.dynamics.closure(&mut self.bdd, Direction::Backward, target, &self.dynamics.states)
    }

    fn summarise(&mut self, fixed: Bdd, families: Vec<Family>) -> Outcome<Attractors> {
        let fixed_count = self.count(&fixed);
        let (mut count, mut state_count) = (fixed_count.clone(), fixed_count.clone());
        let mut cyclic = Bdd::constant(false);
        for family in &families {
            count.0 += self.count(&family.members).0;
            state_count.0 += self.count(&family.states).0;
            cyclic = self.bdd.or(&cyclic, &family.states)?;
        }
        let states = self.bdd.or(&cyclic, &fixed)?;
        let (states, cyclic_states) = (self.states(states), self.states(cyclic));
        Ok(Attractors { count, fixed_count, state_count, states, cyclic_states, fixed, families })
    }

    fn list(&mut self, family: &Family, limit: usize) -> Outcome<Vec<Attractor>> {
        let (mut list, mut left) = (Vec::new(), family.members.clone());
        while list.len() < limit && !left.is_empty() {
            let values = self.bdd.member(&left, |_| false);
            let member = self.dynamics.state(&mut self.bdd, &values)?;
            left = self.bdd.minus(&left, &member)?;
            let world = self.bdd.cube(family.keys.iter().map(|&key| (key, values[key])))?;
            let states = self.bdd.and(&family.states, &world)?;
            let ranges = self.vocabulary.encoding.ranges(&self.bdd, &states);
            list.push(Attractor { ranges, size: self.count(&states), states: self.states(states) });
        }
        Ok(list)
    }
}

/// How many of the `limit` places in a list the fixed points may take.
pub(crate) fn fixed_room(all: &Count, fixed: &Count, limit: usize) -> usize {
    limit - usize::try_from(&all.0 - &fixed.0).unwrap_or(usize::MAX).min(limit / 2)
}

impl Dynamics {
    /// Whether each move flips a variable of its own, and each transition is one move.
    pub(crate) fn flips_one_at_a_time(&self) -> bool {
        matches!(self.semantics, Semantics::Asynchronous)
    }
}
