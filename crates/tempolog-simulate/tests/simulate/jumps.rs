//! Jumps, pulses, slides and small units, against closed forms, with every integrator.

use std::f64::consts::PI;

use tempolog_simulate::{Method, Options};

use crate::support::*;

/// Checks the last value of `X` to one part in a thousand.
#[track_caller]
fn assert_ends_at(text: &str, time: f64, expected: f64) {
    let model = biocham(text);
    for method in integrators() {
        let found =
            last(&run(&model, "X", &Options::new(time).method(method).max_steps(50_000)))[0];
        assert!((found - expected).abs() <= 1e-3 * expected.abs(), "{text}: {found} with {method}");
    }
}

#[test]
fn no_pulse_of_time_or_of_a_clock_is_stepped_over() {
    let shapes = [
        ("if abs(U) < 1 then 1 else 0", 2.0),
        ("max(0, 1 - abs(U))", 1.0),
        ("max(0, 1 - U^2)^0.5", PI / 2.0),
        ("exp(-(U^2))", PI.sqrt()),
        ("2^(-(U^2))", (PI / 2_f64.ln()).sqrt()),
        ("1/(1 + U^4)", PI / 2_f64.sqrt()),
        ("tanh(5*U) - tanh(5*(U - 1))", 2.0),
        ("1/(1 + exp(-9*U)) - 1/(1 + exp(9 - 9*U))", 1.0),
    ];
    for (shape, area) in shapes {
        for clock in ["Time", "[C]"] {
            let rate = shape.replace('U', &format!("(({clock} - 777)/0.01)"));
            assert_ends_at(&format!("1 for _ => C. {rate} for _ => X."), 1e4, 0.01 * area);
        }
    }
}

#[test]
fn a_band_of_a_species_and_a_pulse_in_a_trigger_are_found() {
    let decay = "MA(1) for S => _. present(S,100).";
    let band = format!("{decay} if [S] > 50 and [S] < 50.1 then 1 else 0 for _ => X.");
    assert_ends_at(&band, 50.0, f64::ln(50.1 / 50.0));
    let bell = format!("{decay} exp(-((([S] - 50)/0.01)^2)) for _ => X.");
    assert_ends_at(&bell, 50.0, 0.01 * PI.sqrt() / 50.0);
    for clock in ["Time", "[C]"] {
        let event = format!("add_event(exp(-((({clock} - 777)/0.01)^2)) > 0.5, k, 1).");
        assert_ends_at(
            &format!("1 for _ => C. parameter(k,0). {event} k for _ => X."),
            1e5,
            99_223.0,
        );
    }
}

#[test]
fn a_step_may_be_written_with_abs() {
    for step in ["(1 + U/abs(U))/2", "(U + abs(U))/(2*abs(U))"] {
        for clock in ["(Time - 3)", "([C] - 3)"] {
            assert_ends_at(
                &format!("1 for _ => C. {} for _ => X.", step.replace('U', clock)),
                10.0,
                7.0,
            );
        }
    }
}

#[test]
fn a_branch_is_not_taken_outside_its_domain() {
    let area = 2.0 * 3_f64.sqrt();
    assert_ends_at("1 for _ => C. if [C] < 3 then (3 - [C])^0.5 else 0 for _ => X.", 9.0, area);
    assert_ends_at("if Time <= 3 then (3 - Time)^0.5 else 0 for _ => X.", 9.0, area);
}

#[test]
fn what_is_removed_while_present_leaves_as_fast_as_it_comes() {
    let removal = "if [S] > 0 then 1 else 0 for S => X.";
    assert_ends_at(&format!("{removal} 0.3 for _ => S. present(S)."), 100.0, 31.0);
    // The inflow outruns the removal for a while in each cycle.
    assert_ends_at(&format!("{removal} 0.6 + 0.5*sin(Time) for _ => S."), 20.0 * PI, 12.0 * PI);
    let chain = "0.2 for _ => A. if [A] > 0 then 2 else 0 for A => S. present({A,S}).";
    assert_ends_at(&format!("{removal} {chain}"), 100.0, 22.0);
    let pair =
        "if [A] > 0 and [B] > 0 then 1 else 0 for A + B => X. 0.4 for _ => A. 0.2 for _ => B.";
    assert_ends_at(pair, 100.0, 20.0);

    let model = biocham(&format!("{removal} 0.3 for _ => S. present(S)."));
    let course = run(&model, "S", &Options::new(100.0));
    assert_eq!(last(&course), [0.0]);
}

