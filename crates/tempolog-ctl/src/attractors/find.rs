//! The search for attractors.
//!
//! It keeps a set of candidates that meets every attractor not yet found. Variables that never
//! change split the states into separate worlds, and each round tests one candidate in every world.
//! A search may be cut short by a limit at any point, and then be taken up again, whole or in parts.

use super::descend::descend;
use super::spaces::Spaces;
use super::thin::{first_candidates, is_few, thin_rows};
use super::walk::Walk;
use crate::bdd::{Bdd, Manager, Outcome, Variable};
use crate::dynamics::{Direction, Dynamics};
use crate::rows::Rows;

/// The least work that each way of settling candidates gets in a round.
const FIRST_BUDGET: usize = 20_000;

/// Attractors of more than one state, told apart by variables that are constant in each.
#[derive(Clone, Debug)]
pub(crate) struct Family {
    pub(crate) states: Bdd,
    /// For each attractor, one state that has the same values of the keys.
    pub(crate) members: Bdd,
    pub(crate) keys: Vec<Variable>,
}

/// The attractors found so far. None is there twice.
#[derive(Clone, Debug)]
pub(crate) struct Findings {
    pub(crate) fixed: Bdd,
    /// The others, if their states are wanted.
    pub(crate) families: Vec<Family>,
    /// If not, one state of each is in this set or in these rows.
    pub(crate) seeds: Bdd,
    pub(crate) seed_rows: Rows,
}

impl Findings {
    pub(crate) fn new(width: usize) -> Self {
        let (fixed, seeds) = (Bdd::constant(false), Bdd::constant(false));
        Self { fixed, families: Vec::new(), seeds, seed_rows: Rows::new(width) }
    }
}

/// The search in a set that no path leaves.
#[derive(Clone)]
pub(super) struct Search {
    dynamics: Dynamics,
    /// The variables that matter. No set of the search depends on another.
    variables: Vec<Variable>,
    /// Whether all states of each attractor are wanted.
    sizes: bool,
    /// Until the fixed points are found, this is the whole set.
    pub(super) candidates: Bdd,
    has_fixed_points: bool,
    /// States that no path leaves, and all of whose attractors are found. It has each attractor that
    /// was found and that a candidate leads to.
    known: Bdd,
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

impl Search {
    pub(super) fn new(
        dynamics: Dynamics,
        variables: Vec<Variable>,
        closed: Bdd,
        sizes: bool,
    ) -> Self {
        let known = Bdd::constant(false);
        Self { dynamics, variables, sizes, candidates: closed, has_fixed_points: false, known }
    }

    pub(super) fn dynamics(&self) -> &Dynamics {
        &self.dynamics
    }

    /// The part of the search in which some variables that never change are as in `cube`.
    pub(super) fn part(&self, bdd: &mut Manager, cube: &Bdd) -> Outcome<Self> {
        let candidates = bdd.and(&self.candidates, cube)?;
        let space = self.dynamics.trap_space(bdd, &candidates)?;
        let (dynamics, known) = (self.dynamics.inside(bdd, &space)?, bdd.and(&self.known, &space)?);
        Ok(Self { dynamics, candidates, known, ..self.clone() })
    }

    /// Adds to `found` until no candidate is left.
    pub(super) fn finish(&mut self, bdd: &mut Manager, found: &mut Findings) -> Outcome<()> {
        if !self.has_fixed_points {
            self.find_fixed_points(bdd, found)?;
        }
        let dynamics = self.dynamics.clone();
        let (mut walk, mut basin) = (Walk::new(&dynamics), self.known.clone());
        let (mut budget, mut round) = (bdd.scaled(FIRST_BUDGET) as u64, 0);
        while !self.candidates.is_empty() {
            self.thin(bdd, found, &mut walk, round, budget)?;
            if self.candidates.is_empty() {
                break;
            }
            // Most networks are done in two rounds, and what helps in later ones would be a waste there.
            let (late, start) = (round >= 2, bdd.steps());
            if self.sizes || !dynamics.flips_one_at_a_time() {
                self.test_candidates(bdd, found, late)?;
            } else if bdd.attempt(budget, |bdd| self.test_candidates(bdd, found, late))?.is_none() {
                budget *= 2;
            }
            round += 1;
            // A walk can miss a narrow exit for ever, so the search also works back from what it knows.
            if late && !self.candidates.is_empty() && !dynamics.is_synchronous() {
                let (known, until) = (bdd.or(&basin, &self.known)?, 2 * bdd.steps() - start + 1);
                basin = dynamics
                    .closure_until(bdd, Direction::Backward, &known, &dynamics.states, until)?
                    .0;
                self.candidates = bdd.minus(&self.candidates, &basin)?;
            }
        }
        Ok(())
    }

