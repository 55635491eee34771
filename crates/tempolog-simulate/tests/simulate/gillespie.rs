//! Gillespie's algorithm against the moments of processes that have closed forms.

use std::f64::consts::PI;

use tempolog_reaction::Model;
use tempolog_simulate::{ErrorKind, Method, Options};

use crate::support::*;

const RUNS: u64 = 2000;

/// Checks the mean and variance of `A` at the end, within four standard errors.
#[track_caller]
fn assert_moments(model: &Model, options: Options, mean: f64, variance: f64) {
    let options = options.clone().method(Method::Ssa).step(options.horizon());
    let mut runner = compile(model, "A", &options).unwrap().runner();
    let end = |seed| {
        runner.seed(seed);
        last(runner.run(&[]).unwrap())[0]
    };
    let (ends, runs) = ((0..RUNS).map(end).collect::<Vec<f64>>(), RUNS as f64);
    let found = ends.iter().sum::<f64>() / runs;
    let spread = ends.iter().map(|end| (end - found).powi(2)).sum::<f64>() / (runs - 1.0);
    assert_near(&[found], &[mean], 4.0 * (variance / runs).sqrt());
    assert_near(&[spread], &[variance], 4.0 * variance * (2.5 / runs).sqrt());
}

#[test]
fn birth_and_death_have_their_mean_and_variance() {
    let model = biocham("MA(1) for A => 2*A. MA(1.1) for A => _. present(A,30).");
    let survival = f64::exp(-0.1);
    let variance = 30.0 * (2.1 / 0.1) * survival * (1.0 - survival);
    assert_moments(&model, Options::new(1.0), 30.0 * survival, variance);
}

#[test]
fn the_scale_divides_the_variance() {
    let model = biocham("2 for _ => A. MA(1) for A => _.");
    let mean = 2.0 * (1.0 - f64::exp(-2.0));
    assert_moments(&model, Options::new(2.0).scale(10.0), mean, mean / 10.0);
}

#[test]
fn a_volume_turns_concentrations_into_amounts() {
    let model = biocham("8 for _ => B::cell. volume(cell,4). macro(A,[B::cell]).");
    assert_moments(&model, Options::new(2.0), 4.0, 1.0);
}

#[test]
fn events_and_pulses_change_the_rates_on_time() {
    let model = biocham(
        "k for _ => A. parameter(k,10). add_event(Time >= 1, k, 0).
         if Time > 2 and Time < 2.01 then 500 else 0 for _ => A.",
    );
    assert_moments(&model, Options::new(50.0), 15.0, 15.0);
}

#[test]
fn both_directions_of_a_net_rate_fire() {
    let model = sbml(
        r#"<listOfCompartments><compartment id="c" size="1" constant="true"/></listOfCompartments>
        <listOfSpecies>
          <species id="A" compartment="c" initialAmount="5" hasOnlySubstanceUnits="true"
                   boundaryCondition="false" constant="false"/>
        </listOfSpecies>
        <listOfReactions><reaction id="r" reversible="true">
          <listOfProducts><speciesReference species="A" stoichiometry="1" constant="true"/></listOfProducts>
          <kineticLaw>{(times c (minus 5 A))}</kineticLaw>
        </reaction></listOfReactions>"#,
    );
    assert_moments(&model, Options::new(4.0), 5.0, 5.0);
}

#[test]
fn counts_are_whole_and_never_negative() {
    let model = biocham("5 for 2*A => _. present(A,7.2).");
    let course = run(&model, "A", &Options::new(100.0).method(Method::Ssa));
    assert_eq!(course.columns()[0], [7.0, 5.0, 3.0, 1.0, 1.0]);
}

/// One reversible reaction between `A`, which starts at `start`, and `B`, which starts at 0. Each
/// side is a name or empty. `x` starts at 1 and `y` at 0, for the `rules` to move.
fn reversible(start: u32, sides: [&str; 2], law: &str, rules: &str) -> Model {
    let species = [("A", start), ("B", 0)].map(|(id, amount)| {
        format!(
            r#"<species id="{id}" compartment="c" initialAmount="{amount}" constant="false"
                        hasOnlySubstanceUnits="true" boundaryCondition="false"/>"#
        )
    });
    let side = |list: &str, id: &str| match id {
        "" => String::new(),
        _ => format!(
            r#"<{list}><speciesReference species="{id}" stoichiometry="1" constant="true"/></{list}>"#
        ),
    };
    sbml(&format!(
        r#"<listOfCompartments><compartment id="c" size="1" constant="true"/></listOfCompartments>
        <listOfSpecies>{}</listOfSpecies>
        <listOfParameters>
          <parameter id="x" value="1" constant="false"/><parameter id="y" value="0" constant="false"/>
        </listOfParameters>
        <listOfRules>{rules}</listOfRules>
        <listOfReactions><reaction id="r" reversible="true">
          {}{}<kineticLaw>{{{law}}}</kineticLaw>
        </reaction></listOfReactions>"#,
        species.concat(),
        side("listOfReactants", sides[0]),
        side("listOfProducts", sides[1]),
    ))
}

