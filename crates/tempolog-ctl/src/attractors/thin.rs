//! Few states that meet every attractor: the candidates.

use dashu_int::UBig;

use super::crowd::Crowd;
use super::feedback::resting_states;
use super::lanes::Lanes;
use super::lifting::Lifting;
use super::reduce::Reduction;
use super::walk::Walk;
use crate::bdd::{Bdd, Manager, Outcome, Variable};
use crate::dynamics::Dynamics;
use crate::rows::Rows;

/// Roughly how many steps on diagrams take the time that one state takes when it is written out.
const STEPS_PER_ROW: u64 = 8;
/// The most words that a list of states may take.
const MAX_WORDS: u64 = 1 << 23;
const FIRST_SWEEPS: usize = 4;
/// A look at the trap spaces costs as much as a walk of about this length.
const LATER_SWEEPS: usize = 32;
const MAX_SWEEPS: usize = 256;

/// The number of members of `set`, which depends on `variables` alone.
pub(crate) fn count_over(bdd: &Manager, set: &Bdd, variables: &[Variable]) -> UBig {
    bdd.count(set) >> (bdd.variable_count() - variables.len())
}

/// Fixed points, as the states of a reduced system that stand for them.
#[derive(Clone, Debug)]
pub(crate) struct Points {
    pub(crate) set: Bdd,
    pub(crate) lifting: Lifting,
}

/// States that are written out. Each stands for all that have the same values of `variables`.
pub(crate) struct Written {
    pub(crate) rows: Rows,
    pub(crate) variables: Vec<Variable>,
}

pub(crate) enum Candidates {
    Set(Bdd),
    Written(Written),
}

/// States over some variables, as a set or written out. None is there twice.
#[derive(Clone, Debug)]
pub(crate) struct Pile {
    pub(crate) set: Bdd,
    pub(crate) rows: Rows,
}

impl Pile {
    pub(crate) fn new(width: usize) -> Self {
        Self { set: Bdd::constant(false), rows: Rows::new(width) }
    }

    pub(crate) fn add(
        &mut self,
        bdd: &mut Manager,
        more: &Written,
        variables: &[Variable],
    ) -> Outcome<()> {
        if more.variables.len() == variables.len() {
            self.rows.append(&more.rows);
        } else {
            let more = bdd.set_of(&more.rows, &more.variables)?;
            self.set = bdd.or(&self.set, &more)?;
        }
        Ok(())
    }

    pub(crate) fn count(&self, bdd: &Manager, variables: &[Variable]) -> UBig {
        count_over(bdd, &self.set, variables) + self.rows.len()
    }

    /// Adds members to `rows` until those are `limit`.
    pub(crate) fn write_out(
        &self,
        bdd: &Manager,
        variables: &[Variable],
        limit: usize,
        rows: &mut Rows,
    ) {
        bdd.write_out(&self.set, variables, limit, rows);
        self.rows.iter().take(limit.saturating_sub(rows.len())).for_each(|row| rows.push(row));
    }
}

impl Points {
    /// Their number, in a system of `variables`.
    pub(crate) fn count(&self, bdd: &Manager, variables: &[Variable]) -> UBig {
        count_over(bdd, &self.set, &self.lifting.kept(variables.iter().copied()))
    }

    /// Adds some of them to `rows` until those are `limit`.
    pub(crate) fn write_out(
        &self,
        bdd: &Manager,
        variables: &[Variable],
        limit: usize,
        rows: &mut Rows,
    ) {
        let (mut some, kept) = (rows.emptied(), self.lifting.kept(variables.iter().copied()));
        bdd.write_out(&self.set, &kept, limit.saturating_sub(rows.len()), &mut some);
        self.lifting.lift_rows(bdd, &mut some);
        rows.append(&some);
    }
}

/// The fixed points and the first candidates of a closed set, in its reduced system.
pub(crate) struct Start {
    reduced: Dynamics,
    pub(crate) fixed: Points,
    moving: Bdd,
    /// The variables that some move of the full system changes.
    written: Bdd,
}

impl Start {
    pub(crate) fn new(bdd: &mut Manager, full: &Dynamics, closed: &Bdd) -> Outcome<Self> {
        let Reduction { dynamics: reduced, lifting } = Reduction::new(bdd, full)?;
        let closed = lifting.lower(bdd, closed)?;
        let resting = match full.flips_one_at_a_time() {
            true => resting_states(bdd, &reduced, &closed)?,
            false => Walk::new(&reduced).settle(bdd, &closed)?,
        };
        let set = reduced.fixed_points(bdd, &resting)?;
        let (moving, writers) =
            (bdd.minus(&resting, &set)?, full.moves_by_variable(|it| &it.writes));
        let written = bdd.variables((0..full.width).filter(|&each| !writers[each].is_empty()))?;
        Ok(Self { reduced, fixed: Points { set, lifting }, moving, written })
    }

