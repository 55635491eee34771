//! Transition systems: what follows and precedes a set of states.

mod fairness;
mod moves;
mod network;
mod priorities;
mod reactions;
mod structure;
mod synchronous;

use std::sync::Arc;

use crate::Count;
use crate::bdd::{Bdd, Manager, Outcome, Step};
pub(crate) use fairness::Due;
pub(crate) use moves::{Direction, Move};
pub(crate) use network::{network_moves, network_order};
use priorities::Classes;
pub use reactions::Reaction;
pub(crate) use reactions::{check_reactions, reaction_moves, reaction_order};
pub(crate) use structure::Component;
use synchronous::Relation;

/// How moves make transitions.
#[derive(Clone)]
pub(crate) enum Semantics {
    /// One move at a time. A state that has none repeats.
    Asynchronous,
    /// All moves at once.
    Synchronous(Relation),
    /// One move at a time, and these states may also repeat.
    Idling(Bdd),
    /// Some moves at once and others alone, by priority. A state that has none repeats.
    Classes(Arc<Classes>),
}

/// States and transitions. Every state has a successor.
#[derive(Clone)]
pub(crate) struct Dynamics {
    /// The variables of a state are those below this number.
    pub(crate) width: usize,
    pub(crate) states: Bdd,
    pub(crate) moves: Vec<Move>,
    pub(crate) semantics: Semantics,
}

impl Dynamics {
    /// Whether a transition can be made of several moves.
    pub(crate) fn is_synchronous(&self) -> bool {
        matches!(self.semantics, Semantics::Synchronous(_) | Semantics::Classes(_))
    }

    /// Whether it can, and a state may yet have several successors.
    pub(crate) fn has_synchronous_classes(&self) -> bool {
        matches!(self.semantics, Semantics::Classes(_))
    }

    /// Makes all moves happen at once. The manager has a primed copy of each variable.
    pub(crate) fn synchronise(&mut self, bdd: &mut Manager) -> Outcome<()> {
        self.semantics = Semantics::Synchronous(Relation::new(bdd, self.width, &self.moves)?);
        Ok(())
    }

    pub(crate) fn count(&self, bdd: &Manager, set: &Bdd) -> Count {
        Count(bdd.count(set) >> (bdd.variable_count() - self.width))
    }

    /// The set of the one state that has these values.
    pub(crate) fn state(&self, bdd: &mut Manager, values: &[bool]) -> Outcome<Bdd> {
        bdd.cube(values.iter().copied().enumerate().take(self.width))
    }

    /// The set of one member of `set`, which is not empty.
    pub(crate) fn one_of(&self, bdd: &mut Manager, set: &Bdd) -> Outcome<Bdd> {
        let values = bdd.member(set, |_| false);
        self.state(bdd, &values)
    }

    /// The states of `set` that no move changes.
    pub(crate) fn fixed_points(&self, bdd: &mut Manager, set: &Bdd) -> Outcome<Bdd> {
        let active = self.moves.iter().map(|step| step.active.clone()).collect();
        bdd.fold(set.clone(), active, Manager::minus)
    }

    /// The states of `set` that repeat without a move.
    pub(crate) fn idle(&self, bdd: &mut Manager, set: &Bdd) -> Outcome<Bdd> {
        match &self.semantics {
            Semantics::Idling(idle) => bdd.and(set, idle),
            _ => self.fixed_points(bdd, set),
        }
    }

    /// The states of `within` that are one transition away from `set`.
    pub(crate) fn neighbours(
        &self,
        bdd: &mut Manager,
        direction: Direction,
        set: &Bdd,
        within: &Bdd,
    ) -> Outcome<Bdd> {
        if self.is_synchronous() {
            return self.moved(bdd, direction, set, within);
        }
        let both = bdd.and(set, within)?;
        let idle = self.idle(bdd, &both)?;
        let undecided = bdd.minus(within, &idle)?;
        let moved = self.moved(bdd, direction, set, &undecided)?;
        bdd.or(&moved, &idle)
    }

    /// As [`Dynamics::neighbours`], but it may leave out states that only repeat.
    pub(crate) fn moved(
        &self,
        bdd: &mut Manager,
        direction: Direction,
        set: &Bdd,
        within: &Bdd,
    ) -> Outcome<Bdd> {
        match &self.semantics {
            Semantics::Synchronous(relation) => relation.image(bdd, direction, set, within),
            Semantics::Classes(classes) => classes.image(bdd, direction, set, within),
            _ => bdd.image(&self.steps(direction), set, within),
        }
    }

    fn steps(&self, direction: Direction) -> Vec<Step> {
        self.moves.iter().map(|each| each.step(direction).clone()).collect()
    }

    /// `set`, and all that it leads to (or that leads to it) through states of `through`.
    pub(crate) fn closure(
        &self,
        bdd: &mut Manager,
        direction: Direction,
        set: &Bdd,
        through: &Bdd,
    ) -> Outcome<Bdd> {
        Ok(self.closure_until(bdd, direction, set, through, u64::MAX)?.0)
    }

    /// As much of the closure as is found before the count of work passes `until`, and if that is all.
    pub(crate) fn closure_until(
        &self,
        bdd: &mut Manager,
        direction: Direction,
        set: &Bdd,
        through: &Bdd,
        until: u64,
    ) -> Outcome<(Bdd, bool)> {
        if self.is_synchronous() {
            let (mut found, mut frontier) = (set.clone(), set.clone());
            while !frontier.is_empty() && bdd.steps() < until {
                let next = self.moved(bdd, direction, &frontier, through)?;
                frontier = bdd.minus(&next, &found)?;
                found = bdd.or(&found, &frontier)?;
            }
            return Ok((found, frontier.is_empty()));
        }
        let within = bdd.or(set, through)?;
        let steps = match direction {
            Direction::Forward => self.steps(direction),
            Direction::Backward => self.influencing(bdd, [set, &within]).steps(direction),
        };
        bdd.saturate(&steps, set, &within, until)
    }

    /// The states from which some path stays in `set` for ever.
    pub(crate) fn staying(&self, bdd: &mut Manager, set: &Bdd) -> Outcome<Bdd> {
        let idle = self.idle(bdd, set)?;
        let mut busy = bdd.minus(set, &idle)?;
        loop {
            let kept = bdd.or(&busy, &idle)?;
            let next = self.moved(bdd, Direction::Backward, &kept, &busy)?;
            if std::mem::replace(&mut busy, next) == busy {
                return Ok(kept);
            }
        }
    }
}