fn ssa(time: f64) -> Options {
    Options::new(time).method(Method::Ssa)
}

#[test]
fn a_rate_that_varies_in_time_gives_its_integral_at_any_horizon() {
    for (law, horizon, integral) in [
        ("10*Time*exp(-Time)", 50.0, 10.0),
        ("10*Time*exp(-Time)", 1e7, 10.0),
        ("5000*exp(-((Time-700)*1000)^2)", 1e4, 5.0 * PI.sqrt()),
        ("if exp(-((Time-700)*1000)^2) > exp(-1) then 2000 else 0", 1e4, 4.0),
        ("1+sin(Time)", 3.0 * PI, 3.0 * PI + 2.0),
        ("if Time > 1 then 3/Time^2 else 0", 1e6, 3.0),
    ] {
        let model = biocham(&format!("{law} for _ => A."));
        assert_moments(&model, Options::new(horizon), integral, integral);
    }
}

#[test]
fn a_hazard_that_grows_with_time_thins_each_molecule_alike() {
    let model = biocham("macro(k,2*Time). k*[A] for A => _. present(A,20).");
    let survival = f64::exp(-1.0);
    assert_moments(&model, Options::new(1.0), 20.0 * survival, 20.0 * survival * (1.0 - survival));
}

#[test]
fn rates_follow_rate_rules() {
    let circle =
        r#"<rateRule variable="x">{(minus y)}</rateRule><rateRule variable="y">{x}</rateRule>"#;
    let model = reversible(0, ["", "A"], "(times 2 (plus 1 x))", circle);
    let integral = 2.0 * (4.0 + f64::sin(4.0));
    assert_moments(&model, Options::new(4.0), integral, integral);

    let course = run(&model, "x", &ssa(20.0).step(0.5).scale(100.0));
    let cosines: Vec<f64> = course.times().iter().map(|time| time.cos()).collect();
    assert_near(&course.columns()[0], &cosines, 1e-4);
}

