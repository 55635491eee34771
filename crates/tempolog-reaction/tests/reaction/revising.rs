//! From SBML to SBML, and what other conversions leave behind.

use tempolog_reaction::{Format, Model};

use crate::submodels::composed;
use crate::support::{DIMERS, bc, document};

/// The text with these values. It must read back as a model that starts as the changed one does.
fn revised(text: &str, values: &[(&str, f64)]) -> String {
    let mut model = bc(text);
    for &(name, value) in values {
        model.set_initial(model.find(name).unwrap(), value).unwrap();
    }
    let written = model.write(Format::Sbml).unwrap();
    let start = |model: &Model| -> Vec<(String, f64)> {
        let ids = model.quantities().iter().map(|quantity| quantity.id.clone());
        ids.zip(model.initial_values()).collect()
    };
    assert_eq!(start(&bc(&written)), start(&model), "{written}");
    written
}

fn annotated() -> String {
    let head = r#"<!-- by hand --><notes><p xmlns="http://www.w3.org/1999/xhtml">5 µM</p></notes>
        <annotation><x:y xmlns:x="urn:x" value="100"/></annotation>"#;
    document(
        &(head.to_owned()
            + &DIMERS
                .replace(r#"id="P""#, r#"id="P" sboTerm="SBO:0000252" substanceUnits="mole""#)),
    )
}

#[test]
fn only_the_characters_of_a_changed_value_change() {
    let text = annotated();
    assert_eq!(revised(&text, &[]), text);
    let cases = [
        ("k", r#"id="k" value="100""#, r#"id="k" value="7e-9""#),
        ("R.k", r#"value="0.5""#, r#"value="7e-9""#),
        ("cell", r#"size="2""#, r#"size="7e-9""#),
        ("S", r#"initialAmount="6""#, r#"initialConcentration="7e-9""#),
        ("P", r#"initialConcentration="4""#, r#"initialAmount="7e-9""#),
    ];
    for (name, old, new) in cases {
        assert_eq!(revised(&text, &[(name, 7e-9)]), text.replace(old, new));
    }
    revised(&text, &cases.map(|case| (case.0, 3.0)));
}

#[test]
fn a_value_overrules_an_initial_assignment_and_those_that_use_it_follow() {
    let text = document(
        r#"<listOfParameters><parameter id='a'/><parameter id="b" value = '1'/></listOfParameters>
        <listOfInitialAssignments>
          <initialAssignment symbol="a"><notes>why</notes>{{(plus 1 2)}}</initialAssignment>
          <initialAssignment symbol="b">{{(times 2 a)}}</initialAssignment>
        </listOfInitialAssignments>"#,
    );
    for value in [5.0, -1e-30, f64::INFINITY, f64::NEG_INFINITY] {
        let written = revised(&text, &[("a", value)]);
        assert!(written.contains("why") && written.contains("<times/>"));
        revised(&text, &[("b", value)]);
    }
}

#[test]
fn level_1_keeps_its_level_and_gets_amounts_in_utf8() {
    let text = r#"<?xml version="1.0" encoding="ISO-8859-1"?>
        <sbml xmlns="http://www.sbml.org/sbml/level1" level="1" version="2"><model>
        <listOfCompartments><compartment name="c"/></listOfCompartments>
        <listOfSpecies><species name="S" compartment="c" initialAmount="1"/></listOfSpecies>
        </model></sbml>"#;
    let wanted = (text.replace("ISO-8859-1", "UTF-8"))
        .replace(r#"name="c""#, r#"name="c" volume="4""#)
        .replace(r#"Amount="1""#, r#"Amount="12""#);
    assert_eq!(revised(text, &[("S", 3.0), ("c", 4.0)]), wanted);
}

#[test]
fn a_value_changes_in_one_of_the_submodels_that_share_a_definition() {
    let text = composed(
        r#"<listOfParameters><parameter id="five" value="5"/>
          <parameter id="big"><c:listOfReplacedElements>
            <c:replacedElement c:submodelRef="one" c:metaIdRef="m" c:conversionFactor="five"/>
          </c:listOfReplacedElements></parameter>
          <parameter id="own"><c:replacedBy c:submodelRef="two" c:idRef="left"><c:sBaseRef c:metaIdRef="n"/></c:replacedBy></parameter>
        </listOfParameters>
        <c:listOfSubmodels><c:submodel c:id="one" c:modelRef="pair"/><c:submodel c:id="two" c:modelRef="pair"/></c:listOfSubmodels>"#,
        r##"<c:modelDefinition id="pair">
          <listOfParameters><parameter id="p" metaid="m"><annotation><about it="#m"/></annotation></parameter></listOfParameters>
          <listOfInitialAssignments><initialAssignment symbol="p">{{2}}</initialAssignment></listOfInitialAssignments>
          <c:listOfSubmodels><c:submodel c:id="left" c:modelRef="dimers"/><c:submodel c:id="right" c:modelRef="dimers"/></c:listOfSubmodels>
        </c:modelDefinition>"##,
    )
    .replace(r#"id="k" value="100""#, r#"id="k" metaid="n" value="100""#);
    let names = ["big", "own", "two__p", "one__left__R.k", "two__right__S", "two__left__cell"];
    for name in names {
        revised(&text, &[(name, 40.0)]);
    }
    let written = revised(&text, &names.map(|name| (name, 10.0 * name.len() as f64)));
    for once in [r#"metaid="m""#, r#"metaid="n""#, r##""#m""##, r##""#m_one""##] {
        assert_eq!(written.matches(once).count(), 1, "{once} in {written}");
    }
}

#[test]
fn any_other_conversion_says_what_it_leaves_behind() {
    let lost = |text: &str, format| bc(text).left_behind(format).map(|lost| lost.to_string());
    assert_eq!(lost(&annotated(), Format::Sbml), None);
    assert_eq!(lost("A => B.", Format::Sbml), None);
    assert_eq!(
        lost(&bc("r: MA(1) for A => B.").write(Format::Sbml).unwrap(), Format::Biocham),
        None
    );
    insta::assert_snapshot!(lost(&annotated(), Format::Biocham).unwrap(), @"the new file leaves behind notes, annotations, units, SBO terms, names other than ids and comments");
    let script = "% Why.\n declare A~parts_of({p}). A~$P => #g. plot.";
    insta::assert_snapshot!(lost(script, Format::Sbml).unwrap(), @"the new file leaves behind comments, patterns (their rules are written out), commands that do not define the model and which molecules are genes");
}
