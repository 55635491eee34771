//! The few forms by which a set of pieces is indexed.
//!
//! The pieces of one union mostly bound the same few forms. The ranges of those forms make each
//! piece a box, which a [`BoxIndex`](crate::index::BoxIndex) can hold.
//!
//! Invariant: a range holds all the values of its form over the piece. So a poor choice of forms
//! makes a search for overlaps visit more pieces, but never miss one.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::form::Form;
use crate::interval::UNBOUNDED;
use crate::polyhedron::Polyhedron;

/// With one more range, for time or for a rare form, an extent still needs no allocation.
const MOST_FORMS: usize = 7;
const SAMPLED_PIECES: usize = 64;

/// The forms that a set of pieces bounds most often, which serve as the keys of its index.
///
/// A piece is filed under the range of each key form over it, so that it looks like a box.
#[derive(Clone, Debug, Default)]
pub struct KeyForms(Vec<Form>);

impl KeyForms {
    /// The key forms for the `count` pieces that `piece` gives, judged from a sample.
    pub fn new<'a>(count: usize, piece: impl Fn(usize) -> &'a Polyhedron) -> Self {
        let mut uses: Vec<(&Form, usize)> = Vec::new();
        // An odd stride does not fall in step with pieces that alternate.
        for at in (0..count).step_by((count / SAMPLED_PIECES) | 1) {
            for slab in piece(at).slabs.iter().take(4 * MOST_FORMS) {
                match uses.iter().position(|(form, _)| **form == slab.form) {
                    Some(known) => uses[known].1 += 1,
                    None if uses.len() < 16 * MOST_FORMS => uses.push((&slab.form, 1)),
                    None => {}
                }
            }
        }
        uses.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        Self(uses.into_iter().take(MOST_FORMS).map(|(form, _)| form.clone()).collect())
    }

    /// The forms of both.
    #[must_use]
    pub fn with(mut self, other: Self) -> Self {
        for form in other.0 {
            if !self.0.contains(&form) {
                self.0.push(form);
            }
        }
        self
    }

    /// Keeps the forms that `other` gives a range for: its own, and those over its axes.
    #[must_use]
    pub fn shared_with(mut self, other: &Self) -> Self {
        let on_axes = |form: &Form| form.variables().all(|at| other.0.contains(&Form::axis(at)));
        self.0.retain(|form| other.0.contains(form) || on_axes(form));
        self
    }

    /// A bit for each form, which is set if it has none but these variables.
    pub fn only_on(&self, variables: &[usize]) -> u32 {
        let is_on = |form: &Form| form.variables().all(|at| variables.contains(&at));
        self.0.iter().rev().fold(0, |bits, form| bits << 1 | u32::from(is_on(form)))
    }

    /// Whether it has no form.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn forms(&self) -> &[Form] {
        &self.0
    }

    /// The rough range of each form over `piece`.
    #[inline]
    pub fn ranges(&self, piece: &Polyhedron) -> impl Iterator<Item = [f64; 2]> {
        self.0.iter().map(|form| piece.rough_range(form))
    }

    /// One more range, which sets apart the pieces that bound a form that is no key.
    ///
    /// It is a single point, a hash of that form, and the whole line for a piece with no such form. A
    /// piece can plainly include only those that bound its forms too, so pieces with different rare
    /// forms need not be compared. That can miss an inclusion between pieces with several rare forms,
    /// which only leaves a redundant piece for the minimal form to drop.
    #[inline]
    pub(crate) fn rare_form_range(&self, piece: &Polyhedron) -> [f64; 2] {
        let rare = piece.slabs.iter().rev().find(|slab| !self.0.contains(&slab.form));
        // 53 bits, which a float holds exactly.
        rare.map_or(UNBOUNDED, |slab| [(FxBuildHasher.hash_one(&slab.form) >> 11) as f64; 2])
    }
}
