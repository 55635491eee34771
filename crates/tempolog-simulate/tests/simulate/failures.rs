//! Runs that cannot finish say when they stopped, and what is at fault.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use tempolog_simulate::{Error, Method, Options};

use crate::support::*;

fn failure(text: &str, options: Options) -> Error {
    let model = biocham(&format!("MA(1) for Calm => _. present(Calm). {text}"));
    compile(&model, "Calm", &options).and_then(|simulator| simulator.run()).unwrap_err()
}

#[test]
fn a_blow_up_names_its_species_and_time() {
    let cases = [("[A]^2", 1.0, 1e-3), ("exp([A]-1)", 1.0, 1e-3), ("100*[A]", 7.05, 0.1)];
    for (rate, end, margin) in cases {
        for method in integrators() {
            let error = failure(
                &format!("{rate} for _ => A. present(A)."),
                Options::new(10.0).method(method),
            );
            let Error::BlowUp { name, time, .. } = &error else {
                panic!("{rate}, {method}: {error}")
            };
            assert!(
                name == "A" && (time - end).abs() < margin && error.is_failure(),
                "{method}: {error}"
            );
        }
    }
}

#[test]
fn a_fixed_step_notices_a_blow_up() {
    let error =
        failure("[A]^2 for _ => A. present(A).", Options::new(9.0).method(Method::Rk4).step(0.01));
    assert!(
        matches!(&error, Error::BlowUp { name, time, .. } if name == "A" && *time < 1.1),
        "{error}"
    );
}

#[test]
fn a_rate_that_turns_nan_names_its_species_and_time() {
    for (rate, end) in [("(3-Time)^0.5", 3.0), ("log([Calm]-0.5)*0", 2_f64.ln()), ("[A]/[A]", 0.0)]
    {
        for method in integrators() {
            let error = failure(&format!("{rate} for _ => A."), Options::new(10.0).method(method));
            let Error::NotANumber { name, time } = &error else {
                panic!("{rate}, {method}: {error}")
            };
            assert!(name == "A" && (time - end).abs() < 1e-4, "{method}: {error}");
        }
    }
}

#[test]
fn a_computed_value_may_be_infinite_but_not_in_a_trace() {
    let course = run(&biocham("macro(m,1/[A]). 1 for _ => A."), "m", &Options::new(2.0).step(1.0));
    assert_eq!(course.columns()[0][0], f64::INFINITY);
    assert!(course.to_trace().unwrap_err().to_string().starts_with("`m` is inf at time 0"));
}

#[test]
fn events_without_end_are_stopped() {
    let cascade = "parameter(k,0). add_event(Time >= 2 and k = 0, k, 1). add_event(k = 1, k, 0).";
    let chatter =
        "k for _ => A. parameter(k,1). add_event([A] > 2, k, -1). add_event([A] < 2, k, 1).";
    for text in [cascade, chatter] {
        let error = failure(text, Options::new(10.0));
        let Error::EndlessEvents { targets, time, .. } = &error else { panic!("{error}") };
        assert!(targets == &["k"] && (time - 2.0).abs() < 1e-6, "{error}");
    }
}

#[test]
fn steps_time_and_points_are_limited() {
    let long = || Options::new(1e9);
    let steps = failure(CIRCLE, long().max_steps(100));
    assert!(matches!(steps, Error::StepLimit { limit: 100, .. }), "{steps}");
    let time = failure(CIRCLE, long().time_limit(Duration::from_millis(1)));
    assert!(matches!(time, Error::TimeLimit { .. }), "{time}");
    let cancelled = failure(CIRCLE, long().cancel_on(Arc::new(AtomicBool::new(true))));
    assert_eq!(cancelled, Error::Cancelled { time: 0.0 });
    assert!(matches!(failure("", long().step(1e-300)), Error::TooManyPoints { .. }));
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
        assert!(error.to_string().starts_with(message) && !error.is_failure(), "{error}");
    }
}
