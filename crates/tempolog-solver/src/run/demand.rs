//! What a parent needs of a node, which is mostly far less than its value at every point.
//!
//! A demand only permits shortcuts: a node's full value meets any demand.

use tempolog_polyhedra::engine::Polyhedron;

use super::bits::Bits;
use super::table::{Row, covered};
use crate::compile::node::Node;

/// Up to this many rows, their hull says enough about each to be worth passing down.
pub(super) const FEW_ROWS: usize = 8;

/// The points at which a node's value is needed, and how exactly.
#[derive(Clone, Copy)]
pub(super) struct Demand<'a> {
    /// The points that the parent will read. At any other, a row may be wrong or missing.
    pub(super) needed: &'a Bits,
    /// Set if the parent only needs the union over later points, as `F` does.
    pub(super) carry: Option<Carry<'a>>,
    /// Variables that the parent will project away at once, so that only a row's shadow counts.
    pub(super) hidden: &'a [usize],
}

/// Says that each piece will be *carried back*: made to hold at all earlier points of its row of
/// the context, as `F` does to its operand.
///
/// The parent reads the result only at the `targets`. So within one row of the context, a piece may
/// be left out if a piece that includes it gets to all the same targets. That is so when the larger
/// one:
///
/// - comes later; or
/// - comes earlier, and no target lies after it and at or before the smaller one.
///
/// This is why `F([A] >= v)` at the first point builds one piece, and not one for each point.
#[derive(Clone, Copy)]
pub(super) struct Carry<'a> {
    /// The points at which the parent's own value is needed.
    pub(super) targets: &'a Bits,
    pub(super) last_target: usize,
}

impl<'a> Demand<'a> {
    /// Asks for the whole value at each of these points.
    pub(super) fn exact(needed: &'a Bits) -> Self {
        Self { needed, carry: None, hidden: &[] }
    }
}

/// A summary of a context, for a node that is solved once and then joined with all its rows.
///
/// It includes the context at every needed point, so solving within it loses nothing, and the join
/// removes what is too much.
pub(super) struct Outline {
    /// A piece around all the rows, over the node's variables. It may be the whole space.
    pub(super) hull: Polyhedron,
    /// The needed points at which the context has a row.
    pub(super) needed: Bits,
    /// The first of those points.
    pub(super) first: usize,
    /// The last of them.
    pub(super) last: usize,
}

impl Outline {
    /// The outline of `context` for `node`, unless the context is empty at every needed point.
    pub(super) fn new(context: &[Row], node: &Node, needed: &Bits) -> Option<Self> {
        let needed = covered(context, needed);
        let (first, last) = needed.ends()?;
        let enclosed =
            if context.len() <= FEW_ROWS || node.variables.len() == 1 { context } else { &[] };
        Some(Self {
            hull: Polyhedron::hull(enclosed.iter().map(|row| &row.piece), &node.variables),
            needed,
            first,
            last,
        })
    }

    /// What a temporal operator asks of its operand: the pieces at the points of `needed`, less any
    /// that add nothing to the union over later points, as seen from this outline's points.
    pub(super) fn carried_back_from<'a>(&'a self, needed: &'a Bits) -> Demand<'a> {
        let carry = Some(Carry { targets: &self.needed, last_target: self.last });
        Demand { carry, ..Demand::exact(needed) }
    }

    /// The demand on a join with the context, for a parent that has this one.
    pub(super) fn joined_for<'a>(&'a self, demand: Demand<'a>) -> Demand<'a> {
        Demand { hidden: demand.hidden, ..Demand::exact(&self.needed) }
    }

    /// The hull as a context of one row, from the first needed point until `to`.
    pub(super) fn rows(&self, to: usize) -> Vec<Row> {
        vec![Row { piece: self.hull.clone(), from: self.first, to }]
    }
}
