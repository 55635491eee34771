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

/// Up to this many slabs are added one by one, or copied into the hull of some pieces.
const FEW_SLABS: usize = 24;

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

    /// Adds any number of slabs. Many are sorted in at once, since each alone would move the others.
    pub(crate) fn narrow_all(
        &mut self,
        slabs: impl IntoIterator<Item = Slab>,
    ) -> Result<Narrowed, Contradiction> {
        let (mut slabs, mut narrowed) = (slabs.into_iter(), Narrowed::Unchanged);
        for slab in slabs.by_ref().take(FEW_SLABS) {
            if self.narrow(slab)? == Narrowed::Tightened {
                narrowed = Narrowed::Tightened;
            }
        }
        match slabs.next() {
            Some(next) => self.sort_in(slabs.chain([next]).collect()).map(|()| Narrowed::Tightened),
            None => Ok(narrowed),
        }
    }

    #[cold]
    fn sort_in(&mut self, slabs: Vec<Slab>) -> Result<(), Contradiction> {
        self.slabs.extend(slabs.into_iter().filter(|slab| !slab.interval.is_whole()));
        self.slabs.sort_unstable();
        self.slabs.dedup_by(|later, kept| {
            let is_parallel = later.form == kept.form;
            if is_parallel {
                kept.interval.narrow(std::mem::take(&mut later.interval));
            }
            is_parallel
        });
        if self.slabs.iter().any(|slab| slab.interval.is_empty()) {
            Err(Contradiction)
        } else {
            Ok(())
        }
    }

    /// Like [`narrow_all`](Self::narrow_all), for slabs whose terms may have cancelled.
    pub(crate) fn narrow_derived(
        &mut self,
        derived: impl IntoIterator<Item = Solutions>,
    ) -> Result<(), Contradiction> {
        let mut outcome = Ok(());
        self.narrow_all(derived.into_iter().filter_map(|solutions| {
            if matches!(solutions, Solutions::Nowhere) {
                outcome = Err(Contradiction);
            }
            solutions.slab()
        }))?;
        outcome
    }

    /// Replaces each fixed variable by its value in the other slabs, which restores invariant 2.
    pub(crate) fn substitute_fixed(&mut self) -> Result<(), Contradiction> {
        // A substitution may fix another variable, so each round looks at all the slabs again.
        while !self.is_box() {
            let (axes, oblique) =
                self.slabs.split_at(self.slabs.partition_point(|it| it.form.is_axis()));
            let fixed = |variable| {
                axes[axes.binary_search_by_key(&variable, |it| it.form.lead()).ok()?]
                    .interval
                    .point()
            };
            let (mut places, mut derived) =
                (SmallVec::<[usize; 4]>::new(), SmallVec::<[_; 4]>::new());
            for (at, slab) in oblique.iter().enumerate() {
                if slab.form.variables().all(|variable| fixed(variable).is_none()) {
                    continue;
                }
                let (mut free, mut offset) = (Terms::new(), Number::ZERO);
                for (variable, weight) in slab.form.terms() {
                    match fixed(variable) {
                        Some(value) => offset = &offset + &(weight * value),
                        None => free.push((variable, weight.clone())),
                    }
                }
                places.push(axes.len() + at);
                derived.push(Slab::of_sum(free, &slab.interval.minus(&offset)));
            }
            if places.is_empty() {
                break;
            }
            let (mut places, mut positions) = (places.into_iter().peekable(), 0..);
            self.slabs.retain(|_| positions.next().and_then(|at| places.next_if_eq(&at)).is_none());
            self.narrow_derived(derived)?;
        }
        Ok(())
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

    /// The half-space beyond its one bound that `outer` does not plainly imply, if it has just one.
    ///
    /// What it leaves of `outer` is then the part in that half-space, and so is convex.
    pub fn only_side_within(&self, outer: &Self) -> Option<Slab> {
        let mut sides = self.slabs.iter().flat_map(|slab| {
            let [lower, upper] = slab.interval.ends_within(outer.interval_of(&slab.form));
            [(lower, None), (None, upper)]
                .into_iter()
                .filter(|ends| *ends != (None, None))
                .map(move |ends| (slab, ends))
        });
        let (slab, (lower, upper)) = sides.next().filter(|_| sides.next().is_none())?;
        let half = Interval { lower: lower.cloned(), upper: upper.cloned() };
        Some(Slab::new(slab.form.clone(), half.outside().next()?))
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
        // Whatever is solved within the hull starts from a copy of it.
        let oblique = oblique
            .filter(|slab| slab.form.variables().all(|at| variables.binary_search(&at).is_ok()));
        let is_crowded = first.slabs.len() > FEW_SLABS;
        let mut slabs: Vec<Slab> =
            on_axes.chain(oblique.filter(|_| !is_crowded).cloned()).collect();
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
