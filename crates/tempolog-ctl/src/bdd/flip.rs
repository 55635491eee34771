//! Images under a move that flips one variable, each in one pass and with no primed variables.

use super::Outcome;
use super::cache::Operation;
use super::store::{Edge, FALSE, Store, TRUE};

impl Store {
    /// `set`, and the states of `within & guard` that a flip at level `at` takes into it.
    pub(super) fn grow(&mut self, set: Edge, within: Edge, guard: Edge, at: u32) -> Outcome<Edge> {
        if guard == FALSE || set == within || self.level(set) > at {
            return Ok(set);
        }
        let key = Operation::Grow.key(set, within, guard, at);
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        let level = self.level(set).min(self.level(within)).min(self.level(guard));
        let (set0, set1) = self.branches(set, level);
        let (within0, within1) = self.branches(within, level);
        let (guard0, guard1) = self.branches(guard, level);
        let (low, high) = if level == at {
            (self.or_all(set0, set1, within0, guard0)?, self.or_all(set1, set0, within1, guard1)?)
        } else {
            (self.grow(set0, within0, guard0, at)?, self.grow(set1, within1, guard1, at)?)
        };
        let result = if (low, high) == (set0, set1) { set } else { self.node(level, low, high)? };
        self.remember(key, result)
    }

    /// `base`, and the states of `guard` that a flip at level `at` takes into `set`.
    pub(super) fn add_flipped(
        &mut self,
        base: Edge,
        set: Edge,
        guard: Edge,
        at: u32,
    ) -> Outcome<Edge> {
        if base == TRUE || guard == FALSE {
            return Ok(base);
        }
        if self.level(set) > at {
            return self.or_all(base, set, guard, TRUE);
        }
        let key = Operation::AddFlipped.key(base, set, guard, at);
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        let level = self.level(base).min(self.level(set)).min(self.level(guard));
        let ((base0, base1), (set0, set1)) =
            (self.branches(base, level), self.branches(set, level));
        let (guard0, guard1) = self.branches(guard, level);
        let (low, high) = if level == at {
            (self.or_all(base0, set1, guard0, TRUE)?, self.or_all(base1, set0, guard1, TRUE)?)
        } else {
            (self.add_flipped(base0, set0, guard0, at)?, self.add_flipped(base1, set1, guard1, at)?)
        };
        let unchanged = (low, high) == (base0, base1);
        let result = if unchanged { base } else { self.node(level, low, high)? };
        self.remember(key, result)
    }

    /// `set` after each of its states in `guard` has flipped at level `at`.
    pub(super) fn advance(&mut self, set: Edge, guard: Edge, at: u32) -> Outcome<Edge> {
        if set == FALSE || guard == FALSE {
            return Ok(set);
        }
        let key = Operation::Advance.key(set, guard, FALSE, at);
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        let level = self.level(set).min(self.level(guard)).min(at);
        let (set0, set1) = self.branches(set, level);
        let (guard0, guard1) = self.branches(guard, level);
        let (low, high) = if level == at {
            let (stay0, stay1) = (self.and(set0, !guard0)?, self.and(set1, !guard1)?);
            (self.or_all(stay0, set1, guard1, TRUE)?, self.or_all(stay1, set0, guard0, TRUE)?)
        } else {
            (self.advance(set0, guard0, at)?, self.advance(set1, guard1, at)?)
        };
        let result = if (low, high) == (set0, set1) { set } else { self.node(level, low, high)? };
        self.remember(key, result)
    }
}
