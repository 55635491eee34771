//! Binary decision diagrams, with the fused operations that asynchronous moves need.
//!
//! A [`Store`] computes on bare edges. The [`Manager`] hands out counted [`Bdd`]s, and collects
//! garbage only between operations, so no algorithm has to protect its intermediate results.

mod cache;
mod collect;
mod explicit;
mod flip;
mod inspect;
mod likeliest;
mod logic;
mod pool;
mod schedule;
mod sift;
mod store;

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Instant;

use rustc_hash::FxHashMap;

use crate::Counters;
pub(crate) use explicit::{Circuit, Gate};
pub(crate) use pool::Pool;
pub(crate) use schedule::Step;
use store::{Edge, FALSE, Store, TRUE};

/// A variable's number, which does not depend on its level in the diagrams.
pub(crate) type Variable = usize;

/// What an operation ran out of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    Nodes,
    Time,
    /// The room to list a path.
    Path,
    /// The budget of an attempt. [`Manager::end_attempt`] catches this.
    Attempt,
}

pub(crate) type Outcome<T> = Result<T, Limit>;

/// An edge keeps one bit for negation, and a cache key another for tags.
pub(crate) const MAX_NODES: usize = 1 << 29;

/// A set of assignments. Its nodes live as long as it does.
#[derive(Clone, Debug)]
pub(crate) struct Bdd(Arc<AtomicU32>);

impl Bdd {
    fn new(edge: Edge) -> Self {
        Self(Arc::new(AtomicU32::new(edge.0)))
    }

    pub(crate) fn constant(value: bool) -> Self {
        Self::new(if value { TRUE } else { FALSE })
    }

    fn edge(&self) -> Edge {
        Edge(self.0.load(Ordering::Relaxed))
    }

    fn redirect(&self, edge: Edge) {
        self.0.store(edge.0, Ordering::Relaxed);
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.edge() == FALSE
    }
}

impl PartialEq for Bdd {
    fn eq(&self, other: &Self) -> bool {
        self.edge() == other.edge()
    }
}

impl Eq for Bdd {}

/// The owner of all diagrams over one list of variables.
pub(crate) struct Manager {
    store: Store,
    /// The variable at each level, from the top.
    variables: Vec<Variable>,
    /// The level of each variable.
    levels: Vec<u32>,
    roots: Vec<Bdd>,
    prune_roots_at: usize,
    collect_at: usize,
    /// The steps that were last scheduled, and the serial of their cache entries.
    scheduled: Vec<Step>,
    serial: u32,
    pace: sift::Pace,
    peak_nodes: usize,
    freed_nodes: u64,
}

impl Manager {
    /// `order` has each variable once, from the top level down.
    pub(crate) fn new(order: Vec<Variable>, max_nodes: usize, pool: Option<Arc<Pool>>) -> Self {
        let mut levels = vec![0; order.len()];
        for (level, &variable) in order.iter().enumerate() {
            levels[variable] = level as u32;
        }
        Self {
            store: Store::new(max_nodes, pool),
            variables: order,
            levels,
            roots: Vec::new(),
            prune_roots_at: 0,
            collect_at: collect::FIRST_COLLECTION.min(max_nodes / 2),
            scheduled: Vec::new(),
            serial: 0,
            pace: sift::Pace::default(),
            peak_nodes: 0,
            freed_nodes: 0,
        }
    }

    pub(crate) fn set_deadline(&mut self, deadline: Option<Instant>) {
        self.store.deadline = deadline;
    }

    pub(crate) fn deadline(&self) -> Option<Instant> {
        self.store.deadline
    }

    pub(crate) fn variable_count(&self) -> usize {
        self.levels.len()
    }

    pub(crate) fn level_of(&self, variable: Variable) -> u32 {
        self.levels[variable]
    }

    /// The level of the first decision in `set`.
    pub(crate) fn top(&self, set: &Bdd) -> u32 {
        self.store.level(set.edge())
    }

