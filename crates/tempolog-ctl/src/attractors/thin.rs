//! Few states that meet every attractor: the candidates.

use dashu_int::UBig;

use super::crowd::Crowd;
use super::feedback::resting_states;
use super::lanes::Lanes;
use super::reduce::Reduction;
use super::walk::Walk;
use crate::bdd::{Bdd, Manager, Outcome, Variable};
use crate::dynamics::Dynamics;
use crate::rows::Rows;

/// States are quicker written out while there are no more than this many for each decision node.
const ROWS_PER_NODE: usize = 256;
/// The most words that a list of states may take.
const MAX_WORDS: usize = 1 << 23;
const FIRST_SWEEPS: usize = 4;
const MAX_SWEEPS: usize = 256;

/// The number of members of `set`, which depends on `variables` alone.
pub(crate) fn count_over(bdd: &Manager, set: &Bdd, variables: &[Variable]) -> UBig {
    bdd.count(set) >> (bdd.variable_count() - variables.len())
}

/// Whether `set`, which depends on `variables` alone, is better written out.
pub(crate) fn is_few(bdd: &Manager, set: &Bdd, variables: &[Variable]) -> bool {
    let room = MAX_WORDS / (1 + bdd.variable_count() / 64);
    count_over(bdd, set, variables) <= UBig::from(room.min(ROWS_PER_NODE * (1 + bdd.size(set))))
}

/// The fixed points in `closed`, and a few states that meet each of its other attractors.
pub(crate) fn first_candidates(
    bdd: &mut Manager,
    full: &Dynamics,
    variables: &[Variable],
    closed: &Bdd,
) -> Outcome<(Bdd, Bdd)> {
    let reduction = Reduction::new(bdd, full)?;
    let (reduced, closed) = (&reduction.dynamics, reduction.lower(bdd, closed)?);
    let kept = reduction.kept(variables.iter().copied());
    let (mut walk, flips) = (Walk::new(reduced), full.flips_one_at_a_time());
    let resting = match flips {
        true => resting_states(bdd, reduced, &closed)?,
        false => walk.settle(bdd, &closed)?,
    };
    let fixed = reduced.fixed_points(bdd, &resting)?;
    let mut moving = bdd.minus(&resting, &fixed)?;
    if !(flips && is_few(bdd, &moving, &kept)) {
        moving = walk.thin(bdd, &moving, &fixed)?;
    }
    Ok((reduction.lift(bdd, &fixed)?, reduction.lift(bdd, &moving)?))
}

/// Walks `candidates` until `patience` steps of work have not made them fewer.
///
/// Returns those that are each alone in a trap space, and the others, which cannot reach them.
pub(crate) fn thin_rows(
    bdd: &mut Manager,
    dynamics: &Dynamics,
    variables: &[Variable],
    candidates: &Bdd,
    known: &Bdd,
    patience: u64,
) -> Outcome<(Rows, Rows)> {
    let (mut rows, mut lone) = (Rows::new(dynamics.width), Rows::new(dynamics.width));
    bdd.write_out(candidates, variables, usize::MAX, &mut rows);
    let (mut lanes, mut sweeps) = (Lanes::new(bdd, dynamics), FIRST_SWEEPS);
    let mut last_gain = bdd.steps();
    while !rows.is_empty() && bdd.steps() - last_gain <= patience {
        let before = rows.len();
        lanes.walk(bdd, &mut rows, sweeps)?;
        rows = rows.distinct(|row| !bdd.contains(known, row));
        // While they still drain away, few are alone.
        if 2 * rows.len() > before {
            let (proved, rest) = Crowd::new(bdd, &lanes, &rows)?.lone(bdd, known, true)?;
            lone.append(&proved);
            (rows, sweeps) = (rest, MAX_SWEEPS.min(2 * sweeps));
        }
        if rows.len() < before {
            last_gain = bdd.steps();
        }
    }
    Ok((lone, rows))
}
