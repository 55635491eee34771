//! Values that are followed within a step: observables, and the gaps of switches.

use std::ops::Range;

use super::lower::Lowering;
use super::surfaces::SurfacesDraft;
use crate::code::{Graph, Id, Linker, Program, Shape};
use crate::error::Result;

/// A program with what is known of its results.
#[derive(Debug)]
pub(crate) struct Probe {
    pub(crate) program: Program,
    pub(crate) results: Range<usize>,
    /// The places in the state that it reads, in order.
    pub(crate) reads: Vec<usize>,
    pub(crate) sources: Vec<Source>,
    /// Whether no result is computed.
    pub(crate) plain: bool,
    /// Whether a result is not linear in time and the state. The step control does not see that.
    pub(crate) curved: bool,
    /// Whether a result moves with time itself.
    pub(crate) timed: bool,
}

/// Where a result comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    /// It changes only at events and switches.
    Steady,
    /// It is the variable at this place in [`Probe::reads`].
    Variable(usize),
    /// With `cancels`, it may be far smaller than the values that it comes from.
    Computed { cancels: bool },
}

pub(super) struct ProbeDraft {
    nodes: Vec<Id>,
    probe: Probe,
}

impl ProbeDraft {
    pub(super) fn new(graph: &mut Graph, nodes: Vec<Id>, state: &Range<usize>) -> Self {
        let place = |id: Id| Some(graph.as_input(id).filter(|s| state.contains(s))? - state.start);
        let mut reads: Vec<usize> =
            graph.moving_dependencies(&nodes).into_iter().filter_map(place).collect();
        reads.sort_unstable();
        let shapes = graph.shapes(&nodes);
        let source = |(&id, shape): (&Id, &Shape)| match place(id)
            .map(|place| reads.binary_search(&place))
        {
            Some(Ok(read)) => Source::Variable(read),
            _ if graph.is_steady(id) => Source::Steady,
            _ => Source::Computed { cancels: shape.cancels },
        };
        let sources: Vec<Source> = nodes.iter().zip(&shapes).map(source).collect();
        let plain = !sources.iter().any(|source| matches!(source, Source::Computed { .. }));
        let timed = nodes.iter().any(|&id| graph.moves_with_time(id));
        let curved = shapes.iter().any(|shape| shape.curved);
        let results = graph.reserve(nodes.len());
        Self {
            nodes,
            probe: Probe {
                program: Program::default(),
                results,
                reads,
                sources,
                plain,
                curved,
                timed,
            },
        }
    }

    pub(super) fn nodes(&self) -> &[Id] {
        &self.nodes
    }

    pub(super) fn link(self, linker: &mut Linker<'_>, native: bool) -> Probe {
        let program = linker.program(self.probe.results.clone().zip(self.nodes));
        Probe { program: program.compiled(native), ..self.probe }
    }
}

/// The gaps of some switches.
#[derive(Debug)]
pub(crate) struct Gaps {
    pub(crate) probe: Probe,
    /// For each equality, the first of its two gaps, and the register to set when both turn at once.
    pub(crate) touches: Vec<(usize, usize)>,
}

pub(super) struct GapsDraft {
    probe: ProbeDraft,
    touches: Vec<(usize, usize)>,
}

impl GapsDraft {
    /// The gaps among the `watched` nodes: those that depend on time alone, and the others with
    /// their surfaces. Triggers read the nodes `triggering`, which are in order.
    pub(super) fn split(
        lowering: &mut Lowering,
        [watched, triggering]: [&[Id]; 2],
        state: &Range<usize>,
    ) -> Result<([Self; 2], SurfacesDraft)> {
        let graph = &mut lowering.graph;
        let [clock, mut thresholds] = [false, true].map(|with_state| {
            let (mut gaps, mut touches, mut triggers) = (Vec::new(), Vec::new(), Vec::new());
            for (id, switch) in watched.iter().filter_map(|id| lowering.switches.get_key_value(id))
            {
                if switch.gaps.iter().any(|&gap| graph.moves_with_state(gap)) == with_state {
                    touches.extend(switch.touch.map(|slot| (gaps.len(), slot)));
                    gaps.extend(&switch.gaps);
                    triggers.resize(gaps.len(), triggering.binary_search(id).is_ok());
                }
            }
            (gaps, touches, triggers)
        });
        let surfaces = SurfacesDraft::new(graph, &mut thresholds.0, &thresholds.2, state)?;
        let drafts = [clock, thresholds]
            .map(|(gaps, touches, _)| Self { probe: ProbeDraft::new(graph, gaps, state), touches });
        Ok((drafts, surfaces))
    }

    pub(super) fn nodes(&self) -> &[Id] {
        self.probe.nodes()
    }

    pub(super) fn link(self, linker: &mut Linker<'_>, native: bool) -> Gaps {
        Gaps { probe: self.probe.link(linker, native), touches: self.touches }
    }
}
