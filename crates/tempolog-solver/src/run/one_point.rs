//! Temporal operators with variables on their left, where a single point matters.
//!
//! Going forward from that point, what the cuts allow only shrinks, so most of them soon miss it.

use tempolog_polyhedra::engine::{Polyhedron, Union, difference, prune};

use super::bits::Bits;
use super::table::{Row, key_forms_of, pieces_at, rows_at, spend};
use super::{Demand, Outline, Run};
use crate::Result;
use crate::compile::node::Sweep;

const FIRST_WINDOW: usize = 16;
const WINDOW_GROWTH: usize = 3;

impl Run<'_> {
    /// `G`: the context itself is cut, and no complement is built.
    pub(super) fn always_at_one_point(
        &self,
        sweep: &Sweep,
        context: Vec<Row>,
        outline: &Outline,
    ) -> Result<Vec<Row>> {
        let point = outline.first;
        let later = self.suffix(point);
        let cuts = self.rows(&sweep.cuts, outline.rows(self.len - 1), outline.carrying(&later))?;
        let cuts = prune(cuts.into_iter().map(|cut| cut.piece).collect(), self.budget)?;
        Ok(rows_at(
            difference(pieces_at(context, point), &cuts.iter().collect::<Vec<_>>(), self.budget)?,
            point,
        ))
    }

    /// `U` and `W`: an `F` of the adds, within what is still allowed at each point.
    pub(super) fn until_at_one_point(&self, sweep: &Sweep, outline: &Outline) -> Result<Vec<Row>> {
        let point = outline.first;
        let (mut allowed, never_cut) = self.allowed_from(sweep, outline)?;
        let mut pieces = Vec::new();
        for row in never_cut {
            pieces.extend(sweep.initial.then(|| row.piece.clone()));
            // What the last point's cut leaves holds only past the end.
            allowed.extend((row.from <= row.to).then_some(row));
        }
        let adds = self.rows(&sweep.adds, allowed, outline.carrying(&self.suffix(point)))?;
        pieces.extend(adds.into_iter().map(|row| row.piece));
        Ok(rows_at(prune(pieces, self.budget)?, point))
    }

    /// The pieces that the cuts allow for a while, and those that they never take.
    fn allowed_from(&self, sweep: &Sweep, outline: &Outline) -> Result<(Vec<Row>, Vec<Row>)> {
        let (mut rows, mut allowed) = (Vec::new(), None::<Union>);
        // Cuts that look ahead cost a pass over the trace each time, so they are solved once.
        let mut window = if sweep.cuts.is_local() { FIRST_WINDOW } else { self.len };
        let mut from = outline.first;
        while from < self.len && allowed.as_ref().is_none_or(|allowed| !allowed.is_empty()) {
            let to = (from + window).min(self.len) - 1;
            let piece = match &allowed {
                Some(allowed) => Polyhedron::hull(allowed.pieces(), &sweep.cuts.variables),
                None => outline.hull.clone(),
            };
            let care = Bits::span(self.len, from, to);
            let mut cuts =
                self.rows(&sweep.cuts, vec![Row { piece, from, to }], Demand::each(&care))?;
            cuts.sort_unstable_by_key(|cut| cut.from);
            for cut in &cuts {
                let start =
                    || Union::of(vec![outline.hull.clone()], outline.first, key_forms_of(&cuts));
                let effective = cut.from + usize::from(!sweep.cuts_win);
                allowed.get_or_insert_with(start).subtract(
                    &cut.piece,
                    effective,
                    self.budget,
                    &mut |piece, from| {
                        rows.extend((from < effective).then(|| Row {
                            piece,
                            from,
                            to: effective - 1,
                        }));
                    },
                )?;
                spend(self.budget, &rows)?;
            }
            (from, window) = (to + 1, window * WINDOW_GROWTH);
        }
        let mut never_cut = Vec::new();
        let mut keep = |piece, from| never_cut.push(Row { piece, from, to: self.len - 1 });
        match allowed {
            Some(mut allowed) => allowed.drain(&mut keep),
            None => keep(outline.hull.clone(), outline.first),
        }
        Ok((rows, never_cut))
    }
}
