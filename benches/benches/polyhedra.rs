//! Benchmarks of the polyhedra layer.

fn main() {}
