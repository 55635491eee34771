//! The cost of searching itself, on objectives that cost almost nothing.

#![allow(missing_docs, clippy::unwrap_used)]

use std::ops::ControlFlow;

use criterion::{Criterion, criterion_group, criterion_main};
use tempolog_search::{Axis, Constraint, Grid, Minimizer, Queue, Range, Scale, Space, sensitivity};

fn cube(dimension: usize) -> Space {
    Space::new(vec![Range::linear(-5.0, 5.0).unwrap(); dimension]).unwrap()
}

fn rosenbrock(x: &[f64]) -> f64 {
    x.windows(2).map(|p| 100.0 * (p[1] - p[0] * p[0]).powi(2) + (1.0 - p[0]).powi(2)).sum()
}

fn cmaes(criterion: &mut Criterion) {
    let queue = Queue::new().threads(1);
    let cut = cube(10).constrained([Constraint::at_most(vec![1.0; 10], -1.0)]).unwrap();
    for (name, space) in [("10", cube(10)), ("40", cube(40)), ("10 constrained", cut)] {
        let search = Minimizer::new(space).max_evaluations(1000);
        criterion.bench_function(&format!("search/1000 evaluations/{name}"), |bencher| {
            bencher.iter(|| search.run(&rosenbrock, &queue).unwrap());
        });
    }
}

fn queue(criterion: &mut Criterion) {
    let grid = Grid::new(vec![Axis::spaced(0.0, 1.0, 100, Scale::Linear).unwrap(); 2]).unwrap();
    for threads in [1, 2] {
        let queue = Queue::new().threads(threads);
        criterion.bench_function(&format!("search/grid of 10000/{threads} threads"), |bencher| {
            bencher.iter(|| {
                queue.evaluate(grid.points(), &rosenbrock, |_, _| ControlFlow::Continue(()))
            });
        });
    }
}

fn sobol(criterion: &mut Criterion) {
    let (space, queue) = (cube(8), Queue::new().threads(1));
    criterion.bench_function("search/sobol/1024 samples of 8", |bencher| {
        bencher.iter(|| sensitivity::sobol(&rosenbrock, &space, 1024, 0, &queue).unwrap());
    });
}

criterion_group!(benches, cmaes, queue, sobol);
criterion_main!(benches);
