//! Which points each method keeps. That they keep a domain is tested with the solver, in `tempolog`.

#![allow(clippy::unwrap_used)]

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tempolog_simplify::{Method, Simplifier};
use tempolog_syntax::ltl::parse;
use tempolog_trace::Trace;

fn trace(columns: &[&[f64]]) -> Trace {
    let times = (0..columns[0].len()).map(|point| point as f64).collect();
    Trace::new(times, ["A", "B"].into_iter().zip(columns.iter().map(|column| column.to_vec())))
        .unwrap()
}

fn simplified(method: &str, trace: &Trace) -> Trace {
    Simplifier::of_signals(method.parse().unwrap(), trace.names()).apply(trace).unwrap()
}

fn peak_times(trace: &Trace, name: &str) -> Vec<f64> {
    let slopes = trace.signal(name).unwrap().slopes();
    let peaks = (1..trace.len()).filter(|&at| slopes[at - 1] >= 0.0 && slopes[at] < 0.0);
    peaks.map(|at| trace.times()[at]).collect()
}

#[test]
fn extrema_keep_both_ends_of_a_plateau() {
    let trace = trace(&[&[0.0, 1.0, 2.0, 2.0, 2.0, 1.0, 0.5, 0.0]]);
    assert_eq!(simplified("extrema", &trace).times(), [0.0, 2.0, 4.0, 7.0]);
}

#[test]
fn auto_takes_the_first_method_that_it_can_prove() {
    let cases = [
        ("Exists([v], F([A] < v) & F([A] > v + a))", Method::Extrema),
        ("F(d[A]/dt > 0 & X(d[A]/dt <= 0 & Time = t))", Method::Extrema),
        ("F([A] > [B] & X([A] <= [B] & Time = t))", Method::Crossings),
        ("period([A],[p],20)", Method::Crossings),
        ("F(Time > 20 & [A] < v)", Method::Guards),
        ("F([A] = v)", Method::None),
        ("F([A] > x & [B] > y)", Method::None),
        ("F([A] > x & F([A] < y))", Method::None),
        ("X([A] > v)", Method::None),
        ("max([A],[v,t])", Method::None),
        ("at([A], 3) = v", Method::None),
    ];
    for (formula, method) in cases {
        let simplifier = Simplifier::new(Method::Auto, &parse(formula).unwrap());
        assert_eq!(simplifier.method(), method, "{formula}");
        assert_eq!(simplifier.obstacle().is_some(), method == Method::None);
    }
}

#[test]
fn a_point_that_floats_cannot_place_is_kept() {
    let trace = trace(&[&[0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6]]);
    let simplifier = Simplifier::new(Method::Crossings, &parse("F([A] - 0.2 = 0.1)").unwrap());
    assert_eq!(simplifier.apply(&trace).unwrap().times(), [0.0, 3.0, 4.0, 6.0]);
}

#[test]
fn mainpeaks_drops_the_dwarfed_peak_and_the_higher_trough() {
    let trace = trace(&[&[0.0, 10.0, 4.0, 5.0, 1.0, 3.0, 2.0, 9.0, 0.0]]);
    assert_eq!(simplified("mainpeaks:2", &trace).times(), [0.0, 1.0, 4.0, 7.0, 8.0]);
}

#[test]
fn a_tie_in_decimals_is_a_tie() {
    let trace = trace(&[&[0.0, 0.3, 0.2, 0.4, 0.0]]);
    assert_eq!(peak_times(&simplified("mainpeaks:2", &trace), "A"), [1.0, 3.0]);
    assert_eq!(peak_times(&simplified("prominence:0.1", &trace), "A"), [1.0, 3.0]);
}

#[test]
fn prominence_catches_twin_peaks_and_ripples() {
    let trace = trace(&[&[0.0, 9.0, 8.8, 9.0, 1.0, 1.0 + 1e-14, 1.0, 7.0, 0.0]]);
    assert_eq!(peak_times(&simplified("mainpeaks:2", &trace), "A"), [1.0, 3.0, 7.0]);
    assert_eq!(peak_times(&simplified("prominence:5%", &trace), "A"), [1.0, 7.0]);
}

#[test]
fn methods_read_back_and_bad_ones_are_refused() {
    for text in ["auto", "none", "guards", "mainpeaks:2.5", "prominence:0.1", "prominence:5%"] {
        assert_eq!(text.parse::<Method>().unwrap().to_string(), text);
    }
    for text in ["peaks", "mainpeaks", "mainpeaks:0.5", "prominence:-1", "prominence:inf", "none:1"]
    {
        assert!(text.parse::<Method>().is_err(), "{text}");
    }
}

/// Walks away from the peak on each side, as far as the first higher value.
fn prominence(values: &[f64], peak: usize) -> f64 {
    let lowest = |side: &mut dyn Iterator<Item = &f64>| {
        side.take_while(|&&value| value <= values[peak]).fold(values[peak], |a, &b| a.min(b))
    };
    values[peak] - lowest(&mut values[..peak].iter().rev()).max(lowest(&mut values[peak..].iter()))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn prominence_is_topographic_whatever_the_other_signal(
        a in prop::collection::vec(0.0..10.0, 30),
        b in prop::collection::vec(0.0..10.0, 30),
        least in 0.0..9.0,
    ) {
        let both = trace(&[&a, &b]);
        let mut wanted = peak_times(&both, "A");
        wanted.retain(|&time| prominence(&a, time as usize) >= least);
        prop_assert_eq!(peak_times(&simplified(&format!("prominence:{least}"), &both), "A"), wanted);
    }

    #[test]
    fn no_main_peak_dwarfs_its_neighbour(values in prop::collection::vec(0..20_i32, 2..40)) {
        let values: Vec<f64> = values.into_iter().map(f64::from).collect();
        let (whole, filtered) = (trace(&[&values]), simplified("mainpeaks:2", &trace(&[&values])));
        let peaks = peak_times(&filtered, "A");
        prop_assert!(peaks.iter().all(|peak| peak_times(&whole, "A").contains(peak)));
        for &[first, second] in peaks.array_windows() {
            let between = &values[first as usize..=second as usize];
            let floor = between.iter().copied().fold(f64::INFINITY, f64::min);
            let (drop, rise) = (between[0] - floor, between[between.len() - 1] - floor);
            prop_assert!(2.0 * drop >= rise && 2.0 * rise >= drop);
        }
    }
}
