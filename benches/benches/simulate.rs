//! Compiling and running reaction models.

use criterion::{BenchmarkId, Criterion};
use tempolog::simulate::{Method, Options};
use tempolog_benches::models::{cascade, example, watching};

fn main() -> tempolog::Result<()> {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut group = criterion.benchmark_group("simulate");
    let cases = [
        ("toy", example("toy.bc")?, "X", 400.0),
        ("tyson", example("tyson.bc")?, "MPF", 100.0),
        ("mapk", example("mapk.bc")?, "MAPK~{p1,p2}", 200.0),
        ("coupled", example("coupled.bc")?, "MPF", 300.0),
        ("cascade-600", cascade(200)?, "P200", 100.0),
    ];
    for (name, model, signal, time) in &cases {
        let options = Options::new(*time);
        group.bench_function(BenchmarkId::new("compile", name), |bencher| {
            bencher.iter(|| watching(model, signal, &options));
        });
        let mut variants = vec![
            ("auto", options.clone()),
            ("interpreted", options.clone().machine_code(false)),
            ("rosenbrock", options.clone().method(Method::Rosenbrock)),
            ("bdf", options.clone().method(Method::Bdf)),
        ];
        if *name == "toy" {
            variants.push(("ssa", options.clone().method(Method::Ssa).scale(100.0).step(1.0)));
        }
        for (variant, options) in variants {
            let mut runner = watching(model, signal, &options)?.runner();
            runner.run(&[])?;
            group.bench_function(BenchmarkId::new(variant, name), |bencher| {
                bencher.iter(|| runner.run(&[]).is_ok());
            });
        }
    }
    group.finish();
    criterion.final_summary();
    Ok(())
}
