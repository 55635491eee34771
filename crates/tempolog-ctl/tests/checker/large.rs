//! Networks too large to list, whose answers are known in closed form, and the limits.

use std::time::Duration;

use tempolog_ctl::{Checker, Count, Error, Options, Update};
use tempolog_logical::{Network, Node};
use tempolog_syntax::ctl::{Formula, Query};

use crate::generate::Dice;

fn network(count: usize, rules: impl Fn(usize) -> String) -> Network {
    let text: String = (0..count).map(|index| rules(index) + "\n").collect();
    Network::from_bytes(text.as_bytes(), "test.bnet").unwrap()
}

fn checker(network: &Network) -> Checker {
    Checker::new(network, &Options::default()).unwrap()
}

fn count(checker: &mut Checker, formula: &str) -> Result<Count, Error> {
    let states = checker.states(&Formula::parse(formula)?)?;
    checker.count(&states)
}

#[test]
fn inputs_multiply_attractors_without_being_listed() {
    // Each node oscillates if its input is on, and rests if not.
    let mut checker = checker(&network(100, |i| format!("x{i}, on{i} & !x{i}")));
    let found = checker.attractors(&checker.all_states()).unwrap();
    assert_eq!(*found.count(), Count::from(2_u8).pow(100));
    assert_eq!(*found.state_count(), Count::from(3_u8).pow(100));
    assert_eq!(*found.fixed_points(), Count::ONE);
    let list = checker.list(&found, 5).unwrap();
    assert_eq!(
        list.iter().map(|each| each.is_fixed_point()).collect::<Vec<_>>(),
        [true, false, false, false, false]
    );
}

#[test]
fn so_do_switches() {
    let switches =
        network(70, |i| if i == 0 { "x, !x".into() } else { format!("a{i}, !b{i}\nb{i}, !a{i}") });
    let mut checker = checker(&switches);
    let found = checker.attractors(&checker.all_states()).unwrap();
    assert_eq!(*found.count(), Count::ONE << 69);
    assert_eq!(*found.state_count(), Count::ONE << 70);
}

#[test]
fn a_narrow_exit_from_a_huge_cycle_is_found() {
    let all_on: Vec<_> = (1..=40).map(|i| format!("x{i}")).collect();
    let latch = format!("done, done | {}", all_on.join(" & "));
    let mut checker =
        checker(&network(41, |i| if i == 0 { latch.clone() } else { format!("x{i}, !x{i}") }));
    let found = checker.attractors(&checker.all_states()).unwrap();
    assert_eq!((found.count(), found.state_count()), (&Count::ONE, &(Count::ONE << 40)));
}

#[test]
fn reordering_mends_a_bad_first_order() {
    // The rules keep each `a` far from its `b`, which would take 2^30 nodes.
    let list = |item: fn(usize) -> String, joint| (0..30).map(item).collect::<Vec<_>>().join(joint);
    let rules =
        format!("p, {}\nq, {}", list(|i| format!("a{i}"), " & "), list(|i| format!("b{i}"), " & "));
    let options = Options::default().max_nodes(2_000_000);
    let mut checker = Checker::new(&network(1, |_| rules.clone()), &options).unwrap();
    let no_pair = count(&mut checker, &list(|i| format!("!(a{i} & b{i})"), " & "));
    assert_eq!(no_pair.unwrap(), Count::from(3_u8).pow(30) << 2);
}

#[test]
fn a_synchronous_ring_has_one_attractor_for_each_necklace() {
    let ring = network(11, |i| format!("x{i}, x{}", (i + 1) % 11));
    let mut checker = Checker::new(&ring, &Options::default().update(Update::Synchronous)).unwrap();
    let found = checker.attractors(&checker.all_states()).unwrap();
    assert_eq!(*found.count(), Count::from((2048_u32 - 2) / 11 + 2));
}

#[test]
fn a_long_chain_needs_no_deep_stack_of_the_caller() {
    let chain = network(1000, |i| format!("x{}, x{i}", i + 1));
    let work = move || {
        let mut checker = checker(&chain);
        assert_eq!(count(&mut checker, "EF x1000").unwrap(), (Count::ONE << 1001) - Count::ONE);
        assert_eq!(*checker.attractors(&checker.all_states()).unwrap().count(), Count::from(2_u8));
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn ten_thousand_conjuncts_are_not_nesting() {
    let inputs = (0..10_000).map(|index| Node::new(format!("x{index}"), 1, None));
    let mut checker = checker(&Network::new(inputs.collect()).unwrap());
    let all: Vec<_> = (1..10_000).map(|index| format!("x{index}")).collect();
    assert_eq!(count(&mut checker, &all.join(" & ")).unwrap(), Count::from(2_u8));
}

#[test]
fn the_deepest_formula_has_a_path() {
    let mut checker = checker(&network(1, |_| "x, !x".into()));
    let nested = |depth| Query::parse(&format!("Ei({}x)", "EX ".repeat(depth)));
    let depth = (1..).take_while(|&depth| nested(depth).is_ok()).last().unwrap();
    let verdict = checker.explain(&nested(depth).unwrap(), &checker.all_states()).unwrap();
    assert_eq!(verdict.path().unwrap().states().len(), depth + 1);
}

#[test]
fn limits_are_errors_that_leave_the_checker_usable() {
    let tangle = Dice::new(1).network(&[1; 300]);
    let mut checker = Checker::new(&tangle, &Options::default().max_nodes(20_000)).unwrap();
    let error = checker.attractors(&checker.all_states()).unwrap_err();
    assert_eq!((error.is_limit(), error), (true, Error::Nodes(20_000)));
    assert!(checker.counters().peak_nodes <= 20_000);
    assert_eq!(count(&mut checker, "n1 & n2").unwrap(), Count::ONE << 298);

    let hurried = Checker::new(&tangle, &Options::default().time_limit(Duration::ZERO));
    assert_eq!(hurried.unwrap_err(), Error::Time(Duration::ZERO));

    let many_levels = (0..200).map(|index| Node::new(format!("x{index}"), 255, None));
    let wide = Checker::new(&Network::new(many_levels.collect()).unwrap(), &Options::default());
    assert_eq!(wide.unwrap_err(), Error::Variables(Checker::MAX_VARIABLES));
}

#[test]
fn named_sets_are_atoms() {
    let switch = network(1, |_| "a, !b\nb, !a".into());
    let (mut other, mut checker) = (checker(&switch), checker(&switch));
    let fixed = checker.fixed_points(&checker.all_states()).unwrap();
    checker.define("Resting", fixed.states()).unwrap();
    assert_eq!(count(&mut checker, "!Resting & AX Resting").unwrap(), Count::from(2_u8));
    assert!(
        count(&mut checker, "Restin").unwrap_err().to_string().contains("did you mean `Resting`?")
    );
    assert!(!checker.define("a", fixed.states()).unwrap_err().is_limit());
    assert!(other.basin(fixed.states()).unwrap_err().to_string().contains("another checker"));

    let nothing = checker.difference(fixed.states(), &checker.all_states()).unwrap();
    let error = checker.check(&Query::parse("a").unwrap(), &nothing).unwrap_err();
    assert_eq!(error.to_string(), "no state is initial");
}
