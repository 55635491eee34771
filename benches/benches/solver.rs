//! The generic solver, with no simplification and no dedicated solver.

use criterion::{BatchSize, BenchmarkId, Criterion, Throughput};
use tempolog_benches::formulas::{OTHER_FORMULAS, PAPER_FORMULAS};
use tempolog_benches::waves::wave;
use tempolog_solver::{Options, Plan};
use tempolog_syntax::ltl::parse;
use tempolog_trace::Trace;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut group = criterion.benchmark_group("solver");
    for points in [672, 100_000, 1_000_000] {
        group.throughput(Throughput::Elements(points as u64));
        let (times, values) = wave(points);
        // A trace keeps its slopes, so each run gets a new one.
        let fresh = || Trace::new(times.clone(), [("X", values.clone())]);
        for (name, formula) in PAPER_FORMULAS.into_iter().chain(OTHER_FORMULAS) {
            let plan =
                Plan::with_options(&parse(formula)?, Options::default().generic_relations(true))?;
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
