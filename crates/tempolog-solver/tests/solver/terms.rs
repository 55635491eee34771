//! Expressions under `at`, `integral` and the relations, on cases worked by hand.

use crate::{domain, plan, trace};

#[test]
fn a_relation_reads_an_expression_exactly() {
    let trace = trace(&[1.0, 1.0, 0.1, 2.0, 0.2, 0.7, 0.0], &[9.0, 3.0, 1.0, 6.0, 2.0, 7.0, 1.0]);
    assert_eq!(
        format!("{:#}", domain("max([A]/[B],[v,t])", &trace)),
        "v = 1/3 & t = 1\nv = 1/3 & t = 3"
    );
    // The ratio stays at 1/10 from time 4 to 5, which floats would take for a fall.
    assert_eq!(domain("peak([A]/[B],[t])", &trace).to_string(), "t = 1\nt = 3\nt = 5");
    assert_eq!(domain("distanceSuccPeaks([-[A], [A]+[B]],[d])", &trace).to_string(), "d = 1");
}

#[test]
fn at_and_integral_read_only_their_own_times() {
    let trace = trace(&[0.0, 2.0, 4.0, 3.0], &[0.0, 1.0, 4.0, 1.0]);
    let value = |term: &str| domain(&format!("v = {term}"), &trace).to_string();
    assert_eq!(value("at([A]/[B], 1.5)"), "v = 1.5");
    assert_eq!(value("integral([A], 0, inf)"), "v = 7.5");
    assert_eq!(value("integral([A], 0.5, 1.5)"), "v = 2");
    assert_eq!(value("integral([A], 0.25, 0.75)"), "v = 0.5");
    assert_eq!(value("integral([A]/sqrt([B]), 1, 3) + integral(1, 2, 2)"), "v = 4.5");
    let fault = |formula| plan(formula).solve(&trace).unwrap_err().message().to_owned();
    assert_eq!(fault("v = integral([A]/[B], 0.5, 2)"), "`[A]/[B]` is undefined at time 0");
    assert_eq!(fault("v = at([A]/[B], 2) + [A]/[B]"), "`[A]/[B]` is undefined at time 0");
    assert_eq!(fault("v = integral([A], 1, 4)"), "the trace does not reach time 4");
}
