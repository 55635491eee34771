//! Counted work grows with the trace, and no faster. No clock is involved.

use tempolog_solver::{Options, Plan};
use tempolog_syntax::ltl::parse;
use tempolog_trace::Trace;

use crate::trace;

fn waves(points: usize) -> Trace {
    let wave = |fast: f64, slow: f64| -> Vec<f64> {
        let height = |point| (point as f64 / fast).sin() + 0.1 * (point as f64 / slow).sin();
        (0..points).map(|point| (2e6 + 1e6 * height(point)).round() / 1e6).collect()
    };
    trace(&wave(3.8, 17.3), &wave(5.1, 23.9))
}

#[test]
fn common_kinds_take_linear_work_and_no_linear_program() {
    for formula in [
        "F([A] >= x & F([A] <= y))",
        "Exists([m1,m2], G([A] <= m1) & F([A] = m1) & G([A] >= m2) & F([A] = m2) & h = m1 - m2)",
        "F([A] > x & F([A] < y & F([A] > x & F([A] < y)))) & x - y > h",
        "G([A] >= x -> F([B] >= y))",
        "([A] < x) U ([B] > y)",
        "F([A] = v & X(F([A] = v)))",
        "F([A] = v) & !Exists([w], F([A] = w) & w > v)",
        "Exists([a,b], F([A] = a) & F([B] = b) & a - b > h)",
        "F([A] = a) & F([B] = b) & a = b",
        "periodErrors([A],[p,e1,e2,e3])",
        "detailedSuccPeaks([A],[t1,t2,m1,m2,dp,da1,da2])",
        "F(amplitude([A],[a]))",
    ] {
        let plan = Plan::with_options(
            &parse(formula).unwrap(),
            Options::default().generic_relations(true),
        )
        .unwrap();
        let [short, long] =
            [500, 4000].map(|points| plan.solve(&waves(points)).unwrap().counters());
        assert!(long.pieces <= 12 * short.pieces, "{formula}: {short:?}, then {long:?}");
        assert_eq!(long.linear_programs, 0, "{formula}");
    }
}

/// Two signals over 100 time units, so that a window holds more points as the trace does.
fn shaped(points: usize, is_monotone: bool) -> Trace {
    let times: Vec<f64> = (0..points).map(|point| (point * 100) as f64 / points as f64).collect();
    let signal = |lag: f64| -> Vec<f64> {
        let height = |&time: &f64| match is_monotone {
            true => (2.6 - lag / 2.0) * time / (30.0 + time),
            false => 1.0 - (-time / 30.0).exp() * (0.63 * (time - lag)).cos(),
        };
        times.iter().map(|time| (1e8 * height(time)).round() / 1e8).collect()
    };
    Trace::new(times.clone(), [("A", signal(0.0)), ("B", signal(2.0))]).unwrap()
}

#[test]
fn windows_frozen_values_staircases_and_coefficients_take_linear_work() {
    for formula in [
        "G([A] > 1.2 -> F[0,d]([B] >= v))",
        "G(F[0,5]([A] >= x & [B] <= y))",
        "F[0,50](G[0,20]([A] > 1.1 -> F[0,d]([B] < 1)))",
        "Exists([c], F(Time < 90 & G[0,3](c - e <= [A] <= c + e)))",
        "Exists([v], F([A] = v & F([A] >= 2*v & Time <= s)))",
        "Exists([v], F([A] = v & F[0,d]([A] >= v + 0.3)))",
        "Exists([v], F([A] = v & F(Time > 50 & v - e <= [B] <= v + e)))",
        "G(Time >= s -> 1 - e <= [A] <= 1 + e)",
        "F([A] > hi & [B] < lo) & F([B] > hi & [A] < lo)",
        "increasingSwitch([A],[10,v,w])",
        "G(a*Time + b - e <= [A] <= a*Time + b + e)",
    ] {
        for is_monotone in [false, true] {
            let [short, long] = [500, 4000].map(|points| {
                crate::plan(formula).solve(&shaped(points, is_monotone)).unwrap().counters()
            });
            assert!(long.pieces <= 16 * short.pieces + 100, "{formula}: {short:?}, then {long:?}");
            assert!(
                long.linear_programs <= 16 * short.linear_programs + 100,
                "{formula}: {long:?}"
            );
        }
    }
}

