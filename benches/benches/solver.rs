//! Benchmarks of the solver layer.

fn main() {}
