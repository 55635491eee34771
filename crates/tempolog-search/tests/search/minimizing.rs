use proptest::prelude::*;
use tempolog_search::{Constraint, Minimizer, Queue, Range, Space, Stop};

use crate::{assert_near, cube, rastrigin, serial, sphere};

fn ellipsoid(x: &[f64]) -> f64 {
    let last = (x.len() - 1) as f64;
    x.iter().zip(0..).map(|(x, i)| 1e6_f64.powf(f64::from(i) / last) * x * x).sum()
}

fn rosenbrock(x: &[f64]) -> f64 {
    x.windows(2).map(|p| 100.0 * (p[1] - p[0] * p[0]).powi(2) + (1.0 - p[0]).powi(2)).sum()
}

/// `peer` is the median, over 15 seeds, of the evaluations that `cma` 4.6.0 needs to reach 1e-8:
/// `cma.fmin2(f, [3] * n, 2, {"ftarget": 1e-8}, restarts=9)`.
fn assert_keeps_up(function: fn(&[f64]) -> f64, dimension: usize, peer: u64) {
    let search = Minimizer::new(cube(dimension, -10.0, 10.0))
        .start(vec![3.0; dimension])
        .spread(0.1)
        .target(1e-8);
    let evaluations = |seed| {
        let found = search.clone().seed(seed).run(&function, &serial()).unwrap();
        assert_eq!(found.stop, Stop::Target);
        found.evaluations
    };
    let mut counts: Vec<u64> = (1..=15).map(evaluations).collect();
    counts.sort_unstable();
    assert!(10 * counts[7] <= 13 * peer, "the median is {}, of {counts:?}", counts[7]);
}

#[test]
fn the_sphere_takes_as_long_as_with_cma() {
    assert_keeps_up(sphere, 10, 1461);
}

#[test]
fn the_ellipsoid_takes_as_long_as_with_cma() {
    assert_keeps_up(ellipsoid, 10, 4158);
}

#[test]
fn rosenbrock_takes_as_long_as_with_cma() {
    assert_keeps_up(rosenbrock, 10, 5361);
}

#[test]
fn rastrigin_takes_as_long_as_with_cma() {
    assert_keeps_up(rastrigin, 5, 23173);
}

#[test]
fn the_start_is_evaluated_first_and_exactly() {
    let space = Space::new(vec![Range::log(1e-3, 1e3).unwrap()]).unwrap();
    let search = Minimizer::new(space).start(vec![0.3]).target(0.0);
    let found = search.run(&|x: &[f64]| (x[0] - 0.3).abs(), &serial()).unwrap();
    assert_eq!((found.point, found.evaluations, found.stop), (vec![0.3], 1, Stop::Target));
}

#[test]
fn a_search_leaves_one_face_and_settles_on_another() {
    let wanted = [-1.0, 2.0, 0.5, 0.01];
    let distance = |x: &[f64]| {
        assert!(x.iter().all(|x| (0.0..=1.0).contains(x)));
        x.iter().zip(wanted).map(|(x, wanted)| (x - wanted).powi(2)).sum::<f64>()
    };
    let search = Minimizer::new(cube(4, 0.0, 1.0)).start(vec![1.0, 0.0, 0.0, 0.0]);
    let found = search.target(2.0 + 1e-10).run(&distance, &serial()).unwrap();
    assert_near(&found.point, &[0.0, 1.0, 0.5, 0.01], 1e-4);
    assert!(found.evaluations < 1500 && found.restarts == 0, "{found:?}");
}

#[test]
fn a_log_scale_crosses_orders_of_magnitude() {
    let space = Space::new(vec![Range::log(1e-9, 1e9).unwrap(); 2]).unwrap();
    let misfit = |x: &[f64]| (x[0] / 1e-7).ln().powi(2) + (x[1] / 1e6).ln().powi(2);
    let found = Minimizer::new(space).target(1e-8).run(&misfit, &serial()).unwrap();
    assert!(found.stop == Stop::Target && found.evaluations < 600, "{found:?}");
}

#[test]
fn binding_constraints_hold_at_every_point() {
    for range in [Range::linear(0.01, 10.0), Range::log(0.01, 10.0)] {
        let constraints = [
            Constraint::at_least(vec![1.0, 1.0, 0.0, 0.0, 0.0], 2.0),
            Constraint::equal(vec![0.0, 0.0, 1.0, 2.0, 0.0], 5.0),
            Constraint::at_most(vec![0.0, 0.0, 0.0, 1.0, -1.0], 0.0),
        ];
        let space = Space::new(vec![range.unwrap(); 5]).unwrap().constrained(constraints).unwrap();
        let checked = |x: &[f64]| {
            assert!(x[0] + x[1] >= 2.0 && x[3] <= x[4], "{x:?}");
            assert!((x[2] + 2.0 * x[3] - 5.0).abs() < 2e-8, "{x:?}");
            sphere(x)
        };
        for seed in 0..3 {
            let search = Minimizer::new(space.clone()).seed(seed).target(31.0 / 3.0 + 1e-7);
            let found = search.max_evaluations(4000).run(&checked, &serial()).unwrap();
            assert_eq!(found.stop, Stop::Target, "{} {:?}", found.value, found.point);
            assert_near(&found.point, &[1.0, 1.0, 5.0 / 3.0, 5.0 / 3.0, 5.0 / 3.0], 1e-3);
        }
    }
}

