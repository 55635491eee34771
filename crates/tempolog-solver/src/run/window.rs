//! Windows on tables.
//!
//! A window only moves the run of points at which a piece holds: to those whose spans meet it. That
//! makes runs overlap, so each is then cut back to where no larger piece holds.

use tempolog_polyhedra::engine::{BoxIndex, Search, Visit, prune};

use super::Run;
use super::algebra::restrict;
use super::bits::Bits;
use super::demand::{Carry, Demand, Outline};
use super::spans::Spans;
use super::table::{Row, key_forms_of, rows_at};
use crate::Result;
use crate::compile::node::Window;

impl Run<'_> {
    pub(super) fn spans(&self, window: &Window, first: usize, last: usize) -> Spans {
        Spans::new(self.trace.times(), &window.delays, first, last)
    }

    /// The table of the points whose window meets the operand, within the outline. That is the
    /// window's value, or the complement of it if it is negated.
    pub(super) fn window(&self, window: &Window, outline: &Outline) -> Result<Vec<Row>> {
        let spans = self.spans(window, outline.first, outline.last);
        let needed = spans.reaching(&self.suffix(outline.first)).and(&outline.needed);
        let covered = spans.covered_from(&needed);
        let Some((from, to)) = covered.ends() else { return Ok(Vec::new()) };
        let around = vec![Row { piece: outline.hull.clone(), from, to }];
        if outline.first == outline.last {
            let carry =
                Some(Carry { targets: &Bits::span(self.len, from, from), last_target: from });
            let rows =
                self.rows(&window.operand, around, Demand { carry, ..Demand::exact(&covered) })?;
            let pieces = rows.into_iter().map(|row| row.piece).collect();
            return Ok(rows_at(prune(pieces, self.budget)?, outline.first));
        }
        let mut rows = self.rows(&window.operand, around, Demand::exact(&covered))?;
        rows.retain_mut(|row| {
            let points = spans.meeting(row.from, row.to);
            let ends = points.end.checked_sub(1).and_then(|last| {
                needed.first_in(points.start, last).zip(needed.last_in(points.start, last))
            });
            ends.map(|ends| (row.from, row.to) = ends).is_some()
        });
        // A row may run across a point whose window is empty, where it must not hold.
        restrict(self.trimmed(rows)?, &needed, Demand::exact(&outline.needed), self.budget)
    }

    /// The same table, with each row cut back at both ends to where no row that outlasts it on that
    /// side plainly includes it.
    fn trimmed(&self, mut rows: Vec<Row>) -> Result<Vec<Row>> {
        for _ in 0..2 {
            rows = self.ended_by_larger(rows)?;
            // The second round is the first with time reversed.
            for row in &mut rows {
                (row.from, row.to) = (self.len - 1 - row.to, self.len - 1 - row.from);
            }
        }
        Ok(rows)
    }

    /// Ends each row where one starts that includes it and lasts as long. Equal pieces become one.
    fn ended_by_larger(&self, mut rows: Vec<Row>) -> Result<Vec<Row>> {
        rows.sort_unstable_by_key(|row| (row.from, row.to));
        let (keys, mut index) = (key_forms_of(&rows), BoxIndex::default());
        let mut is_gone = vec![false; rows.len()];
        for at in 0..rows.len() {
            let (earlier, [row, ..]) = rows.split_at_mut(at) else { break };
            let (extent, start) = (keys.ranges(&row.piece).collect(), row.from);
            index.search(Search::Inside, &extent, |other| {
                let own = &mut earlier[other];
                if own.to + 1 < start {
                    return Visit::Remove;
                } else if own.to > row.to || !row.piece.plainly_includes(&own.piece) {
                    return Visit::Keep;
                }
                if own.piece == row.piece {
                    row.from = row.from.min(own.from);
                }
                is_gone[other] = own.from >= row.from;
                own.to = own.to.min(row.from.saturating_sub(1));
                Visit::Remove
            });
            index.insert(at, &extent);
            self.budget.step(rows.len())?;
        }
        let mut is_gone = is_gone.into_iter();
        rows.retain(|_| is_gone.next() == Some(false));
        Ok(rows)
    }
}
