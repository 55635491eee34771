//! The minimal form of a union.

use std::collections::BTreeMap;

use crate::Error;
use crate::budget::Budget;
use crate::feasibility::closure_point;
use crate::form::{Form, Slab};
use crate::index::{BoxIndex, Extent, Search, Visit};
use crate::key_forms::{KeyForms, UNBOUNDED};
use crate::polyhedron::Polyhedron;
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
    if pieces.len() > 1 && !is_table_of_points(&pieces) {
        while merge_touching(&mut pieces, budget)? {}
        drop_included(&mut pieces, budget)?;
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
        users.sort_unstable_by(|&a, &b| {
            let (a, b) = (&pieces[a], &pieces[b]);
            others(a, &form)
                .cmp(others(b, &form))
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

fn others<'a>(piece: &'a Polyhedron, form: &'a Form) -> impl Iterator<Item = &'a Slab> {
    piece.slabs.iter().filter(move |slab| slab.form != *form)
}

fn absorb(piece: &mut Polyhedron, next: &Polyhedron, form: &Form) -> bool {
    if !others(piece, form).eq(others(next, form)) {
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

fn drop_included(pieces: &mut Vec<Polyhedron>, budget: &Budget) -> Result<(), Error> {
    let keys = KeyForms::new(pieces.len(), |at| &pieces[at]);
    let mut index = BoxIndex::new(pieces.iter().map(|piece| keys.ranges(piece).collect()));
    let mut gone = vec![false; pieces.len()];
    for (at, piece) in pieces.iter().enumerate() {
        let mut spent = Ok(());
        let included = index.search(Search::Around, &reach(piece, &keys), |other| {
            spent = budget.step(0);
            let holds = || other != at && !gone[other] && pieces[other].includes(piece);
            if spent.is_err() || holds() { Visit::Stop } else { Visit::Keep }
        });
        spent?;
        gone[at] = included;
    }
    let mut gone = gone.into_iter();
    pieces.retain(|_| gone.next() == Some(false));
    Ok(())
}

/// A range of each form that a minimal piece really spans, so whatever holds it spans that too.
fn reach(piece: &Polyhedron, keys: &KeyForms) -> Extent {
    let mut point = None;
    let span = |form: &Form| {
        let own = piece.interval_of(form).map_or(UNBOUNDED, |interval| interval.to_f64());
        let uses = |slab: &Slab| slab.form.variables().any(|at| form.coefficient(at).is_some());
        if !others(piece, form).any(uses) {
            return own;
        }
        own.map(|end| match end.is_finite() {
            true => end,
            false => form.at(point.get_or_insert_with(|| closure_point(piece))).to_f64(),
        })
    };
    keys.forms().iter().map(span).collect()
}
