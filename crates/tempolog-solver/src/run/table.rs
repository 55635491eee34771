//! Tables of pieces over time: restriction, join and difference.

use tempolog_polyhedra::engine::{
    BoxIndex, Budget, Extent, KeyForms, Polyhedron, Search, Visit, difference,
};

use super::bits::Bits;
use super::{Demand, Run};
use crate::Result;

/// Trying this many pairs for each row costs less than building an index.
const PAIRS_PER_ROW: usize = 8;

/// A piece that holds at the points `from..=to`.
#[derive(Clone, Debug)]
pub(super) struct Row {
    pub(super) piece: Polyhedron,
    pub(super) from: usize,
    pub(super) to: usize,
}

impl Row {
    /// The points that it shares with `from..=to`, if one of them matters.
    #[inline]
    fn overlap(&self, from: usize, to: usize, care: &Bits) -> Option<(usize, usize)> {
        let (from, to) = (self.from.max(from), self.to.min(to));
        (from <= to && (care.contains(to) || care.first_in(from, to).is_some()))
            .then_some((from, to))
    }
}

/// Counts one step of work on a table that is now `rows`.
#[inline]
pub(super) fn spend(budget: &Budget, rows: &[Row]) -> Result<()> {
    rows.last().map_or(Ok(()), |row| budget.check_room(rows.len(), &row.piece))?;
    Ok(budget.step(rows.len())?)
}

pub(super) fn pieces_at(rows: Vec<Row>, point: usize) -> Vec<Polyhedron> {
    rows.into_iter()
        .filter(|row| (row.from..=row.to).contains(&point))
        .map(|row| row.piece)
        .collect()
}

pub(super) fn rows_at(pieces: Vec<Polyhedron>, point: usize) -> Vec<Row> {
    pieces.into_iter().map(|piece| Row { piece, from: point, to: point }).collect()
}

pub(super) fn key_forms_of(rows: &[Row]) -> KeyForms {
    KeyForms::new(rows.len(), |at| &rows[at].piece)
}

/// Rows found by their place in both time and space.
pub(super) struct RowIndex {
    keys: KeyForms,
    index: BoxIndex,
}

impl RowIndex {
    /// An index of `rows` for searches with pieces like those of `asking`.
    pub(super) fn new(rows: &[Row], asking: &[Row]) -> Self {
        let (own, theirs) = (key_forms_of(rows), key_forms_of(asking));
        let keys = own.clone().shared_with(&theirs).with(theirs.shared_with(&own));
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
}

fn extent(keys: &KeyForms, piece: &Polyhedron, from: usize, to: usize) -> Extent {
    keys.ranges(piece).chain([[from as f64, to as f64]]).collect()
}

/// The points of `care` that have a row.
pub(super) fn covered(rows: &[Row], care: &Bits) -> Bits {
    let mut spans: Vec<_> = rows.iter().map(|row| (row.from, row.to)).collect();
    spans.sort_unstable();
    let mut bits = care.cleared();
    let mut next = 0;
    for (from, to) in spans {
        if to >= next {
            bits.insert(from.max(next), to);
            next = to + 1;
        }
    }
    bits.and(care)
}

/// The rows at the points of `held`, which are among those that matter.
pub(super) fn restrict(
    mut rows: Vec<Row>,
    held: &Bits,
    demand: Demand<'_>,
    budget: &Budget,
) -> Result<Vec<Row>> {
    if demand.horizon.is_some() {
        rows.retain_mut(|row| {
            held.last_in(row.from, row.to).map(|last| (row.from, row.to) = (last, last)).is_some()
        });
        return Ok(rows);
    }
    let failed = demand.care.clone().and_not(held);
    let mut kept = Vec::with_capacity(rows.len());
    for mut row in rows {
        let mut next = held.first_in(row.from, row.to);
        while let Some(from) = next {
            let to = failed.first_in(from, row.to).map_or(row.to, |failure| failure - 1);
            next = held.first_in(to + 1, row.to);
            let piece =
                if next.is_some() { row.piece.clone() } else { std::mem::take(&mut row.piece) };
            kept.push(Row { piece, from, to });
            spend(budget, &kept)?;
        }
    }
    Ok(kept)
}

impl Run<'_> {
    /// The intersection of two tables.
    pub(super) fn join(&self, left: Vec<Row>, right: Vec<Row>, care: &Bits) -> Result<Vec<Row>> {
        let size = |rows: &[Row]| (rows.len(), rows.first().map(|row| row.piece.slabs().len()));
        let (mut few, many) =
            if size(&left) < size(&right) { (left, right) } else { (right, left) };
        match &few[..] {
            [] => return Ok(few),
            [only] => return self.join_one(many, only, care),
            _ => {}
        }
        let mut joined = Vec::new();
        let mut pair = |a: &Row, b: &Row| {
            if let Some((from, to)) = a.overlap(b.from, b.to, care) {
                joined.extend(a.piece.meet(&b.piece).map(|piece| Row { piece, from, to }));
            }
            spend(self.budget, &joined)
        };
        let mut many = many;
        if few.len() <= PAIRS_PER_ROW {
            many.iter().try_for_each(|a| few.iter().try_for_each(|b| pair(a, b)))?;
        } else if let Some(partners) = partners_in_time(&mut few, &many) {
            many.iter()
                .zip(partners)
                .try_for_each(|(a, found)| few[found].iter().try_for_each(|b| pair(a, b)))?;
        } else if let Some(partners) = partners_in_time(&mut many, &few) {
            few.iter()
                .zip(partners)
                .try_for_each(|(a, found)| many[found].iter().try_for_each(|b| pair(a, b)))?;
        } else {
            let mut index = RowIndex::new(&few, &many);
            for row in &many {
                let mut outcome = Ok(());
                index.across(&row.piece, row.from, row.to, |at| {
                    let other = &few[at];
                    outcome = pair(row, other);
                    // Nothing can add to a row that one partner keeps whole.
                    outcome.is_ok() && !covers(other, row)
                });
                outcome?;
            }
        }
        if joined.len() > few.len() + many.len() {
            self.compact(joined, Demand::each(care))
        } else {
            Ok(joined)
        }
    }

