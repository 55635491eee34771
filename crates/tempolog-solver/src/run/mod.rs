//! Solving a program on one trace.
//!
//! A closed node's value over time is a set of points (`bits`, `closed`). Any other node's is a
//! `table`, whose rows each give a piece and the run of points at which it holds, so a piece that
//! lasts is stored once.
//!
//! Evaluation goes down the tree. A node is handed a *context*, the table that its earlier
//! conjuncts gave, and a `demand`, the points at which its parent needs it. It answers for all
//! those points at once, with the part of the context in which it holds.
//!
//! Start at `evaluate`, which sends each kind of node to its module. Those modules add methods to
//! [`Run`], and call back into `evaluate` for their operands.

mod algebra;
mod atoms;
mod bits;
mod closed;
mod compare;
mod demand;
mod evaluate;
mod filter;
mod gaps;
mod half_spaces;
mod history;
mod levels;
mod one_point;
mod pairing;
mod ranks;
mod relations;
mod sampling;
mod scan;
mod sequence;
mod spans;
mod sweep;
mod table;
mod values;
mod verdict;
mod window;

use std::cell::RefCell;

use tempolog_polyhedra::engine::Budget;
use tempolog_trace::Trace;

use crate::Result;
use crate::compile::node::Test;
use crate::compile::terms::Terms;
use bits::Bits;
use scan::BlockRanges;
use values::Values;

/// A program's terms bound to one trace, with what is cached while it is solved.
pub(crate) struct Run<'a> {
    trace: &'a Trace,
    /// The number of points, which is at least 1.
    len: usize,
    values: Values<'a>,
    budget: &'a Budget,
    /// Some comparisons without variables, unshifted, each with all the points at which it holds.
    tests: RefCell<Vec<(Test, Bits)>>,
    /// For each term, the ranges of its column's blocks, once a scan has needed them.
    block_ranges: Vec<BlockRanges>,
}

impl<'a> Run<'a> {
    /// Fails unless every term is defined at every point.
    pub(crate) fn new(terms: &'a Terms, trace: &'a Trace, budget: &'a Budget) -> Result<Self> {
        Ok(Self {
            trace,
            len: trace.len(),
            values: Values::new(terms, trace, budget)?,
            budget,
            tests: RefCell::default(),
            block_ranges: vec![BlockRanges::new(); terms.entries.len()],
        })
    }

    /// The points from `first` to the end.
    fn suffix(&self, first: usize) -> Bits {
        Bits::span(self.len, first, self.len - 1)
    }
}
