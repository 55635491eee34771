//! Subspaces, and what the rules alone say about them, in three-valued logic.
//!
//! A subspace is *closed* if every target stays in it, so that no path leaves it: a trap space.

use std::ops::RangeInclusive;

use tempolog_logical::{Condition, Level, Network};

/// The lowest and the highest level of a node.
pub(crate) type Span = (Level, Level);

/// A node's index, and the level at which it is held.
pub(crate) type Hold = (usize, Level);

/// The value that `condition` has all over `space`, if each connective alone shows it.
pub(crate) fn value(condition: &Condition, space: &[Span]) -> Option<bool> {
    let (parts, decisive) = match condition {
        Condition::Constant(value) => return Some(*value),
        Condition::AtLeast(node, level) => {
            let (low, high) = space[*node];
            return (*level <= low || *level > high).then_some(*level <= low);
        }
        Condition::Not(inner) => return value(inner, space).map(|value| !value),
        Condition::Xor(parts) => {
            return parts.iter().try_fold(false, |odd, part| Some(odd ^ value(part, space)?));
        }
        Condition::And(parts) => (parts, false),
        Condition::Or(parts) => (parts, true),
    };
    chain(parts.iter().map(|part| value(part, space)), decisive)
}

/// The value of a conjunction, which one false part decides, or of a disjunction.
pub(super) fn chain(parts: impl Iterator<Item = Option<bool>>, decisive: bool) -> Option<bool> {
    let mut whole = Some(!decisive);
    for part in parts {
        match part {
            Some(value) if value == decisive => return part,
            Some(_) => {}
            None => whole = None,
        }
    }
    whole
}

/// The spans of a cube.
pub(crate) fn spans(cube: &[RangeInclusive<Level>]) -> Vec<Span> {
    cube.iter().map(|range| (*range.start(), *range.end())).collect()
}

/// The states that are in both subspaces, if there are any.
pub(super) fn common(a: &[Span], b: &[Span]) -> Option<Vec<Span>> {
    let both = a.iter().zip(b).map(|(a, b)| (a.0.max(b.0), a.1.min(b.1)));
    both.map(|span| (span.0 <= span.1).then_some(span)).collect()
}

/// The rules of a network, as they are without any intervention.
pub(crate) struct Rules {
    /// All states.
    pub(crate) whole: Vec<Span>,
    /// For each level above a node's lowest, where its target is that or more. An input has none.
    thresholds: Vec<Vec<Condition>>,
    pub(super) regulators: Vec<Vec<usize>>,
    readers: Vec<Vec<usize>>,
}

/// The rules while some nodes are held.
#[derive(Clone, Copy)]
pub(crate) struct Mutant<'a> {
    pub(crate) rules: &'a Rules,
    pub(crate) holds: &'a [Hold],
}

impl Rules {
    pub(crate) fn new(network: &Network) -> Self {
        let nodes = network.nodes();
        let (mut thresholds, mut regulators) = (Vec::new(), Vec::new());
        let mut readers = vec![Vec::new(); nodes.len()];
        for (index, node) in nodes.iter().enumerate() {
            let rule = node.rule().filter(|_| node.levels().len() > 1);
            let levels = node.levels().skip(1);
            thresholds.push(levels.filter_map(|level| Some(rule?.at_least(level))).collect());
            regulators.push(rule.map(|rule| rule.regulators()).unwrap_or_default());
            regulators[index].iter().for_each(|&read: &usize| readers[read].push(index));
        }
        let whole = nodes.iter().map(|node| node.levels().into_inner()).collect();
        Self { whole, thresholds, regulators, readers }
    }

    /// Each level above the node's lowest, with the condition that its target is that or more.
    fn levels(&self, node: usize) -> impl Iterator<Item = (Level, &Condition)> {
        (self.whole[node].0..Level::MAX).map(|below| below + 1).zip(&self.thresholds[node])
    }
}

