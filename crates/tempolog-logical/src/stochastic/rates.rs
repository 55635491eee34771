//! How fast each node rises and falls.

use std::collections::BTreeMap;

use tempolog_text::{Diagnostic, plain_char};

use crate::Network;
use crate::list::{items, split_once};

/// Rates above this could add up to infinity.
const MAX_RATE: f64 = 1e100;

/// The rates at which nodes move up and down by one level. Those not given are 1.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rates(BTreeMap<usize, [f64; 2]>);

impl Rates {
    /// Reads a list such as `CycE=2,Rb=0.5:3`: one rate for both directions, or `up:down`.
    pub fn parse(list: &str, network: &Network) -> Result<Self, Diagnostic> {
        let mut rates = Self::default();
        for (item, span) in items(list, ",", 0) {
            let item: String = item.chars().map(plain_char).collect();
            rates = rates.with_item(&item, network).map_err(|error| error.at(span))?;
        }
        Ok(rates)
    }

    fn with_item(self, item: &str, network: &Network) -> Result<Self, Diagnostic> {
        let malformed = || {
            Diagnostic::new(format!("`{item}` gives no rates"))
                .with_help("write `CycE=2`, or `CycE=2:0.5` for up and down")
        };
        let (name, values) = split_once(item, "=").ok_or_else(malformed)?;
        let node = network.index_of(name.trim())?;
        if self.0.contains_key(&node) {
            return Err(Diagnostic::new(format!("`{}` has rates already", name.trim())));
        }
        let (up, down) = values.split_once(':').unwrap_or((values, values));
        let number = |text: &str| text.trim().parse().map_err(|_| malformed());
        self.set(node, number(up)?, number(down)?)
    }

    /// Sets the rates of the node at `index`. A rate of 0 forbids the move.
    pub fn set(mut self, index: usize, up: f64, down: f64) -> Result<Self, Diagnostic> {
        if let Some(wrong) = [up, down].iter().find(|rate| !(0.0..=MAX_RATE).contains(*rate)) {
            return Err(Diagnostic::new(format!("{wrong:?} is not a rate from 0 to {MAX_RATE:e}")));
        }
        self.0.insert(index, [up, down]);
        Ok(self)
    }

    /// Refuses rates that were meant for a network of more than `nodes` nodes.
    pub(super) fn check(&self, nodes: usize) -> Result<(), Diagnostic> {
        let missing =
            |(index, _)| Diagnostic::new(format!("there is no node with the index {index}"));
        self.0.range(nodes..).next().map(missing).map_or(Ok(()), Err)
    }

    /// The rate of every possible move of the first `nodes` nodes, if there is only one.
    pub(super) fn common(&self, nodes: usize) -> Option<f64> {
        let mut positive =
            (0..nodes).flat_map(|node| self.of_node(node)).filter(|&rate| rate > 0.0);
        positive.next().filter(|&first| positive.all(|rate| rate == first))
    }

    /// The rates up and down.
    pub(super) fn of_node(&self, index: usize) -> [f64; 2] {
        self.0.get(&index).copied().unwrap_or([1.0; 2])
    }
}
