//! A short cut into a large attractor, after the high-density traversal of Ravi and Somenzi.
//!
//! The diagram of such an attractor is often small, and those of the sets on the way to it are huge.
//! Any of its subsets leads to all of it, so the search may drop states to keep its diagram small.

use crate::bdd::{Bdd, Manager, Outcome, Variable};
use crate::dynamics::Dynamics;
use crate::random::Random;

/// The size of diagram that the first climb allows. Each later one allows more.
const FIRST_SIZE: usize = 1000;
/// How many variables are tried for each cut.
const TRIALS: usize = 8;

pub(super) struct Climb<'a> {
    dynamics: &'a Dynamics,
    own: &'a [Variable],
    max_size: usize,
    random: Random,
}

impl<'a> Climb<'a> {
    pub(super) fn new(bdd: &Manager, dynamics: &'a Dynamics, own: &'a [Variable]) -> Self {
        Self { dynamics, own, max_size: bdd.scaled(FIRST_SIZE), random: Random::default() }
    }

    /// Many of the states that `set` leads to in a small diagram, with some in each of its worlds.
    pub(super) fn climb(&mut self, bdd: &mut Manager, mut set: Bdd, budget: u64) -> Outcome<Bdd> {
        let (until, mut moves) = (bdd.steps() + budget, self.dynamics.moves.clone());
        let mut grew = true;
        while std::mem::take(&mut grew) && bdd.steps() < until {
            self.random.shuffle(&mut moves);
            for each in &moves {
                let larger = each.extend(bdd, &set)?;
                if larger != set {
                    (set, grew) = (self.trim(bdd, larger)?, true);
                }
            }
            grew &= bdd.size(&set) < self.max_size;
        }
        self.max_size += self.max_size / 8;
        Ok(set)
    }

    /// Cuts `set` down to half the size allowed, if it is over that size.
    fn trim(&mut self, bdd: &mut Manager, mut set: Bdd) -> Outcome<Bdd> {
        if bdd.size(&set) < self.max_size {
            return Ok(set);
        }
        let cube = bdd.variables(self.own.iter().copied())?;
        for _ in 0..self.own.len() {
            let densest = self.densest_cut(bdd, &set)?;
            let served = bdd.exists(&densest, &cube)?;
            let unserved = bdd.minus(&set, &served)?;
            set = bdd.or(&densest, &unserved)?;
            if bdd.size(&set) < self.max_size / 2 {
                break;
            }
        }
        Ok(set)
    }

    /// The best of some subsets in which one variable is true, false or free.
    fn densest_cut(&mut self, bdd: &mut Manager, set: &Bdd) -> Outcome<Bdd> {
        let mut best = (0.0, set.clone());
        for _ in 0..TRIALS {
            let variable = self.own[self.random.below(self.own.len())];
            let (on, flipped) = (bdd.variables([variable])?, bdd.flip(set, variable)?);
            for cut in [bdd.and(set, &on)?, bdd.minus(set, &on)?, bdd.and(set, &flipped)?] {
                let (share, size) = bdd.share_and_size(&cut);
                let density = share / (1.0 + (size * size) as f64);
                if cut != *set && density > best.0 {
                    best = (density, cut);
                }
            }
        }
        Ok(best.1)
    }
}