    /// The values of the variables that never change at which there may be other attractors.
    pub(crate) fn open_worlds(&self, bdd: &mut Manager) -> Outcome<Bdd> {
        bdd.exists(&self.moving, &self.written)
    }

    /// A few full states that meet each other attractor, and the fixed points that they may lead to.
    pub(crate) fn candidates(
        &mut self,
        bdd: &mut Manager,
        full: &Dynamics,
    ) -> Outcome<(Candidates, Bdd)> {
        let Points { set: fixed, lifting } = &self.fixed;
        let variables = relevant(bdd, full, [&self.moving, fixed]);
        let (kept, start) = (lifting.kept(variables.iter().copied()), bdd.steps());
        let few =
            |bdd: &Manager, set: &Bdd| is_few(bdd, &self.reduced, set, &kept, bdd.steps() - start);
        let moving = Walk::new(&self.reduced).thin(bdd, &self.moving, fixed, few)?;
        let is_few = !moving.is_empty() && is_few(bdd, full, &moving, &kept, bdd.steps() - start);
        self.moving = moving;
        let worlds = self.open_worlds(bdd)?;
        let near = bdd.and(fixed, &worlds)?;
        let near = lifting.lift(bdd, &near)?;
        if !is_few {
            return Ok((Candidates::Set(lifting.lift(bdd, &self.moving)?), near));
        }
        let mut rows = Rows::new(full.width);
        bdd.write_out(&self.moving, &kept, usize::MAX, &mut rows);
        lifting.lift_rows(bdd, &mut rows);
        Ok((Candidates::Written(Written { rows, variables }), near))
    }
}

/// The variables that a move touches or that one of `sets` depends on.
pub(super) fn relevant(bdd: &Manager, dynamics: &Dynamics, sets: [&Bdd; 2]) -> Vec<Variable> {
    let touched = dynamics.moves.iter().flat_map(|each| each.reads.iter().chain(&*each.writes));
    let mut all: Vec<_> =
        sets.iter().flat_map(|set| bdd.support(set)).chain(touched.copied()).collect();
    all.sort_unstable();
    all.dedup();
    all
}

/// Whether `set` is better written out, after `spent` steps on its diagrams.
fn is_few(
    bdd: &Manager,
    dynamics: &Dynamics,
    set: &Bdd,
    variables: &[Variable],
    spent: u64,
) -> bool {
    let sweep = ((1 + dynamics.moves.len()) * (1 + dynamics.moves.len() + bdd.size(set))) as u64;
    let room = MAX_WORDS / (1 + dynamics.width as u64 / 64);
    dynamics.flips_one_at_a_time()
        && count_over(bdd, set, variables) <= UBig::from(sweep.max(spent / STEPS_PER_ROW).min(room))
}

impl Written {
    /// The members of `set`, if they are few enough after `spent` steps on diagrams.
    pub(crate) fn if_few(
        bdd: &Manager,
        dynamics: &Dynamics,
        set: &Bdd,
        known: &Bdd,
        spent: u64,
    ) -> Option<Self> {
        let (mut rows, variables) =
            (Rows::new(dynamics.width), relevant(bdd, dynamics, [set, known]));
        is_few(bdd, dynamics, set, &variables, spent).then(|| {
            bdd.write_out(set, &variables, usize::MAX, &mut rows);
            Self { rows, variables }
        })
    }

    /// Walks these candidates until `patience` steps of work have not made them fewer.
    ///
    /// Keeps those that are each alone in a trap space, and returns the others, which cannot reach them.
    pub(crate) fn thin(
        &mut self,
        bdd: &mut Manager,
        dynamics: &Dynamics,
        known: &Bdd,
        patience: u64,
    ) -> Outcome<Rows> {
        let mut rows = std::mem::replace(&mut self.rows, Rows::new(dynamics.width));
        let (mut lanes, mut sweeps) = (Lanes::new(bdd, dynamics), FIRST_SWEEPS);
        let mut last_gain = bdd.steps();
        while !rows.is_empty() && bdd.steps() - last_gain <= patience {
            let before = rows.len();
            lanes.walk(bdd, &mut rows, sweeps)?;
            rows = rows.distinct(|row| !bdd.contains(known, row));
            // While they still drain away, few are alone.
            if 4 * rows.len() > 3 * before {
                let (lone, rest) = Crowd::new(bdd, &lanes, &rows)?.lone(bdd, known, true)?;
                self.rows.append(&lone);
                (rows, sweeps) = (rest, (2 * sweeps).clamp(LATER_SWEEPS, MAX_SWEEPS));
            }
            if rows.len() < before {
                last_gain = bdd.steps();
            }
        }
        Ok(rows)
    }
}
