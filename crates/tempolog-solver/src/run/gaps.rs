//! The complement of a table whose pieces form a staircase at every point.
//!
//! It has one piece, a *gap*, between each two neighbouring steps and one at either end. So a step
//! that comes or goes changes two gaps, however many there are.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Bound::{Excluded, Unbounded};

use tempolog_polyhedra::engine::{Reach, Staircase};

use super::Run;
use super::demand::Outline;
use super::table::{Row, charge};
use crate::Result;

/// Fewer cuts are simply subtracted.
const FEW_CUTS: usize = 8;

/// The steps that hold at the point being swept, as time runs backwards.
struct Steps<'a> {
    staircase: &'a Staircase,
    outline: &'a Outline,
    /// The row of each step, by its reach on the first side.
    rows: BTreeMap<&'a Reach, usize>,
    /// For each row, the last point of the gap that follows its step; and then of the first gap.
    gap_ends: Vec<usize>,
    gaps: Vec<Row>,
}

impl<'a> Steps<'a> {
    fn corner(&self, row: usize) -> &'a [Reach; 2] {
        &self.staircase.corners()[row]
    }

    /// The steps on either side of this reach, without any that has it.
    fn around(&self, reach: &'a Reach) -> [Option<usize>; 2] {
        let before = self.rows.range::<&Reach, _>(..reach).next_back();
        [before, self.rows.range::<&Reach, _>((Excluded(reach), Unbounded)).next()]
            .map(|it| it.map(|it| *it.1))
    }

    /// Gives the gap between two steps its row, from `from` on, and starts the one that takes its place.
    fn end_gap(&mut self, [before, after]: [Option<usize>; 2], from: usize) {
        let slot = before.unwrap_or(self.gap_ends.len() - 1);
        let to = std::mem::replace(&mut self.gap_ends[slot], from.saturating_sub(1));
        if self.outline.needed.first_in(from, to).is_some() {
            let reaches =
                [before.map(|row| &self.corner(row)[0]), after.map(|row| &self.corner(row)[1])];
            let piece = self.staircase.beyond(&self.outline.hull, reaches);
            self.gaps.extend(piece.map(|piece| Row { piece, from, to }));
        }
    }

    /// Takes a step away from `point` backwards, if it is there.
    fn remove(&mut self, row: usize, point: usize) {
        let reach = &self.corner(row)[0];
        if self.rows.get(reach) == Some(&row) {
            let [before, after] = self.around(reach);
            self.end_gap([before, Some(row)], point + 1);
            self.end_gap([Some(row), after], point + 1);
            self.rows.remove(reach);
        }
    }

    /// Adds a step from `point` backwards. It fails if one step includes another that outlasts it,
    /// which would have to come back.
    fn insert(&mut self, row: usize, point: usize, cuts: &[Row]) -> Option<()> {
        let [across, up] = self.corner(row);
        if let Some((_, &wider)) = self.rows.range::<&Reach, _>(across..).next()
            && self.corner(wider)[1] >= *up
        {
            return (cuts[wider].from <= cuts[row].from).then_some(());
        }
        while let Some((_, &inside)) = self.rows.range::<&Reach, _>(..=across).next_back()
            && self.corner(inside)[1] <= *up
        {
            (cuts[row].from <= cuts[inside].from).then_some(())?;
            self.remove(inside, point);
        }
        self.end_gap(self.around(across), point + 1);
        self.gap_ends[row] = point;
        self.rows.insert(across, row);
        Some(())
    }
}

impl Run<'_> {
    /// What the cuts leave of the outline's hull at its points, unless they are no staircase.
    pub(super) fn gaps(&self, cuts: &[Row], outline: &Outline) -> Result<Option<Vec<Row>>> {
        let pieces = cuts.iter().map(|cut| &cut.piece);
        let Some(staircase) =
            (cuts.len() > FEW_CUTS).then(|| Staircase::within(&outline.hull, pieces)).flatten()
        else {
            return Ok(None);
        };
        // At each point, the steps that have ended go before the new ones come.
        let mut changes = Vec::with_capacity(cuts.len());
        for (row, cut) in cuts
            .iter()
            .enumerate()
            .filter(|(_, cut)| cut.from <= outline.last && outline.first <= cut.to)
        {
            changes.push((Reverse(cut.to.min(outline.last)), true, row));
            changes.extend((cut.from > outline.first).then(|| (Reverse(cut.from - 1), false, row)));
        }
        changes.sort_unstable();
        let gap_ends = vec![outline.last; cuts.len() + 1];
        let mut steps = Steps {
            staircase: &staircase,
            outline,
            rows: BTreeMap::new(),
            gap_ends,
            gaps: Vec::new(),
        };
        for (Reverse(point), comes, row) in changes {
            if !comes {
                steps.remove(row, point);
            } else if steps.insert(row, point, cuts).is_none() {
                return Ok(None);
            }
            charge(self.budget, &steps.gaps)?;
        }
        let mut before = None;
        for after in std::mem::take(&mut steps.rows).into_values().map(Some).chain([None]) {
            steps.end_gap([before, after], outline.first);
            before = after;
        }
        Ok(Some(steps.gaps))
    }
}