#[test]
fn rate_rules_follow_counts() {
    let model = reversible(9, ["A", "B"], "A", r#"<rateRule variable="y">{A}</rateRule>"#);
    let course = run(&model, "A y", &ssa(3.0));
    let spans = course.times().windows(2).zip(&course.columns()[0]);
    let area: f64 = spans.map(|(span, count)| (span[1] - span[0]) * count).sum();
    assert!(last(&course)[0] < 9.0);
    assert_near(&last(&course)[1..], &[area], 1e-9);
}

#[test]
fn a_reversible_law_has_its_noise_however_it_is_spelt() {
    let flux = r#"<assignmentRule variable="y">{(minus (times x A) (times x B))}</assignmentRule>"#;
    for law in [
        "(minus A B)",
        "y",
        "(plus A (times -1 B))",
        "(minus (minus B A))",
        "(times 3 (minus (divide A 3) (divide B 3)))",
        "(minus (plus (times 3 A) (times 2 B)) (plus (times 2 A) (times 3 B)))",
        "(times (minus 1 2) (minus B A))",
        "(divide (times (minus A B) (plus 1 A)) (plus 1 A))",
    ] {
        // Each molecule flips on its own, so the count is binomial.
        let stays = 0.5 + 0.5 * f64::exp(-2.0);
        let model = reversible(12, ["A", "B"], law, flux);
        assert_moments(&model, Options::new(1.0), 12.0 * stays, 12.0 * stays * (1.0 - stays));
    }
}

#[test]
fn an_exchange_with_a_reservoir_is_poisson() {
    let model = reversible(0, ["A", ""], "(minus A 5)", "");
    let mean = 5.0 * (1.0 - f64::exp(-1.0));
    assert_moments(&model, Options::new(1.0), mean, mean);
}

#[test]
fn a_difference_that_is_no_way_back_stays_whole() {
    for (sides, law) in [
        (["", "A"], "(times 10 (minus 1 x))"),
        (["", "A"], "(minus 0.3 (times 0.1 3 x))"),
        (["A", ""], "(minus A (times x A))"),
        (["A", "B"], "(times (minus 1 x) (minus A B))"),
    ] {
        let course = run(&reversible(5, sides, law, ""), "A", &ssa(100.0));
        assert_eq!(course.columns()[0], [5.0, 5.0], "{law}");
    }
    let model = reversible(0, ["", "A"], "(times 10 (minus 1 (divide x 2)))", "");
    assert_moments(&model, Options::new(2.0), 10.0, 10.0);
}

#[test]
fn a_negative_rate_with_no_way_back_is_an_error() {
    for model in [
        reversible(5, ["", "A"], "(minus x 2)", ""),
        biocham("10*cos(Time) for _ => A."),
        biocham("2.5 - [A] for _ => A."),
    ] {
        let error = compile(&model, "A", &ssa(100.0)).unwrap().run().unwrap_err();
        assert!(error.kind() == ErrorKind::Failure && error.message().contains("is negative"));
    }
}

#[test]
fn a_reaction_needs_all_of_its_reactants() {
    for (rules, left) in [
        ("MA(1) for 2*A => A.", 1.0),
        ("MA(1) for 3*A => 2*A + B.", 2.0),
        ("1 for A + E => E.", 9.0),
        ("1 for A => _.", 0.0),
    ] {
        let model = biocham(&format!("{rules} present(A,9)."));
        assert_eq!(last(&run(&model, "A", &ssa(1e12))), [left], "{rules}");
    }
}

#[test]
fn many_channels_keep_their_law() {
    let name = |i: usize| if i.is_multiple_of(70) { "A".to_owned() } else { format!("S{i}") };
    let rules: String =
        (0..70).map(|i| format!("MA(1) for {} => {}. ", name(i + 31), name(i + 32))).collect();
    let model = biocham(&format!("{rules} present(S68,20)."));
    // A molecule that starts two places up the ring is in `A` if it has moved exactly twice.
    let there = 2.0 * f64::exp(-2.0);
    assert_moments(&model, Options::new(2.0), 20.0 * there, 20.0 * there * (1.0 - there));
}

#[test]
fn a_grid_only_samples_the_run() {
    let model = biocham("900 for _ => A. MA(1) for A => _.");
    // A gene that switches, so that the channels' shares jump, in a state of several lanes.
    let switching = biocham(
        "MA(9) for Off => On. MA(7) for On => Off. MA(300) for On => On + M. MA(2) for M => A::n.
         MA(0.01) for 2*A::n => D. MA(1) for D => E + F. volume(n,3). present(Off,1).",
    );
    for (model, scale) in [(&model, 1.0), (&switching, 1.0), (&switching, 7.0)] {
        let options = ssa(9.0).scale(scale);
        let (full, grid) = (run(model, "A", &options), run(model, "A", &options.step(0.5)));
        let at = |&time: &f64| full.columns()[0][full.times().partition_point(|&t| t <= time) - 1];
        assert_eq!(grid.columns()[0], grid.times().iter().map(at).collect::<Vec<_>>());
    }

    let limited = compile(&model, "A", &ssa(9.0).step(9.0).max_steps(50)).unwrap();
    assert!(limited.run().unwrap_err().message().contains("limit of 50 steps"));
}

#[test]
fn rounding_that_changes_the_start_is_warned_of() {
    let model = biocham("MA(1) for A => B. present(A,0.3). present(B,2.5).");
    let warnings = |options: Options| compile(&model, "A", &options).unwrap().warnings().to_vec();
    let [warning] = &warnings(ssa(1.0))[..] else { panic!("not one warning") };
    assert!(warning.message().ends_with("`A` from 0.3 to 0, and that of 1 more species"));
    assert!(warning.hint().unwrap().settings().any(|setting| setting.name() == "scale"));
    assert!(warnings(ssa(1.0).scale(10.0)).is_empty() && warnings(Options::new(1.0)).is_empty());

    let a = model.find("A").unwrap();
    let simulator = compile(&model, "A", &ssa(1.0).scale(10.0).vary([a])).unwrap();
    assert_eq!([0.2, 0.25].map(|start| simulator.warnings_with(&[(a, start)]).len()), [0, 1]);
}
