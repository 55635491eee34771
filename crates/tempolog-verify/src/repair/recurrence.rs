//! Whether a state lies in an attractor of a small edited network, with a bit for every state.
//!
//! This is what the evidence of a property needs if that keeps to an attractor. It is much quicker
//! than the checker, which would first have to build the network.

use std::collections::HashMap;

use tempolog_logical::{Level, Network};

use super::edit::Draft;
use super::evidence::Anchor;
use super::table::{PATTERNS, Table};

/// The flips of this many edited rules are kept.
const MAX_KEPT: usize = 4096;

/// For each threshold of a node, its column and the states in which the node crosses it.
type Flips = Vec<(usize, Vec<u64>)>;

/// The asynchronous moves of a network.
pub(super) struct Recurrence {
    table: Table,
    original: Vec<Flips>,
    /// By the index of the edited rule.
    edited: HashMap<usize, Flips>,
}

/// An attractor, and the states that the search for it met.
pub(super) struct Attractor {
    states: Vec<u64>,
    met: Vec<u64>,
}

impl Attractor {
    pub(super) fn has_met(&self, row: usize) -> bool {
        self.met[row / 64] >> (row % 64) & 1 == 1
    }

    pub(super) fn contains(&self, row: usize, must_cycle: bool) -> bool {
        let is_cyclic = || self.states.iter().map(|word| word.count_ones()).sum::<u32>() > 1;
        self.states[row / 64] >> (row % 64) & 1 == 1 && (!must_cycle || is_cyclic())
    }
}

impl Recurrence {
    /// `None` unless the network is small.
    pub(super) fn new(network: &Network) -> Option<Self> {
        let nodes = network.nodes();
        let table = Table::new(0..nodes.len(), nodes)?;
        let original = (0..nodes.len()).map(|node| flips(&table, node, &Draft::of(nodes, node)));
        Some(Self { original: original.collect(), table, edited: HashMap::new() })
    }

    /// An attractor that `anchor` leads to. Each of `rules` is a node and the index of its `draft`.
    pub(super) fn attractor(
        &mut self,
        anchor: &Anchor,
        rules: &[(usize, usize)],
        draft: impl Fn(usize) -> Draft,
    ) -> Attractor {
        if self.edited.len() > MAX_KEPT {
            self.edited.clear();
        }
        for &(node, index) in rules {
            self.edited.entry(index).or_insert_with(|| flips(&self.table, node, &draft(index)));
        }
        let of_node = |node: usize| match rules.iter().find(|rule| rule.0 == node) {
            Some((_, index)) => &self.edited[index],
            None => &self.original[node],
        };
        let moving = (0..self.original.len()).filter(|node| !anchor.held.contains(node));
        let flips: Vec<_> = moving.flat_map(of_node).collect();
        let (mut row, mut met) = (self.row(&anchor.state), None);
        loop {
            let mut start = vec![0_u64; self.table.words().count()];
            start[row / 64] = 1 << (row % 64);
            let states = closure(start.clone(), &flips, None);
            let returning = closure(start, &flips, Some(&states));
            let met = met.get_or_insert_with(|| states.clone());
            let lost = (0..states.len())
                .map(|at| (at, states[at] & !returning[at]))
                .find(|lost| lost.1 != 0);
            match lost {
                Some((at, word)) => row = 64 * at + word.trailing_zeros() as usize,
                None => return Attractor { states, met: std::mem::take(met) },
            }
        }
    }

    /// The bit of a state.
    pub(super) fn row(&self, state: &[Level]) -> usize {
        let reached = self
            .original
            .iter()
            .zip(state)
            .flat_map(|(flips, &level)| &flips[..usize::from(level)]);
        reached.map(|flip| 1_usize << flip.0).sum()
    }
}

fn flips(table: &Table, node: usize, draft: &Draft) -> Flips {
    let mut flips: Flips = table.columns_of(node).map(|column| (column, Vec::new())).collect();
    for rows in table.words() {
        let (rising, falling) = rows.moves(node, draft);
        for ((_, guard), level) in flips.iter_mut().zip(1..=Level::MAX) {
            let at = |level: Level| rows.at_least(node, level) & !rows.at_least(node, level + 1);
            guard.push((rising & at(level - 1)) | (falling & at(level)));
        }
    }
    flips
}

/// What `set` leads to; or, if there is a set to go `back_in`, those of its states that lead to `set`.
fn closure(mut set: Vec<u64>, flips: &[&(usize, Vec<u64>)], back_in: Option<&[u64]>) -> Vec<u64> {
    let mut before = vec![0; set.len()];
    while before != set && back_in != Some(&set[..]) {
        before.copy_from_slice(&set);
        for (column, guard) in flips {
            match back_in {
                None => spread(&mut set, *column, guard, |_, there| there),
                Some(_) => spread(&mut set, *column, guard, |here, _| here),
            }
        }
        if let Some(within) = back_in {
            set.iter_mut().zip(within).for_each(|(word, within)| *word &= within);
        }
    }
    set
}

/// Adds each state that differs from a member in `column`, if the guard has the one of the two that
/// `source` picks: it gets the new state's bit first.
fn spread(set: &mut [u64], column: usize, guard: &[u64], source: impl Fn(u64, u64) -> u64) {
    if let Some(&high) = PATTERNS.get(column) {
        let shift = 1_u32 << column;
        let swapped = |rows: u64| ((rows & high) >> shift) | ((rows & !high) << shift);
        for (word, &guard) in set.iter_mut().zip(guard) {
            *word |= swapped(*word) & source(guard, swapped(guard));
        }
        return;
    }
    let half = (1_usize << column) / 64;
    for (words, guards) in set.chunks_exact_mut(2 * half).zip(guard.chunks_exact(2 * half)) {
        let ((lows, highs), (low_guards, high_guards)) =
            (words.split_at_mut(half), guards.split_at(half));
        for ((low, high), (&below, &above)) in
            lows.iter_mut().zip(highs).zip(low_guards.iter().zip(high_guards))
        {
            (*low, *high) =
                (*low | (*high & source(below, above)), *high | (*low & source(above, below)));
        }
    }
}
