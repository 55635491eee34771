//! The search for attractors.
//!
//! It keeps a set of candidates that meets every attractor not yet found. Variables that never
//! change split the states into separate worlds, and each round tests one candidate in every world.
//! A search may be cut short by a limit at any point, and then be taken up again, whole or in parts.

use super::descend::descend;
use super::lifting::Lifting;
use super::spaces::Spaces;
use super::thin::{Candidates, Pile, Points, Start, Written};
use super::walk::Walk;
use crate::bdd::{Bdd, Manager, Outcome, Variable};
use crate::dynamics::{Direction, Dynamics};

/// The least work that each way of settling candidates gets in a round.
const FIRST_BUDGET: usize = 20_000;
/// Sorting candidates by their trap spaces gets at least the work of this many sweeps of a walk.
const SORTING_SWEEPS: u64 = 16;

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
    /// Further fixed points, found in reduced systems.
    pub(crate) reduced: Vec<Points>,
    /// The others, if their states are wanted.
    pub(crate) families: Vec<Family>,
    /// If not, one state of each.
    pub(crate) seeds: Pile,
}

impl Family {
    /// The variables that change in its attractors.
    pub(super) fn own(&self, width: usize) -> Vec<Variable> {
        (0..width).filter(|each| self.keys.binary_search(each).is_err()).collect()
    }
}

impl Findings {
    pub(crate) fn new(width: usize) -> Self {
        let (fixed, seeds) = (Bdd::constant(false), Pile::new(width));
        Self { fixed, reduced: Vec::new(), families: Vec::new(), seeds }
    }

    /// All fixed points.
    pub(super) fn points(&self) -> Vec<Points> {
        let plain = Points { set: self.fixed.clone(), lifting: Lifting::default() };
        self.reduced.iter().cloned().chain((!self.fixed.is_empty()).then_some(plain)).collect()
    }
}

/// How far a search is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Fresh,
    /// The fixed points are found, but the candidates are still a set that no path leaves.
    Counted,
    Thinned,
}

