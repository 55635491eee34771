//! The dedicated solvers on a million points, each with the pass that it needs.

use criterion::{Criterion, Throughput};
use tempolog_benches::waves::wave;
use tempolog_oscillation::{Series, View};

const POINTS: usize = 1_000_000;

type Question = fn(View<'_>) -> Option<f64>;

fn main() {
    let questions: [(&str, Question); 5] = [
        ("peaks", |view| Some(view.peaks().len() as f64)),
        ("amplitude", |view| Some(view.amplitude())),
        ("period-errors", |view| view.period_errors().map(|errors| errors.period)),
        ("successive-distances", |view| view.delays(view).pop()),
        ("all-distances", |view| view.distances().last()),
    ];
    let (times, values) = wave(POINTS);
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut group = criterion.benchmark_group("oscillation");
    group.throughput(Throughput::Elements(POINTS as u64));
    for (name, question) in questions {
        group.bench_function(name, |bencher| {
            bencher.iter(|| Series::new(&times, &values).map(|series| question(series.view())));
        });
    }
    group.finish();
    criterion.final_summary();
}
