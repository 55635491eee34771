//! The queries of Fages and Rizk (2007) on Tyson's cell cycle.

use tempolog_query::model::simulate::Options;
use tempolog_query::simplify::Method;
use tempolog_query::trace::{Preparation, Table};
use tempolog_query::{Influences, Profiler, QueryOptions};
use tempolog_query::{Source, model as models};

use crate::answer;

const MPF: &str = "Cdc2-Cyclin~{p1}";

fn simulated(options: Options) -> Table {
    let model = models::load(&Source::open("example:tyson.bc").unwrap()).unwrap();
    let run = models::simulator_for(&model, &[], &options).unwrap().run().unwrap();
    Table::from_trace("tyson", &run.to_trace().unwrap())
}

#[test]
fn reachability_stability_and_checkpoint() {
    let table = simulated(Options::new(100.0));
    let domain = |formula| answer(formula, &table, &QueryOptions::default()).into_parts().0;
    assert_eq!(format!("{:.2}", domain("F([Cdc2-Cyclin~{p1}] >= v)")), "v <= 0.19");
    let stable = domain("G(Time > 66 -> ([Cdc2] =< v1 & [Cdc2] >= v2))");
    assert_eq!(format!("{stable:.3}"), "v1 >= 0.479 & v2 <= 0.338");
    let checkpoint = domain("not([Cdc2-Cyclin~{p1,p2}] < v1 U [Cdc2-Cyclin~{p1}] > v2)");
    let holds_at = |point: [f64; 2]| checkpoint.nearest(&point).unwrap().unwrap().distance() == 0.0;
    assert!(holds_at([0.31, 0.014]) && !holds_at([0.32, 0.014]));
}

#[test]
fn table_1_is_the_profile() {
    let (table, profiler) = (
        simulated(Options::new(100.0)),
        Profiler::new(Method::Auto, Preparation::default(), 3).unwrap(),
    );
    // The paper's trace starts once Cdc2 has fallen to 0.5, so its maximum is left out.
    let published = [
        ("Cdc2", None, [0.338, 0.479, 0.141, 0.138]),
        ("Cdc2-Cyclin~{p1,p2}", Some(0.311), [0.005, 0.310, 0.306, 0.306]),
        (MPF, Some(0.194), [0.002, 0.194, 0.192, 0.192]),
        ("Cyclin~{p1}", Some(0.159), [0.004, 0.158, 0.155, 0.154]),
    ];
    for (name, maximum, others) in published {
        let profile = profiler.profile(&table, name).unwrap();
        let [Some(once), Some(twice), None] = profile.amplitudes[..] else { panic!("{profile:?}") };
        let found = [profile.last_third[0], profile.last_third[1], once, twice, profile.maximum];
        let mut pairs = others.into_iter().chain(maximum).zip(found);
        assert!(pairs.all(|(paper, ours)| (paper - ours).abs() < 1e-3), "{profile:?}");
    }
}

#[test]
fn mpf_has_the_highest_influence_on_cdc2() {
    let table = simulated(Options::new(100.0).step(1.0));
    let names: Vec<&str> = table.names().collect();
    let influences = Influences::new(&table, &names, &Preparation::default()).unwrap();
    let column = names.iter().position(|&name| name == "Cdc2").unwrap();
    let on_cdc2 = influences.rows().map(|row| row[column]).zip(names);
    let (score, name) = on_cdc2.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    assert_eq!((name, format!("{score:.2}").as_str()), (MPF, "0.90"));
}
