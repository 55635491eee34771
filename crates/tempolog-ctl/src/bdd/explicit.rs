//! Between diagrams and what is written out: rows of states, and lists of decisions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::store::{Edge, FALSE, Store, TRUE};
use super::{Bdd, Manager, Outcome, Variable};
use crate::rows::{Rows, bit, set_bit};

/// A diagram apart from its manager. Places 0 and 1 are false and true, and the gates follow.
pub(crate) struct Circuit {
    /// Each comes after the two that it chooses between.
    pub(crate) gates: Vec<Gate>,
    pub(crate) output: usize,
}

/// The value at the place `high` if the variable is true, and else that at `low`.
#[derive(Clone, Copy)]
pub(crate) struct Gate {
    pub(crate) variable: u32,
    pub(crate) low: u32,
    pub(crate) high: u32,
}

impl Manager {
    pub(crate) fn circuit(&self, set: &Bdd) -> Circuit {
        let (mut gates, mut places) = (Vec::new(), FxHashMap::default());
        let output = self.place_gates(set.edge(), &mut gates, &mut places) as usize;
        Circuit { gates, output }
    }

    fn place_gates(
        &self,
        edge: Edge,
        gates: &mut Vec<Gate>,
        places: &mut FxHashMap<Edge, u32>,
    ) -> u32 {
        if edge.is_constant() {
            return u32::from(edge == TRUE);
        }
        if let Some(&place) = places.get(&edge) {
            return place;
        }
        let level = self.store.level(edge);
        let (low, high) = self.store.branches(edge, level);
        let [low, high] = [low, high].map(|branch| self.place_gates(branch, gates, places));
        gates.push(Gate { variable: self.variables[level as usize] as u32, low, high });
        places.insert(edge, gates.len() as u32 + 1);
        gates.len() as u32 + 1
    }

    /// Whether the state `row` is in `set`.
    pub(crate) fn contains(&self, set: &Bdd, row: &[u64]) -> bool {
        let mut edge = set.edge();
        while !edge.is_constant() {
            let level = self.store.level(edge);
            let (low, high) = self.store.branches(edge, level);
            edge = if bit(row, self.variables[level as usize]) { high } else { low };
        }
        edge == TRUE
    }

    /// Whether `set` has a state that differs from `row` in none but the `free` variables.
    pub(crate) fn meets(&self, set: &Bdd, row: &[u64], free: &[u64]) -> bool {
        let (mut edge, mut pending, mut forks) = (set.edge(), Vec::new(), FxHashSet::default());
        while edge != TRUE {
            if edge == FALSE {
                let Some(next) = pending.pop() else { return false };
                edge = next;
                continue;
            }
            let level = self.store.level(edge);
            let ((low, high), variable) =
                (self.store.branches(edge, level), self.variables[level as usize]);
            edge = match bit(free, variable) {
                false if bit(row, variable) => high,
                false => low,
                true if low == FALSE => high,
                true if high == FALSE => low,
                true if forks.insert(edge) => {
                    pending.push(high);
                    low
                }
                true => FALSE,
            };
        }
        true
    }

    /// Whether `then` is true in each member of `set` in which `given` is.
    pub(crate) fn implies(&self, set: &Bdd, given: Variable, then: Variable) -> bool {
        let words = self.levels.len().div_ceil(64);
        let (mut row, mut free) = (vec![0; words], vec![u64::MAX; words]);
        set_bit(&mut row, given, true);
        [given, then].into_iter().for_each(|variable| set_bit(&mut free, variable, false));
        !self.meets(set, &row, &free)
    }

    fn levels_of(&self, variables: &[Variable]) -> Vec<(u32, Variable)> {
        let mut levels: Vec<_> = variables.iter().map(|&each| (self.levels[each], each)).collect();
        levels.sort_unstable();
        levels
    }

    /// Adds members of `set` to `rows` until those are `limit`.
    ///
    /// The set depends on `variables` alone, and the others are written as false.
    pub(crate) fn write_out(
        &self,
        set: &Bdd,
        variables: &[Variable],
        limit: usize,
        rows: &mut Rows,
    ) {
        let (levels, mut row) = (self.levels_of(variables), vec![0; rows.stride()]);
        // The branches not yet taken, in each of which the variable at that depth is true.
        let (mut depth, mut edge, mut pending) = (0, set.edge(), Vec::new());
        while edge != FALSE && rows.len() < limit {
            for (depth, &(level, variable)) in levels.iter().enumerate().skip(depth) {
                let (low, high) = self.store.branches(edge, level);
                if low != FALSE && high != FALSE {
                    pending.push((depth, high));
                }
                set_bit(&mut row, variable, low == FALSE);
                edge = if low == FALSE { high } else { low };
            }
            rows.push(&row);
            let Some((fork, high)) = pending.pop() else { break };
            set_bit(&mut row, levels[fork].1, true);
            (depth, edge) = (fork + 1, high);
        }
    }

    /// The set of `rows`, of which only `variables` count.
    pub(crate) fn set_of(&mut self, rows: &Rows, variables: &[Variable]) -> Outcome<Bdd> {
        self.run(|manager| {
            let levels = manager.levels_of(variables);
            manager.store.gather(&mut rows.iter().collect::<Vec<_>>(), &levels)
        })
    }
}

impl Store {
    fn gather(&mut self, rows: &mut [&[u64]], levels: &[(u32, Variable)]) -> Outcome<Edge> {
        let Some((&(level, variable), below)) = levels.split_first().filter(|_| !rows.is_empty())
        else {
            return Ok(if rows.is_empty() { FALSE } else { TRUE });
        };
        let mut off = 0;
        for index in 0..rows.len() {
            if !bit(rows[index], variable) {
                rows.swap(off, index);
                off += 1;
            }
        }
        let (low, high) = rows.split_at_mut(off);
        let (low, high) = (self.gather(low, below)?, self.gather(high, below)?);
        self.steps += 1;
        self.node(level, low, high)
    }
}
