//! Long input works, and input beyond a limit is refused as such.

use tempolog_reaction::{Format, Model};

use crate::sbml::assigning;
use crate::submodels::composed;
use crate::support::{DIMERS, bc, document, refusal, sbml, slope, value, warnings};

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
fn a_product_written_as_nested_pairs_works() {
    let nested = "<apply><divide/><apply><times/>".repeat(1000)
        + "<ci>x</ci>"
        + &"<cn>4</cn></apply><cn>4</cn></apply>".repeat(1000);
    assert_eq!(value(&sbml(&assigning(&nested)), "y"), 3.0);
}

/// A pass over the model for each of these statements would be beyond the limit on searched terms.
#[test]
fn a_pattern_only_searches_what_it_may_fit() {
    let statements = |form: &str| repeated(2500, "\n", |i| form.replace('#', &i.to_string()));
    let model = bc(&[
        "r#: A# =[E]=> A#~{p}. A#~{p} =[E]=> A#. A# => B.",
        "present(A#~?, 2).",
        "$X => _ where $X in {A#~?}.",
        "delete_rules({r#, E + A#~{p} => ?, A# => B}).",
    ]
    .map(statements)
    .concat());
    assert_eq!((model.reactions().len(), slope(&model, "A7~{p}")), (5000, -2.0));
}

#[track_caller]
fn assert_limit(text: &str, words: &str) {
    let refusal = refusal(text);
    assert!(refusal.is_limit() && refusal.message().contains(words), "{}", refusal.message());
}

#[test]
fn a_biocham_file_has_limits() {
    let list = |count, name: &str| repeated(count, ",", |i| format!("{name}{i}"));
    let declared = |sites| format!("declare A~parts_of({{{}}}).", list(sites, "p"));
    let nested = |inner| format!("{}{inner}{}", "(".repeat(10_000), ")".repeat(10_000));
    let complex = "A-".repeat(10_000);
    assert_limit(&("A + ".repeat(300_000) + "A => B."), "a statement is limited");
    assert_limit(&(" ".repeat(17 << 20) + "A => B."), "file is limited");
    assert_limit(&format!("{} => _.", nested("A")), "molecule nests");
    assert_limit(&format!("{} for _ => A.", nested("1")), "expression nests");
    assert_limit(
        &format!("{}1{} for A => B.", "H(1,2,".repeat(40), ")".repeat(40)),
        "this rate has over",
    );
    assert_limit(&(declared(70) + "A~? => _."), "terms");
    assert_limit(&(declared(10) + "A~? + A~? => A~?."), "instances");
    assert_limit(&format!("present({complex}A). absent({complex}?)."), "terms");
}

#[test]
fn rules_and_molecules_are_limited() {
    let list = |count, name: &str| repeated(count, ",", |i| format!("{name}{i}"));
    let ranges = format!("where $X in {{{}}} and $L in {{{}}}.", list(400, "A"), list(400, "c"));
    assert_limit(&format!("(1, 1) for B <=> _ {ranges}"), "over 200000 rules");
    assert_limit(
        &format!("1 for $X::$L + $L::$X + $X-$L => $X~{{p}}::$L {ranges}"),
        "over 500000 molecules",
    );
}

#[test]
fn long_names_cannot_be_copied_without_end() {
    let name = "n".repeat(500_000);
    for rule in ["A~?-NAME => _", "A~?::NAME => _", "NAME: A~? => _", "NAME for A~? => _"] {
        assert_limit(
            &format!(
                "declare A~parts_of({{a,b,c,d,e,f,g,h,i,j}}). {}.",
                rule.replace("NAME", &name)
            ),
            "terms",
        );
    }
    let locals = repeated(300, "", |i| format!(r#"<localParameter id="k{i}"/>"#));
    let body = DIMERS.replace(r#""R""#, &format!(r#""{name}""#));
    assert_limit(
        &document(&body.replace("</listOfLocal", &format!("{locals}</listOfLocal"))),
        "ids of local",
    );
    let squares = "('g ".repeat(9) + "x" + &")".repeat(9);
    let model = sbml(
        &assigning(&squares)
            .replace("('g x)", &format!("('g {name})"))
            .replace(r#"id="x""#, &format!(r#"id="{name}""#)),
    );
    assert!(model.write(Format::Biocham).unwrap_err().is_limit());
}

#[test]
fn loads_are_limited() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    (0..40).for_each(|i| write(&format!("f{i}.bc"), &format!("add_biocham(f{}).", i + 1)));
    write("f40.bc", "A => B.");
    write("empty.bc", "");
    write("many.bc", &"add_biocham('empty.bc').\n".repeat(10_001));
    let read = |name| Model::open(folder.path().join(name));
    assert_eq!(read("f10.bc").unwrap().reactions().len(), 1);
    assert!(read("f0.bc").unwrap_err().is_limit() && read("many.bc").unwrap_err().is_limit());
}

#[test]
fn an_sbml_file_has_limits() {
    assert!(Model::read("m", vec![b'<'; (128 << 20) + 1]).unwrap_err().is_limit());
    let deep = "<apply><sin/>".repeat(5000) + "<cn>0</cn>" + &"</apply>".repeat(5000);
    assert_limit(&document(&assigning(&deep)), "nests more than 200");
    let wide = format!("(plus {})", "x ".repeat(1000));
    assert_limit(&document(&assigning("('g ('g ('g x)))").replace("(times x x)", &wide)), "terms");
}

#[test]
fn submodels_have_limits() {
    let uses = |count, model: usize| {
        let each =
            repeated(count, "", |i| format!(r#"<c:submodel c:id="s{i}" c:modelRef="m{model}"/>"#));
        format!("<c:listOfSubmodels>{each}</c:listOfSubmodels>")
    };
    let tree = |width, depth, leaf: &str| {
        let body = |i| if i < depth { uses(width, i + 1) } else { leaf.to_owned() };
        let definition =
            |i| format!(r#"<c:modelDefinition id="m{i}">{}</c:modelDefinition>"#, body(i));
        composed(&uses(width, 0), &repeated(depth + 1, "", definition))
    };
    assert_limit(&tree(1, 40, ""), "nest over 32 deep");
    assert_limit(&tree(2, 20, &" ".repeat(1 << 20)), "over 128 MiB");
    let events = format!("<listOfEvents>{}</listOfEvents>", "<event/>".repeat(1000));
    assert_limit(&tree(40, 1, &events), "named elements");
}

#[test]
fn warnings_are_capped() {
    let model = bc(&"A => B.\n".repeat(1000));
    assert_eq!(warnings(&model)[100..], ["further warnings are not shown"]);
}