/// The search in a set that no path leaves.
#[derive(Clone)]
pub(super) struct Search {
    dynamics: Dynamics,
    /// The variables that matter. No set of the search depends on another.
    variables: Vec<Variable>,
    /// Whether all states of each attractor are wanted. If not, each move flips a variable of its own.
    sizes: bool,
    pub(super) candidates: Bdd,
    stage: Stage,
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
        Self { dynamics, variables, sizes, candidates: closed, stage: Stage::Fresh, known }
    }

    /// The attractors that `seeds` are in, with all their states.
    pub(super) fn families(
        bdd: &mut Manager,
        dynamics: Dynamics,
        variables: Vec<Variable>,
        seeds: &Bdd,
    ) -> Outcome<Vec<Family>> {
        let mut found = Findings::new(dynamics.width);
        let search =
            Self { stage: Stage::Thinned, ..Self::new(dynamics, variables, seeds.clone(), true) };
        search.part(bdd, &Bdd::constant(true))?.finish(bdd, &mut found)?;
        Ok(found.families)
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
        if self.dynamics.has_synchronous_classes() {
            return super::classes::find(bdd, &self.dynamics, &mut self.candidates, found);
        }
        let (begun, mut budget) = (bdd.steps(), bdd.scaled(FIRST_BUDGET) as u64);
        if self.stage != Stage::Thinned {
            self.start(bdd, found, budget)?;
        }
        let dynamics = self.dynamics.clone();
        let (mut walk, mut basin, mut round) = (Walk::new(&dynamics), self.known.clone(), 0);
        while !self.candidates.is_empty() {
            if !self.sizes {
                self.prove(bdd, found, &mut walk, (round > 0).then_some(begun), budget)?;
            } else if round > 0 && !dynamics.is_synchronous() {
                self.candidates = walk.thin(bdd, &self.candidates, &self.known, |_, _| false)?;
            }
            if self.candidates.is_empty() {
                break;
            }
            // Most networks are done in two rounds, and what helps in later ones would be a waste there.
            let (late, start) = (round >= 2, bdd.steps());
            if self.sizes {
                self.test_candidates(bdd, found, late)?;
            } else if bdd.attempt(budget, |bdd| self.test_candidates(bdd, found, late))?.is_none() {
                budget *= 2;
            }
            round += 1;
            // A walk can miss a narrow exit for ever, so the search also works back from what it knows.
            if late && !self.candidates.is_empty() && !dynamics.is_synchronous() {
                let (known, until) = (bdd.or(&basin, &self.known)?, 2 * bdd.steps() - start + 1);
                let states = &dynamics.states;
                basin = dynamics.closure_until(bdd, Direction::Backward, &known, states, until)?.0;
                self.candidates = bdd.minus(&self.candidates, &basin)?;
            }
        }
        Ok(())
    }

    /// Finds the fixed points and the first candidates.
    fn start(&mut self, bdd: &mut Manager, found: &mut Findings, budget: u64) -> Outcome<()> {
        if self.dynamics.is_synchronous() {
            let recurring = recurring(bdd, &self.dynamics, &self.candidates)?;
            let set = self.dynamics.fixed_points(bdd, &recurring)?;
            found.fixed = bdd.or(&found.fixed, &set)?;
            (self.candidates, self.stage) = (bdd.minus(&recurring, &set)?, Stage::Thinned);
            self.known = set;
            return Ok(());
        }
        let mut start = Start::new(bdd, &self.dynamics, &self.candidates)?;
        if std::mem::replace(&mut self.stage, Stage::Counted) == Stage::Fresh {
            found.reduced.push(start.fixed.clone());
        }
        let open = start.open_worlds(bdd)?;
        self.candidates = bdd.and(&self.candidates, &open)?;
        if !self.candidates.is_empty() {
            let candidates;
            (candidates, self.known) = start.candidates(bdd, &self.dynamics)?;
            match candidates {
                Candidates::Set(set) => self.candidates = set,
                Candidates::Written(written) => self.thin_written(bdd, found, written, budget)?,
            }
        }
        self.stage = Stage::Thinned;
        Ok(())
    }

    /// Makes what a walk leaves of `written` the candidates.
    fn thin_written(
        &mut self,
        bdd: &mut Manager,
        found: &mut Findings,
        mut written: Written,
        budget: u64,
    ) -> Outcome<()> {
        // Whatever comes next for those that are not alone costs at least this much.
        let sorting = SORTING_SWEEPS * self.dynamics.moves.len().pow(2) as u64;
        let mut rest = written.thin(bdd, &self.dynamics, &self.known, budget.max(sorting))?;
        if self.sizes {
            rest.append(&written.rows);
        }
        let rest = bdd.set_of(&rest, &written.variables)?;
        if !self.sizes {
            found.seeds.add(bdd, &written, &self.variables)?;
        }
        self.candidates = rest;
        Ok(())
    }

    /// Settles the candidates that are alone in a trap space.
    ///
    /// They take a walk first, if the count of work at which the search was `begun` is given.
    fn prove(
        &mut self,
        bdd: &mut Manager,
        found: &mut Findings,
        walk: &mut Walk,
        begun: Option<u64>,
        budget: u64,
    ) -> Outcome<()> {
        let Self { dynamics, candidates, known, .. } = self;
        let mut until = bdd.steps() + budget;
        let spent = begun.map_or(0, |begun| bdd.steps() - begun);
        if let Some(written) = Written::if_few(bdd, dynamics, candidates, known, spent) {
            self.thin_written(bdd, found, written, budget)?;
        } else {
            if begun.is_some() {
                *candidates = walk.roam(bdd, candidates, known, budget)?;
            }
            let sweep = (dynamics.moves.len() * bdd.size(candidates)) as u64;
            until = bdd.steps() + budget.max(SORTING_SWEEPS * sweep);
        }
        let Self { dynamics, candidates, known, .. } = self;
        let sorted = Spaces::new(bdd, dynamics)?.sort(bdd, candidates, known, until)?;
        let wider = bdd.or(known, &sorted.lone_spaces)?;
        let fewer = bdd.minus(candidates, &sorted.lone)?;
        found.seeds.set = bdd.or(&found.seeds.set, &sorted.lone)?;
        (*known, *candidates) = (wider, fewer);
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
            found.seeds.set = bdd.or(&found.seeds.set, &seeds)?;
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
