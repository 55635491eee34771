//! Runs that cannot finish say when they stopped, and what is at fault.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use tempolog_simulate::{Method, Options};
use tempolog_text::{Diagnostic, ErrorKind};

use crate::support::*;

fn failure(text: &str, options: Options) -> Diagnostic {
    let model = biocham(&format!("MA(1) for Calm => _. present(Calm). {text}"));
    compile(&model, "Calm", &options).and_then(|simulator| simulator.run()).unwrap_err()
}

/// The time at which a run stopped, which it must have done for this cause.
#[track_caller]
fn stop(error: &Diagnostic, kind: ErrorKind, cause: &str) -> f64 {
    assert!(error.kind() == kind && error.message().contains(cause), "{error}");
    let rest = error.message().strip_prefix("the simulation stopped at time ").unwrap();
    rest.split_once(':').unwrap().0.parse().unwrap()
}

#[test]
fn a_blow_up_names_its_species_and_time() {
    let cases = [("[A]^2", 1.0, 1e-3), ("exp([A]-1)", 1.0, 1e-3), ("100*[A]", 7.05, 0.1)];
    for (rate, end, margin) in cases {
        for method in integrators() {
            let text = format!("{rate} for _ => A. present(A).");
            let error = failure(&text, Options::new(10.0).method(method));
            assert_near(&[stop(&error, ErrorKind::Failure, "`A` blows up")], &[end], margin);
        }
    }
}

#[test]
fn a_fixed_step_notices_a_blow_up() {
    let error =
        failure("[A]^2 for _ => A. present(A).", Options::new(9.0).method(Method::Rk4).step(0.01));
    assert!(stop(&error, ErrorKind::Failure, "`A` blows up") < 1.1);
}

#[test]
fn a_rate_that_turns_nan_names_its_species_and_time() {
    for (rate, end) in [("(3-Time)^0.5", 3.0), ("log([Calm]-0.5)*0", 2_f64.ln()), ("[A]/[A]", 0.0)]
    {
        for method in integrators() {
            let error = failure(&format!("{rate} for _ => A."), Options::new(10.0).method(method));
            assert_near(&[stop(&error, ErrorKind::Failure, "`A` or its rate")], &[end], 1e-4);
        }
    }
}

#[test]
fn a_computed_value_may_be_infinite_but_not_in_a_trace() {
    let course = run(&biocham("macro(m,1/[A]). 1 for _ => A."), "m", &Options::new(2.0).step(1.0));
    assert_eq!(course.columns()[0][0], f64::INFINITY);
    assert!(course.to_trace().unwrap_err().to_string().starts_with("`m` is inf at time 0"));
}

const CASCADE: &str =
    "parameter(k,0). add_event(Time >= 2 and k = 0, k, 1). add_event(k = 1, k, 0).";

#[test]
fn events_without_end_are_stopped() {
    let chatter =
        "k for _ => A. parameter(k,1). add_event([A] > 2, k, -1). add_event([A] < 2, k, 1).";
    for text in [CASCADE, chatter] {
        let error = failure(text, Options::new(10.0));
        assert_eq!(stop(&error, ErrorKind::Limit, "which sets `k`"), 2.0);
    }
}

