//! Benchmarks of the oscillation layer.

fn main() {}
