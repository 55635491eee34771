//! The listings of chapter 4 of Traynard (2016), on the trace that they were computed on.

use tempolog_query::QueryOptions;
use tempolog_query::simplify::Method;
use tempolog_query::text::rounded;
use tempolog_query::trace::{Preparation, Table};

use crate::{aiming_at, answer, domain, example};

/// The domain, which the dedicated and the generic solver must agree on.
fn by_both_solvers(formula: &str, table: &Table) -> String {
    let generic = answer(formula, table, &QueryOptions::default().generic_relations(true));
    assert_eq!(format!("{:.6}", generic.domain()), domain(formula, table));
    domain(formula, table)
}

/// The trace that a horizon of 200 h gives: its first 342 points.
fn first_half() -> Table {
    let whole = example("toy.csv").trace(["X", "Yc"], &Preparation::default()).unwrap();
    let signals =
        whole.signals().iter().map(|signal| (signal.name(), signal.values()[..342].to_vec()));
    Table::from_trace(
        "half",
        &tempolog_query::trace::Trace::new(whole.times()[..342].to_vec(), signals).unwrap(),
    )
}

#[test]
fn listing_4_1_is_the_maximum() {
    let toy = example("toy.csv");
    assert_eq!(by_both_solvers("max([X],[v])", &toy), "v = 3.26102");
    assert_eq!(domain("G([X] =< v) & F([X] = v)", &toy), "v = 3.26102");
}

#[test]
fn listings_4_2_and_4_3_are_degrees() {
    let toy = example("toy.csv");
    let degrees = |formula, goal| {
        let answer = answer(formula, &toy, &aiming_at("v", goal));
        [answer.degrees().unwrap().violation(), answer.degrees().unwrap().satisfaction()]
            .map(rounded)
    };
    let reached = "Exists([m], max([X],[m]) & m >= v)";
    assert_eq!(degrees(reached, 3.0), ["0", "1"]);
    assert_eq!(degrees(reached, 10.0), ["6.73898", "0.129216"]);
    assert_eq!(
        degrees("Exists([m], max([X],[m]) & (m - 10 >= v*10))", 0.0),
        ["0.673898", "0.597408"]
    );
}

#[test]
fn listing_4_4_has_sixteen_intervals() {
    let intervals = by_both_solvers("distanceSuccPeaks([X],[d,t1,t2])", &example("toy.csv"));
    assert_eq!(intervals.lines().count(), 16);
    for printed in [
        "d = 30.0212 & t1 = 5.29792 & t2 = 35.3191",
        "d = 24.701 & t1 = 35.3191 & t2 = 60.0201",
        "d = 23.9457 & t1 = 347.54 & t2 = 371.486",
        "d = 23.9069 & t1 = 371.486 & t2 = 395.393",
    ] {
        assert!(intervals.lines().any(|line| line == printed), "{printed} is not in {intervals}");
    }
}

#[test]
fn listing_4_5_is_the_longest_interval() {
    let formula = "Exists([t1,t2], distanceSuccPeaks([X],[dist,t1,t2])
        & !Exists([dist2], distanceSuccPeaks([X],[dist2]) & dist2 > dist)
        & peak([X],[t1,v1]) & peak([X],[t2,v2]))";
    let wanted = "dist = 30.0212 & v1 = 3.26102 & v2 = 2.46786";
    assert_eq!(by_both_solvers(formula, &example("toy.csv")), wanted);
}

#[test]
fn listing_4_6_has_no_penalty() {
    let formula = "Exists([period], periodErrors([X],[period,e1,e2,e3],40) & error = 24 - period)";
    // The listing has 0.0961439, from times with more digits than the saved trace.
    let wanted = "e1 = 0 & e2 = 0 & e3 = 0 & error = 0.096144";
    assert_eq!(by_both_solvers(formula, &first_half()), wanted);
}

#[test]
fn listing_4_7_bounds_the_same_penalties() {
    let formula = "Exists([period,maxdiffampl,maxdiffdist,maxampl], period([X],[period])
        & maxDiffAmplPeaks([X],[maxdiffampl],40) & maxDiffDistancePeaks([X],[maxdiffdist],40)
        & peakAmplitude([X],[maxampl],40) & !(Exists([ampl2], peakAmplitude([X],[ampl2],40) & ampl2 > maxampl))
        & errordiffdist > 4*maxdiffdist - period & errordiffampl > 10*maxdiffampl - maxampl
        & errorampl > 20*(0.1 - maxampl) & error = 24 - period)";
    // Its figures agree to three digits with a transient on `peakAmplitude`, which it leaves out.
    let bounds = answer(formula, &first_half(), &QueryOptions::default());
    let wanted =
        "errordiffdist > -21.9 & errordiffampl > -1.11 & errorampl > -31.3 & error = 0.0961";
    assert_eq!(format!("{:.3}", bounds.domain()), wanted);
}

#[test]
fn a_transient_is_a_threshold_under_f() {
    let toy = example("toy.csv");
    let under_f = by_both_solvers("F(Time > 70 & distanceSuccPeaks([X],[d]))", &toy);
    assert_eq!(under_f, by_both_solvers("distanceSuccPeaks([X],[d],70)", &toy));
}

#[test]
fn extrema_keep_35_points_of_one_signal_and_68_of_two() {
    let options = QueryOptions::default().simplification(Method::Extrema);
    let kept = |formula| answer(formula, &example("toy.csv"), &options).stats().kept;
    assert_eq!([kept("period([X],[p])"), kept("phase([X,Yc],[p])")], [35, 68]);
}
