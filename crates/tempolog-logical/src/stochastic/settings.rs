//! What MaBoSS's files say about a network's runs.

use std::collections::BTreeSet;

use super::rates::MAX_RATE;
use crate::{Condition, Level, Network};

/// How fast a node moves one way, in the states where its rule sends it that way.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Speed {
    Fixed(f64),
    /// Two rates or more, each with its states.
    Varying(Vec<(f64, Condition)>),
    /// The rate needs a variable that has no value.
    Unset,
    /// The variables make the rate 0, so the rule has lost this move.
    Barred,
}

impl Speed {
    /// From positive rates. Tools write 1e308 for "at once", and a sum of those would overflow.
    pub(crate) fn of(mut cases: Vec<(f64, Condition)>) -> Self {
        cases.iter_mut().for_each(|case| case.0 = case.0.min(MAX_RATE));
        match cases[..] {
            [] => Self::Fixed(1.0),
            [(rate, _)] => Self::Fixed(rate),
            _ => Self::Varying(cases),
        }
    }
}

/// Nodes whose initial levels are drawn together.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Draw {
    pub(crate) nodes: Vec<usize>,
    /// Each positive weight, with a level for each node. There is at least one.
    pub(crate) outcomes: Vec<(f64, Vec<Level>)>,
}

/// The stochastic run that a network's files describe.
///
/// A [`Simulation`](crate::Simulation) takes its rates and its initial states from here, unless it
/// is given others.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RunSettings {
    /// Of each node, up and down.
    pub(crate) speeds: Vec<[Speed; 2]>,
    pub(crate) draws: Vec<Draw>,
    pub(crate) internal: BTreeSet<usize>,
    pub(crate) time: Option<f64>,
    pub(crate) step: Option<f64>,
    pub(crate) runs: Option<u64>,
    pub(crate) seed: Option<u64>,
    pub(crate) discrete: bool,
}

// The readers let in no NaN.
impl Eq for RunSettings {}

impl RunSettings {
    /// When the runs end.
    pub fn time(&self) -> Option<f64> {
        self.time
    }

    /// The time between two means.
    pub fn step(&self) -> Option<f64> {
        self.step
    }

    /// The number of runs.
    pub fn runs(&self) -> Option<u64> {
        self.runs
    }

    /// The seed.
    pub fn seed(&self) -> Option<u64> {
        self.seed
    }

    /// Whether the node at `index` is to be left out of the output.
    pub fn is_internal(&self, index: usize) -> bool {
        self.internal.contains(&index)
    }

    /// Whether it says where the runs start.
    pub fn has_start(&self) -> bool {
        !self.draws.is_empty()
    }
}

impl Network {
    /// The run that its files describe, if they are MaBoSS's.
    pub fn run_settings(&self) -> Option<&RunSettings> {
        self.stored.settings.as_ref()
    }

    /// The stored speeds of each node, in which a removed edge no longer acts. Empty without any.
    pub(crate) fn speeds(&self) -> Vec<[Speed; 2]> {
        let mut speeds = self.run_settings().map(|run| run.speeds.clone()).unwrap_or_default();
        for (target, regulator, level) in self.removed_edges() {
            for speed in speeds.get_mut(target).into_iter().flatten() {
                if let Speed::Varying(cases) = speed {
                    cases.iter_mut().for_each(|case| case.1 = case.1.given(regulator, level));
                }
            }
        }
        speeds
    }
}
