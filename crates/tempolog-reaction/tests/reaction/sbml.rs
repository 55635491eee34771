use std::f64::consts::{E, FRAC_PI_3};

use tempolog_reaction::Law;

use crate::support::{
    DIMERS, bc, document, fault, lacks, refusal, sbml, slope, value, warnings, with_math,
};

pub(crate) fn assigning(math: &str) -> String {
    format!(
        r#"<listOfFunctionDefinitions>
             <functionDefinition id="f">{{{{(lambda (bvar x) (bvar y) (minus ('g y) x))}}}}</functionDefinition>
             <functionDefinition id="g">{{{{(lambda (bvar x) (times x x))}}}}</functionDefinition>
           </listOfFunctionDefinitions>
           <listOfParameters><parameter id="x" value="3"/><parameter id="y"/></listOfParameters>
           <listOfRules><assignmentRule variable="y">{{{{{math}}}}}</assignmentRule></listOfRules>"#
    )
}

#[test]
fn mathml_has_its_meaning() {
    let cases = [
        ("(minus (minus 10 (plus 1 2)) (minus x))", 10.0),
        ("(plus (times) (plus) (root (degree 3) 8) (root 9))", 6.0),
        ("(plus (log 100) (log (logbase 2) 8))", 5.0),
        ("(plus (quotient (minus 7) 2) (rem (minus 7) 2) (factorial 4))", 20.0),
        ("(plus (lt 1 2 3) (lt 1 3 2) (xor 1 1 1) (implies 0 0) (max 1 5 2))", 8.0),
        ("(arcsec 2)", FRAC_PI_3),
        ("(coth (arccoth 2))", 2.0),
        ("(piecewise (piece 1 (gt x 5)) (otherwise (piecewise (piece 2 (gt x 2)))))", 2.0),
        ("('f 1 ('g x))", 80.0),
        ("(divide @avogadro 6.02214179e23)", 1.0),
        ("<exponentiale/>", E),
        ("(((plus ('x) (2) (@time) ((piecewise (otherwise 1))))))", 6.0),
        ("<apply><exponentiale/></apply>", E),
        (r#"<cn type="rational"> 1 <sep/> 4 </cn>"#, 0.25),
        (r#"<semantics><cn type="e-notation">1.1<sep/>-3</cn><annotation/></semantics>"#, 0.0011),
    ];
    for (math, wanted) in cases {
        assert!((value(&sbml(&assigning(math)), "y") - wanted).abs() < 1e-14, "{math}");
    }
    assert!(value(&sbml(&assigning("(piecewise (piece 1 0))")), "y").is_nan());
}

#[test]
fn amounts_concentrations_and_local_parameters() {
    let model = sbml(DIMERS);
    assert_eq!(
        ["Substrate", "P", "R", "k", "R.k"].map(|name| value(&model, name)),
        [3.0, 8.0, 3.0, 100.0, 0.5]
    );
    assert_eq!([slope(&model, "S"), slope(&model, "P")], [-3.0, 3.0]);
}

#[test]
fn stoichiometry_varies_and_conversion_factors_scale() {
    let varying = DIMERS
        .replace(r#"stoichiometry="2""#, r#"id="n""#)
        .replace(r#"id="P""#, r#"id="P" conversionFactor="k""#)
        + r#"<listOfInitialAssignments><initialAssignment symbol="n">{{(plus cell 2)}}</initialAssignment></listOfInitialAssignments>"#;
    let model = sbml(&varying);
    assert_eq!([slope(&model, "S"), slope(&model, "P")], [-6.0, 300.0]);
}

#[test]
fn the_rate_of_a_concentration_includes_dilution() {
    let body = DIMERS.replace("</listOfParameters>", r#"<parameter id="y"/></listOfParameters>"#)
        + r#"<listOfRules><assignmentRule variable="y">{{(@rateOf S)}}</assignmentRule>
             <rateRule variable="cell">{{4}}</rateRule></listOfRules>"#;
    assert_eq!(value(&sbml(&body), "y"), (-6.0 - 3.0 * 4.0) / 2.0);
}

fn algebraic(rules: &[&str]) -> String {
    let rules: String =
        rules.iter().map(|rule| format!("<algebraicRule>{{{{{rule}}}}}</algebraicRule>")).collect();
    document(&format!(
        r#"<listOfParameters><parameter id="k" value="4" constant="true"/><parameter id="a"/><parameter id="b"/>
           </listOfParameters><listOfRules>{rules}</listOfRules>"#
    ))
}

#[test]
fn a_linear_algebraic_rule_is_solved() {
    let model =
        bc(&algebraic(&["(minus (times k (plus a 1)) 12)", "(plus (divide b k) (times a a))"]));
    assert_eq!([value(&model, "a"), value(&model, "b")], [2.0, -16.0]);
}

#[test]
fn an_algebraic_rule_determines_a_variable_with_an_initial_assignment_if_it_has_no_other() {
    let assignment = r#"<listOfInitialAssignments><initialAssignment symbol="a">{{k}}</initialAssignment>
        </listOfInitialAssignments><listOfRules>"#;
    for rules in [["(plus a b)", "(minus b k)"], ["(minus b k)", "(plus a b)"]] {
        let model = bc(&algebraic(&rules).replace("<listOfRules>", &with_math(assignment)));
        assert_eq!([value(&model, "a"), value(&model, "b")], [-4.0, 4.0]);
        assert_eq!(warnings(&model), ["this rule overrides the initial assignment of `a`"]);
    }
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    let package = r#"xmlns:a="http://www.sbml.org/sbml/level3/version1/arrays/version1" a:required="true" level="#;
    let cases = [
        (document(&assigning("(@unheard x 1)")), "the unheard function"),
        (algebraic(&["(minus (times a a) k)"]), "algebraic rule"),
        (algebraic(&["(plus a b)", "(minus a b)"]), "algebraic rule"),
        (document(DIMERS).replace("level=", package), "`arrays`"),
    ];
    for (text, name) in cases {
        assert!(lacks(&refusal(&text), name), "{name}");
    }
    let optional = document(DIMERS).replace("level=", &package.replace("true", "false"));
    assert_eq!(bc(&optional).reactions().len(), 1);
}

#[test]
fn an_invalid_model_is_an_error() {
    let ruled = format!(
        r#"{DIMERS}<listOfRules><rateRule variable="S">{{{{1}}}}</rateRule></listOfRules>"#
    );
    let cases = [
        (assigning("(plus y 1)"), "`y` is defined by itself: y -> y"),
        (assigning("z"), "the model has no `z`"),
        (assigning("('g 1 2)"), "`g` takes 1 arguments, not 2"),
        (assigning("('f 1 2)").replace("(times x x)", "('f x x)"), "the function `f` calls itself"),
        (assigning("(sin 1 2)"), "`sin` cannot take 2 arguments"),
        (DIMERS.replace(r#"id="P""#, r#"id="S""#), "the id `S` is used twice"),
        (DIMERS.replace("0.5", "0,5"), "`0,5` is not a number"),
        (
            DIMERS.replace("listOfProducts", "listOfProduct"),
            "`reaction` cannot hold `listOfProduct`",
        ),
        (ruled, "both this rule and a reaction change `S`"),
    ];
    for (body, message) in cases {
        assert_eq!(fault(&document(&body)), message);
    }
    let placed = refusal(&document(&DIMERS.replace("0.5", "x")));
    assert_eq!(placed.line_and_column(), Some((12, 32)));
}

#[test]
fn a_missing_value_is_a_default_with_a_warning_or_stays_undefined() {
    let model = sbml(&DIMERS.replace(r#"size="2""#, "").replace(r#"value="100""#, ""));
    assert_eq!(warnings(&model), ["`cell` has no size, so it is taken as 1"]);
    assert_eq!(model[model.find("k").unwrap()].law, Law::Undefined);
}

#[test]
fn a_level_2_event_has_the_defaults_of_its_level() {
    let event = r#"<listOfEvents><event><trigger>{{(gt @time 1)}}</trigger><delay>{{2}}</delay>
        <listOfEventAssignments><eventAssignment variable="S">{{0}}</eventAssignment></listOfEventAssignments>
        </event></listOfEvents>"#;
    let model = bc(&document(&format!("{DIMERS}{event}")).replace(r#"level="3""#, r#"level="2""#));
    let event = &model.events()[0];
    assert!(
        event.initially_true
            && event.persistent
            && event.values_from_trigger_time
            && !event.sequential
    );
    assert_eq!(event.delay.as_ref().and_then(|delay| delay.as_number()), Some(2.0));
}

#[test]
fn level_1_has_formulas_and_its_own_precedence() {
    let model = bc(&with_math(
        r#"<sbml xmlns="http://www.sbml.org/sbml/level1" level="1" version="1"><model name="old">
        <listOfCompartments><compartment name="c" volume="2"/></listOfCompartments>
        <listOfSpecies><specie name="S" compartment="c" initialAmount="6"/></listOfSpecies>
        <listOfParameters><parameter name="p"/></listOfParameters>
        <listOfRules><parameterRule name="p" formula="-2^2 + 2^3^2"/></listOfRules>
        <listOfReactions><reaction name="R">
          <listOfReactants><specieReference specie="S" stoichiometry="1" denominator="2"/></listOfReactants>
          <kineticLaw formula="k*sqr(S)"><listOfParameters><parameter name="k" value="4"/></listOfParameters></kineticLaw>
        </reaction></listOfReactions></model></sbml>"#,
    ));
    assert_eq!([value(&model, "p"), slope(&model, "S")], [68.0, -9.0]);
}
