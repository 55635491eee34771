//! Every integrator against closed forms and published values.

use tempolog_simulate::{Method, Options};

use crate::support::*;

#[test]
fn the_error_follows_the_tolerance_on_and_between_steps() {
    let model = biocham(CIRCLE);
    for method in integrators() {
        for rtol in [1e-5, 1e-9] {
            let options = Options::new(10.0).method(method).rtol(rtol).min_points(200);
            let course = run(&model, "X", &options);
            let cosines: Vec<f64> = course.times().iter().map(|time| time.cos()).collect();
            assert_near(&course.columns()[0], &cosines, 50.0 * rtol);
        }
    }
}

#[test]
fn fixed_steps_of_runge_kutta_have_order_four() {
    let error = |step| {
        let course = run(&biocham(CIRCLE), "X", &Options::new(4.0).method(Method::Rk4).step(step));
        (last(&course)[0] - 4_f64.cos()).abs()
    };
    assert_near(&[(error(0.05) / error(0.025)).log2()], &[4.0], 0.1);
}

#[test]
#[cfg(feature = "bdf")]
fn bdf_reaches_order_five() {
    let [coarse, fine] = [1e-7, 1e-11].map(|rtol| {
        let options = Options::new(50.0).method(Method::Bdf).rtol(rtol).atol(rtol);
        let course = run(&biocham(CIRCLE), "X Y", &options);
        let end = last(&course);
        [course.times().len() as f64, (end[0] - 50_f64.cos()).hypot(end[1] - 50_f64.sin())]
    });
    assert_near(&[(coarse[1] / fine[1]).ln() / (fine[0] / coarse[0]).ln()], &[5.0], 0.6);
}

/// The values at time 40 are those of Hairer and Wanner's test problem.
#[test]
fn stiff_methods_solve_robertsons_problem_in_few_steps() {
    for method in integrators().filter(|method| !matches!(method, Method::Explicit | Method::Rk4)) {
        let course = run(&biocham(ROBERTSON), "A C", &Options::new(40.0).method(method));
        assert_near(&last(&course), &[0.715_827_1, 0.284_163_7], 5e-6);
        let long = run(&biocham(ROBERTSON), "C", &Options::new(1e11).method(method));
        assert_near(&last(&long), &[1.0], 1e-6);
        assert!(long.times().len() < 2000, "{method}: {}", long.times().len());
    }
}

#[test]
fn a_start_that_needs_steps_under_the_rounding_of_one_is_solved() {
    let model = biocham("(MA(1e15),MA(3e15)) for A <=> B. present(A).");
    for method in integrators().filter(|method| !matches!(method, Method::Explicit | Method::Rk4)) {
        let options = Options::new(1e-3).method(method).max_steps(5000);
        assert_near(&last(&run(&model, "B", &options)), &[0.25], 1e-5);
    }
}

#[test]
fn the_explicit_method_keeps_steady_at_the_edge_of_stability() {
    let model = biocham("MA(1000) for A => _. 1000*sin(Time) for _ => A.");
    let options = Options::new(10.0).method(Method::Explicit).rtol(1e-4).atol(1e-4);
    let mut runner = compile(&model, "A", &options).unwrap().runner();
    runner.run(&[]).unwrap();
    let counters = runner.counters();
    assert!(counters.rejected_steps < counters.steps / 20, "{counters:?}");
}

#[test]
fn the_default_method_needs_no_jacobian_unless_the_model_is_stiff() {
    let jacobians = |text, select| {
        let mut runner = compile(&biocham(text), select, &Options::new(40.0)).unwrap().runner();
        runner.run(&[]).unwrap();
        runner.counters().jacobians
    };
    assert_eq!(jacobians(CIRCLE, "X"), 0);
    assert!(jacobians(ROBERTSON, "A") > 10);
}

#[test]
fn a_quick_variable_that_tracks_a_slow_one_is_right_between_steps() {
    let model = biocham("0.01 for _ => S. 1e7*([S]^20/(0.5^20+[S]^20) - [Q]) for _ => Q.");
    for method in [Method::Auto, Method::Rosenbrock] {
        let course = run(&model, "Q", &Options::new(100.0).method(method).step(0.5));
        let hill = |time: &f64| 1.0 / (1.0 + (50.0 / time).powi(20));
        assert_near(
            &course.columns()[0],
            &course.times().iter().map(hill).collect::<Vec<_>>(),
            1e-4,
        );
    }
}

