//! Linear forms, and slabs: the points at which a form lies in an interval.
//!
//! `2x + 4y <= 6` and `-x - 2y < 0` bound the same form, `x + 2y`. Together they are one slab,
//! `0 < x + 2y <= 3`: the space between two parallel faces, of which either may be missing. A form
//! of one variable is an *axis*, and any other is *oblique*.
//!
//! Invariant: a form is scaled so that its first coefficient is 1. Parallel faces therefore have
//! equal forms, and comparing them is comparing intervals.

use std::cmp::Ordering;
use std::sync::Arc;

use smallvec::SmallVec;

use crate::{Interval, Number};

static ONE: Number = Number::ONE;

/// Variables with their coefficients, in any order.
pub(crate) type Terms = SmallVec<[(usize, Number); 4]>;

/// A linear form whose first variable has the coefficient 1, so that parallel faces share it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Form {
    /// The first variable.
    lead: usize,
    /// The later variables, in order, with coefficients that are not zero.
    rest: Option<Arc<Vec<(usize, Number)>>>,
}

impl Form {
    /// One variable alone.
    pub fn axis(variable: usize) -> Self {
        Self { lead: variable, rest: None }
    }

    /// The form and the factor whose product is the sum of `terms`, unless that is zero.
    pub fn factor(terms: impl IntoIterator<Item = (usize, Number)>) -> Option<(Self, Number)> {
        let mut terms: Terms = terms.into_iter().collect();
        // A variable may come several times, and its coefficients may add up to zero.
        terms.sort_unstable_by_key(|term| term.0);
        terms.dedup_by(|later, first| {
            let same = later.0 == first.0;
            if same {
                first.1 = &first.1 + &later.1;
            }
            same
        });
        terms.retain(|term| !term.1.is_zero());
        let ((lead, factor), rest) = terms.split_first()?;
        let scaled = || rest.iter().map(|(variable, weight)| (*variable, weight.over(factor)));
        let rest = (!rest.is_empty()).then(|| Arc::new(scaled().collect()));
        Some((Self { lead: *lead, rest }, factor.clone()))
    }

    /// Its variables, in order, each with its coefficient.
    pub fn terms(&self) -> impl Iterator<Item = (usize, &Number)> + Clone {
        let rest = self.rest.as_deref().map_or(&[][..], Vec::as_slice);
        [(self.lead, &ONE)].into_iter().chain(rest.iter().map(|term| (term.0, &term.1)))
    }

    /// Its variables, in order.
    pub fn variables(&self) -> impl Iterator<Item = usize> + Clone {
        self.terms().map(|term| term.0)
    }

    /// Whether it is one variable alone.
    #[inline]
    pub fn is_axis(&self) -> bool {
        self.rest.is_none()
    }

    /// Its first variable.
    pub(crate) fn lead(&self) -> usize {
        self.lead
    }

    /// The coefficient of `variable`, or `None` if it does not use it.
    pub(crate) fn coefficient(&self, variable: usize) -> Option<&Number> {
        self.terms().find(|term| term.0 == variable).map(|term| term.1)
    }

    /// Its value at a point, whose missing coordinates are zero.
    pub(crate) fn at(&self, point: &[Number]) -> Number {
        let products =
            self.terms().filter_map(|(variable, weight)| Some(weight * point.get(variable)?));
        products.fold(Number::ZERO, |sum, product| &sum + &product)
    }
}

/// Axes come first, so the oblique slabs of a polyhedron are at the end of its list.
impl Ord for Form {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.rest, &other.rest) {
            (None, None) => self.lead.cmp(&other.lead),
            (None, Some(_)) => Ordering::Less,
            (Some(_), None) => Ordering::Greater,
            (Some(a), Some(b)) => self
                .lead
                .cmp(&other.lead)
                .then_with(|| if Arc::ptr_eq(a, b) { Ordering::Equal } else { a.cmp(b) }),
        }
    }
}

impl PartialOrd for Form {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The points at which a form lies in an interval.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slab {
    pub(crate) form: Form,
    pub(crate) interval: Interval,
}

/// The points that meet a linear constraint. They are no slab if its variables cancel.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Solutions {
    /// Those of this slab.
    Slab(Slab),
    /// Every point, as for `x - x <= 1`.
    Everywhere,
    /// No point, as for `x - x > 1`.
    Nowhere,
}

impl Solutions {
    /// The slab, unless the variables cancelled.
    #[inline]
    pub(crate) fn slab(self) -> Option<Slab> {
        match self {
            Self::Slab(slab) => Some(slab),
            Self::Everywhere | Self::Nowhere => None,
        }
    }
}

impl Slab {
    /// The slab of this form and interval.
    #[inline]
    pub fn new(form: Form, interval: Interval) -> Self {
        Self { form, interval }
    }

    /// The points at which the sum of `terms` lies in `interval`.
    pub fn of_sum(
        terms: impl IntoIterator<Item = (usize, Number)>,
        interval: &Interval,
    ) -> Solutions {
        match Form::factor(terms) {
            Some((form, factor)) => {
                Solutions::Slab(Self { form, interval: interval.over(&factor) })
            }
            None if interval.contains(&Number::ZERO) => Solutions::Everywhere,
            None => Solutions::Nowhere,
        }
    }

    /// The form that it bounds.
    pub fn form(&self) -> &Form {
        &self.form
    }

    /// Whether its interval is one number, which makes it a hyperplane.
    pub fn is_equality(&self) -> bool {
        self.interval.point().is_some()
    }

    /// What two slabs imply without `variable`: one step of Fourier-Motzkin elimination.
    ///
    /// It adds the multiple of `other` that cancels the variable, to the form and the interval alike.
    /// Unless both use the variable, the result is `self`.
    pub(crate) fn cancel(&self, other: &Self, variable: usize) -> Solutions {
        let (Some(own), Some(theirs)) =
            (self.form.coefficient(variable), other.form.coefficient(variable))
        else {
            return Solutions::Slab(self.clone());
        };
        let factor = -&own.over(theirs);
        let interval = self.interval.plus(&other.interval.times(&factor));
        // Two bounds on the same side of the variable imply nothing.
        if interval.is_whole() {
            return Solutions::Everywhere;
        }
        let kept = |term: &(usize, &Number)| term.0 != variable;
        let own = self.form.terms().filter(kept).map(|(at, weight)| (at, weight.clone()));
        let theirs = other.form.terms().filter(kept).map(|(at, weight)| (at, weight * &factor));
        Self::of_sum(own.chain(theirs), &interval)
    }

    /// The two half-spaces, or the one, that it leaves out.
    pub(crate) fn outside(&self) -> impl Iterator<Item = Self> {
        self.interval.outside().map(|side| Self::new(self.form.clone(), side))
    }
}

/// The variables that any of `slabs` uses, in order.
pub(crate) fn variables_of(slabs: &[&Slab]) -> Vec<usize> {
    let mut variables: Vec<usize> = slabs.iter().flat_map(|slab| slab.form.variables()).collect();
    variables.sort_unstable();
    variables.dedup();
    variables
}
