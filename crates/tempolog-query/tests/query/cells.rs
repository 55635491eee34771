//! Measurements on the synthetic cells, against the periods that they were made with.

use tempolog_query::simplify::Method;
use tempolog_query::trace::Preparation;
use tempolog_query::{Distribution, Profiler, QueryOptions};

use crate::{example, query};

#[test]
fn periods_are_recovered_through_the_noise() {
    let (cells, truth) = (example("cells.csv"), example("cells-periods.csv"));
    let truth = truth.trace(["clock"], &Preparation::default()).unwrap();
    let smoothing = Preparation::default().smooth(9);
    let query = query(
        "Exists([t1,t2,a1,a2], distanceSuccPeaks([_.clock],[p,t1,t2]) & a1 > 1 & a2 > 1
            & peakAmplitude([_.clock],[t1,a1]) & peakAmplitude([_.clock],[t2,a2]))",
        &QueryOptions::default()
            .simplification(Method::MainPeaks(2.0))
            .preparation(smoothing.clone()),
    );
    let profiler = Profiler::new(Method::Auto, smoothing, 0).unwrap();
    let series = query.series(&cells).unwrap();
    assert_eq!(series.len(), 627);

    let (mut by_formula, mut by_profile) = (0, 0);
    for (cell, period) in series.iter().zip(truth.signals()[0].values()) {
        let near =
            |found: Option<f64>| usize::from(found.is_some_and(|p| (p - period).abs() <= 1.0));
        let domain = query.domain(&query.trace(&cells, Some(cell)).unwrap()).unwrap();
        by_formula += near(Distribution::new("p", [&domain]).unwrap().median());
        by_profile +=
            near(profiler.profile(&cells, &format!("{cell}.clock")).unwrap().median_interval);
    }
    // One reporter in twenty is too faint, and some tracks are too short for two whole peaks.
    assert!(by_formula > 530 && by_profile > 560, "{by_formula} and {by_profile} of 627");
}
