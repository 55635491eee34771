//! Temporal operators: one pass from the end of the trace, which records each piece's lifetime.

use std::cmp::Reverse;

use tempolog_polyhedra::engine::{Budget, KeyForms, Polyhedron, Union, prune};

use super::bits::Bits;
use super::table::{Row, RowIndex, key_forms_of, pieces_at, rows_at};
use super::{Demand, Outline, Run};
use crate::Result;
use crate::compile::node::Sweep;

/// A union that changes as time runs backwards, and the rows of the pieces that have left it.
struct History<'a> {
    alive: Union,
    rows: Vec<Row>,
    care: &'a Bits,
    /// The latest point that matters and is not after the one being swept.
    now: usize,
}

impl<'a> History<'a> {
    fn new(keys: KeyForms, care: &'a Bits) -> Self {
        Self { alive: Union::new(keys), rows: Vec::new(), care, now: usize::MAX }
    }

    /// Goes back to `point`, unless no point from `floor` to there matters.
    fn rewind(&mut self, point: usize, floor: usize) -> bool {
        if point < self.now {
            let Some(now) = self.care.last_in(floor, point) else { return false };
            self.now = now;
        }
        true
    }

    /// Runs a change. A piece that leaves held from the next point until the one at which it came.
    fn change<T>(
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

    fn add(&mut self, piece: Polyhedron) {
        self.change(|alive, now, leave| alive.insert(piece, now, leave));
    }

    /// Ends every lifetime at `from`, and starts afresh.
    fn close(&mut self, from: usize) {
        self.alive.drain(&mut |piece, to| self.rows.push(Row { piece, from, to }));
        self.now = usize::MAX;
    }

    fn spend(&self, budget: &Budget) -> Result<()> {
        self.rows.last().map_or(Ok(()), |row| budget.check_room(self.rows.len(), &row.piece))?;
        Ok(budget.step(self.rows.len() + self.alive.len())?)
    }
}

impl Run<'_> {
    pub(super) fn sweep(&self, sweep: &Sweep, outline: &Outline) -> Result<Vec<Row>> {
        if sweep.cuts.is_closed() {
            self.sweep_between_breaks(sweep, outline)
        } else if outline.first == outline.last {
            self.until_at_one_point(sweep, outline)
        } else {
            self.sweep_with_cuts(sweep, outline)
        }
    }

    /// Cuts without variables break the trace into stretches, in each of which the sweep is an `F`.
    fn sweep_between_breaks(&self, sweep: &Sweep, outline: &Outline) -> Result<Vec<Row>> {
        let end = self.len - 1;
        let breaks = match sweep.cuts.is_false() {
            true => Bits::none(self.len),
            false => self.truth(&sweep.cuts, &self.suffix(outline.first))?,
        };
        let (mut stretches, mut reached) = (Vec::new(), Bits::none(self.len));
        let mut next = Some(outline.first);
        while let Some(from) = next {
            let to = breaks.first_from(from).unwrap_or(end);
            stretches.push(Row { piece: outline.hull.clone(), from, to });
            reached.insert(from, to);
            next = outline.care.first_in(to + 1, outline.last);
        }
        let starts: Vec<usize> = stretches.iter().map(|stretch| stretch.from).collect();
        let runs_out = sweep.initial && reached.contains(end) && !breaks.contains(end);
        let reached = if sweep.cuts_win { reached.and_not(&breaks) } else { reached };

        let mut adds = self.rows(&sweep.adds, stretches, outline.carrying(&reached))?;
        adds.extend(runs_out.then(|| Row { piece: outline.hull.clone(), from: end, to: end }));
        adds.retain_mut(|row| {
            reached.last_in(row.from, row.to).map(|last| row.to = last).is_some()
        });
        if outline.first < outline.last {
            adds.sort_unstable_by_key(|row| Reverse(row.to));
        }
        let mut stretch = starts.len() - 1;
        for row in &mut adds {
            while starts[stretch] > row.to {
                stretch -= 1;
            }
            row.from = starts[stretch];
        }
        self.absorb_earlier(adds, &outline.care)
    }

