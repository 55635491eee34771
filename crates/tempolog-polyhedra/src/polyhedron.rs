//! One convex piece, kept as an interval for each of a few linear forms.
//!
//! Nothing here solves a linear program. What needs one is in [`convex`](crate::convex).
//!
//! Invariants, which hold between public calls:
//!
//! 1. The slabs are sorted by form, no two share a form, and none is the whole space.
//! 2. A variable that its own slab fixes appears in no other slab. So a point is always a *box*: a
//!    polyhedron whose slabs are all on axes.
//! 3. It is not empty, unless it is too large to decide; see [`feasibility`](crate::feasibility).
//!
//! Slabs may be redundant. [`Polyhedron::narrow`] keeps only the first invariant.

use smallvec::SmallVec;

use crate::form::{Form, Slab, Solutions, Terms};
use crate::interval::UNBOUNDED;
use crate::{Interval, Number};

/// A convex set that is not empty, over numbered variables. The default is the whole space.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Polyhedron {
    pub(crate) slabs: Vec<Slab>,
}

/// What a further constraint did to a polyhedron.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Narrowed {
    /// Its bounds already said as much.
    Unchanged,
    /// A bound is new or tighter. It may still be empty, through other forms.
    Tightened,
}

/// The slabs contradict each other. The polyhedron that held them must be thrown away.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Contradiction;

impl Polyhedron {
    /// The slabs that it is the intersection of.
    #[inline]
    pub fn slabs(&self) -> &[Slab] {
        &self.slabs
    }

    /// Whether it is the whole space.
    #[inline]
    pub fn is_whole(&self) -> bool {
        self.slabs.is_empty()
    }

    /// Whether all its slabs are on axes. Oblique ones sort last, so the last slab tells.
    #[inline]
    pub(crate) fn is_box(&self) -> bool {
        self.slabs.last().is_none_or(|slab| slab.form.is_axis())
    }

    /// Whether it fixes some variables and says nothing of the others.
    pub(crate) fn is_point(&self) -> bool {
        self.is_box() && self.slabs.iter().all(Slab::is_equality)
    }

    /// Adds a slab. It sees a contradiction only with the slab of the same form.
    #[inline]
    pub(crate) fn narrow(&mut self, slab: Slab) -> Result<Narrowed, Contradiction> {
        match self.slabs.binary_search_by(|own| own.form.cmp(&slab.form)) {
            Ok(at) => {
                let interval = &mut self.slabs[at].interval;
                let changed = interval.narrow(slab.interval);
                if interval.is_empty() {
                    Err(Contradiction)
                } else if changed {
                    Ok(Narrowed::Tightened)
                } else {
                    Ok(Narrowed::Unchanged)
                }
            }
            Err(_) if slab.interval.is_whole() => Ok(Narrowed::Unchanged),
            Err(at) => {
                // Most pieces keep one or two slabs, and there may be millions of pieces.
                if self.slabs.len() < 8 {
                    self.slabs.reserve_exact(1);
                }
                self.slabs.insert(at, slab);
                Ok(Narrowed::Tightened)
            }
        }
    }

    /// Like [`narrow`](Self::narrow), for a slab whose terms may have cancelled.
    pub(crate) fn narrow_derived(
        &mut self,
        solutions: Solutions,
    ) -> Result<Narrowed, Contradiction> {
        match solutions {
            Solutions::Slab(slab) => self.narrow(slab),
            Solutions::Everywhere => Ok(Narrowed::Unchanged),
            Solutions::Nowhere => Err(Contradiction),
        }
    }

    /// Replaces each fixed variable by its value in the other slabs, which restores invariant 2.
    pub(crate) fn substitute_fixed(&mut self) -> Result<(), Contradiction> {
        // A substitution may fix another variable, so each round looks at all the slabs again.
        loop {
            let uses_fixed = |slab: &Slab| slab.form.variables().any(|at| self.fixed(at).is_some());
            let oblique =
                self.slabs.iter().enumerate().rev().take_while(|(_, slab)| !slab.form.is_axis());
            let Some(at) = oblique.filter(|(_, slab)| uses_fixed(slab)).map(|(at, _)| at).next()
            else {
                return Ok(());
            };
            let slab = self.slabs.remove(at);
            let (mut free, mut offset) = (Terms::new(), Number::ZERO);
            for (variable, weight) in slab.form.terms() {
                match self.fixed(variable) {
                    Some(value) => offset = &offset + &(weight * value),
                    None => free.push((variable, weight.clone())),
                }
            }
            self.narrow_derived(Slab::of_sum(free, &slab.interval.minus(&offset)))?;
        }
    }

