//! A few states that meet every attractor, from a set of variables that cuts all negative loops.
//!
//! Without a negative loop, every state leads to a fixed point (Richard, 2010). So if each variable
//! of the set may move toward one chosen value only, every state still leads to one that is at rest,
//! and every attractor holds such a state (Trinh, Hiraishi and Benhamou, 2022).

use super::thin::relevant;
use crate::bdd::{Bdd, Manager, Outcome, Variable};
use crate::dynamics::Dynamics;
use crate::graph::components;
use crate::rows::Rows;
use crate::traps::{Lister, SOLVER_SHARE};

/// The work on diagrams after which the solver gets its first turn.
const FIRST_BUDGET: usize = 200_000;
/// With more inputs, the states are too many to find one by one.
const MAX_INPUTS: usize = 12;
/// How many choices for the cut are reconsidered. Each takes a pass over the whole graph.
const MAX_RECONSIDERED: usize = 100;

/// The states of `closed` that are at rest once the negative loops are cut.
///
/// Each move flips a variable of its own.
pub(super) fn resting_states(bdd: &mut Manager, dynamics: &Dynamics, closed: &Bdd) -> Outcome<Bdd> {
    let mut graph = SignedGraph(vec![Vec::new(); dynamics.width]);
    let mut targets = Vec::new();
    for each in &dynamics.moves {
        let now = bdd.variables([each.writes[0]])?;
        let target = bdd.xor(each.guard(), &now)?;
        graph.0[each.writes[0]] = signs(bdd, &target)?;
        targets.push((now, target));
    }
    let cut = graph.negative_feedback_set(bdd)?;
    let mut active = Vec::new();
    for (each, (now, target)) in dynamics.moves.iter().zip(targets) {
        // Toward the value that the rule mostly gives, few states rest that are no fixed points.
        active.push(match cut[each.writes[0]] {
            false => each.guard().clone(),
            true if bdd.share_and_size(&target).0 > 0.5 => bdd.minus(&target, &now)?,
            true => bdd.minus(&now, &target)?,
        });
    }
    let mut moves = Vec::new();
    for (each, guard) in dynamics.moves.iter().zip(active) {
        moves.extend(each.with_guard(bdd, guard)?);
    }
    fixed_points(bdd, &dynamics.with_moves(moves), closed)
}

/// The fixed points in `closed`, when each state leads to one. So they are its minimal trap spaces,
/// and the solver can take turns with the diagrams.
fn fixed_points(bdd: &mut Manager, dynamics: &Dynamics, closed: &Bdd) -> Outcome<Bdd> {
    let mut guards: Vec<_> = dynamics.moves.iter().map(|each| each.guard()).collect();
    guards.sort_by_key(|guard| bdd.top(guard));
    let (mut set, mut budget) = (closed.clone(), bdd.scaled(FIRST_BUDGET) as u64);
    let (mut due, mut solver) = (bdd.steps() + budget, None);
    let (mut points, mut wider) = (Rows::new(dynamics.width), Rows::new(dynamics.width));
    for guard in guards.into_iter().rev() {
        set = bdd.minus(&set, guard)?;
        if bdd.steps() < due {
            continue;
        }
        let variables = relevant(bdd, dynamics, [closed, &dynamics.states]);
        let open = bdd.common_values(closed);
        let open = variables.iter().filter(|&&each| open[each].is_none()).count();
        if open <= dynamics.moves.len() + MAX_INPUTS {
            let solver =
                solver.get_or_insert_with(|| Lister::new(bdd, dynamics, &variables, closed));
            if solver.list(bdd, budget / SOLVER_SHARE, &mut points, &mut wider)? {
                return bdd.set_of(&points, &variables);
            }
        }
        budget *= 2;
        due = bdd.steps() + budget;
    }
    Ok(set)
}