impl Mutant<'_> {
    pub(super) fn is_held(self, node: usize) -> bool {
        self.holds.iter().any(|hold| hold.0 == node)
    }

    pub(super) fn can_move(self, node: usize) -> bool {
        !self.rules.thresholds[node].is_empty() && !self.is_held(node)
    }

    /// Bounds on the targets in `space` of a node that can move.
    fn targets(self, node: usize, space: &[Span]) -> Span {
        let (mut low, high) = self.rules.whole[node];
        for (level, condition) in self.rules.levels(node) {
            match value(condition, space) {
                Some(true) => low = level,
                Some(false) => return (low, level - 1),
                None => {}
            }
        }
        (low, high)
    }

    /// Lets `update` change each node's span by its targets, until none changes.
    fn settle(
        self,
        space: &mut [Span],
        update: impl Fn(Span, Span) -> Span,
        done: impl Fn(usize, Span) -> bool,
    ) {
        let mut pending: Vec<usize> = (0..space.len()).rev().collect();
        let mut is_pending = vec![true; space.len()];
        while let Some(node) = pending.pop() {
            is_pending[node] = false;
            if done(node, space[node]) || !self.can_move(node) {
                continue;
            }
            let span = update(space[node], self.targets(node, space));
            if std::mem::replace(&mut space[node], span) != span {
                let readers = self.rules.readers[node].iter();
                pending.extend(readers.filter(|&&r| !std::mem::replace(&mut is_pending[r], true)));
            }
        }
    }

    /// Widens `space` until it is closed.
    pub(crate) fn close(self, space: &mut [Span]) {
        let hull = |own: Span, to: Span| (own.0.min(to.0), own.1.max(to.1));
        self.settle(space, hull, |node, span| span == self.rules.whole[node]);
    }

    /// Narrows a closed `space` to its targets. It stays closed, and every fair path ends up in it.
    pub(super) fn percolate(self, space: &mut [Span]) {
        let inside = |own: Span, to: Span| (own.0.max(to.0), own.1.min(to.1));
        self.settle(space, inside, |_, span| span.0 == span.1);
    }

    /// Moves the nodes of `walking` at random until they rest, for a while at most.
    ///
    /// No other node may matter to them. The walk ends early, with `true`, where `stop` is true.
    pub(super) fn walk(
        self,
        state: &mut [Span],
        walking: &[bool],
        stop: impl Fn(&[Span]) -> bool,
        below: &mut impl FnMut(usize) -> usize,
    ) -> bool {
        let mut pending: Vec<usize> = (0..state.len()).filter(|&node| walking[node]).collect();
        let mut is_pending = walking.to_vec();
        for _ in 0..LOOKS_PER_NODE * pending.len() {
            if pending.is_empty() {
                break;
            }
            let node = pending.swap_remove(below(pending.len()));
            is_pending[node] = false;
            let level = state[node].0;
            let target = if self.can_move(node) { self.targets(node, state).0 } else { level };
            if target == level {
                continue;
            }
            let next = if target > level { level + 1 } else { level - 1 };
            state[node] = (next, next);
            if stop(state) {
                return true;
            }
            let stirred = self.rules.readers[node].iter().chain((next != target).then_some(&node));
            for &other in stirred.filter(|&&other| walking[other]) {
                if !std::mem::replace(&mut is_pending[other], true) {
                    pending.push(other);
                }
            }
        }
        false
    }

    /// `needed`, and enough other nodes that their spans in a closed `space` are closed by themselves.
    pub(crate) fn support(self, space: &[Span], mut pending: Vec<usize>) -> Vec<bool> {
        let mut needed = vec![false; space.len()];
        pending.retain(|&node| !std::mem::replace(&mut needed[node], true));
        while let Some(node) = pending.pop() {
            if !self.can_move(node) {
                continue;
            }
            let (span, whole) = (space[node], self.rules.whole[node]);
            let shows =
                |wanted| move |(_, part): &(Level, &Condition)| value(part, space) == Some(wanted);
            let floor = self
                .rules
                .levels(node)
                .filter(|l| span.0 > whole.0 && l.0 >= span.0)
                .find(shows(true));
            let ceiling = self
                .rules
                .levels(node)
                .filter(|l| span.1 < whole.1 && l.0 <= span.1 + 1)
                .find(shows(false));
            for (_, condition) in floor.into_iter().chain(ceiling) {
                add_reasons(condition, space, &mut needed, &mut pending);
            }
        }
        needed
    }
}

/// A walk looks at each node about this often before it gives up on coming to rest.
const LOOKS_PER_NODE: usize = 12;

/// Adds nodes whose spans give `condition` the value that it has all over `space`, few if it can.
fn add_reasons(condition: &Condition, space: &[Span], needed: &mut [bool], added: &mut Vec<usize>) {
    let (parts, decisive) = match condition {
        Condition::Constant(_) => return,
        Condition::AtLeast(node, _) => {
            return added.extend((!std::mem::replace(&mut needed[*node], true)).then_some(*node));
        }
        Condition::Not(inner) => return add_reasons(inner, space, needed, added),
        Condition::And(parts) => (parts, Some(false)),
        Condition::Or(parts) => (parts, Some(true)),
        Condition::Xor(parts) => (parts, None),
    };
    let deciding = parts.iter().filter(|part| value(part, space) == decisive);
    match deciding.min_by_key(|part| part.thresholds().filter(|read| !needed[read.0]).count()) {
        Some(part) => add_reasons(part, space, needed, added),
        None => parts.iter().for_each(|part| add_reasons(part, space, needed, added)),
    }
}
