//! A domain's pieces and their constraints, as users read and write them.

use crate::form::{Slab, Solutions};
use crate::polyhedron::Polyhedron;
use crate::{Error, Interval, Limits, Number, Op};

/// A comparison of a weighted sum of variables with a number.
///
/// A variable is given by its position in [`Domain::variables`](crate::Domain::variables).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constraint {
    terms: Vec<(usize, Number)>,
    op: Op,
    value: Number,
}

impl Constraint {
    /// The constraint `Σ coefficient · variable op value`.
    pub fn new(terms: impl IntoIterator<Item = (usize, Number)>, op: Op, value: Number) -> Self {
        Self { terms: terms.into_iter().collect(), op, value }
    }

    /// The variables, each with its coefficient.
    pub fn terms(&self) -> &[(usize, Number)] {
        &self.terms
    }

    /// The comparison.
    pub fn op(&self) -> Op {
        self.op
    }

    /// The right-hand side.
    pub fn value(&self) -> &Number {
        &self.value
    }

    pub(super) fn solutions(&self) -> Solutions {
        Slab::of_sum(self.terms.iter().cloned(), &Interval::new(self.op, self.value.clone()))
    }
}

/// One convex part of a [`Domain`](crate::Domain). It is never empty.
#[derive(Clone, Copy, Debug)]
pub struct Piece<'a> {
    pub(super) polyhedron: &'a Polyhedron,
    pub(super) limits: &'a Limits,
}

/// Limits play no part.
impl PartialEq for Piece<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.polyhedron == other.polyhedron
    }
}

impl Eq for Piece<'_> {}

impl<'a> Piece<'a> {
    /// The constraints that define it. None follows from the others, and each starts with a
    /// coefficient of 1.
    pub fn constraints(self) -> impl Iterator<Item = Constraint> + 'a {
        self.polyhedron.slabs.iter().flat_map(|slab| {
            let terms = || slab.form.terms().map(|(variable, weight)| (variable, weight.clone()));
            slab.interval
                .comparisons()
                .map(move |(op, value)| Constraint::new(terms(), op, value.clone()))
        })
    }

    /// The values that the variable at this position takes in it.
    ///
    /// # Errors
    ///
    /// If projecting the other variables away passes the domain's [`Limits`].
    pub fn range(self, variable: usize) -> Result<Interval, Error> {
        self.polyhedron.range(variable, *self.limits)
    }

    /// The value of the variable at this position, if it has only one here.
    pub fn value(self, variable: usize) -> Option<&'a Number> {
        self.polyhedron.fixed(variable)
    }
}
