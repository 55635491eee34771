//! The search, against a run of the whole suite on every edited network.

use std::collections::BTreeSet;

use proptest::prelude::*;
use tempolog_ctl::Options;
use tempolog_logical::Level;
use tempolog_source::job::Quiet;

use super::edit::Draft;
use super::*;
use crate::dice::{Dice, cases};
use crate::{LogicalModel, RepairJob, Source, Status};

/// Every node's target in every state.
fn behaviour(network: &Network) -> Vec<Level> {
    let states = network.nodes().iter().fold(vec![Vec::new()], |states: Vec<Vec<Level>>, node| {
        node.levels()
            .flat_map(|level| states.iter().map(move |state| [&state[..], &[level]].concat()))
            .collect()
    });
    states
        .iter()
        .flat_map(|state| (0..state.len()).map(|node| network.target(node, state)))
        .collect()
}

/// The network after each single edit of some nodes' rules.
fn neighbours(network: &Network, editable: &[usize]) -> Vec<Network> {
    let (nodes, mut all) = (network.nodes(), Vec::new());
    let everyone: Vec<_> = (0..nodes.len()).collect();
    for (node, draft) in editable.iter().map(|&node| (node, Draft::of(nodes, node))) {
        let edited = draft.edits(nodes, &everyone).map(|edit| draft.edited(&edit).rule());
        all.extend(edited.map(|rule| network.with_rule(node, rule).unwrap()));
    }
    all
}

fn statuses(suite: &Suite, network: &Network, options: &Options) -> Option<Vec<Status>> {
    let report = suite.verify(&[LogicalModel::new("random", network.clone())], options).ok()?;
    Some(report.rows().map(|(_, outcomes)| outcomes[0].status).collect())
}

/// A suite of all kinds of property, which `network` passes.
fn suite_of(dice: &mut Dice, network: &Network, options: &Options) -> Suite {
    let sets = format!(
        "version = 1\n[[set]]\nname = 'S'\nstates = '{}'\n[[set]]\nname = 'end'\nattractors = 'all'\n",
        dice.cube()
    );
    let read =
        |text: &str| Suite::read(&Source::new("suite.toml", format!("{sets}{text}"))).unwrap();
    let mut properties = String::new();
    for _ in 0..12 {
        let cube = dice.cube();
        let init = dice.one_of(&[&cube[..], &cube, &cube, &cube, "S", "end"]);
        let claims = match dice.below(6) {
            0 => {
                let steps = [0, 1, 0].map(|depth| dice.condition(depth));
                let within = dice.one_of(&["TRUE", "TRUE", "end"]);
                let claim = format!("init = '{init}'\nwithin = '{within}'\nsequence = {steps:?}");
                vec![format!("{claim}\nexpect = false"), claim]
            }
            1 => {
                let always = format!("always = '{}'", dice.condition(1));
                let parts =
                    [&always, "sizes = [1]", "fate = 'cycle'", "fate = 'arrest'", "fate = 'both'"];
                parts[dice.below(3)..]
                    .iter()
                    .map(|part| format!("phenotype = [{{ init = '{init}', {part} }}]"))
                    .collect()
            }
            _ => {
                let claim = format!("init = '{init}'\nformula = '{}'", dice.query());
                vec![format!("{claim}\nexpect = false"), claim]
            }
        };
        let head = format!("[[property]]\nname = 'p'\nperturb = '{}'", dice.perturbation(network));
        let mut texts = claims.iter().map(|claim| format!("{head}\n{claim}\n"));
        properties
            .extend(texts.find(|text| {
                statuses(&read(text), network, options) == Some(vec![Status::Passed])
            }));
    }
    read(&properties)
}

