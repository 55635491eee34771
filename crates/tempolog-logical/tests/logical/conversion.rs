use proptest::prelude::*;
use tempolog_logical::{Condition, Format, Level, Network, Node, Rule};

use crate::support::{any_network, read, seeded, states, step};

const FORMATS: [Format; 4] = [Format::Bnet, Format::SbmlQual, Format::Ginml, Format::Zginml];

fn through(network: &Network, format: Format) -> Network {
    let bytes = network.write(format).unwrap().bytes;
    assert_eq!(Format::detect(&bytes), Some(format));
    Network::read("written", &bytes).unwrap_or_else(|error| panic!("{error}"))
}

fn as_bits(network: &Network, state: &[Level]) -> Vec<Level> {
    let bits =
        |(node, &level): (&Node, &Level)| (1..=node.max()).map(move |l| u8::from(level >= l));
    network.nodes().iter().zip(state).flat_map(bits).collect()
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn a_written_network_moves_as_the_original(network in any_network(), held in any::<bool>()) {
        let network = network.perturbed(if held { "n0=1" } else { "" }).unwrap();
        for format in FORMATS[1..].iter().chain(&[Format::Rules]) {
            let copy = through(&network, *format);
            for state in states(&network) {
                prop_assert_eq!(step(&copy, &state), step(&network, &state), "{}", format);
            }
        }
    }

    #[test]
    fn the_split_has_the_same_moves_and_leaves_other_states(network in any_network()) {
        let split = through(&network, Format::Bnet);
        let for_maboss = through(&network, Format::Bnd);
        let mut meaningful = std::collections::HashSet::new();
        for state in states(&network) {
            let bits = as_bits(&network, &state);
            prop_assert_eq!(step(&split, &bits), as_bits(&network, &step(&network, &state)));
            prop_assert_eq!(step(&for_maboss, &bits), step(&split, &bits));
            meaningful.insert(bits);
        }
        prop_assert!(states(&split).iter().all(|bits| meaningful.contains(&step(&split, bits))));
    }
}

#[test]
fn thresholds_get_names_that_are_free() {
    let nodes = [("Rb", 2), ("p27", 2), ("Rb2", 1)].map(|(name, max)| Node::new(name, max, None));
    let split = through(&Network::new(nodes.into()).unwrap(), Format::Bnet);
    let names: Vec<_> = split.nodes().iter().map(Node::name).collect();
    assert_eq!(names, ["Rb1", "Rb_2", "p27_1", "p27_2", "Rb2"]);
}

#[test]
fn any_name_is_written_as_an_identifier_with_a_warning() {
    let names = ["<b>&\"", "a-b", "a_b", "4EBP", "true", "cell"];
    let rule = Rule::boolean(Condition::all((0..names.len()).map(|n| Condition::AtLeast(n, 1))));
    let nodes = names.map(|name| Node::new(name, 1, Some(rule.clone())));
    let network = Network::new(nodes.into()).unwrap();
    for format in FORMATS {
        let copy = through(&network, format);
        let ids: Vec<_> = copy.nodes().iter().map(Node::name).collect();
        assert_eq!(ids, ["_b___", "a_b_7", "a_b", "_4EBP", "_true", "cell"]);
        assert_eq!(copy.nodes()[0].rule(), Some(&rule));
        assert_eq!(network.write(format).unwrap().warnings.len(), 4);
    }
}

#[test]
fn edges_have_their_signs() {
    let written = read("a, b & !c & (d & b | !d)").write(Format::Ginml).unwrap();
    let text = String::from_utf8(written.bytes).unwrap();
    for (from, sign) in [("b", "positive"), ("c", "negative"), ("d", "unknown")] {
        assert!(text.contains(&format!(r#"from="{from}" to="a" minvalue="1" sign="{sign}""#)));
    }
}

#[test]
fn what_would_explode_is_refused() {
    let [a, b] = [0, 1].map(|node| Condition::AtLeast(node, 1));
    let nest = |inner, _| Condition::odd([Condition::all([inner, a.clone()]), b.clone()]);
    let rule = Rule::boolean((0..60).fold(b.clone(), nest));
    let nodes = vec![Node::new("a", 1, Some(rule)), Node::new("b".repeat(10_000), 1, None)];
    let network = Network::new(nodes).unwrap();
    assert!(network.write(Format::Bnet).unwrap_err().message().contains("more than 128 MiB"));
    assert_eq!(through(&network, Format::SbmlQual), network);

    let tall =
        Network::new((0..100).map(|i| Node::new(format!("n{i}"), 255, None)).collect()).unwrap();
    assert!(tall.write(Format::Bnet).unwrap_err().is_limit());
    assert!(tall.write(Format::Ginml).unwrap().warnings[0].message().contains("from 1 to 9"));
}
