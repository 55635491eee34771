//! The minimal form of a union, in which every domain is kept.
//!
//! Each piece is minimized, pieces that touch along one form are merged, those that another piece
//! subsumes are dropped, and the rest are sorted. Invariant: no step changes the set.
//!
//! The whole space is one piece. Otherwise the form is not unique, and a piece that only several
//! others cover together stays. Finding those would take a difference for each piece.

use std::collections::BTreeMap;

use crate::Error;
use crate::budget::Budget;
use crate::cover::is_whole_space;
use crate::feasibility::{closure_point, is_independent};
use crate::form::{Form, Slab};
use crate::index::{BoxIndex, Extent, Search, Visit};
use crate::interval::UNBOUNDED;
use crate::key_forms::KeyForms;
use crate::polyhedron::Polyhedron;
use crate::staircase::Staircase;
use crate::union::{is_table_of_points, sort_distinct};

/// The same union in sorted pieces, none inside another and none with a redundant bound.
/// Pieces that differ only in one interval are merged if those touch.
pub(crate) fn minimal_form(
    mut pieces: Vec<Polyhedron>,
    budget: &Budget,
) -> Result<Vec<Polyhedron>, Error> {
    for piece in &mut pieces {
        piece.minimize(budget)?;
    }
    // Points neither touch nor hold each other, unless they are equal.
    if pieces.len() > 1 && !is_table_of_points(&pieces) {
        // Among independent forms every inclusion is plain, and two steps never differ in one alone.
        let is_plain = |it: &Staircase| !it.is_of_intervals() && pieces.iter().all(is_independent);
        if let Some(staircase) = Staircase::of(&pieces).filter(is_plain) {
            pieces = staircase.steps(pieces);
        } else {
            // A merge along one form may allow one along another.
            while merge_touching(&mut pieces, budget)? {}
            drop_included(&mut pieces, budget)?;
        }
        if pieces.len() > 1 && is_whole_space(&pieces, budget) {
            return Ok(vec![Polyhedron::default()]);
        }
    }
    sort_distinct(&mut pieces);
    Ok(pieces)
}

/// One round of merging along every form. Tells whether any pieces merged.
fn merge_touching(pieces: &mut Vec<Polyhedron>, budget: &Budget) -> Result<bool, Error> {
    let mut users: BTreeMap<Form, Vec<usize>> = BTreeMap::new();
    for (at, piece) in pieces.iter().enumerate() {
        for slab in &piece.slabs {
            users.entry(slab.form.clone()).or_default().push(at);
        }
    }
    let mut gone = vec![false; pieces.len()];
    for (form, mut users) in users {
        users.retain(|&at| !gone[at] && pieces[at].interval_of(&form).is_some());
        // Pieces that agree on all other slabs become neighbours, from left to right on this form.
        // One pass then merges each into the one before it.
        users.sort_unstable_by(|&a, &b| {
            let (a, b) = (&pieces[a], &pieces[b]);
            other_slabs(a, &form)
                .cmp(other_slabs(b, &form))
                .then_with(|| a.interval_of(&form).cmp(&b.interval_of(&form)))
        });
        let mut grown = Vec::new();
        users.dedup_by(|&mut later, &mut kept| {
            let Ok([own, next]) = pieces.get_disjoint_mut([kept, later]) else { return false };
            gone[later] = absorb(own, next, &form);
            if gone[later] && grown.last() != Some(&kept) {
                grown.push(kept);
            }
            gone[later]
        });
        // A wider interval may have become the whole line, or redundant.
        for at in grown {
            pieces[at].slabs.retain(|slab| !slab.interval.is_whole());
            pieces[at].minimize(budget)?;
        }
        budget.step(0)?;
    }
    let merged = gone.contains(&true);
    let mut gone = gone.into_iter();
    pieces.retain(|_| gone.next() == Some(false));
    Ok(merged)
}

/// The slabs of `piece` on any form but `form`.
fn other_slabs<'a>(piece: &'a Polyhedron, form: &'a Form) -> impl Iterator<Item = &'a Slab> {
    piece.slabs.iter().filter(move |slab| slab.form != *form)
}

/// Widens `piece` over `next`, if they differ only on `form` and touch there. Tells whether it did.
fn absorb(piece: &mut Polyhedron, next: &Polyhedron, form: &Form) -> bool {
    if !other_slabs(piece, form).eq(other_slabs(next, form)) {
        return false;
    }
    match (piece.slabs.iter_mut().find(|slab| slab.form == *form), next.interval_of(form)) {
        (Some(own), Some(theirs)) if own.interval.touches(theirs) => {
            own.interval.widen(theirs);
            true
        }
        _ => false,
    }
}

/// Drops each piece that another subsumes. Of two equal pieces, the later stays.
fn drop_included(pieces: &mut Vec<Polyhedron>, budget: &Budget) -> Result<(), Error> {
    if pieces.iter().any(Polyhedron::is_whole) {
        *pieces = vec![Polyhedron::default()];
    }
    let keys = KeyForms::new(pieces.len(), |at| &pieces[at]);
    let mut index = BoxIndex::new(pieces.iter().map(|piece| keys.ranges(piece).collect()));
    let mut gone = vec![false; pieces.len()];
    // Only a piece of the same one slab could hold a single slab, and those have been merged.
    for (at, piece) in pieces.iter().enumerate().filter(|(_, piece)| piece.slabs.len() > 1) {
        let mut within_budget = Ok(());
        let included = index.search(Search::Around, &inner_extent(piece, &keys), |other| {
            within_budget = budget.step(0);
            let holds = || other != at && !gone[other] && pieces[other].includes(piece);
            if within_budget.is_err() || holds() { Visit::Stop } else { Visit::Keep }
        });
        within_budget?;
        gone[at] = included;
    }
    let mut gone = gone.into_iter();
    pieces.retain(|_| gone.next() == Some(false));
    Ok(())
}

/// A range of each key form that a minimal piece really spans, so whatever holds it spans that too.
///
/// Its rough range would not do: that may be too wide, and a search for pieces around it would miss
/// some.
fn inner_extent(piece: &Polyhedron, keys: &KeyForms) -> Extent {
    let mut point = None;
    let span = |form: &Form| {
        let own = piece.interval_of(form).map_or(UNBOUNDED, |interval| interval.to_f64());
        let uses = |slab: &Slab| slab.form.variables().any(|at| form.coefficient(at).is_some());
        // No other slab has a say in this form, so its own interval is its range.
        if !other_slabs(piece, form).any(uses) {
            return own;
        }
        // A bound that is not redundant is reached. Where there is none, other slabs may still limit
        // the form, and only its value at some point of the piece is certain.
        own.map(|end| match end.is_finite() {
            true => end,
            false => form.at(point.get_or_insert_with(|| closure_point(piece))).to_f64(),
        })
    };
    keys.forms().iter().map(span).collect()
}
