//! From a state down to an attractor, inside one feedback loop.

use super::climb::Climb;
use super::descend::descend;
use super::walk::Walk;
use crate::bdd::{Bdd, Manager, Outcome, Variable};
use crate::dynamics::{Direction, Dynamics};

/// The work after which a search forward first pauses to look for an easier way.
const FIRST_BUDGET: usize = 300_000;
/// The pauses after which worlds are searched apart.
const PAUSES_TOGETHER: usize = 2;

/// As [`descend`], for moves that do not fall into parts.
pub(super) fn terminal(
    bdd: &mut Manager,
    dynamics: &Dynamics,
    mut seeds: Bdd,
    own: &[Variable],
) -> Outcome<Bdd> {
    let (mut found, cube) = (Bdd::constant(false), bdd.variables(own.iter().copied())?);
    loop {
        let reached = match explore(bdd, dynamics, &seeds, own)? {
            Explored::Closed(reached) => reached,
            Explored::Simpler(parts) => {
                return parts.iter().try_fold(found, |found, seeds| {
                    let more = descend(bdd, dynamics, seeds, own)?;
                    bdd.or(&found, &more)
                });
            }
        };
        let inside = bdd.and(&seeds, &reached)?;
        let returning = dynamics.closure(bdd, Direction::Backward, &inside, &reached)?;
        let lost = bdd.minus(&reached, &returning)?;
        let leaking = bdd.exists(&lost, &cube)?;
        let closed = bdd.minus(&reached, &leaking)?;
        found = bdd.or(&found, &closed)?;
        if lost.is_empty() {
            return Ok(found);
        }
        seeds = bdd.pick(&lost, &cube)?;
        seeds = Walk::new(dynamics).settle(bdd, &seeds)?;
    }
}

enum Explored {
    /// In each world, states that the seed leads to and that no path leaves.
    Closed(Bdd),
    /// New seeds for all worlds, in groups that each have more constants.
    Simpler(Vec<Bdd>),
}

fn explore(
    bdd: &mut Manager,
    dynamics: &Dynamics,
    seeds: &Bdd,
    own: &[Variable],
) -> Outcome<Explored> {
    let (mut set, mut budget, anywhere) =
        (seeds.clone(), bdd.scaled(FIRST_BUDGET) as u64, Bdd::constant(true));
    let (mut climb, mut wanderers) = (Climb::new(bdd, dynamics, own), seeds.clone());
    let mut walk = None;
    for pause in 0.. {
        let until = bdd.steps() + budget;
        let (reached, closed) =
            dynamics.closure_until(bdd, Direction::Forward, &set, &anywhere, until)?;
        set = reached;
        if closed {
            break;
        }
        let walk = walk.get_or_insert_with(|| Walk::new(dynamics));
        wanderers = walk.wander(bdd, &wanderers, budget / 2)?;
        let (before, after) =
            (dynamics.trap_space(bdd, seeds)?, dynamics.trap_space(bdd, &wanderers)?);
        // The wanderers are in the space of the seeds, so another space is a smaller one.
        if before != after {
            return Ok(Explored::Simpler(vec![wanderers]));
        }
        match divide(bdd, dynamics, &wanderers, own)? {
            Some(parts) if pause >= PAUSES_TOGETHER => return Ok(Explored::Simpler(parts)),
            Some(_) => {}
            None => {
                let dense = climb.climb(bdd, set.clone(), budget)?;
                if bdd.count(&dense) * 2_u8 > bdd.count(&set) {
                    set = dense;
                }
            }
        }
        budget += budget / 4;
    }
    Ok(Explored::Closed(set))
}

/// `seeds` in two groups, by the constant that most moves read, if they differ in any that is read.
fn divide(
    bdd: &mut Manager,
    dynamics: &Dynamics,
    seeds: &Bdd,
    own: &[Variable],
) -> Outcome<Option<Vec<Bdd>>> {
    let mut readers = dynamics.moves_by_variable(|each| &each.reads);
    own.iter().for_each(|&variable| readers[variable].clear());
    let common = bdd.common_values(seeds);
    let open = (0..dynamics.width).filter(|&key| common[key].is_none() && !readers[key].is_empty());
    let Some(key) = open.max_by_key(|&key| readers[key].len()) else { return Ok(None) };
    let key = bdd.variables([key])?;
    Ok(Some(vec![bdd.and(seeds, &key)?, bdd.minus(seeds, &key)?]))
}
