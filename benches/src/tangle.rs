//! Logical networks to read and to simulate.

use tempolog_logical::{Diagnostic, Network};

/// Fauré's cell cycle, which is small enough for its graph to be listed.
pub fn faure() -> Result<Network, Diagnostic> {
    let text = include_bytes!("../../crates/tempolog-source/examples-data/faure-2006.bnet");
    Network::read("faure-2006.bnet", text)
}

/// A network in which each node reads three others.
pub fn tangle(size: usize) -> Result<Network, Diagnostic> {
    let line = |node: usize| {
        let [a, b, c] = [1, 7, 31].map(|factor| (factor * node + 1) % size);
        format!("n{node}, !n{a} & (n{b} | !n{c})\n")
    };
    Network::read("tangle", (0..size).map(line).collect::<String>().as_bytes())
}
