use tempolog_logical::{Direction, Format, Network, Node, Rates, Rule, Simulation};
use tempolog_syntax::ctl::Formula;

use crate::support::{condition, read, states, targets};

/// Inputs with these ids, names and initial levels, each with the levels 0 to 2.
fn species(list: &[(&str, &str, &str)]) -> Network {
    let one = |(id, name, more): &(&str, &str, &str)| {
        format!("<qualitativeSpecies id='{id}' name='{name}' maxLevel='2' {more}/>")
    };
    let list: String = list.iter().map(one).collect();
    read(&format!(
        "<sbml><model><listOfQualitativeSpecies>{list}</listOfQualitativeSpecies></model></sbml>"
    ))
}

/// The states that satisfy a formula, as digits.
pub(crate) fn satisfying(network: &Network, text: &str) -> String {
    let formula = network.written_out(&Formula::parse(text).unwrap());
    let condition = network.condition(&formula).unwrap();
    let found = states(network).into_iter().filter(|state| condition.holds(state));
    let digits = |state: Vec<u8>| state.iter().map(u8::to_string).collect::<String>();
    found.map(digits).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_title_is_a_label_if_it_names_one_node_alone() {
    let titles = [("s1", "ERK1/2, p=44"), ("s2", "Ci"), ("s3", "Ci"), ("s4", "s1")];
    let network = species(&titles.map(|(id, title)| (id, title, "")));
    let labels: Vec<_> = network.nodes().iter().map(Node::label).collect();
    assert_eq!(labels, ["ERK1/2, p=44", "s2", "s3", "s4"]);
    assert_eq!(network.index_of("s1").unwrap(), 0);
    assert_eq!(network.index_of("Ci").unwrap_err().message(), "several nodes are called `Ci`");
    assert_eq!(network.select(&["s4", "ERK*", "s*"]).unwrap(), [3, 0, 1, 2]);
    assert_eq!(condition(&network, "\"ERK1/2, p=44\"=2"), condition(&network, "s1=2"));
    assert_eq!(network.perturbed("s2=0,\"ERK1/2, p=44\"=1"), network.perturbed("s1=1,s2=0"));
    assert_eq!(Rates::parse("\"ERK1/2, p=44\"=3", &network), Rates::parse("s1=3", &network));
    for format in [Format::SbmlQual, Format::Ginml] {
        let copy = Network::read("copy", &network.write(format).unwrap().bytes).unwrap();
        assert_eq!(copy.nodes(), network.nodes());
    }
}

#[test]
fn initial_levels_and_the_other_nodes_are_atoms() {
    let network = species(&[("a", "", "initialLevel='2'"), ("b", "", ""), ("c", "", "")]);
    assert_eq!(satisfying(&network, "initial & b=1"), "210 211 212");
    assert_eq!(satisfying(&network, "others=0 & initial"), "200");
    assert_eq!(satisfying(&network, "(others=0 & b) & c=1 | others=0"), "000 011 021");
    assert_eq!(satisfying(&network, "!initial & others=0"), "000 100");
    assert_eq!(satisfying(&network.perturbed("a=0..1,c=2").unwrap(), "initial & others=0"), "102");
    let later = network.written_out(&Formula::parse("a & others=0 & EF b").unwrap());
    assert_eq!(later.to_string(), "a & (b=0 & c=0) & EF b");
    let beside_a_set = network.written_out(&Formula::parse("others=0 & set").unwrap());
    assert!(network.condition(&beside_a_set).unwrap_err().message().contains("only stand beside"));
    for format in [Format::SbmlQual, Format::Zginml] {
        let copy = Network::read("copy", &network.write(format).unwrap().bytes).unwrap();
        assert_eq!(copy.initial_levels(), [(0, 2)]);
    }
}

#[test]
fn every_move_gets_one_priority_class() {
    use Direction::{Both, Down, Up};
    let network = read("a, !a\nb, !b\nc, !c\nd, !d");
    let classes = |text: &str| {
        let mutant = network.prioritised(text).unwrap().perturbed("a=1").unwrap();
        let classes = mutant.priorities().unwrap().classes().iter();
        classes.map(|c| (c.rank(), c.is_synchronous(), c.members().to_vec())).collect::<Vec<_>>()
    };
    let expected = [
        (0, true, vec![(0, Both), (1, Up)]),
        (1, false, vec![(2, Both), (3, Both)]),
        (2, false, vec![(1, Down)]),
    ];
    assert_eq!(classes("a,b[+]:c/d"), expected);
    assert_eq!(classes("a[-], b[+], a[+] : * : b[-]"), expected);
    for (text, cause) in [("a:a[+]", "two classes"), ("e", "unknown node"), (":", "no priority")] {
        assert!(network.prioritised(text).unwrap_err().message().contains(cause), "{text}");
    }
    assert!(Simulation::new(1.0, 1.0).run(&network.prioritised("a").unwrap()).is_err());
}

#[test]
fn a_replaced_rule_is_perturbed_as_the_old_one_was() {
    let network = read("a, b\nb, b\nc, c");
    let rule = Rule::boolean(condition(&network, "!b & (c | a)"));
    assert_eq!(network.rule_text(&rule), "!b & (c | a)");
    let mutant = network.perturbed("a[b@0]").unwrap().with_rule(0, rule.clone()).unwrap();
    assert_eq!(targets(&mutant, "a"), "01011111");
    assert_eq!(targets(&network.with_rule(0, rule).unwrap(), "a"), "01001100");
    assert!(network.with_rule(0, Rule::new([], 2)).is_err());
}
