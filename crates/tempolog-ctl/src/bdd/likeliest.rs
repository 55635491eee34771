//! The member of a set that the fewest decisions lead to.

use rustc_hash::FxHashMap;

use super::store::{Edge, TRUE};
use super::{Bdd, Manager};

impl Manager {
    /// A member of `set`, which is not empty, on a shortest path of its diagram. Free variables are false.
    pub(crate) fn likeliest_member(&self, set: &Bdd) -> Vec<bool> {
        let (mut values, mut known) = (vec![false; self.levels.len()], FxHashMap::default());
        let mut edge = set.edge();
        while !edge.is_constant() {
            let level = self.store.level(edge);
            let (low, high) = self.store.branches(edge, level);
            let value = self.decisions(high, &mut known) < self.decisions(low, &mut known);
            values[self.variables[level as usize]] = value;
            edge = if value { high } else { low };
        }
        values
    }

    /// The fewest decisions from `edge` to a member.
    fn decisions(&self, edge: Edge, known: &mut FxHashMap<Edge, u32>) -> u32 {
        if edge.is_constant() {
            return if edge == TRUE { 0 } else { u32::MAX };
        }
        if let Some(&count) = known.get(&edge) {
            return count;
        }
        let (low, high) = self.store.branches(edge, self.store.level(edge));
        let count = 1 + self.decisions(low, known).min(self.decisions(high, known));
        known.insert(edge, count);
        count
    }
}
