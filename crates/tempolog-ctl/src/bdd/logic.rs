//! Connectives and quantifiers.

use rustc_hash::FxHashMap;

use super::Outcome;
use super::cache::Operation;
use super::store::{Edge, FALSE, Store, TRUE};

impl Store {
    pub(super) fn and(&mut self, a: Edge, b: Edge) -> Outcome<Edge> {
        let (a, b) = (a.min(b), a.max(b));
        if a == TRUE || a == b {
            return Ok(b);
        }
        if a == FALSE || a == !b {
            return Ok(FALSE);
        }
        let key = Operation::And.key(a, b, FALSE, 0);
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        let level = self.level(a).min(self.level(b));
        let ((a0, a1), (b0, b1)) = (self.branches(a, level), self.branches(b, level));
        let (low, high) = (self.and(a0, b0)?, self.and(a1, b1)?);
        let result = match (low, high) {
            same if same == (a0, a1) => a,
            same if same == (b0, b1) => b,
            _ => self.node(level, low, high)?,
        };
        self.remember(key, result)
    }

    #[inline]
    pub(super) fn or(&mut self, a: Edge, b: Edge) -> Outcome<Edge> {
        Ok(!self.and(!a, !b)?)
    }

    /// `base | (a & b & c)`, without building the conjunction.
    pub(super) fn or_all(&mut self, base: Edge, a: Edge, b: Edge, c: Edge) -> Outcome<Edge> {
        let (a, b) = (a.min(b), a.max(b));
        let (b, c) = (b.min(c), b.max(c));
        let (a, b) = (a.min(b), a.max(b));
        if base == TRUE || a == FALSE || a == !b || b == !c || base == a || base == b || base == c {
            return Ok(base);
        }
        if b == TRUE {
            return self.or(base, c);
        }
        let key = [base.0, a.0, b.0, c.0];
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        let level = self.level(base).min(self.level(a)).min(self.level(b)).min(self.level(c));
        let ((base0, base1), (a0, a1)) = (self.branches(base, level), self.branches(a, level));
        let ((b0, b1), (c0, c1)) = (self.branches(b, level), self.branches(c, level));
        let (low, high) = (self.or_all(base0, a0, b0, c0)?, self.or_all(base1, a1, b1, c1)?);
        let unchanged = (low, high) == (base0, base1);
        let result = if unchanged { base } else { self.node(level, low, high)? };
        self.remember(key, result)
    }

    /// `then` where `test` holds, and `otherwise` elsewhere.
    pub(super) fn choose(&mut self, test: Edge, then: Edge, otherwise: Edge) -> Outcome<Edge> {
        match (test, then, otherwise) {
            (TRUE, ..) => return Ok(then),
            (FALSE, ..) => return Ok(otherwise),
            _ if then == otherwise => return Ok(then),
            (_, TRUE, _) => return self.or(test, otherwise),
            (_, FALSE, _) => return self.and(!test, otherwise),
            (.., TRUE) => return self.or(!test, then),
            (.., FALSE) => return self.and(test, then),
            _ => {}
        }
        let key = Operation::Choose.key(test, then, otherwise, 0);
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        let level = self.level(test).min(self.level(then)).min(self.level(otherwise));
        let (test0, test1) = self.branches(test, level);
        let ((a0, a1), (b0, b1)) = (self.branches(then, level), self.branches(otherwise, level));
        let (low, high) = (self.choose(test0, a0, b0)?, self.choose(test1, a1, b1)?);
        let result = self.node(level, low, high)?;
        self.remember(key, result)
    }

    /// A conjunction of literals without its first.
    #[inline]
    fn rest_of_cube(&self, cube: Edge) -> Edge {
        let (low, high) = self.branches(cube, self.level(cube));
        if low == FALSE { high } else { low }
    }

    /// `a & b` for some value of the variables in `cube`.
    pub(super) fn and_exists(&mut self, a: Edge, b: Edge, mut cube: Edge) -> Outcome<Edge> {
        let (a, b) = (a.min(b), a.max(b));
        if a == FALSE || a == !b {
            return Ok(FALSE);
        }
        if b == TRUE {
            return Ok(TRUE);
        }
        let level = self.level(a).min(self.level(b));
        while self.level(cube) < level {
            cube = self.rest_of_cube(cube);
        }
        if cube == TRUE {
            return self.and(a, b);
        }
        let key = Operation::AndExists.key(a, b, cube, 0);
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        let ((a0, a1), (b0, b1)) = (self.branches(a, level), self.branches(b, level));
        let (low, quantified) = (self.and_exists(a0, b0, cube)?, self.level(cube) == level);
        let high = if quantified && low == TRUE { TRUE } else { self.and_exists(a1, b1, cube)? };
        let result = if quantified { self.or(low, high)? } else { self.node(level, low, high)? };
        self.remember(key, result)
    }

    /// One member of `set` for each value that it has on the variables outside `cube`.
    pub(super) fn pick(&mut self, set: Edge, cube: Edge) -> Outcome<Edge> {
        if set == FALSE || cube == TRUE {
            return Ok(set);
        }
        let key = Operation::Pick.key(set, cube, FALSE, 0);
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        let level = self.level(set).min(self.level(cube));
        let ((low, mut high), mut rest) = (self.branches(set, level), cube);
        if self.level(cube) == level {
            rest = self.rest_of_cube(cube);
            let served = self.and_exists(low, TRUE, rest)?;
            high = self.and(high, !served)?;
        }
        let (low, high) = (self.pick(low, rest)?, self.pick(high, rest)?);
        let result = self.node(level, low, high)?;
        self.remember(key, result)
    }

    /// `set` with the variable at each level replaced by the function that `by_level` gives.
    pub(super) fn substitute(
        &mut self,
        set: Edge,
        by_level: &[Edge],
        done: &mut FxHashMap<usize, Edge>,
    ) -> Outcome<Edge> {
        if set.is_constant() {
            return Ok(set);
        }
        if let Some(known) = done.get(&set.index()) {
            return Ok(known.signed_as(set));
        }
        let node = self.nodes[set.index()];
        let low = self.substitute(node.low, by_level, done)?;
        let high = self.substitute(node.high, by_level, done)?;
        let result = self.choose(by_level[node.level as usize], high, low)?;
        done.insert(set.index(), result);
        Ok(result.signed_as(set))
    }
}
