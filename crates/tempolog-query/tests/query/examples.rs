//! The worked examples of Rizk, Batt, Fages and Soliman (2011) and Traynard, Fages and Soliman (2014).

use tempolog_query::QueryOptions;
use tempolog_query::simplify::Method;

use crate::{aiming_at, answer, domain, query, table};

#[test]
fn a_threshold_missed_by_five() {
    let table = table(&[&[10.0, 15.0, 12.0]]);
    let given = answer("F([A] > x)", &table, &aiming_at("x", 20.0));
    let abstracted =
        answer("F([A] > 20)", &table, &QueryOptions::default().abstract_constants(true));
    assert_eq!(given.domain().to_string(), "x < 15");
    for degrees in [given.degrees().unwrap(), abstracted.degrees().unwrap()] {
        assert_eq!((degrees.violation(), degrees.satisfaction()), (5.0, 1.0 / 6.0));
    }
}

#[test]
fn an_amplitude_missed_by_five() {
    let table = table(&[&[10.0, 15.0, 12.0]]);
    let given = answer("F([A] >= x) & F([A] =< y) & x - y >= amp", &table, &aiming_at("amp", 10.0));
    assert_eq!(given.domain().project(["amp"]).unwrap().to_string(), "amp <= 5");
    let options = QueryOptions::default().abstract_constants(true);
    let abstracted = answer("F([A] >= v) & F([A] =< w) & v - w >= 10", &table, &options);
    assert_eq!([given, abstracted].map(|answer| answer.degrees().unwrap().violation()), [5.0; 2]);
}

const PEAK: &str = "F(d[A]/dt > 0 & X(d[A]/dt <= 0 & Time = @))";

#[test]
fn the_five_simplifications_keep_their_domains() {
    let wave = |time: i32| f64::from((time % 20 - 10).abs() + time / 20);
    let values: Vec<f64> = (0..70).map(wave).collect();
    let table = table(&[&values, &[5.0; 70]]);
    let peak = |time| PEAK.replace('@', time);
    let period = format!(
        "Exists([t1,t2], p = t2 - t1 & t1 < t2 & {} & {} & !Exists([t3], t1 < t3 < t2 & {}))",
        peak("t1"),
        peak("t2"),
        peak("t3")
    );
    let period_by_until = "Exists([t1,t2], p = t2 - t1 & F(d[A]/dt > 0 & X(d[A]/dt <= 0 & Time = t1
        & (d[A]/dt <= 0) U (d[A]/dt > 0 & (d[A]/dt > 0) U (d[A]/dt <= 0 & Time = t2)))))";
    let cases = [
        ("Exists([v], F([A] < v) & F([A] > v + a))", Method::Extrema, "a < 13"),
        ("F(Time > 20 & [A] < v)", Method::Guards, "v > 1"),
        (
            "F([A] > [B] & X([A] <= [B] & Time = t))",
            Method::Crossings,
            "t = 5\nt = 26\nt = 47\nt = 68",
        ),
        (&peak("t"), Method::Extrema, "t = 20\nt = 40\nt = 60"),
        (&period, Method::Extrema, "p = 20"),
        (period_by_until, Method::Extrema, "p = 20"),
    ];
    for (formula, method, wanted) in cases {
        let forced = QueryOptions::default().simplification(method);
        let simplified = answer(formula, &table, &forced);
        assert_eq!(query(formula, &forced).unproved_simplification(), None);
        assert!(simplified.stats().kept < 20, "{formula}");
        assert_eq!([simplified.domain().to_string(), domain(formula, &table)], [wanted; 2]);
    }
}

#[test]
fn extrema_alone_miss_a_threshold_on_time() {
    let table = table(&[&(0..30).map(f64::from).collect::<Vec<_>>()]);
    let formula = "F(Time > 20 & [A] < v)";
    let forced = QueryOptions::default().simplification(Method::Extrema);
    assert_eq!(domain(formula, &table), "v > 21");
    assert_eq!(answer(formula, &table, &forced).domain().to_string(), "v > 29");
    assert!(query(formula, &forced).unproved_simplification().is_some());
}
