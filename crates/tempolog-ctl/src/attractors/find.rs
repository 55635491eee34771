//! The search for attractors.
//!
//! It keeps a set of candidates that meets every attractor not yet found. Variables that never
//! change split the states into separate worlds, and each round tests one candidate in every world.

use super::descend::descend;
use super::reduce::Reduction;
use super::walk::Walk;
use crate::bdd::{Bdd, Manager, Outcome, Variable};
use crate::dynamics::{Direction, Dynamics};

/// Attractors of more than one state, told apart by variables that are constant in each.
#[derive(Clone, Debug)]
pub(crate) struct Family {
    pub(crate) states: Bdd,
    /// For each attractor, one state that has the same values of the keys.
    pub(crate) members: Bdd,
    pub(crate) keys: Vec<Variable>,
}

/// The fixed points and the other attractors in `closed`, which no path leaves.
pub(crate) fn find(
    bdd: &mut Manager,
    dynamics: &Dynamics,
    closed: &Bdd,
) -> Outcome<(Bdd, Vec<Family>)> {
    let (fixed, candidates) = if dynamics.is_synchronous() {
        let recurring = recurring(bdd, dynamics, closed)?;
        let fixed = dynamics.fixed_points(bdd, &recurring)?;
        (fixed.clone(), bdd.minus(&recurring, &fixed)?)
    } else {
        first_candidates(bdd, dynamics, closed)?
    };
    let mut finder =
        Finder { bdd, dynamics, candidates, found: fixed.clone(), families: Vec::new() };
    let (mut walk, mut basin, mut round) = (Walk::new(dynamics), fixed.clone(), 0);
    while !finder.candidates.is_empty() {
        // Most networks are done in two rounds, and what helps in later ones would be a waste there.
        let (late, start) = (round >= 2, finder.bdd.steps());
        finder.test_candidates(late)?;
        round += 1;
        let Finder { bdd, candidates, found, .. } = &mut finder;
        if dynamics.is_synchronous() {
            continue;
        }
        *candidates = walk.thin(bdd, candidates, found)?;
        // A walk can miss a narrow exit for ever, so the search also works back from what it knows.
        if late && !candidates.is_empty() {
            let (known, until) = (bdd.or(&basin, found)?, 2 * bdd.steps() - start + 1);
            basin = dynamics
                .closure_until(bdd, Direction::Backward, &known, &dynamics.states, until)?
                .0;
            *candidates = bdd.minus(candidates, &basin)?;
        }
    }
    Ok((fixed, finder.families))
}

/// The fixed points in `closed`, and a few states that meet each of its other attractors.
fn first_candidates(bdd: &mut Manager, full: &Dynamics, closed: &Bdd) -> Outcome<(Bdd, Bdd)> {
    let reduction = Reduction::new(bdd, full)?;
    let (mut walk, closed) = (Walk::new(&reduction.dynamics), reduction.lower(bdd, closed)?);
    let settled = walk.settle(bdd, &closed)?;
    let fixed = reduction.dynamics.fixed_points(bdd, &settled)?;
    let moving = bdd.minus(&settled, &fixed)?;
    let candidates = walk.thin(bdd, &moving, &fixed)?;
    Ok((reduction.lift(bdd, &fixed)?, reduction.lift(bdd, &candidates)?))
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

    /// Follows one candidate in each world down to an attractor.
    fn test_candidates(&mut self, look_for_keys: bool) -> Outcome<()> {
        let (dynamics, width) = (self.dynamics, self.dynamics.width);
        let sample = if look_for_keys { &self.candidates } else { &dynamics.states }.clone();
        let mut keys = self.constant_in(&sample, vec![true; width])?;
        let (pivots, reached, others) = loop {
            let own: Vec<_> = (0..width).filter(|&variable| !keys[variable]).collect();
            let others = self.bdd.variables(own.iter().copied())?;
            let pivots = self.bdd.pick(&self.candidates, &others)?;
            let reached = if dynamics.is_synchronous() {
                dynamics.closure(self.bdd, Direction::Forward, &pivots, &dynamics.states)?
            } else {
                let moves =
                    dynamics.moves.iter().filter(|each| !each.writes.iter().any(|&v| keys[v]));
                descend(self.bdd, &dynamics.with_moves(moves.cloned().collect()), &pivots, &own)?
            };
            let confirmed = self.constant_in(&reached, keys.clone())?;
            if std::mem::replace(&mut keys, confirmed) == keys {
                break (pivots, reached, others);
            }
        };
        let states = self.bdd.minus(&reached, &self.found)?;
        let settled = self.bdd.or(&pivots, &states)?;
        self.candidates = self.bdd.minus(&self.candidates, &settled)?;
        if !states.is_empty() {
            self.found = self.bdd.or(&self.found, &states)?;
            let worlds = self.bdd.exists(&states, &others)?;
            let members = self.bdd.and(&pivots, &worlds)?;
            let keys = (0..width).filter(|&variable| keys[variable]).collect();
            self.families.push(Family { states, members, keys });
        }
        Ok(())
    }
}
