//! Operations on unions of boxes, and on one polyhedron of many faces.

use criterion::{BenchmarkId, Criterion};
use tempolog_benches::shapes::{polygon, staircase};

fn main() -> Result<(), tempolog_polyhedra::Error> {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut group = criterion.benchmark_group("polyhedra");
    for steps in [1_000, 10_000] {
        let domain = staircase(steps)?;
        group.bench_function(BenchmarkId::new("minimal-form", steps), |bencher| {
            bencher.iter(|| staircase(steps))
        });
        group.bench_function(BenchmarkId::new("complement", steps), |bencher| {
            bencher.iter(|| domain.complement())
        });
        group.bench_function(BenchmarkId::new("project", steps), |bencher| {
            bencher.iter(|| domain.project(["y"]))
        });
    }
    for reach in [4, 16] {
        let (domain, faces) = (polygon(reach)?, 2 * reach + 1);
        group.bench_function(BenchmarkId::new("redundancy", faces), |bencher| {
            bencher.iter(|| polygon(reach))
        });
        group.bench_function(BenchmarkId::new("nearest", faces), |bencher| {
            bencher.iter(|| domain.nearest(&[9.0, -5.0]))
        });
    }
    group.finish();
    criterion.final_summary();
    Ok(())
}
