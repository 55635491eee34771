//! Windows, frozen values and varying coefficients, against Algorithm 1.

use proptest::prelude::*;
use proptest::sample::select;
use tempolog_syntax::ltl::parse;
use tempolog_trace::Trace;

use crate::random::{CLOSED, OBLIQUE, ON_AXES, agrees, config, traces};
use crate::{algorithm_one, domain, plan, same_set};

const CONSTANT: &[&str] =
    &["[0,0]", "[0,0.3]", "[0.1,0.2]", "[0.2,0.7]", "[0.15,0.18]", "[-1,1]", "[0.3,inf]"];
const VARIABLE: &[&str] = &["[0,y]", "[0.1,y]", "[x,0.4]", "[y,y+0.2]"];
const UPPER: &[&str] =
    &["[A] >= x", "[B] >= x", "[B] > x", "1 - [A] > 3*x", "[A] - [B] >= x", "0.2 > x"];
const THRESHOLDS: &[&str] = &["[A] ~ x", "[B] ~ y", "[A] ~ y", "Time ~ y", "[A] > 0.2"];

/// Times on a grid of 0.1 that floats do not hold: even, with gaps, or with rounding noise.
fn timed(lengths: std::ops::Range<usize>) -> impl Strategy<Value = Trace> {
    (traces(lengths), 0..3).prop_map(|(trace, kind)| {
        let time = |at: usize| match kind {
            0 => (at + 7) as f64 / 10.0,
            1 => (at + at / 3 + 4 * (at / 11)) as f64 / 10.0,
            _ => at as f64 * 0.1,
        };
        let signals = trace.signals().iter().map(|it| (it.name().to_owned(), it.values().to_vec()));
        Trace::new((0..trace.len()).map(time).collect(), signals).unwrap()
    })
}

fn atoms(
    forms: Vec<&'static str>,
    signs: &'static [&str],
) -> impl Strategy<Value = String> + use<> {
    (select(forms), select(signs)).prop_map(|(atom, sign)| atom.replace('~', sign))
}

const ANY_SIGN: &[&str] = &["<", "<=", "<=", "=", ">=", ">=", ">", "!="];
const INEQUALITY: &[&str] = &["<", "<=", ">=", ">"];

/// `shapes` have `#` for a window, and `@` and `$` for operands.
fn formulas(
    atoms: impl Strategy<Value = String> + 'static,
    windows: Vec<&'static str>,
    shapes: &'static [&str],
    depth: u32,
) -> impl Strategy<Value = String> {
    atoms.prop_recursive(depth, 12, 2, move |inner| {
        (select(shapes), select(windows.clone()), inner.clone(), inner).prop_map(
            |(shape, window, a, b)| {
                shape
                    .replace('#', window)
                    .replace('@', &format!("({a})"))
                    .replace('$', &format!("({b})"))
            },
        )
    })
}

const POSITIVE: &[&str] =
    &["F#@", "G#@", "F#@", "G#@", "@ U# $", "F@", "G@", "X@", "@ U $", "@ W $", "@ & $", "@ | $"];
const ANY_SHAPE: &[&str] = &[
    "F#@",
    "G#@",
    "@ U# $",
    "F#@",
    "G#@",
    "F@",
    "G@",
    "X@",
    "!@",
    "!@",
    "@ U $",
    "@ & $",
    "@ & $",
    "@ | $",
    "@ -> $",
    "Exists([x], @)",
    "Exists([x], [A] = x & @)",
    "Forall([y], Time = y -> @)",
    "Exists([t], Time = t & F(t + 0.1 < Time & Time - t < 0.4 & @))",
    "Forall([t], G(Time = t & @ -> G(Time <= t + 0.2 -> $)))",
];

