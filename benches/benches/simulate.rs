//! Benchmarks of the simulate layer.

fn main() {}
