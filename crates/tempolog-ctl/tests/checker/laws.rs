//! Sets, counts and attractors, against the explicit graph.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tempolog_ctl::{Checker, Count, Options, States};
use tempolog_syntax::ctl::{Atom, Comparison, Formula, Quantifier, Query};

use crate::explicit::Graph;
use crate::generate::Dice;

pub(crate) fn config() -> ProptestConfig {
    ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() }
}

/// A limit so low that small cases collect garbage, reorder, and take the ways meant for hard ones.
pub(crate) fn cramped() -> Options {
    Options::default().max_nodes(4000)
}

pub(crate) fn set_of(
    checker: &mut Checker,
    graph: &Graph,
    member: impl Fn(usize) -> bool,
) -> States {
    let exactly = |state: usize| {
        let levels = graph.network.nodes().iter().zip(&graph.states[state]);
        let atoms =
            levels.map(|(node, &level)| Atom::new(node.name(), Comparison::Equal, level.into()));
        Formula::And(atoms.map(Formula::Atom).collect())
    };
    let members = (0..graph.states.len()).filter(|&state| member(state));
    let nothing = checker.states(&Formula::Constant(false)).unwrap();
    members.fold(nothing, |set, state| {
        let state = checker.states(&exactly(state)).unwrap();
        checker.union(&set, &state).unwrap()
    })
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn formulas_hold_where_the_graph_says(seed: u64) {
        let mut dice = Dice::new(seed);
        let (mut checker, graph) = dice.system(cramped());
        for depth in [1, 2, 3, 4] {
            let (formula, start) = (dice.formula(&graph.network, depth), dice.initial(&graph.network));
            let (truth, is_initial) = (graph.truth(&formula), graph.truth(&start));
            let expected = set_of(&mut checker, &graph, |state| truth[state]);
            prop_assert_eq!(checker.states(&formula)?, expected, "{}", formula);

            let initial = checker.states(&start)?;
            let values: Vec<_> = truth.iter().zip(is_initial).filter(|pair| pair.1).map(|pair| *pair.0).collect();
            prop_assert_eq!(initial.is_empty(), values.is_empty());
            if values.is_empty() {
                continue;
            }
            let all = checker.check(&Query::new(None, formula.clone()), &initial)?;
            prop_assert_eq!(all.initial(), &Count::from(values.len() as u64));
            prop_assert_eq!(all.satisfying(), &Count::from(values.iter().filter(|&&value| value).count() as u64));
            prop_assert_eq!(all.holds(), !values.contains(&false));
            let some = checker.check(&Query::new(Some(Quantifier::Exists), formula), &initial)?;
            prop_assert_eq!(some.holds(), values.contains(&true));
        }
    }

    #[test]
    fn attractors_are_the_terminal_components(seed: u64) {
        let mut dice = Dice::new(seed);
        let (mut checker, graph) = dice.system(cramped());
        for start in [Formula::Constant(true), dice.initial(&graph.network)] {
            let expected = graph.attractors(&graph.truth(&start));
            let initial = checker.states(&start)?;
            let found = checker.attractors(&initial)?;
            let sizes: Vec<_> = expected.iter().map(BTreeSet::len).collect();
            prop_assert_eq!(found.count(), &Count::from(sizes.len() as u64));
            prop_assert_eq!(found.state_count(), &Count::from(sizes.iter().sum::<usize>() as u64));
            prop_assert_eq!(found.fixed_points(), &Count::from(sizes.iter().filter(|&&size| size == 1).count() as u64));
            prop_assert_eq!(checker.list(&found, 2)?.len(), sizes.len().min(2));

            let list = checker.list(&found, usize::MAX)?;
            prop_assert_eq!(list.len(), sizes.len());
            for members in expected.iter().take(6) {
                let states = set_of(&mut checker, &graph, |state| members.contains(&state));
                let listed = list.iter().find(|attractor| *attractor.states() == states).unwrap();
                prop_assert_eq!(listed.size(), &Count::from(members.len() as u64));
                for (node, range) in listed.ranges().iter().enumerate() {
                    let levels = members.iter().map(|&state| graph.states[state][node]);
                    prop_assert_eq!(range, &(levels.clone().min().unwrap()..=levels.max().unwrap()));
                }
            }
        }
    }

    #[test]
    fn cubes_cover_a_set_and_none_is_narrow_or_spare(seed: u64) {
        let mut dice = Dice::new(seed);
        let (mut checker, graph) = dice.system(cramped());
        let formula = dice.formula(&graph.network, 2);
        let (truth, set) = (graph.truth(&formula), checker.states(&formula)?);
        let members = |cube: &[std::ops::RangeInclusive<u8>]| {
            graph.each(|state| cube.iter().zip(&graph.states[state]).all(|(range, level)| range.contains(level)))
        };
        for limit in [1, usize::MAX] {
            let cubes = checker.cubes(&set, limit)?;
            let sets: Vec<_> = cubes.list().iter().map(|cube| members(cube)).collect();
            let times = graph.each(|state| sets.iter().filter(|set| set[state]).count());
            prop_assert!(times.iter().zip(&truth).all(|(&times, &is)| is || times == 0));
            let missed = times.iter().zip(&truth).filter(|&(&times, &is)| is && times == 0).count();
            prop_assert_eq!(cubes.left_out(), &Count::from(missed as u64));
            prop_assert!(sets.len() <= limit && (missed == 0 || sets.len() == limit));
            for (cube, set) in cubes.list().iter().zip(&sets) {
                prop_assert!(set.iter().zip(&times).any(|(&inside, &times)| inside && times == 1));
                for (node, (low, high)) in cube.iter().map(|range| range.clone().into_inner()).enumerate() {
                    for range in [low.saturating_sub(1)..=high, low..=high + 1] {
                        let wider = members(&[&cube[..node], &[range], &cube[node + 1..]].concat());
                        prop_assert!(wider == *set || wider.iter().zip(&truth).any(|(&inside, &is)| inside && !is));
                    }
                }
            }
        }
    }

    #[test]
    fn tangled_loops_have_the_attractors_of_the_graph(seed: u64) {
        let network = Dice::new(seed).network(&[1; 8]);
        let sizes: Vec<_> = Graph::of_network(&network, false).attractors(&[true; 256]).iter().map(BTreeSet::len).collect();
        let mut checker = Checker::new(&network, &Options::default().max_nodes(700))?;
        let found = checker.attractors(&checker.all_states())?;
        prop_assert_eq!(found.count(), &Count::from(sizes.len() as u64));
        prop_assert_eq!(found.state_count(), &Count::from(sizes.iter().sum::<usize>() as u64));
    }

    #[test]
    fn fixed_points_basins_and_reachable_states_match(seed: u64) {
        let mut dice = Dice::new(seed);
        let (mut checker, graph) = dice.system(cramped());
        let stable = |state: usize| graph.successors[state].iter().all(|&next| next == state);
        let fixed = checker.fixed_points(&checker.all_states())?;
        prop_assert_eq!(fixed.states(), &set_of(&mut checker, &graph, stable));

        let (reach, chosen) = (graph.each(|state| graph.reachable(state)), dice.below(graph.states.len()));
        let target = set_of(&mut checker, &graph, |state| state == chosen);
        let leads = |state: usize| reach[state].contains(&chosen);
        let after = set_of(&mut checker, &graph, |state| reach[chosen].contains(&state));
        prop_assert_eq!(checker.reachable(&target)?, after);
        prop_assert_eq!(checker.basin(&target)?, set_of(&mut checker, &graph, leads));
        let sure = set_of(&mut checker, &graph, |state| reach[state].iter().all(|&next| leads(next)));
        prop_assert_eq!(checker.strong_basin(&target)?, sure);
    }
}