#[test]
fn contradictory_constraints_are_refused_and_flat_ones_are_not() {
    let between = |low, high| {
        let sum = || vec![1.0, 1.0];
        cube(2, 0.0, 1.0)
            .constrained([Constraint::at_least(sum(), low), Constraint::at_most(sum(), high)])
    };
    assert!(between(1.5, 1.4).is_err() && between(2.1, 3.0).is_err());
    assert_near(&between(1.5, 1.5).unwrap().nearest(&[0.0, 0.0]).unwrap(), &[0.75, 0.75], 1e-8);
    assert!(cube(1, 0.0, 1.0).constrained([Constraint::at_most(vec![0.0], -1.0)]).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    /// The projection P of x is the one feasible point with (x − P) · (y − P) ≤ 0 for all feasible y.
    #[test]
    fn the_nearest_point_is_a_projection(
        normals in prop::collection::vec(prop::collection::vec(-1.0..1.0_f64, 3), 1..6),
        x in prop::collection::vec(-1.0..1.0_f64, 3),
        y in prop::collection::vec(-1.0..1.0_f64, 3),
    ) {
        let constraints = normals.iter().map(|normal| Constraint::at_most(normal.clone(), 0.1));
        let space = cube(3, -1.0, 1.0).constrained(constraints).unwrap();
        let (p, y) = (space.nearest(&x).unwrap(), space.nearest(&y).unwrap());
        for normal in &normals {
            prop_assert!((0..3).map(|i| normal[i] * p[i]).sum::<f64>() <= 0.1);
        }
        prop_assert!((0..3).map(|i| (x[i] - p[i]) * (y[i] - p[i])).sum::<f64>() < 1e-8);
    }
}

#[test]
fn a_plateau_widens_the_search() {
    for level in [0.19, f64::INFINITY, f64::NAN] {
        let well = move |x: &[f64]| {
            let distance = (x[0] - 0.9).hypot(x[1] - 0.9);
            if distance < 0.06 { distance } else { level }
        };
        for seed in 0..5 {
            let search = Minimizer::new(cube(2, 0.0, 1.0)).start(vec![0.1, 0.1]).spread(0.001);
            let found = search.seed(seed).target(1e-6).run(&well, &serial()).unwrap();
            assert!(found.stop == Stop::Target && found.evaluations < 5000, "{level}: {found:?}");
            assert_eq!(found.failures > 0, level.is_nan());
        }
    }
}

#[test]
fn a_search_gives_up_on_ties_only_once_it_has_looked_everywhere() {
    let search = Minimizer::new(cube(2, 0.0, 1.0)).start(vec![0.1, 0.1]).spread(0.001);
    let search = search.target(0.0).give_up_on_ties(true);
    for queue in [serial(), Queue::new().threads(3)] {
        let flat = search.run(&|_: &[f64]| 1.0, &queue).unwrap();
        assert_eq!((flat.stop, flat.evaluations, flat.tied), (Stop::Plateau, 500, true));
    }
    // A twenty-fifth of the space.
    let corner = |x: &[f64]| f64::from(x[0] < 0.8 || x[1] < 0.8);
    for seed in 0..20 {
        let found = search.clone().seed(seed).run(&corner, &serial()).unwrap();
        assert_eq!((found.stop, found.tied), (Stop::Target, false), "{seed}");
    }
}

#[test]
fn a_narrow_well_around_the_start_is_not_lost() {
    let well = |x: &[f64]| if sphere(x) < 1e-4 { sphere(x) } else { f64::INFINITY };
    let search = Minimizer::new(cube(6, -1.0, 1.0)).start(vec![0.003; 6]).target(1e-10);
    assert_eq!(search.max_evaluations(2000).run(&well, &serial()).unwrap().stop, Stop::Target);
}

#[test]
fn a_search_says_why_it_stopped() {
    let search = Minimizer::new(cube(2, -1.0, 2.0)).target(-1.0).restarts(1);
    let flat = search.run(&|_: &[f64]| f64::INFINITY, &serial()).unwrap();
    assert_eq!((flat.stop, flat.restarts), (Stop::Plateau, 1));
    assert_eq!(search.run(&sphere, &serial()).unwrap().stop, Stop::Converged);
    let cut = search.max_evaluations(17).run(&|_: &[f64]| f64::NAN, &serial()).unwrap();
    assert_eq!((cut.stop, cut.evaluations, cut.failures), (Stop::MaxEvaluations, 17, 17));
    assert_eq!(cut.first_failure.as_deref(), Some("the value is NaN"));
}

#[test]
fn the_history_stays_short_and_ends_at_the_best() {
    let count = std::sync::atomic::AtomicU32::new(0);
    let falling = |_: &[f64]| -f64::from(count.fetch_add(1, std::sync::atomic::Ordering::Relaxed));
    let found =
        Minimizer::new(cube(1, 0.0, 1.0)).max_evaluations(3000).run(&falling, &serial()).unwrap();
    assert!(found.history.len() <= 512);
    assert_eq!(found.history.last(), Some(&(3000, -2999.0)));
}

#[test]
fn senseless_settings_are_refused() {
    assert!(Range::linear(1.0, 1.0).is_err() && Range::log(0.0, 1.0).is_err());
    assert!(Range::linear(0.0, f64::INFINITY).is_err() && Range::linear(f64::NAN, 1.0).is_err());
    let search = || Minimizer::new(cube(2, 0.0, 1.0));
    for wrong in [search().spread(0.0), search().population(1), search().start(vec![0.5])] {
        assert!(wrong.strategy().is_err());
    }
    assert!(search().strategy().unwrap().tell(&[1.0]).is_err());
}
