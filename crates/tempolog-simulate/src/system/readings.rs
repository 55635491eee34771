//! The programs that delays and fast reactions need beside the rates.

use std::ops::Range;

use crate::code::{Graph, Id, Linker, Program};

/// Some nodes, and the registers in which a program leaves their values.
#[derive(Debug)]
pub(crate) struct Readings {
    program: Program,
    slots: Range<usize>,
}

pub(super) struct ReadingsDraft {
    nodes: Vec<Id>,
    slots: Range<usize>,
}

impl ReadingsDraft {
    pub(super) fn new(graph: &mut Graph, nodes: Vec<Id>) -> Self {
        Self { slots: graph.reserve(nodes.len()), nodes }
    }

    pub(super) fn link(self, linker: &mut Linker<'_>) -> Readings {
        Readings { program: linker.program(self.slots.clone().zip(self.nodes)), slots: self.slots }
    }
}

impl Readings {
    /// Their values at the time and the state in the registers.
    pub(crate) fn take<'r>(&self, registers: &'r mut [f64]) -> &'r [f64] {
        self.program.run(registers);
        &registers[self.slots.clone()]
    }
}

/// What a model with the delay function reads of its past.
#[derive(Debug)]
pub(crate) struct Delays {
    /// The values to remember, by their numbers.
    pub(crate) values: Readings,
    /// The times at which they are read.
    pub(crate) moments: Readings,
}

/// The fast reactions of a model.
#[derive(Debug)]
pub(crate) struct Fast<R = Readings> {
    /// The rate of each, as written.
    pub(crate) rates: R,
    /// By how much one unit of a reaction changes a variable, for each of `entries`.
    pub(crate) changes: R,
    /// A reaction, and the place of a variable in the state.
    pub(crate) entries: Vec<[usize; 2]>,
    /// The register of the factor by which their rates are multiplied between instants.
    pub(crate) factor: usize,
}
