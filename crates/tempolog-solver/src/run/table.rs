//! Tables: a node's value over time, as a list of rows.
//!
//! The value at a point is the union of the pieces of the rows that cover that point. Rows come in
//! no set order and may overlap, in time and in space. No piece is empty.

use tempolog_polyhedra::engine::{
    BoxIndex, Budget, Extent, KeyForms, Polyhedron, Search, Slab, Visit,
};

use super::bits::Bits;
use crate::Result;

/// A piece that holds at the points `from..=to`.
#[derive(Clone, Debug)]
pub(super) struct Row {
    pub(super) piece: Polyhedron,
    pub(super) from: usize,
    pub(super) to: usize,
}

impl Row {
    /// The points that it shares with `from..=to`, if one of them is needed.
    #[inline]
    pub(super) fn overlap(&self, from: usize, to: usize, needed: &Bits) -> Option<(usize, usize)> {
        let (from, to) = (self.from.max(from), self.to.min(to));
        (from <= to && (needed.contains(to) || needed.first_in(from, to).is_some()))
            .then_some((from, to))
    }
}

/// Counts one step of work on a table that is now `rows`, and fails if that is over the budget.
#[inline]
pub(super) fn charge(budget: &Budget, rows: &[Row]) -> Result<()> {
    rows.last().map_or(Ok(()), |row| budget.check_room(rows.len(), &row.piece))?;
    Ok(budget.step(rows.len())?)
}

/// The table's value at one point.
pub(super) fn pieces_at(rows: Vec<Row>, point: usize) -> Vec<Polyhedron> {
    rows.into_iter()
        .filter(|row| (row.from..=row.to).contains(&point))
        .map(|row| row.piece)
        .collect()
}

/// The table that has these pieces at one point, and nothing elsewhere.
pub(super) fn rows_at(pieces: Vec<Polyhedron>, point: usize) -> Vec<Row> {
    pieces.into_iter().map(|piece| Row { piece, from: point, to: point }).collect()
}

/// The linear forms that the rows bound most often, along which an index tells them apart.
pub(super) fn key_forms_of(rows: &[Row]) -> KeyForms {
    KeyForms::new(rows.len(), |at| &rows[at].piece)
}

/// Rows found by their bounding boxes, in space and time together.
///
/// A search may find rows that do not meet the piece, but misses none that does.
pub(super) struct RowIndex {
    keys: KeyForms,
    index: BoxIndex,
}

impl RowIndex {
    /// An index of `rows` for searches with pieces like those of `asking`.
    pub(super) fn new(rows: &[Row], asking: &[Row]) -> Self {
        // A form helps only if both sides bound it.
        let (own, theirs) = (key_forms_of(rows), key_forms_of(asking));
        // But a piece that is being narrowed down comes to bound those of the pieces that it meets.
        let shared = if are_regions(rows) { own.clone() } else { own.clone().shared_with(&theirs) };
        let keys = shared.with(theirs.shared_with(&own));
        let index =
            BoxIndex::new(rows.iter().map(|row| extent(&keys, &row.piece, row.from, row.to)));
        Self { keys, index }
    }

    /// Visits the rows that may meet `piece` at one of the points `from..=to`, while `visit` says so.
    pub(super) fn across(
        &mut self,
        piece: &Polyhedron,
        from: usize,
        to: usize,
        mut visit: impl FnMut(usize) -> bool,
    ) {
        let extent = extent(&self.keys, piece, from, to);
        self.index.search(Search::Overlapping, &extent, |at| {
            if visit(at) { Visit::Keep } else { Visit::Stop }
        });
    }

    /// Visits the rows that may meet `piece` while `row` holds, and drops those that `visit` says to.
    pub(super) fn sift_across(
        &mut self,
        piece: &Polyhedron,
        row: &Row,
        visit: impl FnMut(usize) -> Visit,
    ) {
        self.index.search(Search::Overlapping, &extent(&self.keys, piece, row.from, row.to), visit);
    }

    /// Drops `row`, which is the one at `at`.
    pub(super) fn remove(&mut self, row: &Row, at: usize) {
        let extent = extent(&self.keys, &row.piece, row.from, row.to);
        let visit = |other| if other == at { Visit::Remove } else { Visit::Keep };
        self.index.search(Search::Around, &extent, visit);
    }

    /// Of the rows that may meet `piece` while `row` holds, one that is not `skipped` and seems to hold the most of `piece`, once the
    /// `hidden` variables are projected away.
    pub(super) fn best_across(
        &self,
        piece: &Polyhedron,
        row: &Row,
        hidden: &[usize],
        skipped: &[usize],
    ) -> Option<usize> {
        let extent = extent(&self.keys, piece, row.from, row.to);
        self.index.most_overlapping(&extent, self.keys.only_on(hidden), skipped)
    }
}

/// Whether the rows seem to be regions, which can take a side from a piece, and not points.
pub(super) fn are_regions(rows: &[Row]) -> bool {
    rows.first().is_some_and(|row| !row.piece.slabs().iter().any(Slab::is_equality))
}

/// A row's bounding box: its range along each indexed form, and then in time.
fn extent(keys: &KeyForms, piece: &Polyhedron, from: usize, to: usize) -> Extent {
    keys.ranges(piece).chain([[from as f64, to as f64]]).collect()
}

/// The points of `needed` that have a row.
pub(super) fn covered(rows: &[Row], needed: &Bits) -> Bits {
    let mut spans: Vec<_> = rows.iter().map(|row| (row.from, row.to)).collect();
    spans.sort_unstable();
    let mut bits = needed.cleared();
    // The first point not yet set, so that long rows that overlap do not set it again and again.
    let mut next = 0;
    for (from, to) in spans {
        if to >= next {
            bits.insert(from.max(next), to);
            next = to + 1;
        }
    }
    bits.and(needed)
}
