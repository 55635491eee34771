//! Benchmarks of the reaction layer.

fn main() {}