    fn find_fixed_points(&mut self, bdd: &mut Manager, found: &mut Findings) -> Outcome<()> {
        let (fixed, candidates) = if self.dynamics.is_synchronous() {
            let recurring = recurring(bdd, &self.dynamics, &self.candidates)?;
            let fixed = self.dynamics.fixed_points(bdd, &recurring)?;
            (fixed.clone(), bdd.minus(&recurring, &fixed)?)
        } else {
            first_candidates(bdd, &self.dynamics, &self.variables, &self.candidates)?
        };
        found.fixed = bdd.or(&found.fixed, &fixed)?;
        (self.known, self.candidates, self.has_fixed_points) = (fixed, candidates, true);
        Ok(())
    }

    /// Makes the candidates fewer by walks. Without sizes, it also settles those that are alone in
    /// a trap space.
    fn thin(
        &mut self,
        bdd: &mut Manager,
        found: &mut Findings,
        walk: &mut Walk,
        round: usize,
        budget: u64,
    ) -> Outcome<()> {
        let Self { dynamics, variables, candidates, known, .. } = self;
        if dynamics.is_synchronous() {
            return Ok(());
        }
        let flips = dynamics.flips_one_at_a_time();
        // With sizes, the rounds can be thousands, each of which settles a candidate at little cost.
        if flips && (!self.sizes || round == 0) && is_few(bdd, candidates, variables) {
            let (lone, mut rest) = thin_rows(bdd, dynamics, variables, candidates, known, budget)?;
            if self.sizes {
                rest.append(&lone);
            }
            *candidates = bdd.set_of(&rest, variables)?;
            if !self.sizes {
                found.seed_rows.append(&lone);
            }
        } else if round > 0 {
            *candidates = walk.thin(bdd, candidates, known)?;
        }
        if flips && !self.sizes && !candidates.is_empty() {
            let until = bdd.steps() + budget;
            let sorted = Spaces::new(bdd, dynamics)?.sort(bdd, candidates, known, until)?;
            let (wider, fewer) =
                (bdd.or(known, &sorted.lone_spaces)?, bdd.minus(candidates, &sorted.lone)?);
            found.seeds = bdd.or(&found.seeds, &sorted.lone)?;
            (*known, *candidates) = (wider, fewer);
        }
        Ok(())
    }

    /// Those of `variables` that no move changes in `set`.
    fn constant_in(
        &self,
        bdd: &mut Manager,
        set: &Bdd,
        mut variables: Vec<bool>,
    ) -> Outcome<Vec<bool>> {
        for each in &self.dynamics.moves {
            let matters = each.writes.iter().any(|&variable| variables[variable]);
            if matters && !bdd.and(set, &each.active)?.is_empty() {
                each.writes.iter().for_each(|&variable| variables[variable] = false);
            }
        }
        Ok(variables)
    }

    /// Follows one candidate in each world down to an attractor.
    fn test_candidates(
        &mut self,
        bdd: &mut Manager,
        found: &mut Findings,
        look_for_keys: bool,
    ) -> Outcome<()> {
        let (dynamics, width) = (&self.dynamics, self.dynamics.width);
        let sample = if look_for_keys { &self.candidates } else { &dynamics.states }.clone();
        let mut keys = self.constant_in(bdd, &sample, vec![true; width])?;
        let (pivots, reached, others) = loop {
            let own: Vec<_> = (0..width).filter(|&variable| !keys[variable]).collect();
            let others = bdd.variables(own.iter().copied())?;
            let pivots = bdd.pick(&self.candidates, &others)?;
            let reached = if dynamics.is_synchronous() {
                dynamics.closure(bdd, Direction::Forward, &pivots, &dynamics.states)?
            } else {
                let moves =
                    dynamics.moves.iter().filter(|each| !each.writes.iter().any(|&v| keys[v]));
                descend(bdd, &dynamics.with_moves(moves.cloned().collect()), &pivots, &own)?
            };
            let confirmed = self.constant_in(bdd, &reached, keys.clone())?;
            if std::mem::replace(&mut keys, confirmed) == keys {
                break (pivots, reached, others);
            }
        };
        let states = bdd.minus(&reached, &self.known)?;
        let settled = bdd.or(&pivots, &states)?;
        let candidates = bdd.minus(&self.candidates, &settled)?;
        let known = bdd.or(&self.known, &states)?;
        if !self.sizes {
            let seeds = bdd.pick(&states, &others)?;
            found.seeds = bdd.or(&found.seeds, &seeds)?;
        } else if !states.is_empty() {
            let worlds = bdd.exists(&states, &others)?;
            let members = bdd.and(&pivots, &worlds)?;
            let keys = (0..width).filter(|&variable| keys[variable]).collect();
            found.families.push(Family { states, members, keys });
        }
        (self.candidates, self.known) = (candidates, known);
        Ok(())
    }
}
