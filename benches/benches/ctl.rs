//! Benchmarks of the ctl layer.

fn main() {}