    fn join_one(&self, rows: Vec<Row>, only: &Row, care: &Bits) -> Result<Vec<Row>> {
        self.budget.check_room(rows.len(), &only.piece)?;
        let joined = rows.into_iter().filter_map(|row| {
            let (from, to) = row.overlap(only.from, only.to, care)?;
            let piece = row.piece.within(only.piece.slabs().iter().cloned())?;
            Some(self.budget.step(0).map(|()| Row { piece, from, to }))
        });
        Ok(joined.collect::<std::result::Result<_, _>>()?)
    }

    /// What `cuts` leave of `rows`.
    pub(super) fn subtract(&self, rows: Vec<Row>, cuts: &[Row], care: &Bits) -> Result<Vec<Row>> {
        let mut left = Vec::new();
        if cuts.is_empty() {
            return Ok(rows);
        }
        if let Some((point, _)) = care.ends().filter(|ends| ends.0 == ends.1) {
            self.carve(
                pieces_at(rows, point),
                point,
                point,
                cuts.iter().collect(),
                care,
                &mut left,
            )?;
            return Ok(left);
        }
        let mut index = RowIndex::new(cuts, &rows);
        for row in rows {
            let mut near = Vec::new();
            index.across(&row.piece, row.from, row.to, |at| {
                near.push(&cuts[at]);
                !covers(&cuts[at], &row)
            });
            if !near.last().is_some_and(|cut| covers(cut, &row)) {
                self.carve(vec![row.piece], row.from, row.to, near, care, &mut left)?;
            }
        }
        Ok(left)
    }

    /// Applies the cuts that last from `from` to `to`, then halves the time among the others.
    fn carve(
        &self,
        pieces: Vec<Polyhedron>,
        from: usize,
        to: usize,
        cuts: Vec<&Row>,
        care: &Bits,
        left: &mut Vec<Row>,
    ) -> Result<()> {
        let (Some(from), Some(to)) = (care.first_in(from, to), care.last_in(from, to)) else {
            return Ok(());
        };
        let cuts = cuts.into_iter().filter(|cut| cut.from <= to && from <= cut.to);
        let (lasting, brief): (Vec<&Row>, Vec<&Row>) =
            cuts.partition(|cut| cut.from <= from && to <= cut.to);
        let lasting: Vec<_> = lasting.into_iter().map(|cut| &cut.piece).collect();
        let pieces = difference(pieces, &lasting, self.budget)?;
        if pieces.is_empty() || brief.is_empty() {
            left.extend(pieces.into_iter().map(|piece| Row { piece, from, to }));
            return spend(self.budget, left);
        }
        let mut changes: Vec<usize> =
            brief.iter().map(|cut| if cut.from > from { cut.from } else { cut.to + 1 }).collect();
        let middle = *changes.select_nth_unstable(brief.len() / 2).1;
        self.carve(pieces.clone(), from, middle - 1, brief.clone(), care, left)?;
        self.carve(pieces, middle, to, brief, care, left)
    }
}

fn covers(outer: &Row, inner: &Row) -> bool {
    outer.from <= inner.from && inner.to <= outer.to && outer.piece.plainly_includes(&inner.piece)
}

/// For each of `asking`, the `rows` at the same time, if those follow each other and are few.
fn partners_in_time(rows: &mut [Row], asking: &[Row]) -> Option<Vec<std::ops::Range<usize>>> {
    rows.sort_unstable_by_key(|row| (row.from, row.to));
    if !rows.is_sorted_by_key(|row| row.to) {
        return None;
    }
    let partners = |own: &Row| {
        let start = rows.partition_point(|row| row.to < own.from);
        start..start + rows[start..].iter().take_while(|row| row.from <= own.to).count()
    };
    let mut allowed = PAIRS_PER_ROW * (rows.len() + asking.len());
    let within_allowance = |found: std::ops::Range<usize>| {
        allowed = allowed.checked_sub(found.len())?;
        Some(found)
    };
    asking.iter().map(partners).map(within_allowance).collect()
}
