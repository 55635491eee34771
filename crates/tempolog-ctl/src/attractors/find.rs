//! The search for attractors.
//!
//! It keeps a set of candidates that meets every attractor not yet found. Variables that never
//! change split the states into separate worlds, and each round tests one candidate in every world.

use super::walk::Walk;
use crate::bdd::{Bdd, Manager, Outcome, Variable};
use crate::dynamics::{Direction, Dynamics};

/// Attractors of more than one state, told apart by variables that are constant in each.
#[derive(Clone, Debug)]
pub(crate) struct Family {
    pub(crate) states: Bdd,
    /// One state of each attractor.
    pub(crate) members: Bdd,
    pub(crate) keys: Vec<Variable>,
}

/// The fixed points and the other attractors in `closed`, which no path leaves.
pub(crate) fn find(
    bdd: &mut Manager,
    dynamics: &Dynamics,
    closed: &Bdd,
) -> Outcome<(Bdd, Vec<Family>)> {
    let mut walk = Walk::new(dynamics);
    let settled = match dynamics.is_synchronous() {
        true => recurring(bdd, dynamics, closed)?,
        false => walk.settle(bdd, closed)?,
    };
    let fixed = dynamics.fixed_points(bdd, &settled)?;
    let candidates = bdd.minus(&settled, &fixed)?;
    drop(settled);
    let mut finder =
        Finder { bdd, dynamics, candidates, found: fixed.clone(), families: Vec::new() };
    let mut round = 0;
    while !finder.candidates.is_empty() {
        if !dynamics.is_synchronous() {
            finder.thin(&mut walk)?;
        }
        // Most networks have few attractors for each input, and then looking for keys is a waste.
        finder.test_candidates(round >= 2)?;
        round += 1;
    }
    Ok((fixed, finder.families))
}

/// The states of `closed` that lie on a cycle, when each state has one successor.
fn recurring(bdd: &mut Manager, dynamics: &Dynamics, closed: &Bdd) -> Outcome<Bdd> {
    let mut set = closed.clone();
    loop {
        let next = dynamics.moved(bdd, Direction::Forward, &set, &dynamics.states)?;
        if std::mem::replace(&mut set, next) == set {
            return Ok(set);
        }
    }
}

struct Finder<'a> {
    bdd: &'a mut Manager,
    dynamics: &'a Dynamics,
    candidates: Bdd,
    /// The states of all attractors found.
    found: Bdd,
    families: Vec<Family>,
}

impl Finder<'_> {
    /// Walks the candidates for as long as that makes them fewer.
    fn thin(&mut self, walk: &mut Walk) -> Outcome<()> {
        let (mut count, mut idle) = (self.bdd.count(&self.candidates), 0);
        while idle < 4 && !self.candidates.is_empty() {
            let moved = walk.stir(self.bdd, &self.candidates)?;
            self.candidates = self.bdd.minus(&moved, &self.found)?;
            let left = self.bdd.count(&self.candidates);
            idle = if left < count { 0 } else { idle + 1 };
            count = left;
        }
        Ok(())
    }

    /// Those of `variables` that no move changes in `set`.
    fn constant_in(&mut self, set: &Bdd, mut variables: Vec<bool>) -> Outcome<Vec<bool>> {
        for each in &self.dynamics.moves {
            let matters = each.writes.iter().any(|&variable| variables[variable]);
            if matters && !self.bdd.and(set, &each.active)?.is_empty() {
                each.writes.iter().for_each(|&variable| variables[variable] = false);
            }
        }
        Ok(variables)
    }

    /// Decides for one candidate in each world whether it is in an attractor.
    fn test_candidates(&mut self, look_for_keys: bool) -> Outcome<()> {
        let (dynamics, width) = (self.dynamics, self.dynamics.width);
        let sample = if look_for_keys { &self.candidates } else { &dynamics.states }.clone();
        let mut keys = self.constant_in(&sample, vec![true; width])?;
        let (pivots, reached, others) = loop {
            let others = self.bdd.variables((0..width).filter(|&variable| !keys[variable]))?;
            let pivots = self.bdd.pick(&self.candidates, &others)?;
            let reached =
                dynamics.closure(self.bdd, Direction::Forward, &pivots, &dynamics.states)?;
            let confirmed = self.constant_in(&reached, keys.clone())?;
            if std::mem::replace(&mut keys, confirmed) == keys {
                break (pivots, reached, others);
            }
        };
        self.candidates = self.bdd.minus(&self.candidates, &pivots)?;
        let transient = match dynamics.is_synchronous() {
            true => Bdd::constant(false),
            false => self.transient_worlds(&pivots, &reached, &others)?,
        };
        let (states, members) =
            (self.bdd.minus(&reached, &transient)?, self.bdd.minus(&pivots, &transient)?);
        if !members.is_empty() {
            self.candidates = self.bdd.minus(&self.candidates, &states)?;
            self.found = self.bdd.or(&self.found, &states)?;
            let keys = (0..width).filter(|&variable| keys[variable]).collect();
            self.families.push(Family { states, members, keys });
        }
        Ok(())
    }

    /// The worlds whose pivot reaches a state that cannot return to it.
    fn transient_worlds(&mut self, pivots: &Bdd, reached: &Bdd, others: &Bdd) -> Outcome<Bdd> {
        let Self { bdd, dynamics, candidates, found, .. } = self;
        let drained = bdd.and_exists(reached, found, others)?;
        // What a pivot reaches holds an attractor, and that holds a candidate. If there is no other,
        // it is the pivot, and no search backward is needed.
        let contested = bdd.and_exists(reached, candidates, others)?;
        let contested = bdd.minus(&contested, &drained)?;
        let (pivots, reached) = (bdd.and(pivots, &contested)?, bdd.and(reached, &contested)?);
        let returning = dynamics.closure(bdd, Direction::Backward, &pivots, &reached)?;
        *candidates = bdd.minus(candidates, &returning)?;
        let lost = bdd.not(&returning);
        let leaking = bdd.and_exists(&reached, &lost, others)?;
        bdd.or(&drained, &leaking)
    }
}