fn agrees_at_the_start(formula: &str, trace: &Trace) -> Result<(), TestCaseError> {
    let wanted = algorithm_one::domains(&parse(formula).unwrap(), trace).swap_remove(0);
    let found = domain(formula, trace);
    prop_assert!(same_set(&found, &wanted), "{formula}\nfound:\n{found}\nwanted:\n{wanted}");
    Ok(())
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn any_windows_on_a_short_trace(
        formula in formulas(atoms([CLOSED, ON_AXES, ON_AXES, OBLIQUE].concat(), ANY_SIGN), [CONSTANT, VARIABLE].concat(), ANY_SHAPE, 3),
        trace in timed(1..8),
    ) {
        agrees(&formula, &trace)?;
    }

    #[test]
    fn levels_at_every_point(
        formula in formulas(atoms([UPPER, &CLOSED[..1]].concat(), INEQUALITY), CONSTANT.to_vec(), POSITIVE, 3),
        prefix in select(&["", "!", "F[0,1]"][..]),
        trace in timed(1..80),
    ) {
        agrees(&format!("{prefix}({formula})"), &trace)?;
    }

    #[test]
    fn staircases_in_windows_and_beside_frozen_values(
        formula in formulas(atoms(THRESHOLDS.to_vec(), INEQUALITY), [CONSTANT, &VARIABLE[..2]].concat(), ANY_SHAPE, 3),
        outer in select(&["F", "G"][..]),
        trace in timed(20..40),
    ) {
        agrees_at_the_start(&format!("{outer}({formula})"), &trace)?;
    }

    #[test]
    fn large_tables_are_joined_without_loss(
        formula in select(&[
            "F([A] ~ x & Time < y) & F([B] ~ x & Time + [A] < y)",
            "F([A] + Time ~ x & [B] - Time ~ y) & F([B] + Time ~ x & [A] - Time ~ y)",
            "F(Exists([v], [A] = v & X F(v - e <= [B] + Time/7 <= v + e)))",
            "G(Exists([v], [A] = v & F([B] + Time ~ v + 1 & Time - [A] <= s)))",
            "F(Time = t & Exists([v], [A] = v & F([B] + Time ~ v + 1 & Time - [A] <= s)))",
            "G(Time >= s -> 0.3 - e ~ [A] <= 0.3 + e)",
            "Exists([x], F([A] + Time > x & Time < s) & F([B] - Time ~ x & Time > u))",
            "Exists([t], G(Time <= t -> [A] + Time ~ x) & G(Time >= t + 1 -> [B] + Time > y))",
            "F(Exists([v], [A] = v & F[0,d]([B] + Time/3 ~ v + 0.3)))",
            "F(Time = t & G[0.1,1.2]([A] + Time ~ x | [B] + Time <= y))",
            "F([A] + Time ~ x & [B] - Time > y) & G([B] + Time < x | [A] - Time < y)",
        ][..]),
        sign in select(INEQUALITY),
        trace in timed(30..50),
    ) {
        agrees_at_the_start(&formula.replace('~', sign), &trace)?;
    }

    #[test]
    fn sequences_on_two_variables_and_their_shadows(
        steps in prop::collection::vec((any::<bool>(), select(&["", "", "[B] > 0.2 & "][..]), select(&["", "", "X"][..])), 2..6),
        sides in select(&[["[A] > x", "[A] < y"], ["1 - [A] >= 2*x", "[B] <= y"], ["[A] < x", "[B] > x"], ["Time < x", "[A] >= y"]][..]),
        link in select(&["x - y > h", "3*x - y >= h", "x + y < h", "y - x > h"][..]),
        trace in traces(1..90),
    ) {
        let nest = |later: String, (side, guard, next): (bool, &str, &str)| {
            format!("F({guard}{} & {next}({later}))", sides[usize::from(side)])
        };
        let sequence = steps.into_iter().fold("true".to_owned(), nest);
        agrees_at_the_start(&sequence, &trace)?;
        agrees_at_the_start(&format!("Exists([x,y], {sequence} & {link})"), &trace)?;
    }

    #[test]
    fn coefficients_that_follow_the_trace(
        formula in select(&[
            "G([A] ~ x*[B] + y)",
            "F([A] ~ x*[B])",
            "F([A] > 0.2 & [A] ~ x*Time + y) & x > 0",
            "G(x*Time + y - z ~ [A] <= x*Time + y + z)",
            "Exists([x,y], G(x*Time + y - z ~ [A] <= x*Time + y + z))",
            "G(Time*Time ~ x*Time + y) & G([A] <= x*([A] - [B]) + y)",
        ][..]),
        sign in select(INEQUALITY),
        trace in timed(26..34),
    ) {
        agrees_at_the_start(&formula.replace('~', sign), &trace)?;
    }

    #[test]
    fn a_verdict_stands_on_the_trace_up_to_its_time(
        formula in formulas(atoms(CLOSED.to_vec(), ANY_SIGN), CONSTANT.to_vec(), &ANY_SHAPE[..15], 3),
        trace in timed(1..140),
    ) {
        let wanted = !algorithm_one::domains(&parse(&formula).unwrap(), &trace)[0].is_empty();
        let verdict = plan(&formula).truth(&trace).unwrap();
        prop_assert_eq!((verdict.holds(), !domain(&formula, &trace).is_empty()), (wanted, wanted));
        let known: Vec<usize> = (0..trace.len()).filter(|&at| at == 0 || trace.times()[at - 1] <= verdict.time()).collect();
        let signals = trace.signals().iter().map(|it| (it.name().to_owned(), it.values()[..known.len()].to_vec()));
        let start = Trace::new(trace.times()[..known.len()].to_vec(), signals).unwrap();
        prop_assert_eq!(plan(&formula).truth(&start).unwrap().holds(), wanted);
    }
}

#[test]
fn a_window_spelt_with_a_frozen_time_takes_the_same_work() {
    let rising: Vec<f64> = (0..3000).map(f64::from).collect();
    let trace = crate::trace(&rising, &rising);
    let solve = |formula| plan(formula).solve(&trace).unwrap();
    let short = solve("G(F[0,5]([A] >= v))");
    assert_eq!(short.domain().to_string(), "v <= 5");
    for spelt in [
        "Forall([t], G(Time = t -> F(Time <= t + 5 & [A] >= v)))",
        "G(Exists([t], t = Time & F(Time - t <= 5 & [A] >= v)))",
        "G(Forall([t], t = Time + 5 -> !G(Time > t | [A] < v)))",
    ] {
        assert_eq!(
            (solve(spelt).domain(), solve(spelt).counters()),
            (short.domain(), short.counters()),
            "{spelt}"
        );
    }
}
