//! Temporal operators with variables: `value(i) = reach(i) ∪ (value(i + 1) − avoid(i))`.
//!
//! Both operands are solved first, as tables. One pass from the end of the trace then visits only
//! the points at which the value can change, and records each piece's lifetime.

use std::cmp::Reverse;

use super::Run;
use super::bits::Bits;
use super::demand::{Demand, Outline};
use super::history::History;
use super::table::{Row, RowIndex, key_forms_of};
use crate::Result;
use crate::compile::node::Sweep;

impl Run<'_> {
    /// The sweep's value within the outline's hull, at the outline's points.
    pub(super) fn sweep(&self, sweep: &Sweep, outline: &Outline) -> Result<Vec<Row>> {
        if sweep.avoid.is_closed() {
            self.sweep_between_breaks(sweep, outline)
        } else if outline.first == outline.last {
            self.until_at_one_point(sweep, outline)
        } else {
            self.sweep_in_general(sweep, outline)
        }
    }

    /// A sweep whose `avoid` is closed, as in `F φ` or `([A] < 5) U φ`.
    ///
    /// At a *break*, a point where `avoid` holds, all that came from later points is lost, and
    /// elsewhere nothing is. So the breaks divide the trace into stretches, in each of which the
    /// sweep is an `F`.
    fn sweep_between_breaks(&self, sweep: &Sweep, outline: &Outline) -> Result<Vec<Row>> {
        let end = self.len - 1;
        let breaks = match sweep.avoid.is_false() {
            true => Bits::none(self.len),
            false => self.truth(&sweep.avoid, &self.suffix(outline.first))?,
        };
        // A stretch goes from a needed point to the next break, inclusive. No other point is read.
        let (mut stretches, mut in_stretch) = (Vec::new(), Bits::none(self.len));
        let mut next = Some(outline.first);
        while let Some(from) = next {
            let to = breaks.first_from(from).unwrap_or(end);
            stretches.push(Row { piece: outline.hull.clone(), from, to });
            in_stretch.insert(from, to);
            next = outline.needed.first_in(to + 1, outline.last);
        }
        let starts: Vec<usize> = stretches.iter().map(|stretch| stretch.from).collect();
        // A `W` that gets to the end without a break holds for all values.
        let runs_out = sweep.past_end && in_stretch.contains(end) && !breaks.contains(end);
        let in_stretch = if sweep.avoid_wins { in_stretch.and_not(&breaks) } else { in_stretch };

        // Each stretch is its own row of the context, so no piece is dropped for one across a
        // break.
        let mut reach_rows =
            self.rows(&sweep.reach, stretches, outline.carried_back_from(&in_stretch))?;
        reach_rows.extend(runs_out.then(|| Row {
            piece: outline.hull.clone(),
            from: end,
            to: end,
        }));
        reach_rows.retain_mut(|row| {
            in_stretch.last_in(row.from, row.to).map(|last| row.to = last).is_some()
        });
        // With one needed point there is one stretch, and the order does not matter.
        if outline.first < outline.last {
            reach_rows.sort_unstable_by_key(|row| Reverse(row.to));
        }
        // Each piece is carried back to the start of its stretch.
        let mut stretch = starts.len() - 1;
        for row in &mut reach_rows {
            while starts[stretch] > row.to {
                stretch -= 1;
            }
            row.from = starts[stretch];
        }
        self.prune_groups(reach_rows, &outline.needed)
    }

    /// A sweep whose `avoid` has variables, needed at several points.
    ///
    /// Going backwards, a row of `avoid` is subtracted once, at its last point, and a row of
    /// `reach` joins the union once, at its first. A subtraction is repeated only if a new piece
    /// may meet it.
    fn sweep_in_general(&self, sweep: &Sweep, outline: &Outline) -> Result<Vec<Row>> {
        let (end, later) = (self.len - 1, self.suffix(outline.first));
        // `G` only needs the union of all that it must avoid later, as `F` does of what it reaches.
        let demand = if sweep.is_always() {
            outline.carried_back_from(&later)
        } else {
            Demand::exact(&later)
        };
        let mut avoid_rows = self.rows(&sweep.avoid, outline.rows(end), demand)?;
        if sweep.is_always() {
            avoid_rows.iter_mut().for_each(|cut| cut.from = outline.first);
            if let Some(gaps) = self.gaps(&avoid_rows, outline)? {
                return Ok(gaps);
            }
        }
        let mut reach_rows = self.rows(&sweep.reach, outline.rows(end), Demand::exact(&later))?;
        // Once `reach` and `avoid` are disjoint, it no longer matters which wins.
        if sweep.avoid_wins && !reach_rows.is_empty() {
            reach_rows = self.subtract(reach_rows, &avoid_rows, &later)?;
        }
        avoid_rows.sort_unstable_by_key(|cut| Reverse(cut.to));
        reach_rows.sort_unstable_by_key(|add| Reverse(add.from));
        // A row of `avoid` that lasts must also meet the pieces that come while it does.
        let lasts = !reach_rows.is_empty() && avoid_rows.iter().any(|cut| cut.from < cut.to);
        let mut lasting = lasts.then(|| RowIndex::new(&avoid_rows, &reach_rows));

        let mut history = History::new(
            key_forms_of(&reach_rows).with(key_forms_of(&avoid_rows)),
            &outline.needed,
        );
        history.rewind(end, outline.first);
        if sweep.past_end {
            history.add(outline.hull.clone());
        }
        let (mut reach_rows, mut starting) =
            (reach_rows.into_iter().peekable(), (0..avoid_rows.len()).peekable());
        // The rows of `avoid` to subtract at the next point visited.
        let mut due: Vec<usize> = Vec::new();
        let mut next = Some(end);
        while let Some(point) = next {
            history.rewind(point, outline.first);
            due.extend(std::iter::from_fn(|| starting.next_if(|&at| avoid_rows[at].to == point)));
            due.sort_unstable();
            due.dedup();
            for at in due.drain(..) {
                history.change(|alive, now, leave| {
                    alive.subtract(&avoid_rows[at].piece, now, self.budget, leave)
                })?;
            }
            while let Some(add) = reach_rows.next_if(|add| add.from == point) {
                if let Some(index) = lasting.as_mut().filter(|_| point > outline.first) {
                    index.across(&add.piece, point - 1, point - 1, |at| {
                        due.push(at);
                        true
                    });
                }
                // At its own later points the piece holds whatever is avoided, so it gets a row
                // apart from the union.
                if outline.needed.first_in(point + 1, add.to).is_some() {
                    history.rows.push(Row {
                        piece: add.piece.clone(),
                        from: point + 1,
                        to: add.to,
                    });
                }
                history.add(add.piece);
            }
            history.charge(self.budget)?;
            // The value stays the same until the next row of either table, unless one is due again.
            let upcoming = reach_rows
                .peek()
                .map(|add| add.from)
                .max(starting.peek().map(|&at| avoid_rows[at].to));
            next = if due.is_empty() { upcoming } else { Some(point - 1) };
        }
        history.close(outline.first);
        Ok(history.rows)
    }
}