/// Each variable that `target` reads, with `true` if it can inhibit and `false` if it can activate.
fn signs(bdd: &mut Manager, target: &Bdd) -> Outcome<Vec<(Variable, bool)>> {
    let mut edges = Vec::new();
    for read in bdd.support(target) {
        let (off, on) = (bdd.cube([(read, false)])?, bdd.cube([(read, true)])?);
        let (off, on) = (bdd.cofactor(target, &off)?, bdd.cofactor(target, &on)?);
        let both = bdd.and(&off, &on)?;
        edges.extend((both != on).then_some((read, false)));
        edges.extend((both != off).then_some((read, true)));
    }
    Ok(edges)
}

/// For each vertex, those that it reads, and whether the edge is negative.
struct SignedGraph(Vec<Vec<(usize, bool)>>);

impl SignedGraph {
    /// Marks vertices, greedily, until every cycle with an odd number of negative edges has one.
    fn negative_feedback_set(&self, bdd: &mut Manager) -> Outcome<Vec<bool>> {
        let inhibits_itself = |vertex: usize| self.0[vertex].contains(&(vertex, true));
        let mut cut: Vec<_> = (0..self.0.len()).map(inhibits_itself).collect();
        let mut pending = vec![(0..cut.len()).filter(|&vertex| !cut[vertex]).collect::<Vec<_>>()];
        let mut chosen = Vec::new();
        while let Some(vertices) = pending.pop() {
            bdd.charge(vertices.len() as u64)?;
            for mut part in self.negative_parts(&vertices) {
                let vertex = part.swap_remove(self.among(&part).busiest());
                cut[vertex] = true;
                chosen.push(vertex);
                pending.push(part);
            }
        }
        // A later choice may have made an earlier one needless.
        for &vertex in chosen.iter().take(MAX_RECONSIDERED) {
            let kept =
                |&other: &usize| !self.0[other].is_empty() && (!cut[other] || other == vertex);
            let rest: Vec<_> = (0..cut.len()).filter(kept).collect();
            bdd.charge(rest.len() as u64)?;
            cut[vertex] = !self.negative_parts(&rest).is_empty();
        }
        Ok(cut)
    }

    /// The graph between `vertices`, which are numbered anew.
    fn among(&self, vertices: &[usize]) -> Self {
        let places: rustc_hash::FxHashMap<_, _> = vertices.iter().copied().zip(0..).collect();
        let edge = |&(read, negative): &(usize, bool)| Some((*places.get(&read)?, negative));
        Self(vertices.iter().map(|&each| self.0[each].iter().filter_map(edge).collect()).collect())
    }

    /// The strongly connected parts among `vertices` that have a negative cycle.
    fn negative_parts(&self, vertices: &[usize]) -> Vec<Vec<usize>> {
        let inner = self.among(vertices);
        let reads: Vec<Vec<_>> =
            inner.0.iter().map(|edges| edges.iter().map(|edge| edge.0).collect()).collect();
        let parts = components(&reads).into_iter();
        let parts = parts.filter(|part| part.len() > 1 && !inner.among(part).is_balanced());
        parts.map(|part| part.into_iter().map(|place| vertices[place]).collect()).collect()
    }

    /// Whether this strongly connected graph has two sides, with just the negative edges between.
    fn is_balanced(&self) -> bool {
        let (mut sides, mut pending) = (vec![None; self.0.len()], vec![(0, false)]);
        while let Some((vertex, side)) = pending.pop() {
            match sides[vertex].replace(side) {
                Some(earlier) if earlier != side => return false,
                Some(_) => {}
                None => pending.extend(self.0[vertex].iter().map(|edge| (edge.0, side ^ edge.1))),
            }
        }
        true
    }

    /// The vertex with the most paths of two edges through it.
    fn busiest(&self) -> usize {
        let mut readers = vec![0; self.0.len()];
        self.0.iter().flatten().for_each(|edge| readers[edge.0] += 1);
        (0..self.0.len()).max_by_key(|&each| readers[each] * self.0[each].len()).unwrap_or(0)
    }
}
