//! Loops that neglect no move.

use super::lasso::Route;
use super::search::Search;
use crate::bdd::{Bdd, Manager, Outcome, Variable};
use crate::dynamics::Due;

/// The variable of a move that is due in every state of the route's loop, if there is one.
pub(super) fn neglected(
    bdd: &mut Manager,
    dues: &[Due],
    route: &Route,
) -> Outcome<Option<Variable>> {
    let Some(start) = route.loop_start else { return Ok(None) };
    let mut unmet: Vec<&Due> = dues.iter().collect();
    for state in &route.states[start..] {
        unmet = due_in(bdd, unmet, state)?;
    }
    Ok(unmet.first().map(|due| due.variable))
}

/// Those of `dues` that contain one `state`.
fn due_in<'a>(bdd: &mut Manager, dues: Vec<&'a Due>, state: &Bdd) -> Outcome<Vec<&'a Due>> {
    let mut kept = Vec::new();
    for due in dues {
        if !bdd.and(&due.states, state)?.is_empty() {
            kept.push(due);
        }
    }
    Ok(kept)
}

impl Search<'_> {
    /// A fair cycle that `state` leads to, in a stage from all of whose states a fair path begins.
    pub(super) fn fair_cycle(
        &mut self,
        stage: usize,
        mut state: Bdd,
        dues: &[Due],
    ) -> Outcome<Vec<Bdd>> {
        let within = self.stages[stage].states.clone();
        // A tour that cannot return has gone down to another component, so this ends.
        loop {
            let mut tour = vec![state.clone()];
            let mut unmet = due_in(self.bdd, dues.iter().collect(), &state)?;
            while !unmet.is_empty() {
                let sets = unmet.iter().map(|due| due.states.clone()).collect();
                let all_due = self.bdd.fold(within.clone(), sets, Manager::and)?;
                let relief = self.bdd.minus(&within, &all_due)?;
                let Some(way) = self.onward(stage, &state, &relief, usize::MAX)? else { break };
                state = way[way.len() - 1].clone();
                unmet = due_in(self.bdd, unmet, &state)?;
                tour.extend(way);
            }
            if let Some(mut back) = self.onward(stage, &state, &tour[0], usize::MAX)? {
                back.pop();
                tour.extend(back);
                return Ok(tour);
            }
        }
    }
}