    /// Projects along `variable`: its slabs give way to what they imply for the other variables.
    ///
    /// Only slabs that had no common point can end in a contradiction.
    pub(crate) fn eliminate_one(&mut self, variable: usize) -> Result<(), Contradiction> {
        let uses = |slab: &mut Slab| slab.form.coefficient(variable).is_some();
        let mut users: SmallVec<[Slab; 4]> = self.slabs.extract_if(.., uses).collect();
        if let Some(at) = users.iter().position(Slab::is_equality) {
            // An equality gives the variable's value, and substituting that makes no more slabs.
            let equality = users.swap_remove(at);
            for slab in &users {
                self.narrow_derived(slab.cancel(&equality, variable))?;
            }
        } else {
            // Given the other variables, each slab leaves this one an interval. Intervals on a line
            // have a common point if each two of them have one, so pairs are enough.
            for (at, slab) in users.iter().enumerate() {
                for other in &users[..at] {
                    self.narrow_derived(slab.cancel(other, variable))?;
                }
            }
        }
        self.substitute_fixed()
    }

    /// The value of a variable that its own slab fixes.
    pub fn fixed(&self, variable: usize) -> Option<&Number> {
        self.interval_of(&Form::axis(variable))?.point()
    }

    /// The interval of its slab on `form`. Other slabs may bound that form more tightly.
    #[inline]
    pub(crate) fn interval_of(&self, form: &Form) -> Option<&Interval> {
        let at = self.slabs.binary_search_by(|slab| slab.form.cmp(form)).ok()?;
        Some(&self.slabs[at].interval)
    }

    /// A range that holds every value of `form` here, once that is rounded to the nearest float.
    ///
    /// It may be too wide, so it can show that pieces lie apart, but not that they meet.
    #[inline]
    pub fn rough_range(&self, form: &Form) -> [f64; 2] {
        match self.interval_of(form) {
            Some(interval) => interval.to_f64(),
            None if form.is_axis() => UNBOUNDED,
            None => self.rough_range_from_axes(form),
        }
    }

    /// Interval arithmetic over the ranges of the variables, with each rounding pushed outwards.
    fn rough_range_from_axes(&self, form: &Form) -> [f64; 2] {
        let (mut low, mut high) = (0.0f64, 0.0f64);
        for (variable, weight) in form.terms() {
            let ends = self.rough_range(&Form::axis(variable));
            let ends = [ends[0].next_down(), ends[1].next_up()];
            let weights = [weight.to_f64().next_down(), weight.to_f64().next_up()];
            let products = weights.map(|weight| ends.map(|end| weight * end));
            let products = products.as_flattened();
            // Zero times infinity.
            if products.iter().any(|product| product.is_nan()) {
                return UNBOUNDED;
            }
            low = (low + products.iter().copied().fold(f64::MAX, f64::min).next_down()).next_down();
            high = (high + products.iter().copied().fold(f64::MIN, f64::max).next_up()).next_up();
        }
        [low, high]
    }

    /// Whether `other` lies inside it *plainly*: each of its slabs holds `other`'s of the same form.
    ///
    /// A yes is always right. A no is right for boxes, and else needs [`includes`](Self::includes).
    #[inline]
    pub fn plainly_includes(&self, other: &Self) -> bool {
        self.slabs.iter().all(|slab| other.plainly_implies(slab))
    }

    /// Whether its own slab of the same form lies inside `slab`.
    #[inline]
    pub(crate) fn plainly_implies(&self, slab: &Slab) -> bool {
        self.interval_of(&slab.form).is_some_and(|own| slab.interval.includes(own))
    }

    /// A polyhedron around all of `pieces`, with those forms of the first that use only `variables`.
    ///
    /// It is cheap, and may be much larger than the convex hull. The variables must be sorted.
    pub fn hull<'a>(mut pieces: impl Iterator<Item = &'a Self>, variables: &[usize]) -> Self {
        let Some(first) = pieces.next() else { return Self::default() };
        let on_axes = variables.iter().map(|&variable| Form::axis(variable));
        let on_axes = on_axes
            .filter_map(|form| Some(Slab::new(form.clone(), first.interval_of(&form)?.clone())));
        let oblique = first.slabs[first.slabs.partition_point(|slab| slab.form.is_axis())..].iter();
        let oblique = oblique
            .filter(|slab| slab.form.variables().all(|at| variables.binary_search(&at).is_ok()));
        let mut slabs: Vec<Slab> = on_axes.chain(oblique.cloned()).collect();
        for piece in pieces {
            if slabs.is_empty() {
                break;
            }
            // A form stays only while every piece bounds it on one same side.
            slabs.retain_mut(|slab| {
                let Some(theirs) = piece.interval_of(&slab.form) else { return false };
                slab.interval.widen(theirs);
                !slab.interval.is_whole()
            });
        }
        Self { slabs }
    }

    /// The same set with each variable `v` called `new(v)`. No two may get the same number.
    pub(crate) fn renumbered(&self, new: impl Fn(usize) -> usize) -> Self {
        // Another variable may now come first, so each form is scaled anew.
        let moved = self.slabs.iter().filter_map(|slab| {
            let terms = slab.form.terms().map(|(variable, weight)| (new(variable), weight.clone()));
            Slab::of_sum(terms, &slab.interval).slab()
        });
        let mut slabs: Vec<Slab> = moved.collect();
        slabs.sort_unstable();
        Self { slabs }
    }

    /// Whether `point` is in it. Missing coordinates are zero.
    pub(crate) fn contains(&self, point: &[Number]) -> bool {
        self.slabs.iter().all(|slab| slab.interval.contains(&slab.form.at(point)))
    }
}
