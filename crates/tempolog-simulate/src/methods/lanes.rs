//! Vectors over the state, a few numbers at a time, so that loops over them use vector instructions.

use std::array::from_fn;
use std::ops::Range;

use crate::system::{System, WIDTH};

pub(crate) type Lane = [f64; WIDTH];

pub(super) const ZERO: Lane = [0.0; WIDTH];

pub(super) fn zeros(system: &System) -> Vec<Lane> {
    vec![ZERO; system.state.len() / WIDTH]
}

#[inline(always)]
pub(super) fn view<'a>(registers: &'a [f64], range: &Range<usize>) -> &'a [Lane] {
    registers[range.clone()].as_chunks().0
}

#[inline(always)]
pub(super) fn view_mut<'a>(registers: &'a mut [f64], range: &Range<usize>) -> &'a mut [Lane] {
    registers[range.clone()].as_chunks_mut().0
}

/// `base + factor·lane`.
#[inline(always)]
pub(super) fn plus(base: Lane, factor: f64, lane: Lane) -> Lane {
    from_fn(|i| base[i] + factor * lane[i])
}

/// The weighted sum of the first `N` stages.
#[inline(always)]
pub(super) fn combine<const N: usize>(weights: &[f64; N], stages: &[Lane]) -> Lane {
    let mut sum = ZERO;
    for j in 0..N {
        sum = if j == 0 {
            from_fn(|i| weights[0] * stages[0][i])
        } else {
            plus(sum, weights[j], stages[j])
        };
    }
    sum
}

/// The weighted sum of the stages, for the variable at `place`.
#[inline(always)]
pub(super) fn combine_one<const N: usize>(
    weights: &[f64],
    stages: &[[Lane; N]],
    place: usize,
) -> f64 {
    let terms = weights.iter().zip(&stages[place / WIDTH]);
    terms.map(|(weight, stage)| weight * stage[place % WIDTH]).sum()
}
