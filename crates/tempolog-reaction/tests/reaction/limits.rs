//! Long input works, and input beyond a limit is refused as such.

use tempolog_reaction::Format;

use crate::sbml::assigning;
use crate::submodels::composed;
use crate::support::{bc, document, refusal, sbml, slope, value, warnings};

fn repeated(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn a_rule_with_a_thousand_terms_works() {
    let [sum, side] =
        ["[A#]", "A#"].map(|term| repeated(1000, " + ", |i| term.replace('#', &i.to_string())));
    let model = bc(&format!("{sum} for {side} => B. {side} => C. make_present_not_absent."));
    for format in [Format::Biocham, Format::Sbml] {
        assert_eq!(slope(&bc(&model.write(format).unwrap()), "A7"), -1001.0);
    }
}

#[test]
fn a_long_chain_of_macros_works() {
    let chain = repeated(10_000, "\n", |i| format!("macro(m{i}, m{} + 1).", i + 1));
    assert_eq!(value(&bc(&format!("{chain} parameter(m10000, 0).")), "m0"), 10_000.0);
}

#[test]
fn a_sum_written_as_nested_pairs_works() {
    let nested = "<apply><minus/>".repeat(5000) + "<cn>0</cn>" + &"<ci>x</ci></apply>".repeat(5000);
    assert_eq!(value(&sbml(&assigning(&nested)), "y"), -15_000.0);
}

#[test]
fn too_much_is_a_limit() {
    let sites = |count| repeated(count, ",", |i| format!("p{i}"));
    let itself =
        r#"<c:listOfSubmodels><c:submodel c:id="a" c:modelRef="loop"/></c:listOfSubmodels>"#;
    let cases = [
        "A + ".repeat(300_000) + "A => B.",
        " ".repeat(17 << 20) + "A => B.",
        format!("{}A{} => _.", "(".repeat(10_000), ")".repeat(10_000)),
        format!("{}1{} for _ => A.", "(".repeat(10_000), ")".repeat(10_000)),
        format!("declare A~parts_of({{{}}}).", sites(40)),
        format!("declare A~parts_of({{{}}}). A~? + A~? => A~?.", sites(10)),
        document(&assigning(
            &("<apply><sin/>".repeat(5000) + "<cn>0</cn>" + &"</apply>".repeat(5000)),
        )),
        composed(itself, &format!(r#"<c:modelDefinition id="loop">{itself}</c:modelDefinition>"#)),
    ];
    for text in cases {
        assert!(refusal(&text).is_limit(), "{}", &text[..30]);
    }
}

#[test]
fn functions_that_multiply_are_a_limit() {
    let wide = format!("(plus {})", "x ".repeat(1000));
    let text = assigning("('g ('g ('g x)))").replace("(times x x)", &wide);
    assert!(refusal(&document(&text)).is_limit());
}

#[test]
fn warnings_are_capped() {
    let model = bc(&"A => B.\n".repeat(1000));
    assert_eq!(warnings(&model)[100..], ["further warnings are not shown"]);
}
