use tempolog_logical::{Condition, Format, Network, Node, Rule};

use crate::support::{read, targets};

fn refusal(text: &str) -> tempolog_logical::Diagnostic {
    Network::read("test", text.as_bytes()).unwrap_err()
}

/// `a` (0 to 2) and `b` are inputs, and `x` (0 to 2) has the given terms.
fn qual(terms: &[(u8, &str)]) -> String {
    let term = |(level, math): &(u8, &str)| {
        format!("<functionTerm resultLevel='{level}'><math>{math}</math></functionTerm>")
    };
    format!(
        "<sbml><model><listOfQualitativeSpecies>
           <qualitativeSpecies id='a' maxLevel='2' constant='true'/>
           <qualitativeSpecies id='b' constant='false'/>
           <qualitativeSpecies id='x' maxLevel='2' constant='false'/>
         </listOfQualitativeSpecies><listOfTransitions>
         <transition>
           <listOfInputs><input id='theta' qualitativeSpecies='a' thresholdLevel='2'
             transitionEffect='none'/></listOfInputs>
           <listOfOutputs><output qualitativeSpecies='x'/></listOfOutputs>
           <listOfFunctionTerms><defaultTerm resultLevel='0'/>{}</listOfFunctionTerms>
         </transition></listOfTransitions></model></sbml>",
        terms.iter().map(term).collect::<String>()
    )
}

/// The same nodes, with edges from `a` at both thresholds and from `b`.
fn ginml(attributes: &str, cases: &str) -> String {
    format!(
        "<gxl><graph class='regulatory' nodeorder='a b x'>
           <node id='x' maxvalue='2' {attributes}>{cases}</node>
           <node id='a' maxvalue='2' input='true'/><node id='b' maxvalue='1' input='true'/>
           <edge id='a:x' from='a' to='x' effects='1:positive 2:negative'/>
           <edge id='b:x' from='b' to='x' minvalue='1' sign='positive'/>
         </graph></gxl>"
    )
}

/// The target of `x` for `ab` = 00, 01, 10, 11, 20, 21.
fn table(text: &str) -> String {
    targets(&read(text), "x").chars().step_by(3).collect()
}

#[test]
fn bnet_reads_the_same_however_it_was_saved() {
    let clean = read("targets, factors\na, !b | c & a\nb, 1\n");
    assert_eq!(
        (targets(&clean, "a"), targets(&clean, "c")),
        ("11001101".into(), "01010101".into())
    );
    let wide: Vec<u8> =
        "\u{FEFF}a, !b | c & a\r\nb, 1".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [
        &wide[..],
        b"# caf\xE9\r\rTargets,Factors\ra,!b||c&&a # why\rb,TRUE",
        b"\"targets\";\"factors\";\n\"a\";\"!b | c & a\";\n;;\n\"b\";\"1\";\n",
        b",,\n,targets,,factors\n,a,,!b | c & a,\n,b,,1",
        "“a”\u{FF0C}“!b | c & a”\nb\t, 1".as_bytes(),
        "a\t¬b\u{A0}∨ (c ∧ a)\nb\t1".as_bytes(),
    ] {
        assert_eq!(Network::read("test", bytes).as_ref(), Ok(&clean));
        assert_eq!(Format::detect(bytes), Some(Format::Bnet));
    }
}

#[test]
fn reaction_models_are_not_taken_for_networks() {
    for text in ["present(a,1).", "% a, b\na => b.", "k1,k2 for a <=> b.", "<sbml><model/></sbml>"]
    {
        assert_eq!(Format::detect(text.as_bytes()), None, "{text}");
    }
}

