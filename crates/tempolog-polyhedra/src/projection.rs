//! Removing variables from a polyhedron, by substitution or Fourier-Motzkin elimination.
//!
//! One elimination may square the number of slabs, and most of the new ones are redundant. So the
//! cheapest variable goes first, and a piece that did not shrink is minimized before the next.
//! Invariant: after each step the slabs describe exactly the projection so far.

use smallvec::SmallVec;

use crate::budget::{Budget, within_limits};
use crate::deadline::is_overdue;
use crate::faces::pairs_that_meet;
use crate::feasibility::check_decided;
use crate::form::{Form, Slab};
use crate::polyhedron::{Contradiction, Polyhedron};
use crate::redundancy::CROWDED;
use crate::{Error, Interval, Limits};

impl Polyhedron {
    /// Projects along each of `variables`, after which they are free.
    pub fn eliminate(&mut self, variables: &[usize], budget: &Budget) -> Result<(), Error> {
        if self.is_box() {
            self.slabs.retain(|slab| !variables.contains(&slab.form.lead()));
            return Ok(());
        }
        check_decided(self)?;
        let mut left: SmallVec<[usize; 8]> = variables.into();
        while let Some(at) =
            (0..left.len()).min_by_key(|&at| self.slabs_made_by_eliminating(left[at]))
        {
            let before = self.slabs.len();
            if before >= CROWDED {
                budget.read_clock()?;
            }
            // A polyhedron has a point, so its slabs cannot contradict each other.
            let _ = self.eliminate_one(left.swap_remove(at));
            budget.step(self.slabs.len())?;
            if self.slabs.len() >= before.max(4) {
                self.minimize(budget)?;
            }
        }
        Ok(())
    }

    /// Projects along `variable`: its slabs give way to what they imply for the other variables.
    ///
    /// Only slabs that had no common point can end in a contradiction.
    pub(crate) fn eliminate_one(&mut self, variable: usize) -> Result<(), Contradiction> {
        let uses = |slab: &mut Slab| slab.form.coefficient(variable).is_some();
        let mut users: SmallVec<[Slab; 4]> = self.slabs.extract_if(.., uses).collect();
        if let Some(at) = users.iter().position(Slab::is_equality) {
            // An equality gives the variable's value, and substituting that makes no more slabs.
            let equality = users.swap_remove(at);
            self.narrow_derived(users.iter().map(|slab| slab.cancel(&equality, variable)))?;
        } else if let Some(pairs) = pairs_that_meet(&users, variable) {
            self.narrow_derived(pairs.iter().map(|&[a, b]| users[a].cancel(&users[b], variable)))?;
        } else {
            // Given the other variables, each slab leaves this one an interval. Intervals on a line
            // have a common point if each two of them have one, so pairs are enough.
            let pairs = (0..users.len()).flat_map(|a| (0..a).map(move |b| [a, b]));
            let in_time = pairs.take_while(|&[a, b]| b > 0 || a < CROWDED || !is_overdue());
            self.narrow_derived(in_time.map(|[a, b]| users[a].cancel(&users[b], variable)))?;
        }
        self.substitute_fixed()
    }

    /// A rough cost: each two slabs on the variable make a new one, unless an equality gives its value.
    fn slabs_made_by_eliminating(&self, variable: usize) -> usize {
        let users = || self.slabs.iter().filter(|slab| slab.form.coefficient(variable).is_some());
        if users().any(Slab::is_equality) { 0 } else { users().count().pow(2) }
    }

    /// The values that `variable` takes here: its interval once the variables tied to it are gone.
    pub(crate) fn range(&self, variable: usize, limits: Limits) -> Result<Interval, Error> {
        let axis = Form::axis(variable);
        let oblique = self.slabs.iter().filter(|slab| !slab.form.is_axis());
        let mut linked: Vec<usize> = oblique.flat_map(|slab| slab.form.variables()).collect();
        if !linked.contains(&variable) {
            return Ok(self.interval_of(&axis).cloned().unwrap_or_default());
        }
        linked.sort_unstable();
        linked.dedup();
        linked.retain(|&other| other != variable);
        let mut shadow = self.clone();
        within_limits(limits, |budget| shadow.eliminate(&linked, budget))?;
        Ok(shadow.interval_of(&axis).cloned().unwrap_or_default())
    }
}
