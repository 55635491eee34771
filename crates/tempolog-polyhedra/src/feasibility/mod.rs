//! Whether slabs have a common point: by their shape where it tells, and by a linear program if not.
//!
//! From the cheapest test to the dearest:
//!
//! 1. Slabs that can always be satisfied are set aside. Those that remain are *entangled*.
//! 2. One entangled slab is compared with the box around it, by interval arithmetic.
//! 3. A few go to the exact [`simplex`] method.
//! 4. Many go to good_lp, in floats, and the answer is [`certified`]. If that fails, 3 decides.
//!
//! Invariant: "empty" is always proved in rationals. So is "not empty", with the two exceptions
//! that [`is_feasible`] names.

mod certified;
#[cfg(test)]
mod inclusion_tests;
mod simplex;

use std::cell::Cell;

use smallvec::{SmallVec, smallvec};

use crate::deadline::is_overdue;
use crate::form::{Form, Slab, variables_of};
use crate::polyhedron::Polyhedron;
use crate::{Error, Interval, Number, Op};

/// Up to this many oblique slabs, the exact simplex ends sooner than a float program is set up.
const MOST_FOR_EXACT_FIRST: usize = 12;

/// No program is set up that has more variables than this, and also more oblique slabs.
const LARGEST_PROGRAM: usize = 1000;

thread_local! {
    static PROGRAMS: Cell<u64> = const { Cell::new(0) };
}

/// How many linear programs this thread has solved.
pub fn programs_solved() -> u64 {
    PROGRAMS.get()
}

/// Whether the slabs, none of which is empty, have a common point.
///
/// It says yes without proof in two cases. One is a piece that is too large to decide: an empty
/// piece changes no union, and whatever needs it to have a point calls [`check_decided`]. The other
/// is work that [`is_overdue`], whose result is discarded.
pub(crate) fn is_feasible(piece: &Polyhedron) -> bool {
    match entangled(piece).as_slice() {
        [] => true,
        [slab] => meets_box(slab, piece),
        oblique if is_too_large(oblique) || is_overdue() => true,
        oblique => {
            PROGRAMS.set(PROGRAMS.get() + 1);
            let program = with_axes(oblique, piece);
            if oblique.len() > MOST_FOR_EXACT_FIRST
                && let Some(is_feasible) = certified::decide(&program)
            {
                return is_feasible;
            }
            simplex::solve(&program).is_some()
        }
    }
}

/// Refuses a piece that may be empty after all.
#[inline]
pub(crate) fn check_decided(piece: &Polyhedron) -> Result<(), Error> {
    if piece.slabs.len() > LARGEST_PROGRAM && is_too_large(&entangled(piece)) {
        return Err(Error::TooEntangled(LARGEST_PROGRAM));
    }
    Ok(())
}

fn is_too_large(oblique: &[&Slab]) -> bool {
    oblique.len() > LARGEST_PROGRAM && variables_of(oblique).len() > LARGEST_PROGRAM
}

/// Whether its forms can take their values independently, as far as their shape shows.
///
/// It is then a box in other coordinates: no bound is redundant, and none implies an equality.
pub(crate) fn is_independent(piece: &Polyhedron) -> bool {
    piece.is_box() || entangled(piece).is_empty()
}

/// A point of the closure of `piece`.
pub(crate) fn closure_point(piece: &Polyhedron) -> Vec<Number> {
    simplex::solve(&piece.slabs.iter().collect::<Vec<_>>()).unwrap_or_default()
}

/// The oblique slabs that can make `piece` empty.
///
/// A slab with a variable that no other slab uses can be satisfied last, by choosing that variable.
/// So it is set aside, which may leave another slab with a variable of its own. In
/// `x < y & y < z & 0 < x`, first `z` frees `y < z`, and then `y` frees `x < y`.
fn entangled(piece: &Polyhedron) -> SmallVec<[&Slab; 8]> {
    let oblique = piece.slabs.iter().rev().take_while(|slab| !slab.form.is_axis());
    let mut left: SmallVec<[&Slab; 8]> = oblique.collect();
    let variables = || left.iter().flat_map(|slab| slab.form.variables());
    let first = variables().min().unwrap_or(0);
    // How many of the slabs that are left use each variable, from `first` on.
    let mut users: SmallVec<[u32; 32]> = smallvec![0; variables().max().unwrap_or(0) + 1 - first];
    variables().for_each(|variable| users[variable - first] += 1);
    loop {
        let before = left.len();
        left.retain(|slab| {
            let is_own =
                |at| users[at - first] == 1 && piece.interval_of(&Form::axis(at)).is_none();
            let free = slab.form.variables().any(is_own);
            if free {
                slab.form.variables().for_each(|variable| users[variable - first] -= 1);
            }
            !free
        });
        if left.len() == before {
            return left;
        }
    }
}

/// Whether `slab` meets the box that the axes of `piece` form. Interval arithmetic is exact here,
/// since a form has each variable once.
fn meets_box(slab: &Slab, piece: &Polyhedron) -> bool {
    let mut range = Interval::new(Op::Equal, Number::ZERO);
    for (variable, weight) in slab.form.terms() {
        let Some(interval) = piece.interval_of(&Form::axis(variable)) else { return true };
        range = range.plus(&interval.times(weight));
    }
    range.narrow(slab.interval.clone());
    !range.is_empty()
}

/// These oblique slabs, with the bounds that `piece` puts on their variables.
fn with_axes<'a>(oblique: &[&'a Slab], piece: &'a Polyhedron) -> Vec<&'a Slab> {
    let variables = variables_of(oblique);
    let axes = piece.slabs.iter().take_while(|slab| slab.form.is_axis());
    let used = axes.filter(|slab| variables.binary_search(&slab.form.lead()).is_ok());
    used.chain(oblique.iter().copied()).collect()
}
