//! Operations on whole tables: restriction to some points, join and difference.
//!
//! Each acts point by point on the tables' values, and is right at the needed points only. None
//! goes through the points one by one: the work follows the rows.

use tempolog_polyhedra::engine::{Budget, Polyhedron, difference};

use super::Run;
use super::bits::Bits;
use super::demand::Demand;
use super::table::{Row, RowIndex, charge, pieces_at};
use crate::Result;

/// Trying this many pairs for each row costs less than building an index.
const PAIRS_PER_ROW: usize = 8;

/// The rows at the points of `held`, which are among the needed ones.
pub(super) fn restrict(
    mut rows: Vec<Row>,
    held: &Bits,
    demand: Demand<'_>,
    budget: &Budget,
) -> Result<Vec<Row>> {
    // A piece that is carried back from its last point covers the earlier ones.
    if demand.carry.is_some() {
        rows.retain_mut(|row| {
            held.last_in(row.from, row.to).map(|last| (row.from, row.to) = (last, last)).is_some()
        });
        return Ok(rows);
    }
    // A row is split only where a needed point fails. It may run across the others.
    let failed = demand.needed.clone().and_not(held);
    let mut kept = Vec::with_capacity(rows.len());
    for mut row in rows {
        let mut next = held.first_in(row.from, row.to);
        while let Some(from) = next {
            let to = failed.first_in(from, row.to).map_or(row.to, |failure| failure - 1);
            next = held.first_in(to + 1, row.to);
            let piece =
                if next.is_some() { row.piece.clone() } else { std::mem::take(&mut row.piece) };
            kept.push(Row { piece, from, to });
            charge(budget, &kept)?;
        }
    }
    Ok(kept)
}

impl Run<'_> {
    /// The intersection of two tables: a row for each pair of rows that meet in time and space.
    pub(super) fn join(
        &self,
        left: Vec<Row>,
        right: Vec<Row>,
        demand: Demand<'_>,
    ) -> Result<Vec<Row>> {
        let needed = demand.needed;
        let size = |rows: &[Row]| (rows.len(), rows.first().map(|row| row.piece.slabs().len()));
        let (mut few, many) =
            if size(&left) < size(&right) { (left, right) } else { (right, left) };
        match &few[..] {
            [] => return Ok(few),
            [only] => return self.join_one(many, only, needed),
            _ => {}
        }
        let mut joined = Vec::new();
        let mut pair = |a: &Row, b: &Row| {
            if let Some((from, to)) = a.overlap(b.from, b.to, needed) {
                joined.extend(a.piece.meet(&b.piece).map(|piece| Row { piece, from, to }));
            }
            charge(self.budget, &joined)
        };
        let mut many = many;
        // The cheapest way to find the pairs: try them all, search by time, or build an index.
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
            // A row can be narrowed down only by a partner that lasts as long as it does.
            let lifetime =
                |rows: &[Row]| rows.iter().map(|row| row.to - row.from).sum::<usize>() / rows.len();
            let [asking, partners] =
                if lifetime(&few) < lifetime(&many) { [&few, &many] } else { [&many, &few] };
            joined = self.pairs(asking, partners, demand)?;
        }
        // Pruning pays only if the join has multiplied the rows.
        if joined.len() > few.len() + many.len() {
            self.compact(joined, Demand::exact(needed))
        } else {
            Ok(joined)
        }
    }

    /// The join with a table of one row, which narrows each piece in place.
    fn join_one(&self, rows: Vec<Row>, only: &Row, needed: &Bits) -> Result<Vec<Row>> {
        self.budget.check_room(rows.len(), &only.piece)?;
        let joined = rows.into_iter().filter_map(|row| {
            let (from, to) = row.overlap(only.from, only.to, needed)?;
            let piece = row.piece.within(only.piece.slabs().iter().cloned())?;
            Some(self.budget.step(0).map(|()| Row { piece, from, to }))
        });
        Ok(joined.collect::<std::result::Result<_, _>>()?)
    }

    /// The difference of two tables: what is left of `rows` once the `cuts` are taken away.
    pub(super) fn subtract(&self, rows: Vec<Row>, cuts: &[Row], needed: &Bits) -> Result<Vec<Row>> {
        let mut left = Vec::new();
        if cuts.is_empty() {
            return Ok(rows);
        }
        if let Some((point, _)) = needed.ends().filter(|ends| ends.0 == ends.1) {
            self.subtract_over_span(
                pieces_at(rows, point),
                point,
                point,
                cuts.iter().collect(),
                needed,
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
                self.subtract_over_span(
                    vec![row.piece],
                    row.from,
                    row.to,
                    near,
                    needed,
                    &mut left,
                )?;
            }
        }
        Ok(left)
    }

    /// Adds to `left` what the cuts leave of `pieces` over the points `from..=to`.
    ///
    /// As in a segment tree, the cuts that last the whole span are applied once, and the span is
    /// then halved for the others. So a long cut is not applied anew wherever a short one starts or
    /// ends.
    fn subtract_over_span(
        &self,
        pieces: Vec<Polyhedron>,
        from: usize,
        to: usize,
        cuts: Vec<&Row>,
        needed: &Bits,
        left: &mut Vec<Row>,
    ) -> Result<()> {
        let (Some(from), Some(to)) = (needed.first_in(from, to), needed.last_in(from, to)) else {
            return Ok(());
        };
        let cuts = cuts.into_iter().filter(|cut| cut.from <= to && from <= cut.to);
        let (lasting, brief): (Vec<&Row>, Vec<&Row>) =
            cuts.partition(|cut| cut.from <= from && to <= cut.to);
        let lasting: Vec<_> = lasting.into_iter().map(|cut| &cut.piece).collect();
        let pieces = difference(pieces, &lasting, self.budget)?;
        if pieces.is_empty() || brief.is_empty() {
            left.extend(pieces.into_iter().map(|piece| Row { piece, from, to }));
            return charge(self.budget, left);
        }
        // Each brief cut starts or ends inside the span, so both halves are shorter than it.
        let mut changes: Vec<usize> =
            brief.iter().map(|cut| if cut.from > from { cut.from } else { cut.to + 1 }).collect();
        let middle = *changes.select_nth_unstable(brief.len() / 2).1;
        self.subtract_over_span(pieces.clone(), from, middle - 1, brief.clone(), needed, left)?;
        self.subtract_over_span(pieces, middle, to, brief, needed, left)
    }
}

/// Whether `outer` includes `inner`, in time and in space, as far as comparing bounds shows.
fn covers(outer: &Row, inner: &Row) -> bool {
    outer.from <= inner.from && inner.to <= outer.to && outer.piece.plainly_includes(&inner.piece)
}

/// For each of `asking`, the range of `rows` that share a point with it. It sorts `rows`.
///
/// There is no answer if one row's span lies strictly inside another's, which defeats a binary
/// search, or if the pairs are so many that an index would be cheaper.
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
