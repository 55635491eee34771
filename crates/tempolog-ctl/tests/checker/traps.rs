//! Minimal trap spaces, against a test of every box.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::time::Duration;

use dashu_int::UBig;
use proptest::prelude::*;
use tempolog_ctl::{Checker, Count, Options, Update};
use tempolog_logical::{Level, Network};

use crate::census::{Bounds, PADDING, bounds, padded, read, small_network};
use crate::explicit::Graph;
use crate::generate::Dice;
use crate::laws::config;

fn holds(space: &Bounds, state: &[Level]) -> bool {
    space.iter().zip(state).all(|(&(low, high), level)| (low..=high).contains(level))
}

fn is_inside(inner: &Bounds, outer: &Bounds) -> bool {
    inner.iter().zip(outer).all(|(inner, outer)| outer.0 <= inner.0 && inner.1 <= outer.1)
}

/// All trap spaces, minimal or not.
fn closed_boxes(graph: &Graph) -> Vec<Bounds> {
    let intervals = |levels: RangeInclusive<Level>| {
        levels.clone().flat_map(move |low| (low..=*levels.end()).map(move |high| (low, high)))
    };
    let boxes = graph.network.nodes().iter().fold(vec![Bounds::new()], |boxes, node| {
        let longer =
            |space: Bounds| intervals(node.levels()).map(move |it| [&space[..], &[it]].concat());
        boxes.into_iter().flat_map(longer).collect()
    });
    let is_closed = |space: &Bounds| {
        let mut inside = (0..graph.states.len()).filter(|&at| holds(space, &graph.states[at]));
        inside.all(|at| graph.successors[at].iter().all(|&next| holds(space, &graph.states[next])))
    };
    boxes.into_iter().filter(is_closed).collect()
}

fn minimal(closed: &[Bounds]) -> BTreeSet<Bounds> {
    let is_minimal =
        |&space: &&Bounds| !closed.iter().any(|it| it != space && is_inside(it, space));
    closed.iter().filter(is_minimal).cloned().collect()
}

fn listed(network: &Network, options: &Options) -> BTreeSet<Bounds> {
    let mut checker = Checker::new(network, options).unwrap();
    let found = checker.trap_spaces(&checker.all_states(), usize::MAX).unwrap();
    assert_eq!((found.count(), found.limit()), (&Count::from(found.list().len() as u64), None));
    let points = found.list().iter().filter(|space| space.iter().all(|range| range.len() == 1));
    assert_eq!(found.fixed_points(), &Count::from(points.count() as u64));
    let spaces: BTreeSet<_> = found.list().iter().map(|space| bounds(space)).collect();
    assert_eq!(spaces.len(), found.list().len());
    spaces
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn trap_spaces_are_the_smallest_closed_boxes(seed: u64) {
        let network = small_network(&mut Dice::new(seed), 5);
        let expected = minimal(&closed_boxes(&Graph::of_network(&network, false)));
        let plain = Options::default();
        // With so few nodes the diagrams get little time, and the solver is often first.
        for options in [plain.clone().update(Update::Synchronous), plain.clone().max_nodes(900), plain.clone()] {
            prop_assert_eq!(&listed(&network, &options), &expected);
        }
        let mut checker = Checker::new(&padded(&network), &plain)?;
        let found = checker.trap_spaces(&checker.all_states(), 0)?;
        prop_assert_eq!(found.count(), &Count::from(expected.len() as u64 * PADDING));
    }

    #[test]
    fn initial_states_keep_the_spaces_inside_their_own(seed: u64) {
        let mut dice = Dice::new(seed);
        let network = small_network(&mut dice, 4);
        let (graph, start) = (Graph::of_network(&network, false), dice.initial(&network));
        let initial: Vec<_> = graph.states.iter().zip(graph.truth(&start)).filter(|it| it.1).map(|it| it.0).collect();
        let closed = closed_boxes(&graph);
        let around: Vec<_> = closed.iter().filter(|space| initial.iter().all(|state| holds(space, state))).collect();
        let mut expected = minimal(&closed);
        expected.retain(|space| !initial.is_empty() && around.iter().all(|outer| is_inside(space, outer)));

        let mut checker = Checker::new(&network, &Options::default())?;
        let initial = checker.states(&start)?;
        let found = checker.trap_spaces(&initial, usize::MAX)?;
        prop_assert_eq!(found.list().iter().map(|space| bounds(space)).collect::<BTreeSet<_>>(), expected);
    }
}

#[test]
fn trap_spaces_are_counted_without_being_listed() {
    let rules: String = (0..100).map(|i| format!("x{i}, on{i} & !y{i}\ny{i}, x{i}\n")).collect();
    let mut checker = Checker::new(&read(&rules), &Options::default()).unwrap();
    let found = checker.trap_spaces(&checker.all_states(), 3).unwrap();
    assert_eq!(found.count().to_string(), (UBig::ONE << 100).to_string());
    assert_eq!((found.fixed_points().to_u64(), found.list().len()), (Some(1), 3));
}

#[test]
fn the_solver_lists_trap_spaces_where_the_diagrams_have_no_room() {
    let network = Dice::new(1).network(&[1; 300]);
    let options = Options::default().max_nodes(20_000).time_limit(Duration::from_millis(300));
    let mut checker = Checker::new(&network, &options).unwrap();
    let found = checker.trap_spaces(&checker.all_states(), 4).unwrap();
    assert!(found.limit().is_some_and(|limit| limit.is_limit()));
    for space in found.list() {
        // At each corner, every node is drawn to a level inside the space.
        for corner in [RangeInclusive::start, RangeInclusive::end] {
            let state: Vec<_> = space.iter().map(|range| *corner(range)).collect();
            assert!((0..300).all(|node| space[node].contains(&network.target(node, &state))));
        }
    }
}