#[test]
fn a_long_conjunction_of_choices_takes_linear_work() {
    let solve = |count: usize, around: &str| {
        let holes: Vec<_> = (0..count).map(|k| format!("v != [A] + {k}")).collect();
        let formula = parse(&around.replace('_', &holes.join(" & "))).unwrap();
        Plan::new(&formula).unwrap().solve(&trace(&[0.0, 0.5, 2.0], &[0.0; 3])).unwrap()
    };
    let [short, long] = [100, 1000].map(|count| solve(count, "_"));
    assert_eq!(long.domain().pieces().len(), 1001);
    assert!(long.counters().pieces <= 12 * short.counters().pieces);
    assert_eq!(
        solve(40, "F(Time != 1 & _) & 37 < v & v < 41").domain().to_string(),
        "37 < v < 38\n38 < v < 39\n39 < v < 41"
    );
}

#[test]
fn a_blow_up_is_a_limit() {
    let pairs = parse("F([A] = x & F([B] = y))").unwrap();
    let solve =
        |options| Plan::with_options(&pairs, options).unwrap().solve(&waves(300)).unwrap_err();
    let crowded = solve(Options::default().max_pieces(1000));
    assert!(crowded.is_limit());
    assert_eq!(crowded.message(), "the domain needs more than 1000 pieces");
    assert!(solve(Options::default().time_limit(std::time::Duration::ZERO)).is_limit());
}

#[test]
fn work_that_is_cut_short_gives_no_answer() {
    let cycle = parse("x < y & y < z & z < x").unwrap();
    let solve = |options| Plan::with_options(&cycle, options).unwrap().solve(&waves(2));
    assert!(solve(Options::default()).unwrap().domain().is_empty());
    let error = solve(Options::default().time_limit(std::time::Duration::ZERO)).unwrap_err();
    assert_eq!(error.message(), "the domain was not found within 0 s");
}

#[test]
fn what_would_exhaust_the_memory_is_a_limit() {
    let chain = |count: usize, part: &dyn Fn(usize) -> String| {
        (0..count).map(part).collect::<Vec<_>>().join(" & ")
    };
    let refusal = |formula: String, points| {
        let error =
            Plan::new(&parse(&formula).unwrap()).unwrap().solve(&waves(points)).unwrap_err();
        assert!(error.is_limit());
        error.message().to_owned()
    };
    let wide =
        format!("F([A] = x) & F([B] = y) & {}", chain(1000, &|k| format!("z{k} + x + y > 0")));
    insta::assert_snapshot!(refusal(wide, 100), @"the domain needs more than 8000000 bounds in all its pieces");

    let ring = chain(1001, &|k| format!("x{k} < x{}", (k + 1) % 1001));
    let hidden = chain(1001, &|k| format!("x{k}")).replace('&', ",");
    assert_eq!(
        refusal(ring.clone(), 2),
        "more than 1000 constraints tie more than 1000 variables together"
    );
    let unrolled = Plan::new(&parse(&format!("Exists([{hidden}], {ring})")).unwrap()).unwrap();
    assert!(!unrolled.truth(&waves(2)).unwrap().holds());

    let corners = chain(40, &|k| format!("(x{k} < 0 | x{k} > 1)"));
    insta::assert_snapshot!(refusal(corners, 2), @"the domain needs more than 8000000 bounds in all its pieces");

    let columns = chain(5000, &|k| format!("F(exp([A] + {k}) > 0)"));
    insta::assert_snapshot!(refusal(columns, 10_000), @"5000 terms with `exp`, `log`, `sqrt` or `^` at 10000 points come to more than 40000000 values");
}
