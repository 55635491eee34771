//! Fair paths, against the components of the explicit graph.

use std::collections::BTreeSet;

use proptest::prelude::*;
use tempolog_ctl::{Checker, Network, Options, Reaction};
use tempolog_logical::Node;
use tempolog_syntax::ctl::{Formula, Quantifier, Query};

use crate::explicit::Graph;
use crate::generate::Dice;
use crate::laws::{config, cramped, set_of};

impl Graph {
    /// The nodes that a transition changes, each with whether it rises.
    fn changes(&self, from: usize, to: usize) -> impl Iterator<Item = (usize, bool)> {
        let pairs = self.states[from].iter().zip(&self.states[to]).enumerate();
        pairs.filter(|(_, (old, new))| old != new).map(|(node, (old, new))| (node, old < new))
    }

    /// Whether going round all of `edges` takes every move that is possible all along.
    fn is_fair(&self, edges: &[(usize, usize)]) -> bool {
        let possible = |from: usize| -> BTreeSet<_> {
            self.successors[from].iter().flat_map(|&to| self.changes(from, to)).collect()
        };
        let taken = edges.iter().flat_map(|&(from, to)| self.changes(from, to)).collect();
        let always = edges.iter().map(|edge| possible(edge.0)).reduce(|a, b| &a & &b);
        always.is_some_and(|always| always.is_subset(&taken))
    }

    /// The states from which a path through `through` meets `goal` or a fair component.
    fn reaching_or_staying(&self, through: &[bool], goal: &[bool]) -> Vec<bool> {
        let mut inner = Graph::new(&self.network, |_| Vec::new());
        for state in (0..through.len()).filter(|&state| through[state]) {
            inner.successors[state].clone_from(&self.successors[state]);
        }
        let reach = inner.each(|state| inner.reachable(state));
        let ends = self.each(|state| {
            let joined = |other: &usize| reach[*other].contains(&state);
            let component = reach[state].iter().copied().filter(joined);
            let edges = |from: usize| inner.successors[from].iter().map(move |&to| (from, to));
            let edges: Vec<_> = component.flat_map(edges).filter(|edge| joined(&edge.1)).collect();
            goal[state] || self.is_fair(&edges)
        });
        self.each(|state| reach[state].iter().any(|&end| ends[end]))
    }

    /// `E[p W q]` if it is `weak`, and else `A[p U q]`.
    pub(crate) fn fair_until(&self, weak: bool, p: &[bool], q: &[bool]) -> Vec<bool> {
        if weak {
            return self.reaching_or_staying(p, q);
        }
        let failing =
            self.reaching_or_staying(&self.each(|s| !q[s]), &self.each(|s| !p[s] && !q[s]));
        failing.into_iter().map(|fails| !fails).collect()
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn fair_formulas_hold_where_the_graph_says_and_their_loops_are_fair(seed: u64) {
        let mut dice = Dice::new(seed);
        let (mut checker, mut graph) = dice.logical_system(cramped().fair(true));
        let (mut plain, _) = Dice::new(seed).logical_system(Options::default());
        graph.fair = true;
        for depth in [0, 0, 1, 2] {
            let inner = dice.formula(&graph.network, depth);
            let staying = Formula::Globally(Quantifier::Exists, Box::new(inner.clone()));
            for formula in [dice.formula(&graph.network, depth + 1), staying.clone()] {
                let truth = graph.truth(&formula);
                let expected = set_of(&mut checker, &graph, |state| truth[state]);
                prop_assert_eq!(checker.states(&formula)?, expected, "{}", formula);
            }
            let (start, inside) = (dice.initial(&graph.network), graph.truth(&inner));
            let query = Query::new(Some(Quantifier::Exists), staying);
            let mut fairly = None;
            for (checker, fair) in [(&mut checker, true), (&mut plain, false)] {
                let initial = checker.states(&start)?;
                let Ok(verdict) = checker.explain(&query, &initial) else { continue };
                prop_assert_eq!(checker.holds_if_fair(&query, &initial)?, fairly);
                fairly = Some(verdict.holds());
                let Some(path) = verdict.path().filter(|_| verdict.holds()) else { continue };
                let mut states: Vec<_> = path.states().iter().map(|state| graph.indices[state]).collect();
                let first = path.loop_start().unwrap();
                states.push(states[first]);
                let edges: Vec<_> = states.windows(2).map(|pair| (pair[0], pair[1])).collect();
                prop_assert!(edges.iter().all(|(from, to)| graph.successors[*from].contains(to)));
                prop_assert_eq!(path.neglected_node().is_none(), graph.is_fair(&edges[first..]));
                prop_assert!(!fair || path.neglected_node().is_none() && states.iter().all(|&state| inside[state]));
            }
        }
    }
}

#[test]
fn a_reaction_that_stays_possible_fires_in_the_end() {
    let species = ["a", "b", "c"].map(|name| Node::new(name, 1, None));
    let species = Network::new(species.into()).unwrap();
    // The third competes with the first for `a`.
    let reactions = [Reaction::new([0], [1]), Reaction::new([1], [1, 2]), Reaction::new([0], [])];
    let holds = |count: usize, fair: bool| {
        let options = Options::default().fair(fair);
        let mut checker = Checker::for_reactions(&species, &reactions[..count], &options).unwrap();
        let initial = checker.states(&Formula::parse("a & !b & !c").unwrap()).unwrap();
        checker.explain(&Query::parse("AF c").unwrap(), &initial).unwrap()
    };
    assert!(!holds(2, false).holds() && holds(2, true).holds());
    assert_eq!(holds(3, true).path().unwrap().states(), [[1, 0, 0], [0, 0, 0]]);
}