#[test]
fn a_short_pulse_in_a_rate_is_not_stepped_over() {
    let model = biocham("if Time > 500 and Time < 500.1 then 10 else 0 for _ => A.");
    for method in integrators() {
        assert_near(&last(&run(&model, "A", &Options::new(1000.0).method(method))), &[1.0], 1e-9);
    }
}

#[test]
fn a_light_cycle_switches_every_time() {
    for light in ["frac(Time/24) < 0.25", "sin(Time*0.2617993877991494) > 0.7071067811865476"] {
        let model = biocham(&format!("if {light} then 1 else 0 for _ => A."));
        assert_near(&last(&run(&model, "A", &Options::new(24_000.0))), &[6000.0], 1e-6);
    }
}

#[test]
fn a_rate_may_jump_with_the_state() {
    let model = biocham("1 for _ => A. if [A] > 50 then 1 else 0 for _ => B.");
    for method in integrators() {
        let options = Options::new(100.0).method(method).rtol(1e-10).atol(1e-14);
        assert_near(&last(&run(&model, "B", &options)), &[50.0], 1e-5);
    }
}

#[test]
fn roots_start_from_zero_and_decay_to_it() {
    let growth = biocham("1 for _ => A. [A]^0.5 for _ => B.");
    let decay = biocham("MA(50) for A => _. [A]^1.3 for _ => B. present(A).");
    for method in integrators() {
        let options = Options::new(9.0).method(method);
        assert_near(&last(&run(&growth, "B", &options)), &[18.0], 1e-3);
        assert_near(&last(&run(&decay, "B", &options)), &[1.0 / 65.0], 1e-6);
    }
}

#[test]
fn a_model_in_small_units_is_not_lost_under_the_absolute_tolerance() {
    let model = biocham(&CIRCLE.replace("X,1", "X,1e-18"));
    assert_near(&last(&run(&model, "X", &Options::new(20.0))), &[1e-18 * 20_f64.cos()], 1e-22);
}

/// In a long chain from a full first member, the amounts are Poisson's probabilities.
#[test]
fn a_stiff_chain_of_hundreds_of_species_is_solved() {
    let links: String = (0..400).map(|i| format!("MA(1) for A{i} => A{}. ", i + 1)).collect();
    let model = biocham(&(links + "(MA(1e6),MA(1e6)) for P <=> Q. present({A0,P})."));
    let poisson = (1..=20).fold(f64::exp(-20.0), |p, k| p * 20.0 / f64::from(k));
    assert_near(&last(&run(&model, "A20 Q", &Options::new(20.0))), &[poisson, 0.5], 1e-6);
}

/// All exchange with all, so the factors are full and too large to unroll.
#[test]
fn a_dense_model_relaxes_to_its_mean() {
    let total = (0..60).map(|i| format!("[A{i}]")).collect::<Vec<_>>().join("+");
    let flows: String = (0..60).map(|i| format!("total/60 - [A{i}] for _ => A{i}. ")).collect();
    let model = biocham(&format!("macro(total,{total}). {flows} present(A0,60)."));
    let course = run(&model, "A7", &Options::new(2.0).method(Method::Rosenbrock));
    assert_near(&last(&course), &[1.0 - f64::exp(-2.0)], 1e-6);
}

#[test]
fn a_growing_compartment_dilutes_and_keeps_amounts() {
    let model = sbml(
        r#"<listOfCompartments><compartment id="c" size="1" constant="false"/></listOfCompartments>
        <listOfSpecies>
          <species id="S" compartment="c" initialConcentration="6" hasOnlySubstanceUnits="false"
                   boundaryCondition="false" constant="false"/>
        </listOfSpecies>
        <listOfRules><rateRule variable="c">{1}</rateRule></listOfRules>
        <listOfReactions><reaction id="r" reversible="false">
          <listOfReactants><speciesReference species="S" stoichiometry="1" constant="true"/></listOfReactants>
          <kineticLaw>{S}</kineticLaw>
        </reaction></listOfReactions>"#,
    );
    let course = run(&model, "amount(S) S c r", &Options::new(2.0));
    assert_near(&last(&course), &[2.0, 2.0 / 3.0, 3.0, 2.0 / 3.0], 1e-5);
}
