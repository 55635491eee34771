//! Removing variables from a polyhedron, by substitution or Fourier-Motzkin elimination.
//!
//! One elimination may square the number of slabs, and most of the new ones are redundant. So the
//! cheapest variable goes first, and a piece that did not shrink is minimized before the next.
//! Invariant: after each step the slabs describe exactly the projection so far.

use smallvec::SmallVec;

use crate::budget::{Budget, within_limits};
use crate::feasibility::check_decided;
use crate::form::{Form, Slab};
use crate::polyhedron::Polyhedron;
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
