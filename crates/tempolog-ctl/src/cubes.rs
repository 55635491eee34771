//! A set of states as a short list of cubes.

use std::ops::RangeInclusive;

use tempolog_logical::Level;
use tempolog_text::Diagnostic;

use crate::bdd::{Bdd, Manager, Outcome, Variable};
use crate::checker::System;
use crate::{Checker, Count, States};

/// Cubes whose union is a set of states, or a part of it. They may overlap.
///
/// A cube gives each node a range of levels. None can be widened, and none is covered by the others.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cubes {
    list: Vec<Vec<RangeInclusive<Level>>>,
    left_out: Count,
}

impl Cubes {
    /// The cubes, the largest first.
    pub fn list(&self) -> &[Vec<RangeInclusive<Level>>] {
        &self.list
    }

    /// The number of the set's states that are in none of them.
    pub fn left_out(&self) -> &Count {
        &self.left_out
    }

    /// Whether their union is the whole set.
    pub fn is_complete(&self) -> bool {
        self.left_out.0.is_zero()
    }
}

impl Checker {
    /// Describes `states` with at most `limit` cubes.
    pub fn cubes(&mut self, states: &States, limit: usize) -> Result<Cubes, Diagnostic> {
        let set = self.own(states)?;
        self.run(|system| {
            // Some of those that are found first are covered by later ones.
            let mut cubes = system.cover(set, limit.saturating_mul(2))?;
            cubes.sort_by_cached_key(|cube| std::cmp::Reverse(system.count(cube)));
            let mut cubes = without_covered(&mut system.bdd, cubes)?;
            cubes.truncate(limit);
            let System { bdd, vocabulary, .. } = system;
            let list = cubes.iter().map(|cube| vocabulary.encoding.ranges(bdd, cube)).collect();
            let rest = bdd.fold(set.clone(), cubes, Manager::minus)?;
            Ok(Cubes { list, left_out: system.count(&rest) })
        })
    }
}

impl System {
    /// Widens one uncovered state after another, in whichever of two orders covers more.
    fn cover(&mut self, set: &Bdd, limit: usize) -> Outcome<Vec<Bdd>> {
        let outside = self.bdd.minus(&self.dynamics.states, set)?;
        let (mut cubes, mut rest) = (Vec::new(), set.clone());
        while cubes.len() < limit && !rest.is_empty() {
            let values = self.bdd.likeliest_member(&rest);
            // A node's literals are given up from the last, so that its range grows a level at a time.
            let encoding = &self.vocabulary.encoding;
            let of_node = |node| {
                let reached = encoding.variables(node).filter(|&variable| values[variable]);
                let beyond = encoding.variables(node).rev().filter(|&variable| !values[variable]);
                reached.chain(beyond).map(|variable| (variable, values[variable])).collect()
            };
            let mut literals: Vec<Vec<_>> = (0..encoding.node_count()).map(of_node).collect();
            let mut tries = Vec::new();
            for _ in 0..2 {
                let cube = widened(&mut self.bdd, &literals.concat(), &outside)?;
                let left = self.bdd.minus(&rest, &cube)?;
                tries.push((self.count(&left), left, cube));
                literals.reverse();
            }
            let (_, left, cube) = tries.swap_remove(usize::from(tries[1].0 < tries[0].0));
            cubes.push(self.bdd.and(&cube, &self.dynamics.states)?);
            rest = left;
        }
        Ok(cubes)
    }
}

/// The cube of `literals` without each one in turn that is not needed to avoid `outside`.
fn widened(bdd: &mut Manager, literals: &[(Variable, bool)], outside: &Bdd) -> Outcome<Bdd> {
    let support = bdd.support(outside);
    let read = literals.iter().filter(|literal| support.binary_search(&literal.0).is_ok());
    let mut kept: Vec<_> = read.copied().collect();
    for index in (0..kept.len()).rev() {
        let literal = kept.remove(index);
        let wider = bdd.cube(kept.iter().copied())?;
        if !bdd.and(&wider, outside)?.is_empty() {
            kept.insert(index, literal);
        }
    }
    bdd.cube(kept)
}

/// Drops each cube that the others cover, beginning with the last.
fn without_covered(bdd: &mut Manager, cubes: Vec<Bdd>) -> Outcome<Vec<Bdd>> {
    let mut before = vec![Bdd::constant(false)];
    for (index, cube) in cubes.iter().enumerate() {
        before.push(bdd.or(&before[index], cube)?);
    }
    let (mut kept, mut after) = (Vec::new(), Bdd::constant(false));
    for (cube, before) in cubes.into_iter().zip(before).rev() {
        let own = bdd.minus(&cube, &before)?;
        if !bdd.minus(&own, &after)?.is_empty() {
            after = bdd.or(&after, &cube)?;
            kept.push(cube);
        }
    }
    kept.reverse();
    Ok(kept)
}
