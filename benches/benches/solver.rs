//! The generic solver, with no simplification and no dedicated solver.

use criterion::{BatchSize, BenchmarkId, Criterion, Throughput};
use tempolog_benches::formulas::{
    HULL_FORMULAS, OTHER_FORMULAS, PAPER_FORMULAS, STEEP_FORMULAS, WINDOW_FORMULAS, fitted_points,
};
use tempolog_benches::waves::wave;
use tempolog_solver::{Options, Plan};
use tempolog_syntax::ltl::parse;
use tempolog_trace::Trace;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let formulas =
        [&PAPER_FORMULAS[..], &OTHER_FORMULAS, &WINDOW_FORMULAS, &STEEP_FORMULAS, &HULL_FORMULAS]
            .concat();
    let generic = || Options::default().generic_relations(true);

    let mut group = criterion.benchmark_group("compile");
    for &(name, text) in formulas.iter().chain(&[("fitted-points", fitted_points().as_str())]) {
        group.bench_function(name, |bencher| {
            bencher
                .iter(|| parse(text).and_then(|formula| Plan::with_options(&formula, generic())));
        });
    }
    group.finish();

    let mut group = criterion.benchmark_group("solver");
    for points in [672, 100_000, 1_000_000] {
        group.throughput(Throughput::Elements(points as u64));
        let (times, values) = wave(points);
        // A trace keeps its slopes, so each run gets a new one.
        let fresh = || Trace::new(times.clone(), [("X", values.clone())]);
        for &(name, formula) in &formulas {
            let plan = Plan::with_options(&parse(formula)?, generic())?;
            plan.solve(&fresh()?)?;
            group.bench_function(BenchmarkId::new(name, points), |bencher| {
                let solve = |trace: &mut Result<Trace, _>| {
                    trace.as_ref().ok().map(|trace| plan.solve(trace))
                };
                bencher.iter_batched_ref(fresh, solve, BatchSize::PerIteration);
            });
        }
    }
    group.finish();
    criterion.final_summary();
    Ok(())
}
