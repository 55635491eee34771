//! Attractors as plain figures.

use std::fmt;
use std::ops::RangeInclusive;

use tempolog_ctl::{Attractors, Checker, Count, Diagnostic, States};
use tempolog_logical::Level;

/// Counts of attractors, and some of them in detail.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AttractorSummary {
    /// How many there are, fixed points included.
    pub attractors: Count,
    /// How many are a single state.
    pub fixed_points: Count,
    /// How many states they have in all.
    pub states: Count,
    /// Those that were listed, fixed points first.
    pub list: Vec<ListedAttractor>,
}

/// One attractor.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ListedAttractor {
    /// The lowest and highest level of each node.
    pub ranges: Vec<RangeInclusive<Level>>,
    /// The number of states.
    pub size: Count,
    /// If asked for, the number of initial states that can reach it.
    pub basin: Option<Count>,
    /// If asked for, the number of initial states that can reach no other attractor.
    pub strong_basin: Option<Count>,
}

impl ListedAttractor {
    /// The level of each node, or `None` if it varies.
    pub fn levels(&self) -> impl Iterator<Item = Option<Level>> {
        self.ranges.iter().map(|range| (range.len() == 1).then(|| *range.start()))
    }
}

impl AttractorSummary {
    /// Lists up to `limit` of `found`, with their basins inside `basins_in` if that is given.
    pub(super) fn new(
        checker: &mut Checker,
        found: &Attractors,
        limit: usize,
        basins_in: Option<&States>,
    ) -> Result<Self, Diagnostic> {
        let mut list = Vec::new();
        for attractor in checker.list(found, limit)? {
            let mut size_of = |basin: fn(&mut Checker, &States) -> Result<States, Diagnostic>| {
                let count = |initial| {
                    let basin = basin(checker, attractor.states())?;
                    let inside = checker.intersection(&basin, initial)?;
                    checker.count(&inside)
                };
                basins_in.map(count).transpose()
            };
            let (basin, strong_basin) = (size_of(Checker::basin)?, size_of(Checker::strong_basin)?);
            let (ranges, size) = (attractor.ranges().to_vec(), attractor.size().clone());
            list.push(ListedAttractor { ranges, size, basin, strong_basin });
        }
        let (attractors, states) = (found.count().clone(), found.state_count().clone());
        Ok(Self { attractors, fixed_points: found.fixed_points().clone(), states, list })
    }

    /// How many are not fixed points.
    pub fn cyclic(&self) -> Count {
        self.attractors.saturating_sub(&self.fixed_points)
    }

    /// Whether every attractor is in the list.
    pub fn is_complete(&self) -> bool {
        self.attractors == Count::from(self.list.len() as u64)
    }
}

/// As in `2 fixed points and a cyclic attractor of 546 states`.
impl fmt::Display for AttractorSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let some = |count: &Count, noun: &str| match count.to_u64() {
            Some(0) => None,
            Some(1) => Some(format!("1 {noun}")),
            _ => Some(format!("{count} {noun}s")),
        };
        let (cyclic, states) = (self.cyclic(), self.states.saturating_sub(&self.fixed_points));
        let in_all = if cyclic == Count::from(1) { "" } else { " in all" };
        let cyclic = some(&cyclic, "cyclic attractor")
            .map(|text| format!("{text} of {states} states{in_all}"));
        match (some(&self.fixed_points, "fixed point"), cyclic) {
            (Some(fixed), Some(cyclic)) => write!(f, "{fixed} and {cyclic}"),
            (Some(only), None) | (None, Some(only)) => f.write_str(&only),
            (None, None) => f.write_str("no fixed point"),
        }
    }
}
