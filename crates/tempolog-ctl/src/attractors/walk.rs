//! A random walk of a whole set of states at once.
//!
//! Each state is replaced by one that it can reach. No path leaves an attractor, so the set still
//! meets every attractor that it met, while its transient states drain away and its paths merge.

use crate::bdd::{Bdd, Manager, Outcome};
use crate::dynamics::Dynamics;
use crate::random::Random;

/// The most sweeps that a feedback loop gets to settle.
const SETTLING_SWEEPS: usize = 8;
/// Thinning ends after this many sweeps in a row that gain little.
const PATIENCE: usize = 4;
/// The sweeps for which the moves of an itinerary keep their habits.
const PHASE: usize = 4;

/// A move that is made wherever it is possible, unless it goes a way that is barred.
#[derive(Clone, Copy)]
pub(super) struct Turn {
    /// The move's place, when all are listed by feedback loop.
    pub(super) place: usize,
    pub(super) may_rise: bool,
    pub(super) may_fall: bool,
}

/// Random turns, for feedback loops that end at the places `ends`.
///
/// In a phase some moves go one way only, which merges paths and opens narrow exits that an even
/// walk would miss.
pub(super) fn itinerary(random: &mut Random, ends: &[usize], sweeps: usize) -> Vec<Turn> {
    let mut turns = Vec::new();
    for _ in 0..sweeps.div_ceil(PHASE) {
        let one_way_in = [2, 4, 8, 32][random.below(4)];
        let habit = |place| {
            let (one_way, up) = (random.below(one_way_in) == 0, random.below(2) == 0);
            Turn { place, may_rise: up || !one_way, may_fall: !up || !one_way }
        };
        let mut sweep: Vec<_> = (0..ends.last().copied().unwrap_or(0)).map(habit).collect();
        for _ in 0..PHASE {
            let mut start = 0;
            for &end in ends {
                random.shuffle(&mut sweep[start..end]);
                start = end;
            }
            // A driver that outruns its targets can take them where it otherwise would not.
            turns.extend(sweep.iter().filter(|_| random.below(8) > 0));
        }
    }
    turns
}

pub(super) struct Walk<'a> {
    dynamics: &'a Dynamics,
    /// The indices of the moves, by feedback loop, each loop after those that drive it.
    components: Vec<Vec<usize>>,
    random: Random,
}

impl<'a> Walk<'a> {
    pub(super) fn new(dynamics: &'a Dynamics) -> Self {
        let moves = dynamics.components().into_iter().map(|component| component.moves);
        let components = moves.filter(|moves| !moves.is_empty()).collect();
        Self { dynamics, components, random: Random::default() }
    }

    /// Lets each feedback loop settle in turn, while the variables below it are still free.
    pub(super) fn settle(&mut self, bdd: &mut Manager, set: &Bdd) -> Outcome<Bdd> {
        let mut set = set.clone();
        for component in self.components.clone() {
            for _ in 0..if component.len() == 1 { 1 } else { SETTLING_SWEEPS } {
                let next = self.sweep(bdd, &set, &component)?;
                if std::mem::replace(&mut set, next) == set {
                    break;
                }
            }
        }
        Ok(set)
    }

    /// Walks `set`, dropping the states that fall into `known`, for as long as that makes them fewer,
    /// or until they are `few`.
    pub(super) fn thin(
        &mut self,
        bdd: &mut Manager,
        set: &Bdd,
        known: &Bdd,
        few: impl Fn(&Manager, &Bdd) -> bool,
    ) -> Outcome<Bdd> {
        let (mut set, mut count, mut idle) = (set.clone(), bdd.count(set), 0);
        while idle < PATIENCE && !set.is_empty() && !few(bdd, &set) {
            let moved = self.stir(bdd, &set)?;
            set = bdd.minus(&moved, known)?;
            let left = bdd.count(&set);
            idle = if &left + (&count >> 10) < count { 0 } else { idle + 1 };
            count = left;
        }
        Ok(set)
    }

    /// Walks `set` by an itinerary for about `budget` steps of work, dropping what falls into `known`.
    ///
    /// Each move flips a variable of its own.
    pub(super) fn roam(
        &mut self,
        bdd: &mut Manager,
        set: &Bdd,
        known: &Bdd,
        budget: u64,
    ) -> Outcome<Bdd> {
        let (mut set, until, moves) = (set.clone(), bdd.steps() + budget, self.components.concat());
        let ends: Vec<_> = self
            .components
            .iter()
            .scan(0, |end, part| {
                *end += part.len();
                Some(*end)
            })
            .collect();
        while bdd.steps() < until && !set.is_empty() {
            for Turn { place, may_rise, may_fall } in itinerary(&mut self.random, &ends, PHASE) {
                let each = &self.dynamics.moves[moves[place]];
                let from =
                    bdd.cube((may_rise != may_fall).then_some((each.writes[0], may_fall)))?;
                let guard = bdd.and(each.guard(), &from)?;
                set = bdd.advance(&set, &guard, each.writes[0])?;
            }
            set = bdd.minus(&set, known)?;
            // A phase that the cache answers still counts.
            bdd.charge((PHASE * moves.len()) as u64 + 1)?;
        }
        Ok(set)
    }

    /// Walks `set` for about `budget` steps of work.
    pub(super) fn wander(&mut self, bdd: &mut Manager, set: &Bdd, budget: u64) -> Outcome<Bdd> {
        let (mut set, mut spent) = (set.clone(), 0);
        while spent < budget {
            let before = bdd.steps();
            set = self.stir(bdd, &set)?;
            // A sweep that the cache answers still counts.
            spent += bdd.steps() - before + self.dynamics.moves.len() as u64 + 1;
        }
        Ok(set)
    }

    /// Makes each move once. Their order varies, so that no cycle can hold the walk for ever.
    fn stir(&mut self, bdd: &mut Manager, set: &Bdd) -> Outcome<Bdd> {
        let mut order = Vec::new();
        for component in &self.components {
            let mut component = component.clone();
            self.random.shuffle(&mut component);
            order.extend(component);
        }
        self.sweep(bdd, set, &order)
    }

    fn sweep(&mut self, bdd: &mut Manager, set: &Bdd, order: &[usize]) -> Outcome<Bdd> {
        order.iter().try_fold(set.clone(), |set, &index| {
            self.dynamics.moves[index].advance(bdd, &set, || self.random.below(2) == 0)
        })
    }
}
