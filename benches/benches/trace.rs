//! Benchmarks of the trace layer.

fn main() {}
