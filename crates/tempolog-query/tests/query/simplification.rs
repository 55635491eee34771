//! A simplification that the analysis proves never changes a domain.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use tempolog_query::simplify::{Method, Simplifier};
use tempolog_query::solver::Plan;
use tempolog_query::syntax::ltl::parse;
use tempolog_query::trace::Trace;

/// Pairs of comparisons that exclude each other.
const GUARDS: &[[&str; 2]] = &[
    ["d[A]/dt >= 0", "d[A]/dt < 0"],
    ["d[A]/dt > 0", "0 >= d[A]/dt"],
    ["d[B]/dt < 0", "d[B]/dt = 0"],
    ["[A] > [B]", "[A] <= [B]"],
    ["[A] - 0.2 >= 0.1", "[A] - 0.2 < 0.1"],
    ["Time <= 9", "Time > 9"],
];

const ATOMS: &[&str] = &[
    "[A] > x",
    "[A] <= y",
    "-2*[A] + y >= x",
    "[B] >= y",
    "[A] = x",
    "Time = y",
    "Time < x",
    "[A] + [B] > x",
    "d[A]/dt > x",
    "x < y",
    "Time = 7",
    "max([A],[x])",
    "min([B],[x,y])",
    "amplitude([B],[x],4.5)",
    "peak([A],[x,y])",
    "peakAmplitude([B],[y])",
    "distanceSuccPeaks([A,B],[x],6)",
    "incrInterv([A],[x,y])",
    "oscil(A,2)",
    "cross(A,B,2)",
];

fn formulas() -> impl Strategy<Value = String> {
    let guard = (select(GUARDS), any::<bool>())
        .prop_map(|([first, second], swap)| if swap { [second, first] } else { [first, second] });
    let atom = prop_oneof![3 => select(ATOMS), 2 => guard.clone().prop_map(|pair| pair[0])];
    let inner = atom.prop_map(String::from).prop_recursive(3, 8, 2, move |inner| {
        let two = (inner.clone(), inner.clone());
        prop_oneof![
            3 => (select(&["F(", "G(", "X(", "!(", "Exists(x,", "Forall(y,"]), inner)
                .prop_map(|(operator, a)| format!("{operator}{a})")),
            4 => (two.clone(), select(&["&", "&", "|", "->", "<->", "U", "W"]))
                .prop_map(|((a, b), operator)| format!("({a}) {operator} ({b})")),
            2 => (guard.clone(), two, 0..4).prop_map(|([c, d], (a, b), shape)| match shape {
                0 => format!("{c} & X({d} & ({a}))"),
                1 => format!("{c} & ({b}) & X({d} & ({a}))"),
                2 => format!("({c}) U ({d} & ({a}))"),
                _ => format!("({c} & ({b})) W ({d} & ({a}))"),
            }),
        ]
    });
    (select(&["F", "G", "FG", "GF", ""]), inner)
        .prop_map(|(outer, inner)| format!("{outer}({inner})"))
}

/// Long runs up, down and level, on decimals that floats do not hold.
fn traces() -> impl Strategy<Value = Trace> {
    let signal = || {
        prop::collection::vec((-2..=2, 1..7_usize), 24).prop_map(|runs| {
            let steps = runs.into_iter().flat_map(|(step, length)| vec![step; length]);
            let levels = steps
                .scan(2, |level: &mut i32, step| Some(std::mem::replace(level, *level + step)));
            levels.take(24).map(|level| f64::from(level) / 10.0).collect::<Vec<_>>()
        })
    };
    (signal(), signal()).prop_map(|(a, b)| {
        Trace::new((0..24).map(f64::from).collect(), [("A", a), ("B", b)]).unwrap()
    })
}

#[test]
fn a_proved_simplification_keeps_the_domain() {
    let (mut runner, cases) = (TestRunner::deterministic(), (formulas(), traces()));
    let count = std::env::var("PROPTEST_CASES").map_or(2000, |count| count.parse().unwrap());
    let mut shortened = 0;
    for _ in 0..count {
        let (text, trace) = cases.new_tree(&mut runner).unwrap().current();
        let formula = parse(&text).unwrap();
        let plan = Plan::new(&formula).unwrap();
        let mut whole = None;
        for method in [Method::Auto, Method::Extrema, Method::Crossings, Method::Guards] {
            let simplifier = Simplifier::new(method, &formula);
            let proved = simplifier.obstacle().is_none();
            let Some(subtrace) = simplifier.apply(&trace).filter(|_| proved) else { continue };
            let whole = whole.get_or_insert_with(|| plan.solve(&trace).unwrap().into_domain());
            let kept = plan.solve(&subtrace).unwrap().into_domain();
            let same = kept.includes(whole).unwrap() && whole.includes(&kept).unwrap();
            assert!(same, "{method} changes {text}\nfrom {whole}\nto {kept}\non {trace:?}");
            shortened += usize::from(subtrace.len() < trace.len());
        }
    }
    assert!(shortened > count, "only {shortened} traces were shortened");
}
