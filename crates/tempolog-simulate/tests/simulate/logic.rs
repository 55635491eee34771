//! Results that are fit for temporal logic.

use std::f64::consts::TAU;

use tempolog_simulate::{Method, Options, TimeCourse};

use crate::support::*;

fn for_logic(time: f64) -> Options {
    Options::new(time).locate_extrema(true).flatten_ripples(true)
}

/// The times of the peaks of a column, as the logic defines them.
fn peaks(course: &TimeCourse, column: usize) -> Vec<f64> {
    let trace = course.to_trace().unwrap();
    let pairs = trace.signals()[column].slopes().windows(2).zip(&trace.times()[1..]);
    pairs.filter(|(slopes, _)| slopes[0] >= 0.0 && slopes[1] < 0.0).map(|(_, &time)| time).collect()
}

#[test]
fn peaks_do_not_depend_on_the_method_or_the_step() {
    let model = biocham(&format!("{CIRCLE} macro(sum,[X]+[Y]). macro(forcing,cos(Time))."));
    let from = |first: f64| [first, first + TAU, first + 2.0 * TAU];
    for method in integrators() {
        let steps = if method == Method::Rk4 { [0.05, 0.03] } else { [0.7, 20.0] };
        let solver = for_logic(19.5).method(method);
        for options in steps.map(|step| solver.clone().step(step)).into_iter().chain([solver]) {
            assert_near(&peaks(&run(&model, "X", &options), 0), &from(TAU), 2e-4);
            let computed = run(&model, "sum forcing", &options);
            assert_near(&peaks(&computed, 0), &from(TAU / 8.0), 2e-4);
            assert_near(&peaks(&computed, 1), &from(TAU), 2e-4);
        }
    }
}

#[test]
fn a_quick_function_of_time_has_all_its_peaks_though_nothing_is_integrated() {
    let course = run(&biocham("macro(m,sin(6.283185307179586*Time))."), "m", &for_logic(1600.0));
    assert_near(
        &peaks(&course, 0),
        &(0..1600).map(|i| f64::from(i) + 0.25).collect::<Vec<_>>(),
        1e-3,
    );
}

#[test]
fn a_wave_of_a_phase_has_all_its_peaks_though_the_phase_is_a_line() {
    let model = biocham("6.283185307179586 for _ => P. macro(m,sin([P])).");
    let expected: Vec<f64> = (0..256).map(|i| f64::from(i) + 0.25).collect();
    assert_near(&peaks(&run(&model, "m", &for_logic(256.0)), 0), &expected, 1e-3);
}

#[test]
fn a_steady_state_has_no_peaks() {
    let model = biocham(
        "(MA(30),MA(20)) for A <=> B. MA(0.5) for C => _. present({A,C}). macro(net,30*[A]-20*[B]).",
    );
    for method in integrators() {
        let options = for_logic(300.0).method(method).min_points(1000);
        let course = run(&model, "A B C net", &options);
        assert!((0..4).all(|column| peaks(&course, column).is_empty()), "{method}");
        assert_near(&last(&course), &[0.4, 0.6, 0.0, 0.0], 1e-3);
    }
    let raw = run(&model, "A", &Options::new(300.0).method(Method::Explicit));
    assert!(peaks(&raw, 0).len() > 100);
}

#[test]
fn a_faint_oscillation_above_the_tolerance_is_kept() {
    let model = biocham("[Y]-1 for X => _. [X]-1 for _ => Y. present(X,1.0001). present(Y,1).");
    assert_eq!(peaks(&run(&model, "X", &for_logic(65.0)), 0).len(), 10);
}

#[test]
fn a_computed_total_keeps_its_peaks_far_below_its_start() {
    let model = biocham(&format!(
        "{CIRCLE} MA(10) for A => _. present(A,1e6). macro(total,1e-15*([A]+[X]+2))."
    ));
    assert_near(&peaks(&run(&model, "total", &for_logic(14.0)), 0), &[TAU, 2.0 * TAU], 1e-3);
}

#[test]
fn a_jump_in_one_signal_makes_no_peak_in_another() {
    let model = biocham(
        "MA(1e-4) for A => _. present(A). parameter(k,0). macro(saw,Time-k). add_event(Time >= k+3, k, k+3).",
    );
    let course = run(&model, "A saw", &for_logic(10.0).stop_at([3.0]));
    assert!(peaks(&course, 0).is_empty());
    assert_near(&peaks(&course, 1), &[3.0, 6.0, 9.0], 1e-7);
    assert_near(&[course.columns()[1].iter().copied().fold(0.0, f64::max)], &[3.0], 1e-7);
}

#[test]
fn each_stop_is_a_point() {
    let course = run(&biocham(CIRCLE), "X", &for_logic(10.0).stop_at([0.3, 7.0, 11.0]));
    for stop in [0.3, 7.0] {
        let point = course.times().iter().position(|&time| time == stop).unwrap();
        assert_near(&[course.columns()[0][point]], &[f64::cos(stop)], 1e-5);
    }
}
