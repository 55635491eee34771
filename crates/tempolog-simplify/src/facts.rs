//! What is known of a subformula between two kept points, and how connectives combine it.
//!
//! A *gap* is a run of dropped points with the kept point on each side. Every statement is about
//! the subformula's truth along a gap of the whole trace, for any fixed values of the variables.

use crate::trend::{Column, Trend};

/// How truth can vary along a gap.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape<'a> {
    /// Not at all.
    Flat,
    /// Only at the kept point that closes the gap.
    Steady,
    /// At most once, and to true only if the column moves as the trend says.
    Monotone(Trend<'a>),
    /// In any way.
    Free,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Facts<'a> {
    /// At each kept point, it has the same truth on the subtrace as on the whole trace.
    pub(crate) exact: bool,
    pub(crate) shape: Shape<'a>,
    /// It is exact, and if true inside a gap then true at one of its ends.
    pub(crate) true_at_an_end: bool,
    /// Likewise for false.
    pub(crate) false_at_an_end: bool,
    /// `F` of it is exact.
    pub(crate) exact_under_f: bool,
    /// `G` of it is exact.
    pub(crate) exact_under_g: bool,
}

impl<'a> Facts<'a> {
    pub(crate) const NOTHING: Self = Self {
        exact: false,
        shape: Shape::Free,
        true_at_an_end: false,
        false_at_an_end: false,
        exact_under_f: false,
        exact_under_g: false,
    };

    /// All that follows for an exact formula of this shape.
    pub(crate) fn exact(shape: Shape<'a>) -> Self {
        let tame = shape != Shape::Free;
        Self {
            exact: true,
            shape,
            true_at_an_end: tame,
            false_at_an_end: tame,
            exact_under_f: tame,
            exact_under_g: tame,
        }
    }

    pub(crate) fn exact_if(exact: bool, shape: Shape<'a>) -> Self {
        if exact { Self::exact(shape) } else { Self::NOTHING }
    }

    pub(crate) fn is_steady(self) -> bool {
        matches!(self.shape, Shape::Flat | Shape::Steady)
    }

    pub(crate) fn not(self) -> Self {
        Self {
            exact: self.exact,
            shape: match self.shape {
                Shape::Monotone(trend) => Shape::Monotone(trend.reversed()),
                shape => shape,
            },
            true_at_an_end: self.false_at_an_end,
            false_at_an_end: self.true_at_an_end,
            exact_under_f: self.exact_under_g,
            exact_under_g: self.exact_under_f,
        }
    }

    pub(crate) fn and(self, other: Self) -> Self {
        let shape = match (self.shape, other.shape) {
            (Shape::Flat, shape) | (shape, Shape::Flat) => shape,
            (own, theirs) if own == theirs => own,
            _ => Shape::Free,
        };
        let mut both = Self::exact_if(self.exact && other.exact, shape);
        both.true_at_an_end |= (self.shape == Shape::Flat && other.true_at_an_end)
            || (other.shape == Shape::Flat && self.true_at_an_end);
        both.false_at_an_end |= self.false_at_an_end && other.false_at_an_end;
        both.exact_under_f = both.true_at_an_end;
        both.exact_under_g = self.exact_under_g && other.exact_under_g;
        both
    }

    pub(crate) fn or(self, other: Self) -> Self {
        self.not().and(other.not()).not()
    }

    /// Each value of the variable may be false at its own end of a gap, so that fact is lost.
    pub(crate) fn exists(self) -> Self {
        Self {
            true_at_an_end: self.true_at_an_end,
            exact_under_f: self.exact_under_f,
            ..Self::exact_if(self.exact, self.shape)
        }
    }

    pub(crate) fn next(self) -> Self {
        Self::exact_if(self.shape == Shape::Flat, Shape::Steady)
    }

    pub(crate) fn eventually(self) -> Self {
        let fading = Shape::Monotone(Trend::rising(Column::Time).reversed());
        Self::exact_if(self.exact_under_f, if self.is_steady() { self.shape } else { fading })
    }

    pub(crate) fn always(self) -> Self {
        self.not().eventually().not()
    }

    pub(crate) fn until(self, goal: Self) -> Self {
        let shape = if goal.is_steady() { self.and(goal).shape } else { Shape::Free };
        Self::exact_if(self.is_steady() && goal.true_at_an_end, shape)
    }
}
