//! From a state down to an attractor, one feedback loop at a time.
//!
//! Inside an attractor, the variables that drive a loop can go to any of their states while the loop
//! stands still. So an attractor is a product with one factor for each loop, and a factor is an
//! attractor of its loop alone, with each move possible if any state of the drivers allows it.

use super::terminal::terminal;
use crate::bdd::{Bdd, Manager, Outcome, Variable};
use crate::dynamics::{Component, Dynamics};

/// A loop of this many moves or fewer is not worth taking apart again.
const SMALL: usize = 6;

/// An attractor that each of `seeds` leads to.
///
/// Moves write only `own` variables, and there is at most one seed for each value of the others.
pub(super) fn descend(
    bdd: &mut Manager,
    dynamics: &Dynamics,
    seeds: &Bdd,
    own: &[Variable],
) -> Outcome<Bdd> {
    let space = dynamics.trap_space(bdd, seeds)?;
    let dynamics = dynamics.inside(bdd, &space)?;
    let mut is_own = vec![false; dynamics.width];
    own.iter().for_each(|&variable| is_own[variable] = true);
    let mut components = dynamics.components();
    components.retain(|component| component.variables.iter().all(|&variable| is_own[variable]));

    let all = bdd.variables(own.iter().copied())?;
    // The factors found so far, each with the cube of its variables.
    let (mut factors, mut factor_of) = (Vec::<(Bdd, Bdd)>::new(), vec![None; dynamics.width]);
    for Component { moves, variables } in &components {
        let mut driven = Vec::new();
        for each in moves.iter().map(|&index| &dynamics.moves[index]) {
            let mut drivers: Vec<usize> =
                each.reads.iter().filter_map(|&read| factor_of[read]).collect();
            drivers.sort_unstable();
            drivers.dedup();
            let guard = drivers.iter().try_fold(each.guard().clone(), |guard, &driver| {
                bdd.and_exists(&guard, &factors[driver].0, &factors[driver].1)
            })?;
            driven.extend(each.with_guard(bdd, guard)?);
        }
        let driven = dynamics.with_moves(driven);
        let cube = bdd.variables(variables.iter().copied())?;
        let elsewhere = bdd.cofactor(&all, &cube)?;
        let seeds = bdd.exists(seeds, &elsewhere)?;
        let factor = match moves.len() > SMALL && components.len() > 1 {
            true => descend(bdd, &driven, &seeds, variables)?,
            false => terminal(bdd, &driven, seeds, variables)?,
        };
        variables.iter().for_each(|&variable| factor_of[variable] = Some(factors.len()));
        factors.push((factor, cube));
    }
    let factors = factors.into_iter().map(|(factor, _)| factor).collect();
    let worlds = bdd.exists(seeds, &all)?;
    bdd.fold(worlds, factors, Manager::and)
}
