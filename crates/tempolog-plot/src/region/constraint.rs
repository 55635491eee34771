//! The half-planes and lines that bound a piece.

/// How the two sides of a [`Constraint`] compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// `<`
    Less,
    /// `<=`
    AtMost,
    /// `=`
    Equal,
    /// `>=`
    AtLeast,
    /// `>`
    Greater,
}

/// `a x + b y` compared with a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Constraint {
    pub(super) terms: [f64; 2],
    pub(super) relation: Relation,
    pub(super) value: f64,
}

impl Constraint {
    /// `terms` are a and b. On a [line](crate::Region::line), b is ignored.
    pub fn new(terms: [f64; 2], relation: Relation, value: f64) -> Self {
        Self { terms, relation, value }
    }
}
