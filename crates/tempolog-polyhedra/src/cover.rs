//! Whether a union is the whole space.
//!
//! Nearly every union leaves out some far corner of the space, which its bounds show at a glance.
//! Only if it covers them all is its complement built.

use crate::budget::Budget;
use crate::form::Slab;
use crate::polyhedron::Polyhedron;
use crate::union::difference;

/// The corners that are tried have every choice of signs for this many variables.
const SIGNED_VARIABLES: usize = 6;

/// The complement may take this many steps for each bound of the union, and this many more.
const STEPS_PER_BOUND: u64 = 32;
const SPARE_STEPS: u64 = 20_000;

/// Whether the pieces leave no point out. It says no if finding out would cost far more than they
/// did, which leaves the same set written at greater length.
pub(crate) fn is_whole_space(pieces: &[Polyhedron], budget: &Budget) -> bool {
    // Intervals of one form that cover the line have been merged.
    let mut forms = pieces.iter().flat_map(|piece| &piece.slabs).map(Slab::form);
    if forms.next().is_some_and(|first| forms.all(|form| form == first)) {
        return false;
    }
    let has_room = |piece: &&Polyhedron| !piece.slabs.iter().any(Slab::is_equality);
    let solid = || pieces.iter().filter(has_room);
    let last = solid().flat_map(|piece| &piece.slabs).map(|slab| slab.form.lead()).max();
    let corners = 1_usize << last.map_or(0, |last| last + 1).min(SIGNED_VARIABLES);
    if !(0..corners).all(|signs| solid().any(|piece| reaches_corner(piece, signs))) {
        return false;
    }
    let bounds: usize = pieces.iter().map(|piece| piece.slabs.len()).sum();
    let budget = budget.clone().max_further_steps(STEPS_PER_BOUND * bounds as u64 + SPARE_STEPS);
    let cuts: Vec<&Polyhedron> = pieces.iter().collect();
    difference(vec![Polyhedron::default()], &cuts, &budget).is_ok_and(|left| left.is_empty())
}

/// Whether it has the points at which each variable is far larger than the next, and has the sign of
/// its bit. There a form has the sign of its first variable.
fn reaches_corner(piece: &Polyhedron, signs: usize) -> bool {
    piece.slabs.iter().all(|slab| match signs >> (slab.form.lead() % SIGNED_VARIABLES) & 1 {
        0 => slab.interval.lower().is_none(),
        _ => slab.interval.upper().is_none(),
    })
}