#[test]
fn bnet_faults_have_their_place() {
    insta::assert_snapshot!(refusal("a, b\nb, (a | !b\n"), @r"
    this `(` is never closed
     --> test:2:4
      |
    2 | b, (a | !b
      |    ^
    ");
    assert_eq!(refusal("a, b\na, c").message(), "`a` already has a rule");
    assert_eq!(refusal("# nothing").message(), "the network has no nodes");
    assert_eq!(read("CycE, cyce").warnings()[0].help(), Some("did you mean `CycE`?"));
}

#[test]
fn what_is_not_plainly_a_rule_is_not_read_in_silence() {
    let titled = "Table S1: the model\n\ntargets, factors\na, !a";
    assert_eq!(read(titled).nodes(), read("a, !a").nodes());
    assert_eq!(read(titled).warnings()[0].line_and_column(), Some((1, 1)));
    assert_eq!(Format::detect(titled.as_bytes()), Some(Format::Bnet));
    assert_eq!(read("Gene, Rule\na, !a").warnings()[0].message(), "this line is read as a rule");
    assert_eq!(read("IL\u{2011}2, !IL\u{2212}2").nodes(), read("IL-2, !IL-2").nodes());
    for (text, cause) in [
        ("a, 1.0", "cannot be the name"),
        ("targets, factors, probabilities\na, b, 0.5\na, c, 0.5", "probabilistic"),
        ("a, b[-2]", "time delays"),
        ("a, timegt(3)", "the operator `timegt`"),
        ("a, sumgt(b, c)", "whole number"),
        ("a, (b, c)", "expected `&`"),
    ] {
        assert!(refusal(text).message().contains(cause), "{text}");
    }
}

#[test]
fn the_operators_of_boolnet_count_their_true_arguments() {
    type Law = fn(u8) -> bool;
    let laws: [(&str, Law); 7] = [
        ("all(ARGS)", |sum| sum == 4),
        ("!any (ARGS)", |sum| sum == 0),
        ("maj(ARGS)", |sum| sum > 2),
        ("maj(ARGS, 1)", |sum| sum > 1),
        ("sumgt(ARGS, 1)", |sum| sum > 1),
        ("sumgt(ARGS, 1, 0, 3 )", |sum| sum > 2),
        ("SUMLT(ARGS,3) & 1", |sum| sum < 3),
    ];
    for (rule, law) in laws {
        let network = read(&format!("x, {}", rule.replace("ARGS", "a, !b, c | d, any(e)")));
        for state in crate::support::states(&network) {
            let sum = state[1] + (1 - state[2]) + (state[3] | state[4]) + state[5];
            assert_eq!(network.target(0, &state) == 1, law(sum), "{rule} in {state:?}");
        }
    }
    let wide: Vec<_> = (0..24).map(|index| format!("n{index}")).collect();
    let vote = read(&format!("x, maj({})", wide.join(",")));
    assert_eq!([13, 14].map(|ones| vote.target(0, &vec![1; ones])), [0, 1]);
}

#[test]
fn mathml_has_its_meaning() {
    for (math, expected) in [
        ("<apply><geq/><ci> a </ci><ci>theta</ci></apply>", "000011"),
        ("<apply><lt/><cn>0</cn><ci>a</ci><cn>2.0</cn></apply>", "001100"),
        ("<apply><gt/><ci>a</ci><ci>b</ci></apply>", "001011"),
        ("<apply><eq/><apply><plus/><ci>a</ci><ci>b</ci></apply><cn>2</cn></apply>", "000110"),
        ("<apply><eq/><apply><minus/><ci>a</ci><ci>b</ci></apply><cn>1</cn></apply>", "001001"),
        ("<apply><implies/><ci>a</ci><ci>b</ci></apply>", "110101"),
        ("<apply><xor/><ci>a</ci><apply><xor/><ci>b</ci><true/></apply></apply>", "100101"),
        ("<apply><and/></apply>", "111111"),
        ("<apply><lt/><apply><minus/><ci>a</ci></apply><cn>-1</cn></apply>", "000011"),
        (
            "<apply><eq/><apply><times/><ci>a</ci><ci>b</ci><cn>3</cn></apply><cn>6</cn></apply>",
            "000001",
        ),
        (
            "<semantics><apply><not/><semantics><ci>b</ci></semantics></apply><annotation/></semantics>",
            "101010",
        ),
    ] {
        assert_eq!(table(&qual(&[(1, math)])), expected, "{math}");
    }
}

#[test]
fn a_missing_maximum_is_the_highest_result() {
    let text = qual(&[(3, "<ci>b</ci>")]).replace("id='x' maxLevel='2'", "id='x'");
    assert_eq!(read(&text).nodes()[2].max(), 3);
}

#[test]
fn a_constant_species_keeps_its_level() {
    let network = read(&qual(&[]).replace("'2' constant='false'", "'2' constant='true'"));
    assert_eq!((network.nodes()[2].rule(), network.warnings().len()), (None, 1));
}

#[test]
fn ginml_has_its_meaning() {
    let parameters = "<parameter idActiveInteractions=' a:x:1 b:x' val='2'/>
        <parameter idActiveInteractions='a:x:2' val='1'/>";
    assert_eq!(table(&ginml("basevalue='1'", parameters)), "100210");
    let functions = "<value val='2'><exp str='a:1 &amp; b'/></value>
        <value val='1'><exp str='a &amp; !b'/><exp str='a:2'/></value>";
    assert_eq!(table(&ginml("", functions)), "001211");
    assert_eq!(table(&ginml("", "")), "000000");
    let by_rank = ginml("", "<value val='1'><exp str='a#1'/></value>").replace("1:positive ", "");
    assert_eq!(table(&by_rank), "000011");
    let defaults = "<parameter idActiveInteractions='a:x:1'/><value><exp str='a:2'/></value>
        <parameter idActiveInteractions='b:x#1' val='1'/><annotation><link xlink:href='a'/></annotation>";
    assert_eq!(table(&ginml("", defaults)), "010000");
}

#[test]
fn an_interaction_ends_at_the_next_threshold_whatever_its_maxvalue() {
    let text = ginml("", "<value val='1'><exp str='a'/></value>");
    for (last, warnings) in [("1", 1), ("2", 0), ("max", 0)] {
        let text = text.replace("effects='1:positive 2:negative'", &format!("maxvalue='{last}'"));
        assert_eq!((table(&text), read(&text).warnings().len()), ("001111".into(), warnings));
    }
}

#[test]
fn where_cases_overlap_a_parameter_prevails_and_else_the_highest_level() {
    let either = "<value val='2'><exp str='b | !b'/></value>";
    for (text, expected, warning) in [
        (qual(&[(1, "<ci>a</ci>"), (2, "<ci>b</ci>")]), "021212", "both hold when a=1 & b=1"),
        (ginml("basevalue='1'", "<parameter val='2'/>"), "200000", "the higher prevails"),
        (ginml("", &format!("{either}<parameter val='0'/>")), "022222", "parameter's 0 prevails"),
    ] {
        assert_eq!(table(&text), expected);
        assert!(read(&text).warnings()[0].to_string().contains(warning), "{text}");
    }
}

#[test]
fn faults_in_xml_formats_are_named() {
    let on = "<ci>b</ci>";
    for (text, cause) in [
        (qual(&[(3, on)]), "level 3 is above the maximum of `x`, 2"),
        (qual(&[(1, "<apply><eq/><ci>b</ci><cn>2</cn></apply>")]), "above the maximum of `b`"),
        (qual(&[(1, "<ci>B</ci>")]), "did you mean `b`"),
        (qual(&[(1, "<apply><sin/><ci>a</ci></apply>")]), "`sin` is not supported"),
        (qual(&[(1, "<cn>0.5</cn>")]), "expected a whole number"),
        (qual(&[]).replace("'none'", "'consumption'"), "not Petri nets"),
        (qual(&[]).replace("<defaultTerm resultLevel='0'/>", ""), "exactly one `defaultTerm`"),
        (
            ginml("", "<parameter idActiveInteractions='x:a' val='1'/>"),
            "`x:a` is not one interaction",
        ),
        (ginml("", "<value val='1'><exp str='x'/></value>"), "no edge from `x` to `x`"),
        (ginml("", "<value val='1'><exp str='b:2'/></value>"), "has the threshold 2"),
        ("<!DOCTYPE gxl [<!ENTITY e 'x'>]><gxl>&e;</gxl>".into(), "entity"),
        (ginml("", "<parameter idActiveInteractions='a:x' val='1'/>"), "not one interaction"),
        (ginml("", "<value val='1'><exp str='a#0'/></value>"), "has the rank 0"),
        (ginml("", "").replace("</gxl>", "<graph/></gxl>"), "several graphs"),
        (ginml("", "").replace("maxvalue='1'", "maxvalue='256'"), "not a level from 0 to 255"),
        (qual(&[(1, "<ci>theta</ci>")]), "a threshold, not a condition"),
        (qual(&[(1, "<true/><false/>")]), "exactly one condition"),
        (qual(&[(1, "<apply><neq/><ci>a</ci><ci>b</ci><cn>0</cn></apply>")]), "number of operands"),
        (qual(&[(1, on)]).replace("id='theta'", "id='b'"), "`b` is used twice"),
        (qual(&[(1, on)]).replace("functionTerm", "FunctionTerm"), "cannot stand in"),
        (qual(&[]).replace("id='a'", "id='a' initialLevel='3'"), "above `maxLevel`"),
        ("<html/>".into(), "neither SBML-qual nor GINML"),
    ] {
        let error = refusal(&text);
        assert!(error.to_string().contains(cause), "{error}");
        assert!(error.line_and_column().is_some() && !error.is_limit(), "{error}");
    }
}

#[test]
fn a_long_chain_is_not_nesting() {
    let terms = 10_000;
    let names = || (0..terms).map(|index| format!("n{index}"));
    let flat = names().collect::<Vec<_>>().join(" | ");
    let left = "(".repeat(terms) + "0" + &names().map(|n| format!("|{n})")).collect::<String>();
    let right = names().map(|n| format!("({n}|")).collect::<String>() + "0" + &")".repeat(terms);
    for rule in [flat, left, right] {
        let network = read(&format!("x, {rule}"));
        assert_eq!(network.nodes()[0].rule().unwrap().regulators().len(), terms);
    }
    let math = "<apply><or/><ci>b</ci>".repeat(terms) + "<false/>" + &"</apply>".repeat(terms);
    assert_eq!(table(&qual(&[(1, &math)])), "010101");
    let sum = "<apply><plus/><cn>1</cn>".repeat(terms) + "<ci>a</ci>" + &"</apply>".repeat(terms);
    assert_eq!(table(&qual(&[(1, &format!("<apply><eq/>{sum}<cn>10001</cn></apply>"))])), "001100");
}

#[test]
fn nesting_works_up_to_its_limit() {
    let infix = |pairs| format!("x, {}a{}", "a & (b | (".repeat(pairs), "))".repeat(pairs));
    for format in [Format::Bnet, Format::SbmlQual, Format::Ginml] {
        let written = read(&infix(245)).write(format).unwrap();
        assert_eq!(targets(&Network::read("", &written.bytes).unwrap(), "x"), "00110011");
    }
    assert!(refusal(&infix(5_000)).is_limit());
    assert!(refusal(&format!("x, {}", "(".repeat(2_000_000))).is_limit());
    let math = "<apply><not/>".repeat(5_000) + "<true/>" + &"</apply>".repeat(5_000);
    assert!(refusal(&qual(&[(1, &math)])).is_limit());
    let sum = format!("<apply><plus/>{}</apply>", "<ci>a</ci>".repeat(1_000));
    assert!(refusal(&qual(&[(1, &sum)])).is_limit());
}

#[test]
fn cases_of_a_thousand_terms_are_told_apart() {
    let term = |index: usize| {
        Condition::all([1, 7, 11].map(|k| Condition::AtLeast(k * index % 61 + k, 1)))
    };
    let (long, switch) = (Condition::any((0..1_000).map(term)), Condition::AtLeast(0, 1));
    let cases = [(1, switch.clone()), (2, !switch)]
        .map(|(l, last)| (l, Condition::all([long.clone(), last])));
    let inputs = (0..80).map(|index| Node::new(format!("n{index}"), 1, None));
    let nodes = inputs.chain([Node::new("x", 2, Some(Rule::new(cases, 0)))]);
    assert_eq!(Network::new(nodes.collect()).unwrap().target(80, &[1; 81]), 1);
}
