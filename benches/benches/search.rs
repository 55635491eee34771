//! Benchmarks of the search layer.

fn main() {}
