//! The levels in attractors of which one state is known.
//!
//! What the smallest trap space fixes is constant, and what a walk changes is not. The variables
//! in between take a closer look.

use super::descend::descend;
use super::lanes::Lanes;
use crate::bdd::{Manager, Outcome, Variable};
use crate::dynamics::Dynamics;
use crate::rows::{Rows, bit, set_bit};

const FIRST_SWEEPS: usize = 32;
const FIRST_BUDGET: u64 = 3000;

/// For each of some states, the variables that are proved to change in its attractor, and those that
/// are not proved constant.
pub(super) struct Changes {
    pub(super) sure: Rows,
    pub(super) possible: Rows,
}

/// The changes of the `wanted` variables in the attractor of each of `seeds`.
///
/// A closer look at one may take `budget` steps. With `u64::MAX`, no doubt is left.
pub(super) fn changes(
    bdd: &mut Manager,
    dynamics: &Dynamics,
    seeds: &Rows,
    wanted: &[Variable],
    budget: u64,
) -> Outcome<Changes> {
    let mut lanes = Lanes::new(bdd, dynamics);
    let mut possible = lanes.spans(bdd, seeds)?;
    let mut walkers = seeds.clone();
    let mut sure = lanes.walk(bdd, &mut walkers, FIRST_SWEEPS)?;
    let mut doubtful: Vec<_> = (0..seeds.len()).collect();
    let doubts = |sure: &[u64], possible: &[u64]| -> Vec<_> {
        let wanted = if sure == possible { &[] } else { wanted };
        wanted.iter().copied().filter(|&each| bit(sure, each) != bit(possible, each)).collect()
    };
    // Walks and exact searches take turns, each with four times the room that it had before.
    for turn in 1.. {
        doubtful.retain(|&index| !doubts(sure.get(index), possible.get(index)).is_empty());
        let room = FIRST_BUDGET << (2 * turn.min(20));
        if doubtful.is_empty() || room > budget {
            break;
        }
        let mut some = walkers.select(doubtful.iter().copied());
        let changed = lanes.walk(bdd, &mut some, FIRST_SWEEPS << (2 * turn.min(4)))?;
        for (place, &index) in doubtful.iter().enumerate() {
            walkers.get_mut(index).copy_from_slice(some.get(place));
            let (sure, possible) = (sure.get_mut(index), possible.get_mut(index));
            sure.iter_mut().zip(changed.get(place)).for_each(|(all, more)| *all |= more);
            let doubts = doubts(sure, possible);
            if doubts.is_empty() {
                continue;
            }
            let look = |bdd: &mut _| constants(bdd, dynamics, seeds.get(index), possible, &doubts);
            let Some(common) = bdd.attempt(room, look)? else { continue };
            for variable in doubts {
                set_bit(sure, variable, common[variable].is_none());
                set_bit(possible, variable, common[variable].is_none());
            }
        }
    }
    Ok(Changes { sure, possible })
}

/// The value of each of `doubts` that is constant in the attractor of `seed`, in which only `free`
/// variables can change. It builds just that part of the attractor which bears on them.
fn constants(
    bdd: &mut Manager,
    dynamics: &Dynamics,
    seed: &[u64],
    free: &[u64],
    doubts: &[Variable],
) -> Outcome<Vec<Option<bool>>> {
    let values = (0..dynamics.width).map(|variable| (variable, bit(seed, variable)));
    let space = bdd.cube(values.clone().filter(|&(variable, _)| !bit(free, variable)))?;
    let (state, doubted) = (bdd.cube(values)?, bdd.variables(doubts.iter().copied())?);
    let drivers = dynamics.inside(bdd, &space)?.influencing(bdd, [&doubted]);
    let own: Vec<_> = drivers.moves.iter().map(|each| each.writes[0]).collect();
    let attractor = descend(bdd, &drivers, &state, &own)?;
    Ok(bdd.common_values(&attractor))
}
