//! A smaller system, in which variables that do not read themselves follow their rules at once.
//!
//! This is the reduction of Naldi, Remy, Thieffry and Chaouiya. It keeps the fixed points. Each of its
//! transitions stands for a path of the full system, and each full attractor holds some of its states.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::lifting::Lifting;
use crate::bdd::{Bdd, Manager, Outcome, Variable};
use crate::dynamics::{Dynamics, Move, Semantics};

/// A variable stays if its removal would make a guard larger than this.
const MAX_GUARD: usize = 300;

pub(crate) struct Reduction {
    pub(crate) dynamics: Dynamics,
    pub(crate) lifting: Lifting,
}

impl Reduction {
    pub(super) fn new(bdd: &mut Manager, full: &Dynamics) -> Outcome<Self> {
        Self::removing(bdd, full, false)
    }

    /// Removes only variables that feed no loop. That keeps the numbers of trap spaces and of
    /// asynchronous attractors, since such a variable can always wait, and then follow its rule.
    pub(crate) fn of_outputs(bdd: &mut Manager, full: &Dynamics) -> Outcome<Self> {
        if full.flips_one_at_a_time() {
            Self::removing(bdd, full, true)
        } else {
            Ok(Self::none(full))
        }
    }

    /// Removes nothing.
    fn none(full: &Dynamics) -> Self {
        Self { dynamics: full.clone(), lifting: Lifting::default() }
    }

    fn removing(bdd: &mut Manager, full: &Dynamics, outputs_only: bool) -> Outcome<Self> {
        // Each move flips a variable of its own, unless the moves are reactions.
        if matches!(full.semantics, Semantics::Idling(_)) {
            return Ok(Self::none(full));
        }
        let mut reducer =
            Reducer { moves: vec![None; full.width], readers: vec![BTreeSet::new(); full.width] };
        full.moves.iter().for_each(|each| reducer.replace(each.writes[0], Some(each.clone())));
        let mut queue: BinaryHeap<_> =
            (0..full.width).map(|v| Reverse((reducer.cost(v), v))).collect();
        let mut removed = Vec::new();
        while let Some(Reverse((cost, variable))) = queue.pop() {
            if outputs_only && !reducer.readers[variable].is_empty() {
                continue;
            }
            if cost < reducer.cost(variable) {
                queue.push(Reverse((reducer.cost(variable), variable)));
            } else if let Some((resting, neighbours)) = reducer.remove(bdd, variable)? {
                removed.push((variable, resting));
                queue.extend(neighbours.into_iter().map(|v| Reverse((reducer.cost(v), v))));
            }
        }
        Ok(Self {
            dynamics: full.with_moves(reducer.moves.into_iter().flatten().collect()),
            lifting: Lifting::new(removed),
        })
    }
}

/// The move of each variable that has one, and the other variables whose moves read it.
struct Reducer {
    moves: Vec<Option<Move>>,
    readers: Vec<BTreeSet<Variable>>,
}

impl Reducer {
    /// The most edges that the removal of `variable` can add.
    fn cost(&self, variable: Variable) -> usize {
        let reads = self.moves[variable].as_ref().map_or(0, |each| each.reads.len());
        reads.saturating_sub(1) * self.readers[variable].len()
    }

    fn replace(&mut self, variable: Variable, new: Option<Move>) {
        for &read in self.moves[variable].iter().flat_map(|old| old.reads.iter()) {
            self.readers[read].remove(&variable);
        }
        for &read in new.iter().flat_map(|new| new.reads.iter()).filter(|&&read| read != variable) {
            self.readers[read].insert(variable);
        }
        self.moves[variable] = new;
    }

    /// If `variable` can go, removes it, and gives its states at rest and the variables affected.
    fn remove(
        &mut self,
        bdd: &mut Manager,
        variable: Variable,
    ) -> Outcome<Option<(Bdd, Vec<Variable>)>> {
        let Some(own) = &self.moves[variable] else { return Ok(None) };
        let resting = bdd.not(own.guard());
        if bdd.flip(own.guard(), variable)? != resting {
            return Ok(None);
        }
        let (cube, mut neighbours) = (bdd.variables([variable])?, own.reads.to_vec());
        let mut changed = Vec::new();

        for reader in
            self.readers[variable].iter().filter_map(|&reader| self.moves[reader].as_ref())
        {
            let guard = bdd.and_exists(reader.guard(), &resting, &cube)?;
            if bdd.size(&guard) > bdd.scaled(MAX_GUARD) {
                return Ok(None);
            }
            changed.push((reader.writes[0], reader.with_guard(bdd, guard)?));
        }
        for (reader, new) in changed {
            self.replace(reader, new);
            neighbours.push(reader);
        }
        self.replace(variable, None);
        Ok(Some((resting, neighbours)))
    }
}
