//! Elementary effects (Morris 1991), with the μ* of Campolongo, Cariboni and Saltelli (2007).

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Design, Indices};
use crate::error::require;
use crate::{Error, Moments, Objective, Queue, Space};

/// The elementary effects of one parameter: changes of the objective, per whole range.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Morris {
    /// Their mean, whose sign is the effect's direction.
    pub mu: f64,
    /// The mean of their sizes, which ranks the parameters.
    pub mu_star: f64,
    /// Half the width of the 95% interval of `mu_star`.
    pub mu_star_margin: f64,
    /// Their standard deviation, which is large when the effect is curved or depends on others.
    pub sigma: f64,
}

/// Follows `paths` random walks on a grid of `levels` values a side, in paths × (n + 1) evaluations.
pub fn morris(
    objective: &dyn Objective,
    space: &Space,
    paths: usize,
    levels: u32,
    seed: u64,
    queue: &Queue,
) -> Result<Indices<Morris>, Error> {
    require(paths >= 2, "the Morris method needs at least two paths")?;
    require(levels >= 2, "the Morris method needs at least two levels")?;
    let n = space.ranges().len();
    // The points are made ahead of their values, so each side replays the same walks.
    let (mut ahead, mut behind) = (Walk::new(n, levels, seed), Walk::new(n, levels, seed));
    let mut effects = vec![[Moments::default(); 2]; n];
    let run = Design { space, groups: paths, group_size: n + 1 }.run(
        objective,
        queue,
        |_, moves| {
            if moves == 0 {
                ahead.renew();
            }
            space.at(ahead.after(moves))
        },
        |_, values| {
            behind.renew();
            for (&index, pair) in behind.order.iter().zip(values.windows(2)) {
                let [from, to] = behind.ends[index];
                let effect = (pair[1] - pair[0]) / (to - from);
                effects[index][0].add(effect);
                effects[index][1].add(effect.abs());
            }
        },
    )?;
    Ok(run.with(effects.iter().map(|[signed, size]| Morris {
        mu: signed.mean(),
        mu_star: size.mean(),
        mu_star_margin: size.margin(),
        sigma: signed.variance().sqrt(),
    })))
}

/// A path on which each parameter moves once, by half the levels.
struct Walk {
    random: Xoshiro256PlusPlus,
    levels: u32,
    order: Vec<usize>,
    /// Each parameter's share of its range, before and after its move.
    ends: Vec<[f64; 2]>,
}

impl Walk {
    fn new(n: usize, levels: u32, seed: u64) -> Self {
        let random = Xoshiro256PlusPlus::seed_from_u64(seed);
        Self { random, levels, order: (0..n).collect(), ends: vec![[0.0; 2]; n] }
    }

    fn renew(&mut self) {
        let jump = self.levels / 2;
        self.order.shuffle(&mut self.random);
        for ends in &mut self.ends {
            let lower = self.random.random_range(0..self.levels - jump);
            *ends =
                [lower, lower + jump].map(|level| f64::from(level) / f64::from(self.levels - 1));
            ends.shuffle(&mut self.random);
        }
    }

    fn after(&self, moves: usize) -> Vec<f64> {
        let mut shares: Vec<f64> = self.ends.iter().map(|ends| ends[0]).collect();
        self.order[..moves].iter().for_each(|&index| shares[index] = self.ends[index][1]);
        shares
    }
}
