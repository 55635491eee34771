//! The formats in plain text other than `.bnet` and MaBoSS's.

use tempolog_logical::{Format, Network, Node, Sign};

use crate::stored::satisfying;
use crate::support::{read, targets};

fn written(network: &Network, format: Format) -> (String, Vec<String>) {
    let file = network.write(format).unwrap();
    let warnings = file.warnings.iter().map(|warning| warning.message().to_owned());
    (String::from_utf8_lossy(&file.bytes).into_owned(), warnings.collect())
}

const RULES: &str = "\
s1 \"Cyclin D\" <- input
Rb 0..2 <- 2 if !\"Cyclin D\"; 1 if \"Cyclin D\" & Rb=1; else 0
\"a#b\" <- Rb<2 xor \"a#b\"

state rest: s1=0,Rb=1|2

perturbation \"Rb KO\": Rb=0

priorities fast: Rb[+],s1:*
";

#[test]
fn plain_rules_read_back_as_they_are_written_and_survive_an_archive() {
    let network = read(RULES);
    assert_eq!(written(&network, Format::Rules), (RULES.to_owned(), vec![]));
    assert_eq!(targets(&network, "Rb"), "222222001100");
    let copy = Network::read("copy", &network.write(Format::Zginml).unwrap().bytes).unwrap();
    assert_eq!(satisfying(&copy, "rest & others=0"), "010 020");
    let classes = |network: &Network| network.prioritised("fast").unwrap().priorities().cloned();
    assert_eq!(classes(&copy), classes(&network));
    assert_eq!(copy.perturbed("Rb KO").unwrap().nodes()[1].levels(), 0..=0);
}

#[test]
fn the_first_case_of_a_plain_rule_prevails() {
    let network = read("a <- input # free\nx <- 1 if a;\n  3 if x <-> !a;\n  else 2");
    assert_eq!((targets(&network, "x"), network.warnings()), ("23331111".into(), &[][..]));
}

#[test]
fn aeon_has_its_own_precedence() {
    let head = "#position:a:1,2\na -> x\nb -|? x\nc -?? x\n";
    for (function, same) in [
        ("a & b ^ c", "a & (b & !c | !b & c)"),
        ("a => b => c", "!a | !b | c"),
        ("a <=> b | c & true", "a & (b | c) | !a & !b & !c"),
    ] {
        let network = read(&format!("{head}$x: {function}"));
        let expected = read(&format!("x, {same}\na, a\nb, b\nc, c"));
        assert_eq!(targets(&network, "x"), targets(&expected, "x"), "{function}");
    }
    let chain = format!("a -> a\n$x: {}a{}", "(".repeat(5_000), " & a)".repeat(5_000));
    assert_eq!(targets(&read(&chain), "x"), "0101");
    assert_eq!(read("$x: !p").warnings().len(), 1);
}

#[test]
fn booleannet_has_its_starts_and_its_words() {
    let network =
        read("A = Ca2+c = True\nB = Random\nA = False\n1: A* = not B or A and Ca2+c\n5: B *= A");
    assert_eq!(network.nodes()[..2], read("A, !B | A & C\nB, A").nodes()[..2]);
    assert_eq!(satisfying(&network, "initial"), "001 011");
    assert_eq!(network.warnings()[0].message(), "the ranks of the rules are not used");
}

#[test]
fn boolnet_counts_exactly_and_takes_a_probability_of_1() {
    assert_eq!(targets(&read("a, sumis(a, b, c, 1)"), "a"), "01101000");
    assert_eq!(read("targets, factors, probabilities\na, !b, 1\nb, 1, 1.0"), read("a, !b\nb, 1"));
}

#[test]
fn faults_have_their_place() {
    for (text, cause, place) in [
        ("a <- a\nb <- 2 if a & c", "unknown node `c`", (2, 15)),
        ("a 0..1 <- 2 if a", "above the maximum", (1, 1)),
        ("a <- else 1; 0 if a", "no case can follow", (1, 14)),
        ("a <- a\nb 1..2 <- a", "expected a node", (2, 1)),
        ("a -> b\n$a: true", "no function", (1, 6)),
        ("a -> b\n$b: f(a)", "the function `f`", (2, 5)),
        ("$b: (b & b", "never closed", (1, 5)),
        ("A* = A B", "expected an operator", (1, 8)),
        ("A* = Random", "`Random`", (1, 6)),
        ("A = (1, 1, 0.5)\nA* = A", "expected `True`", (1, 5)),
        ("A* = A\nA* = not A", "already has a rule", (2, 1)),
    ] {
        let error = Network::read("test", text.as_bytes()).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
        assert_eq!(error.line_and_column(), Some(place), "{error}");
    }
    let deep = format!("$a: {}a{}", "(a & (a | ".repeat(300), "))".repeat(300));
    assert!(Network::read("test", deep.as_bytes()).unwrap_err().is_limit());
}

#[test]
fn a_conversion_says_what_it_drops() {
    let (_, lost) = written(&read(RULES), Format::Bnet);
    for part in ["names", "perturbations (1)", "initial levels (1)", "priority classes (1)"] {
        assert!(lost.iter().any(|warning| warning.contains(part)), "{part}: {lost:?}");
    }
    let (_, lost) = written(&read("node A { rate_up = 2; }"), Format::SbmlQual);
    assert_eq!(lost, ["the rates are kept in .bnd only"]);
}

#[test]
fn a_sign_is_the_effect_and_not_the_spelling() {
    let network = read("x, a & b | a & !b & !c | d & e | !d & !e | f & !f");
    let signs: Vec<_> = network.regulations()[0].iter().map(|regulation| regulation.1).collect();
    let (up, down, dual) = (Sign::Positive, Sign::Negative, Sign::Dual);
    assert_eq!(signs, [up, up, down, dual, dual, Sign::Unknown]);
}

#[test]
fn names_stay_text_in_dot_and_nusmv() {
    let odd = Node::new("a\"]; x\n", 1, None).titled("<b>\\N\"\nINIT FALSE");
    let network = Network::new(vec![odd, Node::new("X", 2, None)]).unwrap();
    let (dot, _) = written(&network, Format::Dot);
    assert!(dot.contains("\n  \"a&quot;]; x \" [label="), "{dot}");
    let (module, _) = written(&network, Format::NuSmv);
    assert!(
        module.contains("  a____x_ : boolean; -- <b>\\N\" INIT FALSE\n  _X : 0..2;"),
        "{module}"
    );
}
