//! The functions in a model that can make a pulse narrower than a step.
//!
//! Sums and products of gentle functions are gentle. So however a pulse is written, one of the
//! quotients, powers or library functions in it is sharp too, and it is enough to follow those.

use std::ops::Range;

use rustc_hash::FxHashSet;
use tempolog_reaction::Unary;

use super::lower::Lowering;
use super::probe::{Probe, ProbeDraft};
use crate::code::{Id, Linker, Op};

/// Some such functions, with the operation of each.
#[derive(Debug)]
pub(crate) struct Bends {
    pub(crate) probe: Probe,
    pub(crate) ops: Vec<Op>,
}

pub(super) struct BendsDraft {
    probe: ProbeDraft,
    ops: Vec<Op>,
}

impl BendsDraft {
    /// Those under `roots` that depend on time alone, and those that depend on the state.
    ///
    /// Nearly every rate law has a quotient or a power of the state. Those count only if they read
    /// nothing but the `clocks`, which are the slots of the variables that move at a steady pace.
    pub(super) fn split(
        lowering: &mut Lowering,
        roots: &[Id],
        state: &Range<usize>,
        clocks: &[usize],
    ) -> [Self; 2] {
        let graph = &mut lowering.graph;
        let mut found = [(Vec::new(), Vec::new()), (Vec::new(), Vec::new())];
        let mut timed = FxHashSet::from_iter([Id::TIME]);
        for id in graph.moving_dependencies(roots) {
            let Some((op, operands)) = graph.as_operation(id) else {
                let slot = graph.as_input(id);
                timed.extend(slot.and_then(|slot| clocks.binary_search(&slot).ok()).map(|_| id));
                continue;
            };
            let is_timed = operands.iter().all(|&o| graph.is_steady(o) || timed.contains(&o));
            timed.extend(is_timed.then_some(id));
            let second_moves = !graph.is_steady(operands[1]);
            let bends = match op {
                Op::Call(Unary::Floor | Unary::Ceiling | Unary::Fraction) => false,
                Op::Call(Unary::Ln | Unary::Log10 | Unary::Factorial) | Op::Sqrt => is_timed,
                Op::Call(_) => true,
                Op::Power => is_timed || second_moves,
                Op::Divide => is_timed && second_moves && !lowering.steps.contains(&id),
                _ => false,
            };
            if bends {
                let (nodes, ops) = &mut found[usize::from(graph.moves_with_state(id))];
                nodes.push(id);
                ops.push(op);
            }
        }
        found.map(|(nodes, ops)| Self { probe: ProbeDraft::new(graph, nodes, state), ops })
    }

    pub(super) fn link(self, linker: &mut Linker<'_>, native: bool) -> Bends {
        Bends { probe: self.probe.link(linker, native), ops: self.ops }
    }
}
