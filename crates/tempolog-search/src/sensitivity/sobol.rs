//! Shares of the variance, by the estimators of Saltelli et al. (2010) and Jansen (1999).

use super::{Design, Indices};
use crate::error::require;
use crate::{Error, Moments, Objective, Queue, Space};

/// The shares of the objective's variance that one parameter explains. They are NaN if the
/// objective is constant. The margins assume independent samples, and so err on the wide side.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sobol {
    /// The share due to the parameter alone.
    pub first: f64,
    /// Half the width of the 95% interval of `first`.
    pub first_margin: f64,
    /// The share in which it has a part, with all its interactions.
    pub total: f64,
    /// Half the width of the 95% interval of `total`.
    pub total_margin: f64,
}

/// Samples the box uniformly on each range's scale, in samples × (n + 2) evaluations.
///
/// The points come from a scrambled Sobol sequence, which is most even for a power of two.
pub fn sobol(
    objective: &dyn Objective,
    space: &Space,
    samples: usize,
    seed: u64,
    queue: &Queue,
) -> Result<Indices<Sobol>, Error> {
    require(samples >= 2, "the Sobol method needs at least two samples")?;
    let n = space.ranges().len();
    let mut output = Moments::default();
    let mut terms = vec![[Moments::default(); 2]; n];
    let run = Design { space, groups: samples, group_size: n + 2 }.run(
        objective,
        queue,
        // A group is a point A, a point B, and then A with each coordinate of B in turn.
        |sample, member| {
            let from_b = |index: usize| usize::from(member == 1 || member == index + 2);
            space.at((0..n).map(|index| coordinate(sample, index + n * from_b(index), seed)))
        },
        |_, values| {
            let (a, b) = (values[0], values[1]);
            output.add(a);
            output.add(b);
            for ([first, total], mixed) in terms.iter_mut().zip(&values[2..]) {
                // Without centring, the estimate's noise would grow with the objective's mean.
                first.add((b - output.mean()) * (mixed - a));
                total.add((mixed - a).powi(2) / 2.0);
            }
        },
    )?;
    let variance = output.variance();
    Ok(run.with(terms.iter().map(|[first, total]| Sobol {
        first: first.mean() / variance,
        first_margin: first.margin() / variance,
        total: total.mean() / variance,
        total_margin: total.margin() / variance,
    })))
}

/// The sequence has 2¹⁶ points in 256 dimensions. Beyond either, another scrambling continues it.
fn coordinate(sample: usize, dimension: usize, seed: u64) -> f64 {
    const POINTS: usize = 1 << 16;
    const DIMENSIONS: usize = sobol_burley::NUM_DIMENSIONS as usize;
    let block = (sample / POINTS * DIMENSIONS + dimension / DIMENSIONS) as u32;
    let scrambling = ((seed ^ (seed >> 32)) as u32).wrapping_add(block.wrapping_mul(0x9E37_79B9));
    sobol_burley::sample((sample % POINTS) as u32, (dimension % DIMENSIONS) as u32, scrambling)
        .into()
}
