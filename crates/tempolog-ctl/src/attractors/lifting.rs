//! The way back from a reduced system to the full one.
//!
//! A set of full states can need a far larger diagram than the reduced set that stands for it, so
//! counts and lists are made without it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use dashu_int::UBig;

use super::lanes::settle;
use crate::bdd::{Bdd, Manager, Outcome, Variable};
use crate::rows::Rows;

/// Each removed variable in the order of its removal, with the states in which it is at rest.
///
/// Those depend on none that was removed before it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lifting(Arc<[(Variable, Bdd)]>);

impl Lifting {
    pub(super) fn new(removed: Vec<(Variable, Bdd)>) -> Self {
        Self(removed.into())
    }

    /// This reduction, and then `further`.
    pub(crate) fn then(&self, further: &Self) -> Self {
        Self(self.0.iter().chain(&*further.0).cloned().collect())
    }

    /// Those of `variables` that are not removed.
    pub(crate) fn kept(&self, variables: impl IntoIterator<Item = Variable>) -> Vec<Variable> {
        let removed: BTreeSet<_> = self.0.iter().map(|each| each.0).collect();
        variables.into_iter().filter(|variable| !removed.contains(variable)).collect()
    }

    /// The reduced states that stand for members of `set`.
    pub(crate) fn lower(&self, bdd: &mut Manager, set: &Bdd) -> Outcome<Bdd> {
        self.0.iter().try_fold(set.clone(), |set, (variable, resting)| {
            let variable = bdd.variables([*variable])?;
            bdd.and_exists(&set, resting, &variable)
        })
    }

    /// The full states that the members of `set` stand for.
    pub(crate) fn lift(&self, bdd: &mut Manager, set: &Bdd) -> Outcome<Bdd> {
        self.0.iter().rev().try_fold(set.clone(), |set, (_, resting)| bdd.and(&set, resting))
    }

    /// Makes each of `rows` the full state that it stands for.
    pub(crate) fn lift_rows(&self, bdd: &Manager, rows: &mut Rows) {
        if !rows.is_empty() && !self.0.is_empty() {
            let rules = self.0.iter().rev().map(|(variable, set)| (*variable, bdd.circuit(set)));
            settle(&rules.collect::<Vec<_>>(), rows);
        }
    }

    /// The values that removed variables take, in attractors whose reduced states are `states`.
    ///
    /// Each is a set over that variable and those that tell the attractors apart, which are all but
    /// `own`. A variable that feeds no loop can wait while its drivers go to any of their states, so
    /// the full attractors are the product. With `wanted`, only those and their drivers are given.
    pub(super) fn factors(
        &self,
        bdd: &mut Manager,
        states: &Bdd,
        own: &[Variable],
        wanted: Option<&[Variable]>,
    ) -> Outcome<BTreeMap<Variable, Bdd>> {
        let mut needed: BTreeSet<_> = wanted.into_iter().flatten().copied().collect();
        let mut rules = Vec::new();
        for (variable, resting) in &*self.0 {
            if wanted.is_none() || needed.contains(variable) {
                let reads = bdd.support(resting);
                needed.extend(&reads);
                rules.push((*variable, resting, reads));
            }
        }
        let (cube, mut factors) = (bdd.variables(own.iter().copied())?, BTreeMap::new());
        for (variable, resting, reads) in rules.into_iter().rev() {
            let mut factor = resting.clone();
            if reads.iter().any(|read| own.binary_search(read).is_ok()) {
                factor = bdd.and_exists(&factor, states, &cube)?;
            }
            for read in reads {
                if let Some(driver) = factors.get(&read) {
                    let read = bdd.variables([read])?;
                    factor = bdd.and_exists(&factor, driver, &read)?;
                }
            }
            factors.insert(variable, factor);
        }
        Ok(factors)
    }

    /// The number of full states in those attractors, times 2 for each removed variable.
    pub(super) fn count(&self, bdd: &mut Manager, states: &Bdd, own: &[Variable]) -> Outcome<UBig> {
        let cube = bdd.variables(own.iter().copied())?;
        let worlds = bdd.exists(states, &cube)?;
        // Only a variable that an own one drives can vary.
        let mut driven: BTreeSet<_> = own.iter().copied().collect();
        for (variable, resting) in self.0.iter().rev() {
            if bdd.support(resting).iter().any(|read| driven.contains(read)) {
                driven.insert(*variable);
            }
        }
        let wanted: Vec<_> = driven.iter().copied().collect();
        let mut factors = self.factors(bdd, states, own, Some(&wanted))?;
        factors.retain(|variable, _| driven.contains(variable));
        // The binary digits of the number of removed variables that vary, as functions of the world.
        let mut digits = Vec::new();
        for (variable, factor) in factors {
            let (barred, variable) = (bdd.not(&factor), bdd.variables([variable])?);
            let constant = bdd.and_exists(&worlds, &barred, &variable)?;
            let mut carry = bdd.minus(&worlds, &constant)?;
            for digit in &mut digits {
                (carry, *digit) = (bdd.and(digit, &carry)?, bdd.xor(digit, &carry)?);
            }
            digits.extend((!carry.is_empty()).then_some(carry));
        }
        let (mut total, mut pending) = (UBig::ZERO, vec![(worlds, 0, 0_usize)]);
        while let Some((worlds, place, varying)) = pending.pop() {
            match digits.get(place) {
                _ if worlds.is_empty() => {}
                Some(digit) => pending.extend([
                    (bdd.and(&worlds, digit)?, place + 1, varying | 1 << place),
                    (bdd.minus(&worlds, digit)?, place + 1, varying),
                ]),
                None => {
                    let states = bdd.and(states, &worlds)?;
                    total += bdd.count(&states) << varying;
                }
            }
        }
        Ok(total)
    }
}
