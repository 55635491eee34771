//! The built-in models against figures that libRoadRunner gives for the papers' equations.

use tempolog_reaction::{Format, Model};
use tempolog_simulate::{Observable, Options, Simulator};
use tempolog_solver::Plan;
use tempolog_source::examples;
use tempolog_syntax::ltl::parse;

use tempolog_model::{self as models, Source};

fn model(name: &str, changes: &[(&str, f64)]) -> Model {
    let mut model = models::load(&Source::open(format!("example:{name}")).unwrap()).unwrap();
    assert_eq!(model.warnings(), [], "{name}");
    for &(parameter, value) in changes {
        model.set_initial(model.find(parameter).unwrap(), value).unwrap();
    }
    model
}

/// Checks the domain's last piece: each variable's upper bound, or else its lower one.
#[track_caller]
fn assert_figures(model: &Model, time: f64, formula: &str, wanted: &[f64], tolerance: f64) {
    let parsed = parse(formula).unwrap();
    let course =
        models::simulator_for(model, &[&parsed], &Options::new(time)).unwrap().run().unwrap();
    let domain =
        Plan::new(&parsed).unwrap().solve(&course.to_trace().unwrap()).unwrap().into_domain();
    let piece = domain.pieces().last().unwrap();
    for (variable, wanted) in wanted.iter().enumerate() {
        let [lower, upper] = piece.range(variable).unwrap().to_f64();
        let found = if upper.is_finite() { upper } else { lower };
        assert!((found - wanted).abs() <= tolerance, "{formula}: {found}, not {wanted}");
    }
}

#[test]
fn the_toy_oscillator() {
    let toy = model("toy.bc", &[]);
    assert_figures(&toy, 400.0, "max([X],[v])", &[3.26348], 1e-5);
    assert_figures(
        &toy,
        400.0,
        "Exists([v], max([X],[v,t])) & period([X],[p])",
        &[5.397, 23.919],
        1e-3,
    );
    // These figures come from peaks on a grid of 0.01.
    for (kdx, period) in [(0.2, 12.875), (0.25, 12.185)] {
        assert_figures(
            &model("toy.bc", &[("kdx", kdx)]),
            200.0,
            "period([X],[p])",
            &[period],
            5e-3,
        );
    }
}

#[test]
fn tysons_cell_cycle() {
    let tyson = model("tyson.bc", &[]);
    let cases: [(&str, &[f64], f64); 5] = [
        ("max([MPF],[v])", &[0.19348], 1e-5),
        ("distanceSuccPeaks([MPF],[d,t1,t2], 10)", &[35.61, 34.42, 70.03], 1e-2),
        ("max([Cdc2-Cyclin~{p1,p2}],[a]) & max([Cyclin~{p1}],[b])", &[0.31052, 0.15849], 1e-5),
        ("G(Time > 66 -> [Cdc2] >= low & [Cdc2] <= high)", &[0.33789, 0.47882], 1e-5),
        (
            "Exists([hi,lo], F([MPF]>hi & F([MPF]<lo & F([MPF]>hi & F([MPF]<lo)))) & hi-lo > amp)",
            &[0.19190],
            1e-5,
        ),
    ];
    for (formula, wanted, tolerance) in cases {
        assert_figures(&tyson, 100.0, formula, wanted, tolerance);
    }
}

#[test]
fn the_mapk_cascade() {
    let levels = [0.036209, 0.042328, 0.039804, 0.036394, 0.033966, 0.032579];
    let samples = (1..=6).map(|i| format!("F(Time = {} & [MEK-RAF~{{p1}}] = v{i})", 30 * i));
    let formula = samples.collect::<Vec<_>>().join(" & ");
    for name in ["mapk.bc", "mapk-30.bc"] {
        let mapk = model(name, &[]);
        assert_eq!((mapk.reactions().len(), mapk.species().count()), (30, 22));
        assert_figures(&mapk, 180.0, &formula, &levels, 1e-6);
    }
}

#[test]
fn the_mapk_cascade_with_every_value_at_one() {
    let mut mapk = model("mapk.bc", &[]);
    let start = mapk.initial_values();
    mapk.symbols()
        .filter(|symbol| start[symbol.index()] > 0.0)
        .for_each(|symbol| _ = mapk.set_initial(symbol, 1.0));
    assert_figures(
        &mapk,
        50.0,
        "F(Time = 50 & [RAFK] = a & [RAF] = b) & max([MEK~{p1}],[c])",
        &[0.8655, 0.3105, 0.178],
        3e-3,
    );
}

#[test]
fn the_clock_alone() {
    assert_figures(&model("relogio.bc", &[]), 300.0, "period([RevErb_nucl],[p])", &[24.09], 1e-2);
}

#[test]
fn the_six_coupled_conditions() {
    let (silenced, doubled) = ([1.0, 0.0], [2.0, 1.0]);
    let cases = [
        (silenced, 0.077, [26.12, 26.13, 23.24]),
        (silenced, 0.147, [21.25, 21.29, 6.77]),
        (silenced, 0.229, [18.84, 18.61, 7.02]),
        (doubled, 0.077, [26.15, 26.13, 6.26]),
        (doubled, 0.147, [21.38, 21.29, 8.32]),
        (doubled, 0.229, [18.40, 18.61, 8.13]),
    ];
    let formula =
        "period([RevErb_nucl],[clock]) & period([MPF],[cycle]) & phase([MPF,RevErb_nucl],[lag])";
    for ([rev_erb, bmal], kdie, wanted) in cases {
        let coupled =
            model("coupled.bc", &[("coefsynth3", rev_erb), ("coefsynth5", bmal), ("kdie", kdie)]);
        assert_figures(&coupled, 300.0, formula, &wanted, 1e-2);
    }
}

#[test]
fn a_round_trip_through_both_formats_keeps_each_trajectory() {
    for example in examples::all().filter(|example| example.kind() == examples::Kind::Model) {
        let mut model = model(example.name(), &[]);
        let ids: Vec<String> =
            model.species().map(|(symbol, _)| model[symbol].id.clone()).collect();
        let levels = |model: &Model| {
            let observables: Vec<_> =
                ids.iter().map(|id| Observable::parse(model, id).unwrap()).collect();
            let options = Options::new(30.0).step(10.0).rtol(1e-8);
            Simulator::new(model, &observables, &options).unwrap().run().unwrap().columns().concat()
        };
        let original = levels(&model);
        for format in [Format::Biocham, Format::Sbml] {
            model = Model::read("copy", model.write(format).unwrap()).unwrap();
            let mut pairs = original.iter().zip(levels(&model));
            assert!(
                pairs.all(|(a, b)| (a - b).abs() <= 1e-6 * (1.0 + a.abs())),
                "{} as {format:?}",
                example.name()
            );
        }
    }
}
