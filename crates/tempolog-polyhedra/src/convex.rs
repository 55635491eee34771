//! Intersection, inclusion and difference of single polyhedra.
//!
//! All three come down to whether some slabs have a common point, which
//! [`feasibility`] decides. Invariant: an empty result is `None`, or is left
//! out, so callers never test for emptiness.

use crate::faces::Thinned;
use crate::feasibility;
use crate::form::Slab;
use crate::polyhedron::{Narrowed, Polyhedron};

impl Polyhedron {
    /// Its part within all of `slabs`, unless that is empty.
    pub fn within(mut self, slabs: impl IntoIterator<Item = Slab>) -> Option<Self> {
        let changed = self.narrow_all(slabs).ok()? == Narrowed::Tightened;
        // The axes of a box are independent, so `narrow` has seen any contradiction.
        if changed && !self.is_box() {
            self.substitute_fixed().ok()?;
            let has_point = match self.thin() {
                Some(thinned) => !matches!(thinned, Thinned::Empty),
                None => feasibility::is_feasible(&self),
            };
            has_point.then_some(self)
        } else {
            Some(self)
        }
    }

    /// A copy of its part within all of `slabs`, unless that is empty.
    pub fn and(&self, slabs: impl ExactSizeIterator<Item = Slab>) -> Option<Self> {
        let mut own = Vec::with_capacity(self.slabs.len() + slabs.len());
        own.extend_from_slice(&self.slabs);
        Self { slabs: own }.within(slabs)
    }

    /// The intersection, unless it is empty.
    pub fn meet(&self, other: &Self) -> Option<Self> {
        if self.is_whole() { Some(other.clone()) } else { self.and(other.slabs.iter().cloned()) }
    }

    /// Whether it subsumes `other`: whether every point of `other` is in it.
    pub fn includes(&self, other: &Self) -> bool {
        self.slabs.iter().all(|slab| other.plainly_implies(slab) || other.implies(slab))
    }

    /// Whether it has no point outside `slab`, given that it does not plainly imply it.
    fn implies(&self, slab: &Slab) -> bool {
        // No other slab can tighten this form, so the plain comparison was already exact.
        let bounds_tell_all = self.slabs.len() == 1 || self.is_box() && slab.form.is_axis();
        !bounds_tell_all && slab.outside().all(|side| self.and([side].into_iter()).is_none())
    }

    /// The *fragments*: pieces that cover what `cut` leaves of it. `None` if the two do not meet.
    ///
    /// A point is outside `cut` if it is beyond one of its faces, so each face gives a fragment.
    pub fn without(&self, cut: &Self) -> Option<Vec<Self>> {
        // Overlapping fragments are as large as can be, so that later ones often lie inside them and
        // are dropped. That keeps them few only where such inclusions are plain. Elsewhere they are
        // made disjoint, by taking each from the `rest` that the earlier ones left.
        let may_overlap = feasibility::is_independent(&self.meet(cut)?);
        let mut fragments = Vec::new();
        let mut rest = self.clone();
        for slab in cut.slabs.iter().filter(|slab| !self.plainly_implies(slab)) {
            let before = fragments.len();
            fragments.extend(slab.outside().filter_map(|side| rest.and([side].into_iter())));
            let added = fragments.len() - before;
            // With a fragment on both sides, later ones that reached across would only multiply.
            if added == 2 || added == 1 && !may_overlap {
                rest = rest.within([slab.clone()])?;
            }
        }
        for fragment in &mut fragments {
            fragment.shed_redundancy();
        }
        Some(fragments)
    }
}
