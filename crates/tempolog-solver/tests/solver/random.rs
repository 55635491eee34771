//! Random formulas on random traces, against Algorithm 1.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use tempolog_syntax::ltl::parse;
use tempolog_trace::Trace;

use crate::{algorithm_one, domain, plan, same_set, trace};

/// `PROPTEST_CASES` asks for more.
pub(crate) fn config(cases: u32) -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |asked| asked.parse().unwrap());
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Walks with ties and plateaus, on decimals that floats do not hold.
pub(crate) fn traces(lengths: std::ops::Range<usize>) -> impl Strategy<Value = Trace> {
    prop::collection::vec((-3..=3, -2..=2), lengths).prop_map(|steps| {
        let walk = |step: fn(&(i32, i32)) -> i32| -> Vec<f64> {
            let levels = steps.iter().scan(3, |level, both| {
                *level += step(both);
                Some(f64::from(*level) / 10.0)
            });
            levels.collect()
        };
        trace(&walk(|both| both.0), &walk(|both| both.1))
    })
}

pub(crate) const CLOSED: &[&str] =
    &["[A] ~ 0.3", "d([A])/dt ~ 0", "[A] ~ [B]", "Time ~ 3", "[A] + 0.1 ~ 2*[B]", "[B]/3 ~ 0.1"];
pub(crate) const ON_AXES: &[&str] =
    &["[A] ~ x", "[B] ~ x", "[B] ~ y", "[A] ~ y", "Time ~ y", "[A] - [B] ~ 3*x", "x ~ 0.2"];
pub(crate) const OBLIQUE: &[&str] =
    &["x ~ y + 0.3", "[A] + 0.1 ~ 2*x + z", "[B]*x ~ y + [A]", "[A] ~ z", "[B] ~ x - y"];

/// Ways to put a constraint `#` before the rest `@` of a sequence.
const STEPS: &[&str] = &[
    "F(# & @)",
    "F(# & @)",
    "F(# & X(@))",
    "F([B] > 0.2 & # & @)",
    "(([B] < 1) U (# & @))",
    "G(# | !@)",
];

fn formulas(atoms: Vec<&'static str>, depth: u32) -> impl Strategy<Value = String> {
    let signs = select(&["<", "<=", "<=", "=", ">=", ">=", ">", "!="][..]);
    let atoms = (select(atoms), signs).prop_map(|(atom, sign)| atom.replace('~', sign));
    let prefixes =
        &["F(", "F(", "F(", "G(", "G(", "X(", "!(", "Exists([x], ", "Exists([y], ", "Forall([y], "]
            [..];
    let infixes = &["&", "&", "&", "&", "|", "->", "U", "U", "W", "<->"][..];
    atoms.prop_recursive(depth, 24, 2, move |inner| {
        prop_oneof![
            (select(prefixes), inner.clone()).prop_map(|(prefix, a)| format!("{prefix}{a})")),
            (inner.clone(), select(infixes), inner)
                .prop_map(|(a, infix, b)| format!("({a}) {infix} ({b})")),
        ]
    })
}

/// Checks the formula at the first point, and at every point by pairing it with the time.
pub(crate) fn agrees(formula: &str, trace: &Trace) -> Result<(), TestCaseError> {
    for text in [formula.to_owned(), format!("F(Time = now & ({formula}))")] {
        let wanted = algorithm_one::domains(&parse(&text).unwrap(), trace).swap_remove(0);
        let found = domain(&text, trace);
        prop_assert!(same_set(&found, &wanted), "{text}\nfound:\n{found}\nwanted:\n{wanted}");
    }
    Ok(())
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn any_formula_on_a_short_trace(
        formula in formulas([CLOSED, ON_AXES, ON_AXES, OBLIQUE].concat(), 4),
        trace in traces(1..8),
    ) {
        agrees(&formula, &trace)?;
    }

    #[test]
    fn formulas_on_axes_on_a_longer_trace(formula in formulas([CLOSED, ON_AXES].concat(), 4), trace in traces(10..30)) {
        agrees(&formula, &trace)?;
    }

    #[test]
    fn sequences_of_thresholds(
        steps in prop::collection::vec((select(ON_AXES), select(&["<", "<=", ">=", ">"][..]), select(STEPS)), 2..5),
        trace in traces(60..140),
    ) {
        let nest = |later: &str, (atom, sign, step): (&str, &str, &str)| step.replace('#', &atom.replace('~', sign)).replace('@', later);
        let formula = steps.into_iter().fold("true".to_owned(), |later, step| nest(&later, step));
        let wanted = algorithm_one::domains(&parse(&formula).unwrap(), &trace).swap_remove(0);
        prop_assert!(same_set(&domain(&formula, &trace), &wanted), "{}", formula);
    }

    #[test]
    fn formulas_of_one_variable_across_words(
        formula in formulas([CLOSED, &ON_AXES[..2], &ON_AXES[..2], &ON_AXES[5..]].concat(), 3),
        trace in traces(120..270),
    ) {
        let wanted = algorithm_one::domains(&parse(&formula).unwrap(), &trace).swap_remove(0);
        prop_assert!(same_set(&domain(&formula, &trace), &wanted));
    }

    #[test]
    fn a_verdict_agrees_and_stands_on_the_trace_up_to_its_time(
        formula in formulas(CLOSED.to_vec(), 4),
        trace in traces(1..140),
    ) {
        let wanted = !algorithm_one::domains(&parse(&formula).unwrap(), &trace)[0].is_empty();
        let verdict = plan(&formula).truth(&trace).unwrap();
        prop_assert_eq!(verdict.holds(), wanted);
        prop_assert_eq!(!domain(&formula, &trace).is_empty(), wanted);
        // A slope looks one point further.
        let known = trace.len().min(verdict.time() as usize + 2);
        let [a, b] = ["A", "B"].map(|name| &trace.signal(name).unwrap().values()[..known]);
        prop_assert_eq!(plan(&formula).truth(&crate::trace(a, b)).unwrap().holds(), wanted);
    }
}
