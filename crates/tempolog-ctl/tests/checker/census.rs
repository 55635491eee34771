//! Attractors without their sizes, phenotypes and partial counts, against the explicit graph.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use proptest::prelude::*;
use tempolog_ctl::{Checker, Count, Options, Settings};
use tempolog_logical::{Condition, Level, Network, Node, Rule};
use tempolog_syntax::ctl::Formula;

use crate::explicit::Graph;
use crate::generate::Dice;
use crate::laws::{config, cramped};

/// The lowest and highest level of each node.
pub(crate) type Bounds = Vec<(Level, Level)>;

pub(crate) fn bounds(ranges: &[RangeInclusive<Level>]) -> Bounds {
    ranges.iter().map(|range| range.clone().into_inner()).collect()
}

pub(crate) fn read(rules: &str) -> Network {
    Network::read("test.bnet", rules.as_bytes()).unwrap()
}

/// A network of up to `most` nodes: multi-valued, or with random truth tables.
///
/// Tables in which moves are rare often have attractors that no minimal trap space tells apart.
pub(crate) fn small_network(dice: &mut Dice, most: usize) -> Network {
    let count = 2 + dice.below(most - 1);
    if dice.below(2) == 0 {
        let tops: Vec<_> = (0..count).map(|_| [1, 1, 2, 3][dice.below(4)]).collect();
        return dice.network(&tops);
    }
    let literal =
        |node, on| if on { Condition::AtLeast(node, 1) } else { !Condition::AtLeast(node, 1) };
    let minterm =
        |state: usize| Condition::all((0..count).map(|n| literal(n, state >> n & 1 == 1)));
    // A state is only rarely left without any move.
    let mut movers = || [dice.below(count + 1), dice.below(8 * count)];
    let movers: Vec<_> = (0..1 << count).map(|_| movers()).collect();
    let node = |node: usize| {
        let is_on = |&state: &usize| (state >> node & 1 == 1) != movers[state].contains(&node);
        let rule = Rule::boolean(Condition::any((0..1 << count).filter(is_on).map(minterm)));
        Node::new(format!("n{node}"), 1, Some(rule))
    };
    Network::new((0..count).map(node).collect()).unwrap()
}

/// How many times as many attractors and trap spaces a network has once it is padded.
pub(crate) const PADDING: u64 = (1 << 31) - 1;

/// With 30 more inputs, which make the candidates too many to write out, and a latch that reads them.
pub(crate) fn padded(network: &Network) -> Network {
    let first = network.nodes().len();
    let inputs = (0..30).map(|index| Node::new(format!("pad{index}"), 1, None));
    let any = Condition::any((first..first + 30).map(|node| Condition::AtLeast(node, 1)));
    let latch = Rule::boolean(Condition::all([Condition::AtLeast(first + 30, 1), any]));
    let more = inputs.chain([Node::new("latch", 1, Some(latch))]);
    Network::new(network.nodes().iter().cloned().chain(more).collect()).unwrap()
}

fn extents(graph: &Graph, start: &Formula) -> Vec<Bounds> {
    let extent = |members: &BTreeSet<usize>| {
        let levels = |node| members.iter().map(move |&state| graph.states[state][node]);
        let range = |node| (levels(node).min().unwrap(), levels(node).max().unwrap());
        (0..graph.network.nodes().len()).map(range).collect()
    };
    let mut all: Vec<_> = graph.attractors(&graph.truth(start)).iter().map(extent).collect();
    all.sort();
    all
}

fn covers(settings: &Settings, extent: &Bounds) -> bool {
    let fits = |(node, range): &(usize, RangeInclusive<Level>)| range.contains(&extent[*node].0);
    settings.cubes().iter().any(|cube| cube.iter().all(fits))
}

