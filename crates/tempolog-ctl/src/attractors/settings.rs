//! Settings of the inputs, counted and described.

use std::ops::RangeInclusive;

use tempolog_logical::Level;

use super::thin::count_over;
use crate::Count;
use crate::bdd::{Bdd, Outcome, Variable};
use crate::checker::System;
use crate::rows::{Rows, bit, set_bit};

/// The most cubes that describe some settings.
const MAX_CUBES: usize = 8;

/// Some settings of the inputs, which are the nodes that no move changes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    count: Count,
    cubes: Vec<Vec<(usize, RangeInclusive<Level>)>>,
    is_listed: bool,
}

impl Settings {
    /// How many there are.
    pub fn count(&self) -> &Count {
        &self.count
    }

    /// A few cubes of them. Each has the nodes that it confines, by index, with their levels.
    pub fn cubes(&self) -> &[Vec<(usize, RangeInclusive<Level>)>] {
        &self.cubes
    }

    /// Whether the cubes cover them all.
    pub fn is_listed(&self) -> bool {
        self.is_listed
    }
}

impl System {
    /// The variables of the nodes that no move changes.
    pub(crate) fn inputs(&self) -> Vec<Variable> {
        let (writers, encoding) =
            (self.dynamics.moves_by_variable(|each| &each.writes), &self.vocabulary.encoding);
        let nodes = (0..encoding.node_count()).map(|node| encoding.variables(node));
        nodes.filter(|all| all.clone().all(|each| writers[each].is_empty())).flatten().collect()
    }

    /// The values of `inputs` in `set`, or in states that differ from its members elsewhere.
    pub(super) fn settings(&mut self, set: &Bdd, inputs: &[Variable]) -> Outcome<Settings> {
        let Self { bdd, dynamics, vocabulary, .. } = self;
        let others = (0..dynamics.width).filter(|each| inputs.binary_search(each).is_err());
        let others = bdd.variables(others)?;
        let (set, valid) = (bdd.exists(set, &others)?, bdd.exists(&dynamics.states, &others)?);
        let (outside, nodes) = (bdd.minus(&valid, &set)?, vocabulary.network.nodes());
        let (mut left, mut cubes) = (set.clone(), Vec::new());
        while !left.is_empty() && cubes.len() < MAX_CUBES {
            // One setting, of which each input is freed that need not be held.
            let (mut rows, mut free) = (Rows::new(dynamics.width), Rows::new(dynamics.width));
            bdd.write_out(&left, inputs, 1, &mut rows);
            free.push(&vec![0; rows.stride()]);
            let (row, free) = (rows.get(0), free.get_mut(0));
            for &input in inputs {
                let before = free.to_vec();
                set_bit(free, input, true);
                if bdd.meets(&outside, row, free) {
                    free.copy_from_slice(&before);
                }
            }
            let held = inputs.iter().filter(|&&input| !bit(free, input));
            let cube = bdd.cube(held.map(|&input| (input, bit(row, input))))?;
            left = bdd.minus(&left, &cube)?;
            let states = bdd.and(&cube, &dynamics.states)?;
            let ranges = vocabulary.encoding.ranges(bdd, &states).into_iter().enumerate();
            cubes.push(ranges.filter(|(node, range)| *range != nodes[*node].levels()).collect());
        }
        Ok(Settings {
            count: Count(count_over(bdd, &set, inputs)),
            cubes,
            is_listed: left.is_empty(),
        })
    }
}