#[test]
fn the_assignments_that_wait_are_limited() {
    let each = |form: fn(usize) -> String| (0..500).map(form).collect::<String>();
    let parameters = each(|i| format!(r#"<parameter id="p{i}" value="0" constant="false"/>"#));
    let assignments =
        each(|i| format!(r#"<eventAssignment variable="p{i}">{{1}}</eventAssignment>"#));
    let model = sbml(&format!(
        r#"<listOfParameters>{parameters}</listOfParameters>
        <listOfEvents><event useValuesFromTriggerTime="false">
          <trigger initialValue="true" persistent="true">{{(gt (rem time 1) 0.5)}}</trigger>
          <delay>{{1e9}}</delay><listOfEventAssignments>{assignments}</listOfEventAssignments>
        </event></listOfEvents>"#
    ));
    let error = compile(&model, "p0", &Options::new(1e4)).unwrap().run().unwrap_err();
    assert_eq!(stop(&error, ErrorKind::Limit, "assignments wait"), 2001.5);
}

#[test]
fn steps_time_and_points_are_limited() {
    let long = || Options::new(1e9);
    stop(&failure(CIRCLE, long().max_steps(100)), ErrorKind::Limit, "limit of 100 steps");
    let firings = long().method(Method::Ssa).max_steps(100);
    stop(&failure("1 for _ => A.", firings), ErrorKind::Limit, "limit of 100 steps");
    let hurried = long().time_limit(Duration::from_millis(1));
    stop(&failure(CIRCLE, hurried), ErrorKind::Limit, "limit of 0.001 s");
    let cancelled = failure(CIRCLE, long().cancel_on(Arc::new(AtomicBool::new(true))));
    assert_eq!(stop(&cancelled, ErrorKind::Failure, "cancelled"), 0.0);
    assert!(failure("", long().step(1e-300)).is_limit());
}

#[test]
fn the_time_limit_holds_within_a_step() {
    // The search for a turn of this trigger comes before the first step, in a million pieces.
    let text = "parameter(k,0). add_event(sin(1e9*Time) > 2, k, 1).";
    let error = failure(text, Options::new(1.0).time_limit(Duration::ZERO));
    assert!(stop(&error, ErrorKind::Limit, "limit of 0 s") > 0.0);
}

#[test]
fn jacobians_that_would_be_too_dense_are_refused() {
    let each = |form: fn(usize) -> String| (0..1300).map(form).collect::<String>();
    let total = each(|i| format!("+[S{i}]"));
    let text = format!("macro(total,0{total}). {}", each(|i| format!("total for _ => S{i}. ")));
    for (method, cause) in [(Method::Auto, "1500000 entries"), (Method::Bdf, "1000 variables")] {
        let error = failure(&text, Options::new(1.0).method(method));
        assert!(error.is_limit() && error.message().contains(cause), "{error}");
    }
    run(&biocham(&text), "S0", &Options::new(1.0).method(Method::Explicit));
}

#[test]
fn a_sparse_jacobian_with_too_many_inner_derivatives_is_refused() {
    let each = |count, form: fn(usize) -> String| (0..count).map(form).collect::<String>();
    let model = |terms| {
        let (sources, total) =
            (each(2000, |i| format!("1 for _ => S{i}. ")), each(2000, |i| format!("+[S{i}]")));
        let rate = each(terms, |k| format!("+exp(-total-{k})"));
        format!("{sources} macro(total,0{total}). 0{rate} for _ => B.")
    };
    run(&biocham(&model(10)), "B", &Options::new(1.0));
    let error = failure(&model(4000), Options::new(1.0));
    assert!(error.is_limit() && error.message().contains("Jacobian"), "{error}");
}

#[test]
fn a_jacobian_with_too_many_operations_is_refused() {
    let sources: String = (0..2000).map(|i| format!("1 for _ => S{i}. ")).collect();
    let total: String = (0..2000).map(|i| format!("+[S{i}]^2")).collect();
    // Each of the 4,500 sines costs one product for each species.
    let (open, close) = ("sin(".repeat(50), ")".repeat(50));
    let rate: String = (0..90).map(|k| format!("+{open}total+{k}{close}")).collect();
    let text = format!("{sources} macro(total,0{total}). 0{rate} for _ => B.");
    let error = failure(&text, Options::new(1.0));
    assert!(error.is_limit() && error.message().contains("8000000 operations"), "{error}");
    assert!(error.to_string().contains("`method(explicit)`"), "{error}");
}

#[test]
fn bad_options_and_missing_values_are_faults_of_the_request() {
    let requests = [
        ("", Options::new(0.0), "the time must be a positive number, not 0"),
        ("", Options::new(1.0).step(f64::NAN), "the step must be a positive number, not NaN"),
        ("", Options::new(1.0).rtol(1e-20), "the relative tolerance must be at least 1e-14"),
        ("MA(k) for A => _.", Options::new(1.0), "the simulation needs `k`"),
    ];
    for (text, options, message) in requests {
        let error = failure(text, options);
        assert!(
            error.message().starts_with(message) && error.kind() == ErrorKind::Input,
            "{error}"
        );
    }
}
