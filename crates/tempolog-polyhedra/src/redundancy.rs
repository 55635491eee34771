//! The shortest description of one polyhedron.
//!
//! Each question is put as a test of feasibility. A bound is redundant if the other slabs leave no
//! point beyond it. A closed bound is an *implied equality* if no point lies strictly inside it, as
//! in `x >= 0 & y >= 0 & x + y <= 0`.
//!
//! Invariant: the set never changes, even if the work stops half-way.

use crate::budget::Budget;
use crate::faces::Thinned;
use crate::feasibility::{check_decided, is_feasible, is_independent};
use crate::form::Slab;
use crate::polyhedron::Polyhedron;
use crate::{Error, Interval, Op};

/// Pieces with fewer slabs are cheap: not worth a reading of the clock, nor a search for redundant
/// slabs before the end.
pub(crate) const CROWDED: usize = 8;

impl Polyhedron {
    /// States each implied equality as one, and drops every bound that the others imply.
    pub(crate) fn minimize(&mut self, budget: &Budget) -> Result<(), Error> {
        if self.is_box() {
            return Ok(());
        }
        check_decided(self)?;
        if matches!(self.thin(), Some(Thinned::Minimal)) {
            return self.solve_equalities(budget);
        }
        if !is_independent(self) {
            self.find_equalities(budget)?;
        }
        self.solve_equalities(budget)?;
        if !is_independent(self) {
            self.drop_implied_bounds(budget)?;
        }
        Ok(())
    }

    /// Keeps a piece that is cut again and again from piling up redundant bounds.
    ///
    /// It looks only when the number of slabs reaches a power of two, which spreads the cost.
    pub(crate) fn shed_redundancy(&mut self) {
        let count = self.slabs.len();
        if count >= CROWDED
            && count.is_power_of_two()
            && !is_independent(self)
            && self.thin().is_none()
        {
            // Running out of time only leaves some redundant bounds in place.
            let _ = self.drop_implied_bounds(&Budget::default());
        }
    }

    /// Whether there would be a point if the slab at `at` had this interval instead of its own.
    fn is_feasible_with(&mut self, at: usize, interval: Interval) -> bool {
        let own = std::mem::replace(&mut self.slabs[at].interval, interval);
        let feasible = !self.slabs[at].interval.is_empty() && is_feasible(self);
        self.slabs[at].interval = own;
        feasible
    }

    /// Turns each slab whose points all lie on one of its faces into an equality.
    fn find_equalities(&mut self, budget: &Budget) -> Result<(), Error> {
        // Most pieces have room inside, which one test shows.
        let mut interior = self.clone();
        for slab in interior.slabs.iter_mut().filter(|slab| !slab.is_equality()) {
            let ends = slab.interval.lower.iter_mut().chain(&mut slab.interval.upper);
            ends.for_each(|end| end.strict = true);
        }
        if is_feasible(&interior) {
            return Ok(());
        }
        for at in 0..self.slabs.len() {
            let interval = self.slabs[at].interval.clone();
            for (op, value) in interval.comparisons() {
                budget.step(0)?;
                budget.read_clock()?;
                let strict = match op {
                    Op::AtMost => Op::Less,
                    Op::AtLeast => Op::Greater,
                    _ => continue,
                };
                let mut off_the_face = interval.clone();
                off_the_face.narrow(Interval::new(strict, value.clone()));
                if !self.is_feasible_with(at, off_the_face) {
                    self.slabs[at].interval = Interval::new(Op::Equal, value.clone());
                    break;
                }
            }
        }
        Ok(())
    }

    /// Gaussian elimination: afterwards no two equalities share their first variable.
    fn solve_equalities(&mut self, budget: &Budget) -> Result<(), Error> {
        let mut solved: Vec<Slab> = Vec::new();
        let mut pending: Vec<Slab> = self.slabs.extract_if(.., |slab| slab.is_equality()).collect();
        while let Some(equality) = pending.pop() {
            if solved.len() >= CROWDED {
                budget.read_clock()?;
            }
            for list in [&mut pending, &mut solved] {
                let reduced = |slab: &Slab| slab.cancel(&equality, equality.form.lead()).slab();
                *list = list.iter().filter_map(reduced).collect();
            }
            solved.push(equality);
        }
        // These follow from slabs that had a common point, so there is no contradiction to find.
        for equality in solved {
            let _ = self.narrow(equality);
        }
        let _ = self.substitute_fixed();
        Ok(())
    }

    /// Drops each bound beyond which the remaining slabs leave no point.
    ///
    /// Oblique slabs are tried first, so that bounds on single variables are the ones that stay.
    fn drop_implied_bounds(&mut self, budget: &Budget) -> Result<(), Error> {
        for at in (0..self.slabs.len()).rev() {
            if self.slabs[at].is_equality() {
                continue;
            }
            budget.step(0)?;
            budget.read_clock()?;
            for side in self.slabs[at].interval.clone().outside() {
                let below = side.lower.is_none();
                if !self.is_feasible_with(at, side) {
                    let interval = &mut self.slabs[at].interval;
                    if below {
                        interval.lower = None;
                    } else {
                        interval.upper = None;
                    }
                }
            }
            if self.slabs[at].interval.is_whole() {
                self.slabs.remove(at);
            }
        }
        Ok(())
    }
}
