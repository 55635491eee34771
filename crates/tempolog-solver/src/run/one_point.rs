//! Temporal operators whose `avoid` has variables, where a single point is needed.
//!
//! That is the usual case at the top of a formula, and it allows going forward. A value is
//! *allowed* at a point if it has been in `avoid` nowhere on the way there. The allowed set only
//! shrinks, so most later pieces of `avoid`, the *cuts*, soon miss it and cost nothing.

use tempolog_polyhedra::engine::{Polyhedron, Union, prune};

use super::Run;
use super::bits::Bits;
use super::demand::{Demand, Outline};
use super::table::{Row, charge, key_forms_of, rows_at};
use crate::Result;
use crate::compile::node::Sweep;

/// `avoid` is solved in windows of points, each within what the earlier ones still allow. This is
/// the length of the first, and each is `WINDOW_GROWTH` times as long as the last.
const FIRST_WINDOW: usize = 16;
const WINDOW_GROWTH: usize = 3;

impl Run<'_> {
    /// What `G φ` takes away: every piece of `!φ` from here on. No complement is built in the whole
    /// space.
    pub(super) fn cuts_of_always(&self, sweep: &Sweep, outline: &Outline) -> Result<Vec<Row>> {
        let later = self.suffix(outline.first);
        let mut cuts =
            self.rows(&sweep.avoid, outline.rows(self.len - 1), outline.carried_back_from(&later))?;
        cuts.iter_mut().for_each(|cut| (cut.from, cut.to) = (outline.first, outline.first));
        Ok(cuts)
    }

    /// `U` and `W`: the union of `reach` over all later points, each within what is allowed there.
    pub(super) fn until_at_one_point(&self, sweep: &Sweep, outline: &Outline) -> Result<Vec<Row>> {
        let point = outline.first;
        let (mut allowed, never_cut) = self.allowed_from(sweep, outline)?;
        let mut pieces = Vec::new();
        for row in never_cut {
            // A `W` also holds for the values that stay allowed to the end.
            pieces.extend(sweep.past_end.then(|| row.piece.clone()));
            // What the last point's cut leaves holds only past the end.
            allowed.extend((row.from <= row.to).then_some(row));
        }
        let reach_rows =
            self.rows(&sweep.reach, allowed, outline.carried_back_from(&self.suffix(point)))?;
        pieces.extend(reach_rows.into_iter().map(|row| row.piece));
        Ok(rows_at(prune(pieces, self.budget)?, point))
    }

    /// The allowed set over time, as two tables: the rows that a cut ends, and those that last to
    /// the end. One of the latter starts past the end if the last point's cut made it.
    fn allowed_from(&self, sweep: &Sweep, outline: &Outline) -> Result<(Vec<Row>, Vec<Row>)> {
        // Until the first cut, `allowed` is `None` and stands for the whole hull. Each of its
        // pieces is tagged with its first point.
        let (mut rows, mut allowed) = (Vec::new(), None::<Union>);
        // Cuts that look ahead cost a pass over the trace each time, so they are solved once.
        let mut window = if sweep.avoid.is_local() { FIRST_WINDOW } else { self.len };
        let mut from = outline.first;
        while from < self.len && allowed.as_ref().is_none_or(|allowed| !allowed.is_empty()) {
            let to = (from + window).min(self.len) - 1;
            let piece = match &allowed {
                Some(allowed) => Polyhedron::hull(allowed.pieces(), &sweep.avoid.variables),
                None => outline.hull.clone(),
            };
            let needed = Bits::span(self.len, from, to);
            let mut cuts =
                self.rows(&sweep.avoid, vec![Row { piece, from, to }], Demand::exact(&needed))?;
            cuts.sort_unstable_by_key(|cut| cut.from);
            for cut in &cuts {
                let start =
                    || Union::of(vec![outline.hull.clone()], outline.first, key_forms_of(&cuts));
                // A cut spares its own point's `reach`, unless `avoid` wins. It is needed only
                // once, since nothing comes back.
                let effective = cut.from + usize::from(!sweep.avoid_wins);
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
                charge(self.budget, &rows)?;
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