    /// A threshold of size or work, lowered if the limit on nodes is too tight for it.
    pub(crate) fn scaled(&self, threshold: usize) -> usize {
        threshold.min(self.store.max_nodes / 64).max(8)
    }

    /// The work done so far.
    pub(crate) fn steps(&self) -> u64 {
        self.store.steps
    }

    pub(crate) fn counters(&self) -> Counters {
        let held = self.store.nodes.len();
        Counters {
            peak_nodes: self.peak_nodes.max(held) as u64,
            created_nodes: self.freed_nodes + held as u64,
            steps: self.store.steps,
        }
    }

    /// Makes operations fail once they have taken `budget` steps, until [`Manager::end_attempt`].
    pub(crate) fn begin_attempt(&mut self, budget: u64) {
        self.store.give_up_at = self.store.steps.saturating_add(budget);
    }

    /// The result of an attempt, if it kept within its budget.
    pub(crate) fn end_attempt<T>(&mut self, outcome: Outcome<T>) -> Outcome<Option<T>> {
        self.store.give_up_at = u64::MAX;
        if matches!(outcome, Err(Limit::Attempt)) { Ok(None) } else { outcome.map(Some) }
    }

    /// The result of `work`, unless it takes more than `budget` steps. It may be part of an attempt.
    pub(crate) fn attempt<T>(
        &mut self,
        budget: u64,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        let outer = self.store.give_up_at;
        self.store.give_up_at = outer.min(self.store.steps.saturating_add(budget));
        let outcome = work(self);
        self.store.give_up_at = outer;
        match outcome {
            Err(Limit::Attempt) if self.store.steps <= outer => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    /// Counts work that was done outside the diagrams, so that it meets the same limits.
    pub(crate) fn charge(&mut self, steps: u64) -> Outcome<()> {
        self.store.steps += steps;
        self.store.check_time()?;
        if self.store.steps > self.store.give_up_at { Err(Limit::Attempt) } else { Ok(()) }
    }

    /// Runs an operation, a second time if garbage or a bad order took the room that it needed.
    fn run(&mut self, mut operation: impl FnMut(&mut Self) -> Outcome<Edge>) -> Outcome<Bdd> {
        if self.store.nodes.len() > self.collect_at {
            self.collect();
            // So near the limit, collections would take all the time.
            if self.store.nodes.len() > self.store.max_nodes / 8 * 7 {
                return Err(Limit::Nodes);
            }
        }
        if self.store.steps > self.store.give_up_at {
            return Err(Limit::Attempt);
        }
        if self.roots.len() >= self.prune_roots_at {
            self.forget_dropped_roots();
            self.store.check_time()?;
        }
        let before = self.store.nodes.len();
        let edge = match operation(self) {
            Err(Limit::Nodes) => {
                let order = self.variables.clone();
                self.collect();
                if self.store.nodes.len() + self.store.max_nodes / 8 > before
                    && self.variables == order
                {
                    return Err(Limit::Nodes);
                }
                operation(self)?
            }
            outcome => outcome?,
        };
        Ok(self.root(edge))
    }

    fn root(&mut self, edge: Edge) -> Bdd {
        let set = Bdd::new(edge);
        self.roots.push(set.clone());
        set
    }

    /// The conjunction of literals on distinct variables.
    pub(crate) fn cube(
        &mut self,
        literals: impl IntoIterator<Item = (Variable, bool)>,
    ) -> Outcome<Bdd> {
        let mut literals: Vec<_> = literals.into_iter().collect();
        self.run(|manager| {
            literals.sort_unstable_by_key(|&(variable, _)| manager.levels[variable]);
            literals.iter().rev().try_fold(TRUE, |rest, &(variable, value)| {
                let (low, high) = if value { (FALSE, rest) } else { (rest, FALSE) };
                manager.store.node(manager.levels[variable], low, high)
            })
        })
    }

    /// The cube that names some variables to a quantifier.
    pub(crate) fn variables(&mut self, all: impl IntoIterator<Item = Variable>) -> Outcome<Bdd> {
        self.cube(all.into_iter().map(|variable| (variable, true)))
    }

    pub(crate) fn not(&mut self, set: &Bdd) -> Bdd {
        self.root(!set.edge())
    }

    pub(crate) fn and(&mut self, a: &Bdd, b: &Bdd) -> Outcome<Bdd> {
        self.run(|manager| manager.store.and(a.edge(), b.edge()))
    }

    pub(crate) fn or(&mut self, a: &Bdd, b: &Bdd) -> Outcome<Bdd> {
        self.run(|manager| manager.store.or(a.edge(), b.edge()))
    }

    pub(crate) fn minus(&mut self, a: &Bdd, b: &Bdd) -> Outcome<Bdd> {
        self.run(|manager| manager.store.and(a.edge(), !b.edge()))
    }

    pub(crate) fn xor(&mut self, a: &Bdd, b: &Bdd) -> Outcome<Bdd> {
        self.run(|manager| manager.store.choose(a.edge(), !b.edge(), b.edge()))
    }

    /// Joins `parts` to `start`, the lowest first, so that a long chain takes linear time.
    pub(crate) fn fold(
        &mut self,
        start: Bdd,
        mut parts: Vec<Bdd>,
        join: fn(&mut Self, &Bdd, &Bdd) -> Outcome<Bdd>,
    ) -> Outcome<Bdd> {
        parts.sort_by_key(|part| self.top(part));
        parts.iter().rev().try_fold(start, |sum, part| join(self, &sum, part))
    }

    /// `a & b` for some value of the variables in `cube`.
    pub(crate) fn and_exists(&mut self, a: &Bdd, b: &Bdd, cube: &Bdd) -> Outcome<Bdd> {
        self.run(|manager| manager.store.and_exists(a.edge(), b.edge(), cube.edge()))
    }

    pub(crate) fn exists(&mut self, set: &Bdd, cube: &Bdd) -> Outcome<Bdd> {
        self.run(|manager| manager.store.and_exists(set.edge(), TRUE, cube.edge()))
    }

    /// `set` with the variables of `cube` given their values in it.
    pub(crate) fn cofactor(&mut self, set: &Bdd, cube: &Bdd) -> Outcome<Bdd> {
        self.and_exists(set, cube, cube)
    }

    /// One member of `set` for each value that it has on the variables outside `cube`.
    pub(crate) fn pick(&mut self, set: &Bdd, cube: &Bdd) -> Outcome<Bdd> {
        self.run(|manager| manager.store.pick(set.edge(), cube.edge()))
    }

    /// `set` with each variable replaced by another.
    pub(crate) fn rename(&mut self, set: &Bdd, to: impl Fn(Variable) -> Variable) -> Outcome<Bdd> {
        self.run(|Self { store, variables, levels, .. }| {
            let renamed = variables.iter().map(|&old| store.node(levels[to(old)], FALSE, TRUE));
            let by_level = renamed.collect::<Outcome<Vec<_>>>()?;
            store.substitute(set.edge(), &by_level, &mut FxHashMap::default())
        })
    }

    /// `set` with `variable` flipped in every member.
    pub(crate) fn flip(&mut self, set: &Bdd, variable: Variable) -> Outcome<Bdd> {
        self.run(|manager| manager.store.advance(set.edge(), TRUE, manager.levels[variable]))
    }

    /// `set` with `variable` flipped in the members that are in `guard`.
    pub(crate) fn advance(&mut self, set: &Bdd, guard: &Bdd, variable: Variable) -> Outcome<Bdd> {
        self.run(|manager| {
            manager.store.advance(set.edge(), guard.edge(), manager.levels[variable])
        })
    }
}