fn check_census(checker: &mut Checker, graph: &Graph, start: &Formula) {
    let (expected, initial) = (extents(graph, start), checker.states(start).unwrap());
    let census = checker.census(&initial, false).unwrap();
    let is_point = |extent: &&Bounds| extent.iter().all(|(low, high)| low == high);
    assert_eq!(census.open(), None);
    assert_eq!(census.count(), &Count::from(expected.len() as u64));
    assert_eq!(
        census.fixed_points(),
        &Count::from(expected.iter().filter(is_point).count() as u64)
    );
    let list = checker.extents(&census, usize::MAX).unwrap();
    assert!(list.iter().all(|extent| extent.unsure().is_empty()));
    let mut list: Vec<_> = list.iter().map(|extent| bounds(extent.ranges())).collect();
    list.sort();
    assert_eq!(list, expected);
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_census_without_sizes_has_the_attractors_of_any_system(seed: u64) {
        let mut dice = Dice::new(seed);
        let (mut checker, graph) = dice.system(cramped());
        for start in [Formula::Constant(true), dice.initial(&graph.network)] {
            check_census(&mut checker, &graph, &start);
        }
    }

    #[test]
    fn attractors_that_trap_spaces_miss_are_counted(seed: u64) {
        let network = small_network(&mut Dice::new(seed), 6);
        let (graph, all) = (Graph::of_network(&network, false), Formula::Constant(true));
        check_census(&mut Checker::new(&network, &Options::default())?, &graph, &all);
        let mut checker = Checker::new(&padded(&network), &Options::default())?;
        let expected = extents(&graph, &all);
        let varying = expected.iter().filter(|extent| extent[0].0 != extent[0].1).count() as u64;
        for sizes in [false, true] {
            let census = checker.census(&checker.all_states(), sizes)?;
            prop_assert_eq!(census.count(), &Count::from(expected.len() as u64 * PADDING));
            let phenotypes = checker.phenotypes(&census, &[0], 5)?;
            let found = phenotypes.iter().find(|each| each.levels() == [None]).map(|each| each.count().clone());
            prop_assert_eq!(found.unwrap_or_default(), Count::from(varying * PADDING));
        }
    }

    #[test]
    fn phenotypes_group_the_attractors_of_the_graph(seed: u64) {
        let mut dice = Dice::new(seed);
        let (mut checker, graph) = dice.system(Options::default());
        let (count, start) = (graph.network.nodes().len(), dice.initial(&graph.network));
        let nodes = [dice.below(count), dice.below(count)];
        let moves = |state: usize, node: usize| graph.successors[state].iter().any(|&next| graph.states[next][node] != graph.states[state][node]);
        let inputs: Vec<_> = (0..count).filter(|&node| !(0..graph.states.len()).any(|state| moves(state, node))).collect();
        let mut expected = BTreeMap::<_, Vec<Bounds>>::new();
        for extent in extents(&graph, &start) {
            let levels = nodes.map(|node| (extent[node].0 == extent[node].1).then_some(extent[node].0));
            expected.entry(levels.to_vec()).or_default().push(extent);
        }
        let initial = checker.states(&start)?;
        for sizes in [false, true] {
            let census = checker.census(&initial, sizes)?;
            let found = checker.phenotypes(&census, &nodes, 100)?;
            prop_assert_eq!(found.len(), expected.len());
            for phenotype in found {
                let (members, settings) = (&expected[phenotype.levels()], phenotype.settings());
                prop_assert_eq!(phenotype.count(), &Count::from(members.len() as u64));
                // A reaction that never changes a species still counts as moving it.
                if graph.network.nodes().iter().all(|node| node.rule().is_none()) {
                    continue;
                }
                let setting = |extent: &Bounds| inputs.iter().map(|&node| extent[node].0).collect::<Vec<_>>();
                let wanted: BTreeSet<_> = members.iter().map(setting).collect();
                prop_assert_eq!(settings.count(), &Count::from(wanted.len() as u64));
                for extent in expected.values().flatten().filter(|_| settings.is_listed()) {
                    prop_assert_eq!(covers(settings, extent), wanted.contains(&setting(extent)));
                }
            }
        }
    }

    #[test]
    fn at_a_limit_only_the_open_inputs_lack_attractors(seed: u64) {
        let mut dice = Dice::new(seed);
        let network = dice.network(&[1; 8]);
        let mut missing = extents(&Graph::of_network(&network, false), &Formula::Constant(true));
        let Ok(mut checker) = Checker::new(&network, &Options::default().max_nodes(110 + dice.below(150))) else {
            return Ok(());
        };
        let Ok(census) = checker.partial_census(&checker.all_states(), dice.below(2) == 0) else { return Ok(()) };
        let Ok(list) = checker.extents(&census, usize::MAX) else { return Ok(()) };
        for extent in list {
            missing.remove(missing.iter().position(|it| *it == bounds(extent.ranges())).unwrap());
        }
        let is_open = |extent| census.open().is_some_and(|(open, _)| !open.is_listed() || covers(open, extent));
        prop_assert!(missing.iter().all(is_open));
    }
}

#[test]
fn attractors_can_outnumber_the_minimal_trap_spaces() {
    let counts = |rules: &str| {
        let mut checker = Checker::new(&read(rules), &Options::default()).unwrap();
        let all = checker.all_states();
        let (spaces, census) = (checker.trap_spaces(&all, 0).unwrap(), checker.census(&all, false));
        [spaces.count(), census.unwrap().count()].map(|count| count.to_u64().unwrap())
    };
    // 00, 01 and 10 lead to each other, and avoid the fixed point 11.
    assert_eq!(counts("a, a & b | !a & !b\nb, a & b | !a & !b\n"), [1, 2]);
    // Two cycles of eight states, each of which moves all four nodes, share the whole space.
    let cycle = [0b0000, 0b0001, 0b0011, 0b0111, 0b1111, 0b1110, 0b1100, 0b1000];
    let mut next = [0; 16];
    for (place, state) in cycle.into_iter().enumerate() {
        for shift in [0, 0b0101] {
            next[state ^ shift] = cycle[(place + 1) % 8] ^ shift;
        }
    }
    let literal = |state: usize, node: usize| format!("{}n{node}", ["!", ""][state >> node & 1]);
    let minterm = |state| (0..4).map(|node| literal(state, node)).collect::<Vec<_>>().join(" & ");
    let rule = |node: usize| {
        let terms: Vec<_> =
            (0..16).filter(|&state| next[state] >> node & 1 == 1).map(minterm).collect();
        format!("n{node}, {}\n", terms.join(" | "))
    };
    assert_eq!(counts(&(0..4).map(rule).collect::<String>()), [1, 2]);
}
