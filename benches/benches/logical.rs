//! Benchmarks of the logical layer.

fn main() {}