/// Damages a network by `size` edits, and compares the repairs with those of an enumeration.
fn check(seed: u64, most_nodes: usize, depth: usize, size: usize) -> Result<(), TestCaseError> {
    let mut dice = Dice::new(seed, most_nodes);
    let mut network = dice.network(depth);
    let options = dice.options(&network);
    let suite = suite_of(&mut dice, &network, &options);
    let editable: Vec<_> = (0..network.nodes().len()).take(if size == 1 { 9 } else { 2 }).collect();
    let passes = |network: &Network| {
        statuses(&suite, network, &options).map(|all| !all.contains(&Status::Failed))
    };
    for _ in 0..size {
        let mut all = neighbours(&network, &editable);
        if all.is_empty() {
            return Ok(());
        }
        let damaged =
            (0..8).map(|_| dice.below(all.len())).find(|&at| passes(&all[at]) == Some(false));
        network = damaged.map_or(network, |at| all.swap_remove(at));
    }
    let (mut layer, mut tried, mut wanted) =
        (vec![network.clone()], BTreeSet::new(), BTreeSet::new());
    for spent in 0..=size {
        // Of two ways to write a function, one may lack an edge that the suite cuts.
        let mut verdict =
            |network: &Network| tried.insert(behaviour(network)) && passes(network) == Some(true);
        wanted = layer.iter().filter(|network| verdict(network)).map(behaviour).collect();
        let count = network.nodes().len();
        let keeps_inputs = |targets: &Vec<Level>| {
            let is_input = |at: usize| network.nodes()[at % count].rule().is_none();
            targets
                .iter()
                .zip(behaviour(&network))
                .enumerate()
                .all(|(at, (&new, old))| new == old || !is_input(at))
        };
        if wanted.iter().any(keeps_inputs) {
            wanted.retain(keeps_inputs);
        }
        if !wanted.is_empty() || spent == size {
            break;
        }
        layer = layer.iter().flat_map(|network| neighbours(network, &editable)).collect();
    }
    let job = RepairJob::new(&suite, LogicalModel::new("random", network.clone()).into())
        .nodes(editable.iter().map(|node| format!("n{node}")));
    let found = job
        .options(options.clone())
        .size(size)
        .regulators(Regulators::Any)
        .limit(usize::MAX)
        .run(&Quiet)?;
    let mend = |network: Network, rule: &MendedRule| {
        network.with_rule(rule.node, rule.rule.clone()).unwrap()
    };
    let repaired: Vec<_> =
        found.list().iter().map(|rules| rules.iter().fold(network.clone(), mend)).collect();
    prop_assert!(
        found.is_complete() && repaired.iter().all(|network| passes(network) == Some(true))
    );
    prop_assert_eq!(repaired.iter().map(behaviour).collect::<BTreeSet<_>>(), wanted);
    Ok(())
}

proptest! {
    #![proptest_config(cases(24))]

    #[test]
    fn repairs_of_one_edit_are_those_of_an_enumeration(seed: u64) {
        check(seed, 6, 2, 1)?;
    }

    #[test]
    fn and_so_are_those_of_two(seed: u64) {
        check(seed, 4, 1, 2)?;
    }
}

#[test]
fn each_kind_of_edit_is_made_wherever_parentheses_may_have_stood() {
    let network = Network::read("n.bnet", b"x, a & !b & c\n").unwrap();
    let x = network.index_of("x").unwrap();
    let text = |network: &Network| network.rule_text(network.nodes()[x].rule().unwrap());
    let all: BTreeSet<_> = neighbours(&network, &[x])
        .iter()
        .map(|edited| text(edited).replace(['(', ')'], "'"))
        .collect();
    let same = |rule: &str| {
        let network = Network::read("n.bnet", format!("x, {rule}\n").as_bytes()).unwrap();
        all.contains(
            &network.rule_text(network.nodes()[0].rule().unwrap()).replace(['(', ')'], "'"),
        )
    };
    let edited = [
        "a & b & c",
        "a & c",
        "a & (!b | c)",
        "a | !b & c",
        "(a | !b) & c",
        "(a & !b | x) & c",
        "a & !b & c & !x",
    ];
    assert!(edited.into_iter().all(same));
    assert!(!same("a | !b | c") && !same("!a & b & c"));
}
