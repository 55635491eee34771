//! One convex piece, kept as a box over a few linear forms.

use crate::feasibility;
use crate::form::{Form, Slab, Solutions, Terms};
use crate::{Interval, Number};

/// A convex set that is not empty, over numbered variables. The default is the whole space.
///
/// Its slabs are sorted and have different forms. A variable that its own slab fixes appears in no
/// other, so a table of points never leaves the axes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Polyhedron {
    pub(crate) slabs: Vec<Slab>,
}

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

    /// Whether all its faces are across an axis.
    #[inline]
    pub(crate) fn is_box(&self) -> bool {
        self.slabs.last().is_none_or(|slab| slab.form.is_axis())
    }

    /// Whether it fixes some variables and says nothing of the others.
    pub(crate) fn is_point(&self) -> bool {
        self.is_box() && self.slabs.iter().all(Slab::is_equality)
    }

    /// Its part within all of `slabs`, unless that is empty.
    pub fn within(mut self, slabs: impl IntoIterator<Item = Slab>) -> Option<Self> {
        let mut changed = false;
        for slab in slabs {
            changed |= self.narrow(slab)?;
        }
        if changed && !self.is_box() {
            self.substitute_fixed()?;
            feasibility::is_feasible(&self).then_some(self)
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

    /// Adds a slab without restoring the invariants, and tells whether that changed anything.
    /// `None` means that its form has no value left.
    #[inline]
    pub(crate) fn narrow(&mut self, slab: Slab) -> Option<bool> {
        match self.slabs.binary_search_by(|own| own.form.cmp(&slab.form)) {
            Ok(at) => {
                let interval = &mut self.slabs[at].interval;
                let changed = interval.narrow(slab.interval);
                (!interval.is_empty()).then_some(changed)
            }
            Err(_) if slab.interval.is_whole() => Some(false),
            Err(at) => {
                // Most pieces keep one or two slabs, and there may be millions of pieces.
                if self.slabs.len() < 8 {
                    self.slabs.reserve_exact(1);
                }
                self.slabs.insert(at, slab);
                Some(true)
            }
        }
    }

    /// Like [`narrow`](Self::narrow), for a slab whose terms may have cancelled.
    pub(crate) fn narrow_derived(&mut self, solutions: Solutions) -> Option<bool> {
        match solutions {
            Solutions::Slab(slab) => self.narrow(slab),
            Solutions::Everywhere => Some(false),
            Solutions::Nowhere => None,
        }
    }

    /// Replaces each fixed variable by its value in the other slabs.
    pub(crate) fn substitute_fixed(&mut self) -> Option<()> {
        loop {
            let uses_fixed = |slab: &Slab| slab.form.variables().any(|at| self.fixed(at).is_some());
            let oblique =
                self.slabs.iter().enumerate().rev().take_while(|(_, slab)| !slab.form.is_axis());
            let Some(at) = oblique.filter(|(_, slab)| uses_fixed(slab)).map(|(at, _)| at).next()
            else {
                return Some(());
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

    /// The value of a variable that its own slab fixes.
    pub fn fixed(&self, variable: usize) -> Option<&Number> {
        self.interval_of(&Form::axis(variable))?.point()
    }

    #[inline]
    pub(crate) fn interval_of(&self, form: &Form) -> Option<&Interval> {
        let at = self.slabs.binary_search_by(|slab| slab.form.cmp(form)).ok()?;
        Some(&self.slabs[at].interval)
    }

    /// Two floats between which lies the nearest float to each value that `form` takes here.
    #[inline]
    pub fn rough_range(&self, form: &Form) -> [f64; 2] {
        match self.interval_of(form) {
            Some(interval) => interval.to_f64(),
            None if form.is_axis() => [f64::NEG_INFINITY, f64::INFINITY],
            None => self.rough_range_from_axes(form),
        }
    }

    fn rough_range_from_axes(&self, form: &Form) -> [f64; 2] {
        let (mut low, mut high) = (0.0f64, 0.0f64);
        for (variable, weight) in form.terms() {
            let ends = self.rough_range(&Form::axis(variable));
            let ends = [ends[0].next_down(), ends[1].next_up()];
            let weights = [weight.to_f64().next_down(), weight.to_f64().next_up()];
            let products = weights.map(|weight| ends.map(|end| weight * end));
            let products = products.as_flattened();
            if products.iter().any(|product| product.is_nan()) {
                return [f64::NEG_INFINITY, f64::INFINITY];
            }
            low = (low + products.iter().copied().fold(f64::MAX, f64::min).next_down()).next_down();
            high = (high + products.iter().copied().fold(f64::MIN, f64::max).next_up()).next_up();
        }
        [low, high]
    }

    /// Whether each of its slabs holds one of `other`'s. For boxes, that is inclusion.
    #[inline]
    pub fn plainly_includes(&self, other: &Self) -> bool {
        self.slabs.iter().all(|slab| other.plainly_implies(slab))
    }

    #[inline]
    fn plainly_implies(&self, slab: &Slab) -> bool {
        self.interval_of(&slab.form).is_some_and(|own| slab.interval.includes(own))
    }

    /// Whether `other` lies inside it.
    pub fn includes(&self, other: &Self) -> bool {
        self.slabs.iter().all(|slab| other.plainly_implies(slab) || other.implies(slab))
    }

    fn implies(&self, slab: &Slab) -> bool {
        let alone = self.slabs.len() == 1 || self.is_box() && slab.form.is_axis();
        !alone && slab.outside().all(|side| self.and([side].into_iter()).is_none())
    }

    /// Pieces that cover what `cut` leaves of it, or `None` if the two do not meet.
    pub fn without(&self, cut: &Self) -> Option<Vec<Self>> {
        // Pieces as large as possible stay few only where comparing bounds finds those inside others.
        let may_overlap = feasibility::is_independent(&self.meet(cut)?);
        let mut fragments = Vec::new();
        let mut rest = self.clone();
        for slab in cut.slabs.iter().filter(|slab| !self.plainly_implies(slab)) {
            let before = fragments.len();
            fragments.extend(slab.outside().filter_map(|side| rest.and([side].into_iter())));
            let added = fragments.len() - before;
            if added == 2 || added == 1 && !may_overlap {
                rest = rest.within([slab.clone()])?;
            }
        }
        for fragment in &mut fragments {
            fragment.shed_redundancy();
        }
        Some(fragments)
    }

    /// A polyhedron around all of `pieces`, with those forms of the first that use only `variables`.
    ///
    /// The variables must be sorted.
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
            slabs.retain_mut(|slab| {
                let theirs = piece.interval_of(&slab.form);
                theirs.inspect(|theirs| slab.interval.widen(theirs)).is_some()
                    && !slab.interval.is_whole()
            });
        }
        Self { slabs }
    }

    /// The same set over other numbers for its variables, which `new` keeps apart.
    pub(crate) fn renumbered(&self, new: impl Fn(usize) -> usize) -> Self {
        let moved = self.slabs.iter().filter_map(|slab| {
            let terms = slab.form.terms().map(|(variable, weight)| (new(variable), weight.clone()));
            Slab::of_sum(terms, &slab.interval).slab()
        });
        let mut slabs: Vec<Slab> = moved.collect();
        slabs.sort_unstable();
        Self { slabs }
    }

    pub(crate) fn contains(&self, point: &[Number]) -> bool {
        self.slabs.iter().all(|slab| slab.interval.contains(&slab.form.at(point)))
    }
}
