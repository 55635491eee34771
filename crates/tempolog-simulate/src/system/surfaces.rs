//! The surfaces in the state's space on which the gaps of switches are 0.

use std::ops::Range;

use crate::code::{Graph, Id, Linker, Program, TIME_SLOT};
use crate::error::{Result, too_large};

/// The most derivatives that all surfaces may have.
const MAX_DERIVATIVES: usize = 4_000_000;

/// One surface for each gap that depends on the state, in the same order.
#[derive(Debug, Default)]
pub(crate) struct Surfaces {
    pub(crate) list: Vec<Surface>,
    /// Writes the derivatives of the gaps.
    pub(crate) normals: Program,
}

#[derive(Debug)]
pub(crate) struct Surface {
    /// The place of each variable that the gap reads, with the register of the derivative in it.
    pub(crate) normal: Vec<(usize, usize)>,
    /// The register of the derivative in time, if it has one.
    pub(crate) drift: Option<usize>,
    /// The register of a number that is added to the gap, to delay its turn.
    pub(crate) margin: usize,
    /// Whether an event's trigger reads it, so that it may not turn late.
    pub(crate) triggers: bool,
    /// The place of the variable that is the gap, as in `S > 0`.
    pub(crate) variable: Option<usize>,
}

impl Surface {
    /// How much the gap changes along a `direction` of the state.
    pub(crate) fn along(&self, registers: &[f64], direction: &[f64]) -> f64 {
        self.normal.iter().map(|&(place, slot)| registers[slot] * direction[place]).sum()
    }

    /// The gap's rate of change, if the variables have these `slopes`.
    pub(crate) fn speed(&self, registers: &[f64], slopes: &[f64]) -> f64 {
        self.along(registers, slopes) + self.drift.map_or(0.0, |slot| registers[slot])
    }

    /// The most that the gap changes if each variable is off by its `error`.
    pub(crate) fn spread(&self, registers: &[f64], error: impl Fn(usize) -> f64) -> f64 {
        self.normal.iter().map(|&(place, slot)| registers[slot].abs() * error(place)).sum()
    }
}

#[derive(Default)]
pub(super) struct SurfacesDraft {
    list: Vec<Surface>,
    normals: Vec<(usize, Id)>,
}

impl SurfacesDraft {
    /// Also adds its margin to each of the `gaps`. `triggers` tells which of them triggers read.
    pub(super) fn new(
        graph: &mut Graph,
        gaps: &mut [Id],
        triggers: &[bool],
        state: &Range<usize>,
    ) -> Result<Self> {
        let mut draft = Self::default();
        if gaps.is_empty() {
            return Ok(draft);
        }
        let gradients = graph.gradients(gaps, MAX_DERIVATIVES).ok_or_else(|| {
            too_large(format!("its comparisons have over {MAX_DERIVATIVES} derivatives"))
        })?;
        for ((gap, gradient), &triggers) in gaps.iter_mut().zip(gradients).zip(triggers) {
            let (mut normal, mut drift) = (Vec::new(), None);
            for (input, derivative) in gradient {
                let slot = graph.reserve(1).start;
                draft.normals.push((slot, derivative));
                match input as usize {
                    TIME_SLOT => drift = Some(slot),
                    input => normal.push((input - state.start, slot)),
                }
            }
            let variable = graph.as_input(*gap).filter(|slot| state.contains(slot));
            let (variable, margin) =
                (variable.map(|slot| slot - state.start), graph.reserve(1).start);
            let delay = graph.steady_input(margin);
            *gap = graph.add(*gap, delay);
            draft.list.push(Surface { normal, drift, margin, triggers, variable });
        }
        Ok(draft)
    }

    pub(super) fn link(self, linker: &mut Linker<'_>, native: bool) -> Surfaces {
        Surfaces { list: self.list, normals: linker.program(self.normals).compiled(native) }
    }
}
