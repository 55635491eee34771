//! Attractors as plain figures.

use std::fmt;
use std::ops::RangeInclusive;

use tempolog_ctl::{Attractors, Census, Checker, Count, Diagnostic, Phenotype, Settings, States};
use tempolog_logical::Level;

/// Counts of attractors, and some of them in detail.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AttractorSummary {
    /// How many there are, fixed points included.
    pub attractors: Count,
    /// How many are a single state.
    pub fixed_points: Count,
    /// How many states they have in all, or 0 without sizes.
    pub states: Count,
    /// Those that were listed, fixed points first.
    pub list: Vec<ListedAttractor>,
    /// Whether their states were counted.
    pub has_sizes: bool,
    /// The indices of the nodes that were selected, if any were.
    pub selected: Option<Vec<usize>>,
    /// All attractors in groups, by the levels of those nodes.
    pub phenotypes: Vec<Phenotype>,
    /// If the search met a limit, the settings of the inputs that may have more attractors.
    pub open: Option<Settings>,
}

/// One attractor.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ListedAttractor {
    /// The lowest and highest level of each node.
    pub ranges: Vec<RangeInclusive<Level>>,
    /// Without sizes, the nodes that may take fewer levels than their ranges have.
    pub unsure: Vec<usize>,
    /// The number of states, or 0 without sizes.
    pub size: Count,
    /// If asked for, the number of initial states that can reach it.
    pub basin: Option<Count>,
    /// If asked for, the number of initial states that can reach no other attractor.
    pub strong_basin: Option<Count>,
}

impl ListedAttractor {
    /// The level of each node, or `None` if it varies or [may](Self::unsure).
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
        Self::of_census(checker, found.census(), limit, basins_in)
    }

    /// The same for a census, which has basins only if it has sizes.
    pub(super) fn of_census(
        checker: &mut Checker,
        census: &Census,
        limit: usize,
        basins_in: Option<&States>,
    ) -> Result<Self, Diagnostic> {
        let mut list = Vec::new();
        for extent in checker.extents(census, limit)? {
            let mut size_of = |basin: fn(&mut Checker, &States) -> Result<States, Diagnostic>| {
                let count = |(states, initial)| {
                    let basin = basin(checker, states)?;
                    let inside = checker.intersection(&basin, initial)?;
                    checker.count(&inside)
                };
                extent.states().zip(basins_in).map(count).transpose()
            };
            let (basin, strong_basin) = (size_of(Checker::basin)?, size_of(Checker::strong_basin)?);
            let (ranges, unsure) = (extent.ranges().to_vec(), extent.unsure().to_vec());
            let size = extent.size().cloned().unwrap_or_default();
            list.push(ListedAttractor { ranges, unsure, size, basin, strong_basin });
        }
        Ok(Self {
            attractors: census.count().clone(),
            fixed_points: census.fixed_points().clone(),
            states: census.state_count().cloned().unwrap_or_default(),
            list,
            has_sizes: census.state_count().is_some(),
            selected: None,
            phenotypes: Vec::new(),
            open: census.open().map(|(settings, _)| settings.clone()),
        })
    }

    /// Forgets the sizes, which some searches find though they are not asked for.
    pub(super) fn drop_sizes(&mut self) {
        (self.has_sizes, self.states) = (false, Count::default());
        self.list.iter_mut().for_each(|listed| listed.size = Count::default());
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
        let (cyclic, states) = (self.cyclic(), self.states.saturating_sub(&self.fixed_points));
        let in_all = if cyclic == Count::from(1) { "" } else { " in all" };
        let sizes =
            if self.has_sizes { format!(" of {states} states{in_all}") } else { String::new() };
        let cyclic = counted(&cyclic, "cyclic attractor").map(|text| text + &sizes);
        let at_least = if self.open.is_some() { "at least " } else { "" };
        match (counted(&self.fixed_points, "fixed point"), cyclic) {
            (Some(fixed), Some(cyclic)) => write!(f, "{at_least}{fixed} and {cyclic}"),
            (Some(only), None) | (None, Some(only)) => write!(f, "{at_least}{only}"),
            (None, None) if self.open.is_some() => f.write_str("no attractor found so far"),
            (None, None) => f.write_str("no fixed point"),
        }
    }
}

/// As in `2 fixed points`, unless there are none.
pub(super) fn counted(count: &Count, noun: &str) -> Option<String> {
    match count.to_u64() {
        Some(0) => None,
        Some(1) => Some(format!("1 {noun}")),
        _ => Some(format!("{count} {noun}s")),
    }
}