    /// Drops the pieces, or the parts of their lifetimes, that others plainly cover.
    pub(super) fn compact(&self, mut rows: Vec<Row>, demand: Demand<'_>) -> Result<Vec<Row>> {
        // With a horizon, the sweep above is about to do the same.
        if rows.len() < 2 || demand.horizon.is_some() {
            return Ok(rows);
        }
        rows.sort_unstable_by_key(|row| Reverse((row.from, row.to)));
        self.absorb_earlier(rows, demand.care)
    }

    /// Prunes each group of rows that start together. A group's rows come from the longest to the
    /// shortest, unless just one point matters.
    fn absorb_earlier(&self, rows: Vec<Row>, care: &Bits) -> Result<Vec<Row>> {
        if rows.len() < 2 {
            return Ok(rows);
        }
        if let Some((point, _)) = care.ends().filter(|ends| ends.0 == ends.1) {
            return Ok(rows_at(prune(pieces_at(rows, point), self.budget)?, point));
        }
        let mut history = History::new(key_forms_of(&rows), care);
        let mut rows = rows.into_iter().peekable();
        while let Some(row) = rows.next() {
            let from = row.from;
            let ends_group = rows.peek().is_none_or(|next| next.from != from);
            if ends_group && history.alive.is_empty() {
                history.rows.push(row);
            } else if history.rewind(row.to, from) {
                history.add(row.piece);
            }
            if ends_group {
                history.close(from);
            }
            history.spend(self.budget)?;
        }
        Ok(history.rows)
    }

    fn sweep_with_cuts(&self, sweep: &Sweep, outline: &Outline) -> Result<Vec<Row>> {
        let (end, later) = (self.len - 1, self.suffix(outline.first));
        let demand =
            if sweep.only_cuts() { outline.carrying(&later) } else { Demand::each(&later) };
        let mut cuts = self.rows(&sweep.cuts, outline.rows(end), demand)?;
        let mut adds = self.rows(&sweep.adds, outline.rows(end), Demand::each(&later))?;
        if sweep.cuts_win && !adds.is_empty() {
            adds = self.subtract(adds, &cuts, &later)?;
        }
        cuts.sort_unstable_by_key(|cut| Reverse(cut.to));
        adds.sort_unstable_by_key(|add| Reverse(add.from));
        // A cut that lasts must also meet the pieces that come while it does.
        let lasts = !adds.is_empty() && cuts.iter().any(|cut| cut.from < cut.to);
        let mut lasting = lasts.then(|| RowIndex::new(&cuts, &adds));

        let mut history =
            History::new(key_forms_of(&adds).with(key_forms_of(&cuts)), &outline.care);
        history.rewind(end, outline.first);
        if sweep.initial {
            history.add(outline.hull.clone());
        }
        let (mut adds, mut starting) = (adds.into_iter().peekable(), (0..cuts.len()).peekable());
        let mut due: Vec<usize> = Vec::new();
        let mut next = Some(end);
        while let Some(point) = next {
            history.rewind(point, outline.first);
            due.extend(std::iter::from_fn(|| starting.next_if(|&at| cuts[at].to == point)));
            due.sort_unstable();
            due.dedup();
            for at in due.drain(..) {
                history.change(|alive, now, leave| {
                    alive.subtract(&cuts[at].piece, now, self.budget, leave)
                })?;
            }
            while let Some(add) = adds.next_if(|add| add.from == point) {
                if let Some(index) = lasting.as_mut().filter(|_| point > outline.first) {
                    index.across(&add.piece, point - 1, point - 1, |at| {
                        due.push(at);
                        true
                    });
                }
                if outline.care.first_in(point + 1, add.to).is_some() {
                    history.rows.push(Row {
                        piece: add.piece.clone(),
                        from: point + 1,
                        to: add.to,
                    });
                }
                history.add(add.piece);
            }
            history.spend(self.budget)?;
            let upcoming =
                adds.peek().map(|add| add.from).max(starting.peek().map(|&at| cuts[at].to));
            next = if due.is_empty() { upcoming } else { Some(point - 1) };
        }
        history.close(outline.first);
        Ok(history.rows)
    }
}
