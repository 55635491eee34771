//! The delay function and fast reactions, against closed forms.

use tempolog_reaction::Model;
use tempolog_simulate::{Method, Options};

use crate::support::{assert_near, compile, integrators, last, run, sbml};

fn ruled(parameters: &[(&str, f64)], rest: &str) -> Model {
    let parameter = |(id, value): &(&str, f64)| {
        format!(r#"<parameter id="{id}" value="{value}" constant="false"/>"#)
    };
    sbml(&format!(
        "<listOfParameters>{}</listOfParameters>{rest}",
        parameters.iter().map(parameter).collect::<String>()
    ))
}

#[test]
fn a_delayed_decay_is_a_polynomial_in_each_interval() {
    let model = ruled(
        &[("x", 1.0)],
        r#"<listOfRules><rateRule variable="x">{(minus (delay x 1))}</rateRule></listOfRules>"#,
    );
    // 1 - t + (t - 1)²/2 - (t - 2)³/6 + (t - 3)⁴/24, at 4.
    for method in integrators() {
        assert_near(
            &last(&run(&model, "x", &Options::new(4.0).method(method))),
            &[5.0 / 24.0],
            1e-4,
        );
    }
    assert!(compile(&model, "x", &Options::new(4.0).method(Method::Ssa)).is_err());
}

#[test]
fn a_narrow_pulse_comes_back_after_a_long_delay() {
    let rest = r#"<listOfRules><rateRule variable="x">{(delay p 1000)}</rateRule></listOfRules><listOfEvents>
        <event><trigger>{(geq time 3)}</trigger><listOfEventAssignments><eventAssignment variable="p">{100}</eventAssignment></listOfEventAssignments></event>
        <event><trigger>{(geq time 3.01)}</trigger><listOfEventAssignments><eventAssignment variable="p">{0}</eventAssignment></listOfEventAssignments></event>
        </listOfEvents>"#;
    for horizon in [1004.0, 1e5] {
        assert_near(
            &last(&run(&ruled(&[("x", 0.0), ("p", 0.0)], rest), "x", &Options::new(horizon))),
            &[1.0],
            1e-4,
        );
    }
}

#[test]
fn a_delay_may_vanish_but_not_turn_negative() {
    let rule = |lag: &str| {
        format!(
            r#"<listOfRules><rateRule variable="x">{{(delay x {lag})}}</rateRule></listOfRules>"#
        )
    };
    // The pantograph equation x'(t) = x(t/2) has the series of tⁿ / (n! 2^(n(n-1)/2)).
    let pantograph = run(&ruled(&[("x", 1.0)], &rule("(divide time 2)")), "x", &Options::new(1.0));
    assert_near(&last(&pantograph), &[2.271_492_555], 1e-5);
    let ahead = compile(&ruled(&[("x", 1.0)], &rule("-1")), "x", &Options::new(1.0)).unwrap().run();
    assert!(ahead.unwrap_err().message().contains("a delay is negative"));
}

#[test]
fn a_fast_reaction_is_at_equilibrium_however_slowly_it_is_written() {
    let species = |id: &str, amount| {
        format!(r#"<species id="{id}" compartment="c" initialAmount="{amount}"/>"#)
    };
    for pace in ["1e-6", "1", "1e6"] {
        let model = sbml(&format!(
            r#"<listOfCompartments><compartment id="c" size="1"/></listOfCompartments>
            <listOfSpecies>{}{}</listOfSpecies><listOfReactions>
            <reaction id="bind" fast="true"><listOfReactants><speciesReference species="A" stoichiometry="1"/></listOfReactants>
              <listOfProducts><speciesReference species="B" stoichiometry="1"/></listOfProducts>
              <kineticLaw>{{(times {pace} (minus (times 3 A) B))}}</kineticLaw></reaction>
            <reaction id="lose"><listOfReactants><speciesReference species="B" stoichiometry="1"/></listOfReactants>
              <kineticLaw>{{B}}</kineticLaw></reaction></listOfReactions>"#,
            species("A", 4),
            species("B", 0),
        ));
        let course = run(&model, "A B", &Options::new(2.0));
        assert_near(&[course.columns()[0][0], course.columns()[1][0]], &[1.0, 3.0], 1e-9);
        assert_near(&last(&course), &[(-1.5_f64).exp(), 3.0 * (-1.5_f64).exp()], 1e-5);
        assert!(compile(&model, "A", &Options::new(2.0).method(Method::Rk4)).is_err());
    }
}
