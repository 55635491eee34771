//! A random walk of a whole set of states at once.
//!
//! Each state is replaced by one that it can reach. No path leaves an attractor, so the set still
//! meets every attractor that it met, while its transient states drain away and its paths merge.

use crate::bdd::{Bdd, Manager, Outcome};
use crate::dynamics::Dynamics;
use crate::graph::components;
use crate::random::Random;

pub(super) struct Walk<'a> {
    dynamics: &'a Dynamics,
    /// The indices of the moves, by feedback loop, each loop after those that drive it.
    components: Vec<Vec<usize>>,
    random: Random,
}

impl<'a> Walk<'a> {
    pub(super) fn new(dynamics: &'a Dynamics) -> Self {
        // Variables are vertices too, numbered after the moves, which keeps the graph sparse.
        let count = dynamics.moves.len();
        let reads =
            dynamics.moves.iter().map(|each| each.reads.iter().map(|v| v + count).collect());
        let graph: Vec<_> = reads.chain(dynamics.moves_by_variable(|each| &each.writes)).collect();
        let mut components = components(&graph);
        components.iter_mut().for_each(|component| component.retain(|&vertex| vertex < count));
        components.retain(|component| !component.is_empty());
        Self { dynamics, components, random: Random::default() }
    }

    /// Lets each feedback loop settle in turn, while the variables below it are still free.
    pub(super) fn settle(&mut self, bdd: &mut Manager, set: &Bdd) -> Outcome<Bdd> {
        let mut set = set.clone();
        for component in self.components.clone() {
            for _ in 0..if component.len() == 1 { 1 } else { 8 } {
                let next = self.sweep(bdd, &set, &component)?;
                if std::mem::replace(&mut set, next) == set {
                    break;
                }
            }
        }
        Ok(set)
    }

    /// Makes each move once. Their order varies, so that no cycle can hold the walk for ever.
    pub(super) fn stir(&mut self, bdd: &mut Manager, set: &Bdd) -> Outcome<Bdd> {
        let mut order = Vec::new();
        for component in &self.components {
            let mut component = component.clone();
            self.random.shuffle(&mut component);
            order.extend(component);
        }
        self.sweep(bdd, set, &order)
    }

    fn sweep(&mut self, bdd: &mut Manager, set: &Bdd, order: &[usize]) -> Outcome<Bdd> {
        order.iter().try_fold(set.clone(), |set, &index| {
            self.dynamics.moves[index].advance(bdd, &set, || self.random.below(2) == 0)
        })
    }
}
