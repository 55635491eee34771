//! Candidates that are written out, each with the smallest trap space that holds it.

use std::cmp::Ordering;

use super::lanes::Lanes;
use crate::bdd::{Bdd, Manager, Outcome};
use crate::rows::Rows;

/// Distinct states, in groups that no path and no trap space of theirs connects.
pub(crate) struct Crowd {
    /// By group, and within one by their words.
    pub(crate) rows: Rows,
    /// The variables that are free in the trap space of each row.
    spans: Rows,
    groups: Vec<std::ops::Range<usize>>,
}

impl Crowd {
    pub(crate) fn new(bdd: &mut Manager, lanes: &Lanes, rows: &Rows) -> Outcome<Self> {
        let spans = lanes.spans(bdd, rows)?;
        Ok(Self::grouped(rows, &spans, (0..rows.len()).collect()))
    }

    /// Keeps one row of each trap space.
    pub(crate) fn merged(&self) -> Self {
        let mut seen = rustc_hash::FxHashSet::default();
        let is_first = |&index: &usize| {
            let words = self.rows.get(index).iter().zip(self.spans.get(index));
            seen.insert(words.map(|(word, free)| (word & !free, *free)).collect::<Vec<_>>())
        };
        Self::grouped(&self.rows, &self.spans, (0..self.rows.len()).filter(is_first).collect())
    }

    fn grouped(rows: &Rows, spans: &Rows, mut order: Vec<usize>) -> Self {
        let mut constant = vec![u64::MAX; rows.stride()];
        for span in spans.iter() {
            constant.iter_mut().zip(span).for_each(|(constant, free)| *constant &= !free);
        }
        let by_group = |a: usize, b: usize| {
            let key = |index| rows.get(index).iter().zip(&constant).map(|(word, mask)| word & mask);
            key(a).cmp(key(b))
        };
        order.sort_unstable_by(|&a, &b| by_group(a, b).then_with(|| rows.get(a).cmp(rows.get(b))));
        let (mut groups, mut start) = (Vec::new(), 0);
        for group in order.chunk_by(|&a, &b| by_group(a, b) == Ordering::Equal) {
            groups.push(start..start + group.len());
            start += group.len();
        }
        Self { rows: rows.select(order.iter().copied()), spans: spans.select(order), groups }
    }

    /// The rows whose trap spaces hold no other row and nothing of `known`, and then the others.
    ///
    /// With `whole_groups`, a row is among the first only if all of its group are.
    pub(crate) fn lone(
        &self,
        bdd: &mut Manager,
        known: &Bdd,
        whole_groups: bool,
    ) -> Outcome<(Rows, Rows)> {
        let (mut lone, mut others) = (self.rows.emptied(), self.rows.emptied());
        let mut tested = 0_usize;
        for group in &self.groups {
            let (mut verdicts, mut all) = (Vec::new(), true);
            for index in group.clone() {
                let (row, free) = (self.rows.get(index), self.spans.get(index));
                let is_lone = (all || !whole_groups)
                    && !self.has_another(group.start, group.end, row, free)
                    && !bdd.meets(known, row, free);
                verdicts.push(is_lone);
                all &= is_lone;
                tested += 1;
                if tested.is_multiple_of(64) {
                    bdd.charge(64 * 16)?;
                }
            }
            for (index, is_lone) in group.clone().zip(verdicts) {
                let side = if is_lone && (all || !whole_groups) { &mut lone } else { &mut others };
                side.push(self.rows.get(index));
            }
        }
        Ok((lone, others))
    }

    /// Whether a row of `start..end` differs from `centre`, but in `free` variables alone.
    fn has_another(&self, start: usize, end: usize, centre: &[u64], free: &[u64]) -> bool {
        let (first, last) = (self.rows.get(start), self.rows.get(end - 1));
        for word in 0..centre.len() {
            // The rows are sorted, so all share the bits before the first in which these two differ.
            let fork = (first[word] ^ last[word]).checked_ilog2().map(|place| 1_u64 << place);
            let shared = fork.map_or(u64::MAX, |fork| !(fork | (fork - 1)));
            if (first[word] ^ centre[word]) & !free[word] & shared != 0 {
                return false;
            }
            let Some(fork) = fork else { continue };
            let (mut off, mut on) = (start, end - 1);
            while on - off > 1 {
                let middle = off.midpoint(on);
                *(if self.rows.get(middle)[word] & fork == 0 { &mut off } else { &mut on }) =
                    middle;
            }
            let fits = |value: u64| (centre[word] ^ value) & !free[word] & fork == 0;
            return fits(0) && self.has_another(start, on, centre, free)
                || fits(fork) && self.has_another(on, end, centre, free);
        }
        first != centre
    }
}
