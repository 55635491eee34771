//! Some attractors of a census, one by one.

use std::ops::RangeInclusive;

use tempolog_logical::Level;
use tempolog_text::Diagnostic;

use super::census::{Census, Found};
use super::find::Family;
use super::seeds::changes;
use crate::bdd::{Bdd, Manager, Outcome};
use crate::checker::System;
use crate::rows::{Rows, bit};
use crate::{Checker, Count, States};

/// The work that the levels of a whole list may take without sizes, and the least for one attractor.
const LIST_BUDGET: [u64; 2] = [4_000_000, 100_000];

/// What is known of one attractor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Extent {
    pub(super) ranges: Vec<RangeInclusive<Level>>,
    unsure: Vec<usize>,
    pub(super) sized: Option<(Count, States)>,
}

impl Extent {
    /// The lowest and highest level of each node.
    pub fn ranges(&self) -> &[RangeInclusive<Level>] {
        &self.ranges
    }

    /// The nodes whose ranges are only bounds: they were never seen to fill them, nor proved not to.
    ///
    /// With sizes there are none.
    pub fn unsure(&self) -> &[usize] {
        &self.unsure
    }

    /// The number of states, if the census has sizes.
    pub fn size(&self) -> Option<&Count> {
        self.sized.as_ref().map(|sized| &sized.0)
    }

    /// The states, if the census has sizes.
    pub fn states(&self) -> Option<&States> {
        self.sized.as_ref().map(|sized| &sized.1)
    }
}

impl Checker {
    /// Up to `limit` attractors of a census, in the order of [`Checker::list`].
    pub fn extents(&mut self, census: &Census, limit: usize) -> Result<Vec<Extent>, Diagnostic> {
        self.own(&census.initial)?;
        self.run(|system| {
            let Found { findings, outputs, variables } = &census.found;
            let (bdd, mut rows) = (&system.bdd, Rows::new(system.dynamics.width));
            let room = fixed_room(&census.count, &census.fixed_count, limit);
            findings
                .points()
                .iter()
                .for_each(|each| each.write_out(bdd, variables, room, &mut rows));
            findings.seeds.write_out(bdd, variables, limit, &mut rows);
            outputs.lift_rows(bdd, &mut rows);
            let mut list = match census.state_count {
                Some(_) => {
                    rows.iter().map(|row| system.fixed_point(row)).collect::<Outcome<_>>()?
                }
                None => system.around_seeds(&rows)?,
            };
            for family in &findings.families {
                list.extend(system.members(family, &census.found, limit - list.len())?);
            }
            list.sort_by_cached_key(|each| (listing_order(&each.ranges), each.size().cloned()));
            Ok(list)
        })
    }
}

/// How many of the `limit` places in a list the fixed points may take.
pub(crate) fn fixed_room(all: &Count, fixed: &Count, limit: usize) -> usize {
    limit - usize::try_from(&all.0 - &fixed.0).unwrap_or(usize::MAX).min(limit / 2)
}

/// Fixed points come first, and then the lower levels.
pub(crate) fn listing_order(ranges: &[RangeInclusive<Level>]) -> (bool, Vec<(Level, Level)>) {
    let levels: Vec<_> = ranges.iter().map(|range| range.clone().into_inner()).collect();
    (levels.iter().any(|(low, high)| low != high), levels)
}

impl System {
    fn fixed_point(&mut self, row: &[u64]) -> Outcome<Extent> {
        let state = self.bdd.cube((0..self.dynamics.width).map(|each| (each, bit(row, each))))?;
        let ranges = self.vocabulary.encoding.ranges_around(row, &vec![0; row.len()]);
        Ok(Extent { ranges, unsure: Vec::new(), sized: Some((Count::from(1), self.states(state))) })
    }

    fn members(&mut self, family: &Family, found: &Found, limit: usize) -> Outcome<Vec<Extent>> {
        let (mut list, mut rows) = (Vec::new(), Rows::new(self.dynamics.width));
        self.bdd.write_out(&family.members, &found.variables, limit, &mut rows);
        let keys = found.outputs.kept(family.keys.iter().copied());
        for row in rows.iter() {
            let bdd = &mut self.bdd;
            let world = bdd.cube(keys.iter().map(|&key| (key, bit(row, key))))?;
            let core = bdd.and(&family.states, &world)?;
            let factors = found.outputs.factors(bdd, &core, &found.variables, None)?;
            let outputs =
                bdd.fold(Bdd::constant(true), factors.into_values().collect(), Manager::and)?;
            let states = bdd.and(&core, &outputs)?;
            let ranges = self.vocabulary.encoding.ranges(bdd, &states);
            let sized = Some((self.count(&states), self.states(states)));
            list.push(Extent { ranges, unsure: Vec::new(), sized });
        }
        Ok(list)
    }

    /// The attractors that `seeds` are in.
    fn around_seeds(&mut self, seeds: &Rows) -> Outcome<Vec<Extent>> {
        let budget = (LIST_BUDGET[0] / seeds.len().max(1) as u64).max(LIST_BUDGET[1]);
        let (all, encoding) =
            ((0..self.dynamics.width).collect::<Vec<_>>(), &self.vocabulary.encoding);
        let found = changes(&mut self.bdd, &self.dynamics, seeds, &all, budget)?;
        let extent = |(seed, (sure, possible))| {
            let in_doubt = |&node: &usize| {
                encoding.variables(node).any(|it| bit(sure, it) != bit(possible, it))
            };
            let unsure = (0..encoding.node_count()).filter(in_doubt).collect();
            Extent { ranges: encoding.ranges_around(seed, possible), unsure, sized: None }
        };
        Ok(seeds.iter().zip(found.sure.iter().zip(found.possible.iter())).map(extent).collect())
    }
}
