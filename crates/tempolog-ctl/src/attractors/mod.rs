//! Attractors: the terminal components of the graph of states.

mod census;
mod classes;
mod climb;
pub(crate) mod crowd;
mod descend;
mod extents;
mod feedback;
mod find;
pub(crate) mod lanes;
mod lifting;
mod parts;
mod phenotypes;
pub(crate) mod reduce;
mod seeds;
mod settings;
pub(crate) mod spaces;
mod terminal;
pub(crate) mod thin;
mod walk;

use std::ops::RangeInclusive;

use tempolog_logical::Level;
use tempolog_text::Diagnostic;

use crate::bdd::{Bdd, Manager, Outcome};
use crate::checker::System;
use crate::dynamics::{Direction, Dynamics, Semantics};
use crate::{Checker, Count, States};
pub use census::Census;
use census::Found;
pub use extents::Extent;
pub(crate) use extents::{fixed_room, listing_order};
pub use phenotypes::Phenotype;
pub use settings::Settings;

/// A set of attractors, counted but not listed. [`Checker::list`] shows some of them.
#[derive(Clone, Debug)]
pub struct Attractors {
    census: Census,
    state_count: Count,
    states: States,
    cyclic_states: States,
}

impl Attractors {
    /// How many there are, fixed points included.
    pub fn count(&self) -> &Count {
        &self.census.count
    }

    /// How many are a single state.
    pub fn fixed_points(&self) -> &Count {
        &self.census.fixed_count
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

    /// Their census, for [`Checker::phenotypes`].
    pub fn census(&self) -> &Census {
        &self.census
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
        self.run(|system| system.fixed_point_census(within).and_then(|found| system.build(found)))
    }

    /// The attractors that can be reached from `initial`, with all their states.
    ///
    /// [`Checker::census`] is faster, if those are not needed as one set.
    pub fn attractors(&mut self, initial: &States) -> Result<Attractors, Diagnostic> {
        let initial = self.own(initial)?;
        self.run(|system| system.census(initial, true).and_then(|found| system.build(found)))
    }

    /// Up to `limit` of `attractors`: fixed points first, and then by their levels.
    ///
    /// If not all fit, both kinds get half of the room.
    pub fn list(
        &mut self,
        attractors: &Attractors,
        limit: usize,
    ) -> Result<Vec<Attractor>, Diagnostic> {
        let attractor = |Extent { ranges, sized, .. }| {
            sized.map(|(size, states)| Attractor { ranges, size, states })
        };
        Ok(self.extents(&attractors.census, limit)?.into_iter().filter_map(attractor).collect())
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
    fn leading_to(&mut self, target: &Bdd) -> Outcome<Bdd> {
        self.dynamics.closure(&mut self.bdd, Direction::Backward, target, &self.dynamics.states)
    }

    /// Builds the sets of states of a census that has sizes.
    fn build(&mut self, census: Census) -> Outcome<Attractors> {
        let (bdd, Found { findings, outputs, .. }) = (&mut self.bdd, &census.found);
        let mut cyclic = Bdd::constant(false);
        for family in &findings.families {
            let factors =
                outputs.factors(bdd, &family.states, &family.own(self.dynamics.width), None)?;
            let full =
                bdd.fold(family.states.clone(), factors.into_values().collect(), Manager::and)?;
            cyclic = bdd.or(&cyclic, &full)?;
        }
        let mut states = cyclic.clone();
        for points in &findings.points() {
            let full = outputs.then(&points.lifting).lift(bdd, &points.set)?;
            states = bdd.or(&states, &full)?;
        }
        let state_count = census.state_count.clone().unwrap_or_default();
        let (states, cyclic_states) = (self.states(states), self.states(cyclic));
        Ok(Attractors { census, state_count, states, cyclic_states })
    }
}

impl Dynamics {
    /// Whether each move flips a variable of its own, and each transition is one move.
    pub(crate) fn flips_one_at_a_time(&self) -> bool {
        matches!(self.semantics, Semantics::Asynchronous)
    }
}