#[test]
fn a_slide_follows_a_surface_that_moves_or_bends() {
    assert_ends_at("if [X] < 2 + sin(Time) then 2 else -2 for _ => X.", 100.0, 2.0 + 100_f64.sin());
    let pull = "macro(pull, if [X]^2 + [Y]^2 < 1 then 1 else -1). pull*[X] for _ => X. pull*[Y] for _ => Y.";
    assert_ends_at(&format!("{CIRCLE} {pull} present(X,2)."), 50.0, 50_f64.cos());
}

#[test]
fn an_event_that_clamps_a_variable_holds_it_until_it_rises() {
    let model = sbml(
        r#"<listOfParameters><parameter id="x" value="1" constant="false"/></listOfParameters>
        <listOfRules><rateRule variable="x">{(minus time 10)}</rateRule></listOfRules>
        <listOfEvents><event useValuesFromTriggerTime="true">
          <trigger initialValue="true" persistent="true">{(lt x 0)}</trigger>
          <listOfEventAssignments><eventAssignment variable="x">{0}</eventAssignment></listOfEventAssignments>
        </event></listOfEvents>"#,
    );
    for method in integrators() {
        let course = run(&model, "x", &Options::new(20.0).method(method).step(5.0));
        assert_near(&course.columns()[0], &[1.0, 0.0, 0.0, 12.5, 50.0], 1e-3);
    }
}

#[test]
fn each_variable_is_followed_on_its_own_scale() {
    let large = "MA(1e-6) for R => _. present(R,1000).";
    let decay = f64::exp(-3.0);
    assert_ends_at(&format!("{large} MA(1) for X => _. present(X,1e-15)."), 3.0, 1e-15 * decay);
    let chain = "1e-20 for _ => A. MA(1) for A => B. MA(1) for B => X. MA(1) for X => _.";
    assert_ends_at(&format!("{large} {chain}"), 3.0, 1e-20 * (1.0 - 8.5 * decay));
    assert_ends_at("1e-20 + [X] for _ => X.", 40.0, 1e-20 * f64::exp(40.0));
    assert_ends_at("1e-20*Time + [X] for _ => X.", 40.0, 1e-20 * f64::exp(40.0));
    assert_ends_at("1e-20*exp(-((Time - 50)^2)) for _ => X.", 100.0, 1e-20 * PI.sqrt());
}

#[test]
fn a_variable_that_is_only_rounding_does_not_hold_a_run_back() {
    let model = biocham(
        "sin(Time) - 0.1*[A] for _ => A. 3*sin(Time) - 0.1*[B] for _ => B. 3*[A] - [B] for _ => X.
         present(A,0.1). present(B,0.3).",
    );
    for method in integrators() {
        let options = Options::new(100.0).method(method).max_steps(20_000);
        assert_near(&last(&run(&model, "X", &options)), &[0.0], 1e-9);
    }
}

#[test]
fn the_longest_step_is_kept() {
    for method in integrators() {
        let options = Options::new(10.0).method(method).longest_step(0.3);
        let course = run(&biocham("1 for _ => X."), "X", &options);
        assert!(course.times().windows(2).all(|pair| pair[1] - pair[0] <= 0.3 + 1e-12), "{method}");
    }
}

#[test]
fn a_nan_yields_to_a_number_in_max_and_min_however_they_are_computed() {
    for (rule, expected) in
        [("max(N, 2)", 2.0), ("max(2, N)", 2.0), ("min(N, 3, 2)", 2.0), ("min(N, N)", f64::NAN)]
    {
        // A constant is folded, a parameter is computed at a refresh, and the rest at each point.
        for nan in ["log(-1)", "log(-k)", "log(-1 - Time)", "log(-1 - [A])"] {
            let rule = rule.replace('N', nan);
            let model = biocham(&format!(
                "1 for _ => A. parameter(k,1). parameter(p,0). macro(m,{rule}). add_event(Time >= 1, p, {rule})."
            ));
            for native in [true, false] {
                let options = Options::new(2.0).method(Method::Explicit).machine_code(native);
                let found = last(&run(&model, "m p", &options.vary([model.find("k").unwrap()])));
                assert_eq!(format!("{found:?}"), format!("{:?}", [expected; 2]), "{rule}");
            }
        }
    }
}
