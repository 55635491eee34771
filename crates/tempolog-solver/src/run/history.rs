//! Turning a union that changes over time into a table, and pruning tables that way.
//!
//! Time runs backwards here. A piece gets one row, when it leaves the union, so the cost follows
//! the changes and not the union's size at each point.

use std::cmp::Reverse;

use tempolog_polyhedra::engine::{Budget, KeyForms, Polyhedron, Union, prune};

use super::Run;
use super::bits::Bits;
use super::demand::Demand;
use super::table::{Row, key_forms_of, pieces_at, rows_at};
use crate::Result;

/// A union that changes as time runs backwards, and the rows of the pieces that have left it.
///
/// Each piece in the union is tagged with the last point at which it holds. Changes are dated by
/// needed points only, so a piece that comes and goes between two of them leaves no row.
pub(super) struct History<'a> {
    /// The value at `now`.
    alive: Union,
    /// The pieces that have left, each with the points at which it held.
    pub(super) rows: Vec<Row>,
    needed: &'a Bits,
    /// The latest needed point that is not after the one being swept, or `usize::MAX` at the start.
    now: usize,
}

impl<'a> History<'a> {
    pub(super) fn new(keys: KeyForms, needed: &'a Bits) -> Self {
        Self { alive: Union::new(keys), rows: Vec::new(), needed, now: usize::MAX }
    }

    /// Goes back to `point` and returns true, unless no point from `floor` to there is needed.
    pub(super) fn rewind(&mut self, point: usize, floor: usize) -> bool {
        if point < self.now {
            let Some(now) = self.needed.last_in(floor, point) else { return false };
            self.now = now;
        }
        true
    }

    /// Changes the union. `change` is given it, the tag for new pieces, and a function to call with
    /// each piece that leaves. Such a piece held from just after `now` until its tag.
    pub(super) fn change<T>(
        &mut self,
        change: impl FnOnce(&mut Union, usize, &mut dyn FnMut(Polyhedron, usize)) -> T,
    ) -> T {
        let from = self.now + 1;
        change(&mut self.alive, self.now, &mut |piece, to| {
            if from <= to {
                self.rows.push(Row { piece, from, to });
            }
        })
    }

    /// Adds a piece that holds from `now` backwards. Those that it includes leave.
    pub(super) fn add(&mut self, piece: Polyhedron) {
        self.change(|alive, now, leave| alive.insert(piece, now, leave));
    }

    /// Ends every lifetime at `from`, and starts afresh.
    pub(super) fn close(&mut self, from: usize) {
        self.alive.drain(&mut |piece, to| self.rows.push(Row { piece, from, to }));
        self.now = usize::MAX;
    }

    /// Counts one step of work, and fails if the rows and the union together are over the budget.
    pub(super) fn charge(&self, budget: &Budget) -> Result<()> {
        self.rows.last().map_or(Ok(()), |row| budget.check_room(self.rows.len(), &row.piece))?;
        Ok(budget.step(self.rows.len() + self.alive.len())?)
    }
}

impl Run<'_> {
    /// The same table in fewer rows: drops a piece at the points where one that starts with it
    /// includes it, as far as comparing bounds shows.
    pub(super) fn compact(&self, mut rows: Vec<Row>, demand: Demand<'_>) -> Result<Vec<Row>> {
        // If the rows will be carried back, the sweep above is about to do the same.
        if rows.len() < 2 || demand.carry.is_some() {
            return Ok(rows);
        }
        rows.sort_unstable_by_key(|row| Reverse((row.from, row.to)));
        self.prune_groups(rows, demand.needed)
    }

    /// Prunes each group of rows that start at the same point.
    ///
    /// A group's rows must be adjacent and, unless just one point is needed, go from the longest to
    /// the shortest. That is the order in which a sweep from the end meets them.
    pub(super) fn prune_groups(&self, rows: Vec<Row>, needed: &Bits) -> Result<Vec<Row>> {
        if rows.len() < 2 {
            return Ok(rows);
        }
        if let Some((point, _)) = needed.ends().filter(|ends| ends.0 == ends.1) {
            return Ok(rows_at(prune(pieces_at(rows, point), self.budget)?, point));
        }
        let mut history = History::new(key_forms_of(&rows), needed);
        let mut rows = rows.into_iter().peekable();
        while let Some(row) = rows.next() {
            let from = row.from;
            let ends_group = rows.peek().is_none_or(|next| next.from != from);
            // A row alone in its group has nothing to be compared with.
            if ends_group && history.alive.is_empty() {
                history.rows.push(row);
            } else if history.rewind(row.to, from) {
                history.add(row.piece);
            }
            if ends_group {
                history.close(from);
            }
            history.charge(self.budget)?;
        }
        Ok(history.rows)
    }
}
