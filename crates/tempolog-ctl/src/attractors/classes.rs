//! Attractors under priority classes that both move nodes together and leave choices.
//!
//! No reduction holds there, so this is Xie and Beerel's search, for all inputs at once.

use super::find::{Family, Findings};
use crate::bdd::{Bdd, Manager, Outcome};
use crate::dynamics::{Direction, Dynamics};

/// Adds the attractors in `left`, which no path leaves, to `found`.
///
/// All that leads to a state is taken out of `left` with it. So the search can go on after a limit.
pub(super) fn find(
    bdd: &mut Manager,
    dynamics: &Dynamics,
    left: &mut Bdd,
    found: &mut Findings,
) -> Outcome<()> {
    let writers = dynamics.moves_by_variable(|each| &each.writes);
    let (keys, own): (Vec<_>, Vec<_>) = (0..dynamics.width).partition(|&v| writers[v].is_empty());
    let (own, fixed) = (bdd.variables(own)?, dynamics.fixed_points(bdd, left)?);
    found.fixed = bdd.or(&found.fixed, &fixed)?;
    let basin = dynamics.closure(bdd, Direction::Backward, &fixed, left)?;
    *left = bdd.minus(left, &basin)?;
    let mut pivots = bdd.pick(left, &own)?;
    while !pivots.is_empty() {
        let reached = dynamics.closure(bdd, Direction::Forward, &pivots, left)?;
        let basin = dynamics.closure(bdd, Direction::Backward, &pivots, left)?;
        let lost = bdd.minus(&reached, &basin)?;
        let leaking = bdd.exists(&lost, &own)?;
        let (states, members) = (bdd.minus(&reached, &leaking)?, bdd.minus(&pivots, &leaking)?);
        *left = bdd.minus(left, &basin)?;
        if !members.is_empty() {
            found.families.push(Family { states, members, keys: keys.clone() });
        }
        let elsewhere = bdd.minus(left, &leaking)?;
        let next = bdd.or(&lost, &elsewhere)?;
        pivots = bdd.pick(&next, &own)?;
    }
    Ok(())
}
