//! Each relation's defining formula against its dedicated solver.

use proptest::prelude::*;
use tempolog_polyhedra::Domain;
use tempolog_solver::{Options, Plan};
use tempolog_syntax::ltl::parse;
use tempolog_trace::Trace;

use crate::random::{config, traces};
use crate::{domain, same_set, trace};

const CALLS: &str = "max([A],[v]) min([A],[v]) max([A],[v,t]) min([A],[v,t]) amplitude([A],[a]) reached([A],[v])
    minAmpl([A],[a]) peak([A],[t]) peak([A],[t,v]) peak([A],[t,v,a]) peakAmplitude([A],[a]) peakAmplitude([A],[t,a])
    incrInterv([A],[t1,t2]) distancePeaks([A],[d]) distancePeaks([A,B],[d]) distancePeaks([A,A],[d])
    distanceSuccPeaks([A],[d]) distanceSuccPeaks([A],[d,t1,t2]) distanceSuccPeaks([A,B],[d])
    distanceSuccPeaks([B,A],[d,t1,t2]) detailedSuccPeaks([A],[t1,t2,m1,m2,dp,da1,da2]) maxDiffDistancePeaks([A],[d])
    maxDiffAmplPeaks([A],[d]) maxDiffAmplSuccPeaks([A],[d]) period([A],[p]) period([B],[p,d1,d2]) phase([A,B],[p])
    periodErrors([A],[p,e1,e2,e3]) distanceSuccPeaks([A],[2,t1,t2]) peak([A],[t,v,v]) maxDiffAmplPeaks([A],[0.3])";

fn generic(formula: &str, trace: &Trace) -> Domain {
    let plan =
        Plan::with_options(&parse(formula).unwrap(), Options::default().generic_relations(true));
    plan.unwrap().solve(trace).unwrap().into_domain()
}

proptest! {
    #![proptest_config(config(6))]

    #[test]
    fn both_solvers_agree_from_every_point(trace in traces(1..36)) {
        for call in CALLS.split_whitespace() {
            let late = format!("{},4)", &call[..call.len() - 1]);
            for formula in [call.to_owned(), format!("!{late}"), format!("X({late})")] {
                prop_assert!(same_set(&generic(&formula, &trace), &domain(&formula, &trace)), "{}", formula);
            }
            // After a transient, a relation at the first point is one at a later point.
            let from_each = (1..trace.len()).map(|point| format!("now = {point} & {},{}.5)", &call[..call.len() - 1], point - 1));
            let wanted = domain(&[format!("now = 0 & {call}")].into_iter().chain(from_each).collect::<Vec<_>>().join(" | "), &trace);
            let moving = format!("F(Time = now & {call})");
            prop_assert!(same_set(&domain(&moving, &trace), &wanted), "{}", moving);
            prop_assert!(same_set(&generic(&moving, &trace), &wanted), "generic {}", moving);
        }
    }
}

#[test]
fn abbreviations_count_peaks_and_crossings_from_each_point() {
    let waves = trace(&[0.0, 2.0, 0.0, 0.0, 2.0, 0.0, 0.0, 2.0, 0.0, 0.0], &[1.0; 10]);
    let times = |formula: &str| {
        domain(&format!("Exists([s], F(Time = s & {formula}) & t <= s)"), &waves).to_string()
    };
    assert_eq!(times("oscil(A,2)"), "t <= 3");
    assert_eq!(times("oscil(A,1,2.5)"), "false");
    assert_eq!(times("period(A,3)"), "t <= 0");
    assert_eq!(times("period(A,3.1)"), "false");
    assert_eq!(times("cross(A,B,3)"), "t <= 4");
}
