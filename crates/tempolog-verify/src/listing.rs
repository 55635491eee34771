//! Which attractors to find, and the search for them.

use tempolog_ctl::{Census, Count};
use tempolog_logical::Network;
use tempolog_text::Hint;

use crate::{Analysis, AttractorSummary, Error, Result};

/// The most levels in a list, over all its entries and nodes.
const MAX_LEVELS: usize = 10_000_000;
const MAX_PHENOTYPES: usize = 10_000;

/// Which attractors to find, and how much to say about them.
#[derive(Clone, Debug)]
pub struct Listing {
    pub(super) limit: usize,
    pub(super) fixed_points_only: bool,
    pub(super) basins: bool,
    pub(super) no_sizes: bool,
    pub(super) selection: Option<Vec<String>>,
}

impl Default for Listing {
    fn default() -> Self {
        Self {
            limit: 20,
            fixed_points_only: false,
            basins: false,
            no_sizes: false,
            selection: None,
        }
    }
}

impl Listing {
    /// Lists at most this many, 20 by default. All are counted.
    #[must_use]
    pub fn limit(self, limit: usize) -> Self {
        Self { limit, ..self }
    }

    /// Looks for fixed points alone, which is much faster.
    #[must_use]
    pub fn fixed_points_only(self, fixed_points_only: bool) -> Self {
        Self { fixed_points_only, ..self }
    }

    /// Counts the initial states in the basins of each attractor that is listed.
    #[must_use]
    pub fn basins(self, basins: bool) -> Self {
        Self { basins, ..self }
    }

    /// Counts the attractors without finding all their states, which is much faster if they are large.
    #[must_use]
    pub fn no_sizes(self, no_sizes: bool) -> Self {
        Self { no_sizes, ..self }
    }

    /// Also groups all attractors into phenotypes, by what these nodes do. A `*` stands for any text.
    #[must_use]
    pub fn select(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { selection: Some(names.into_iter().map(Into::into).collect()), ..self }
    }

    /// The indices of the nodes that are selected, once the options are known to go together.
    pub(super) fn selected(&self, network: &Network) -> Result<Option<Vec<usize>>> {
        if self.basins && self.no_sizes {
            let hint = Hint::new("leave out {} or {}", ["basins", "no_sizes"]);
            return Err(Error::input("basins need the states of the attractors").with_hint(hint));
        }
        Ok(self.selection.as_ref().map(|names| network.select(names)).transpose()?)
    }
}

impl Analysis {
    /// The attractors that the initial states lead to.
    ///
    /// # Errors
    ///
    /// A limit is met, or the listing selects a node that is not there.
    pub fn attractors(&mut self, listing: &Listing) -> Result<AttractorSummary> {
        let census = self.census(listing, false)?;
        self.summarise(&census, listing)
    }

    /// All attractors, or if `partial` those that are found before a limit.
    pub(super) fn census(&mut self, listing: &Listing, partial: bool) -> Result<Census> {
        let Self { checker, initial, .. } = self;
        listing.selected(checker.network())?;
        Ok(match listing.fixed_points_only {
            true if *initial == checker.all_states() => checker.fixed_point_census(initial)?,
            true => {
                let reached = checker.reachable(initial)?;
                checker.fixed_point_census(&reached)?
            }
            false if partial => checker.partial_census(initial, !listing.no_sizes)?,
            false => checker.census(initial, !listing.no_sizes)?,
        })
    }

    pub(super) fn summarise(
        &mut self,
        census: &Census,
        listing: &Listing,
    ) -> Result<AttractorSummary> {
        let Self { checker, initial, .. } = self;
        check_room(checker.network(), listing.limit, census.count(), "attractors")?;
        // After a limit there is no time for basins.
        let basins_in = (listing.basins && census.open().is_none()).then_some(&*initial);
        let mut summary = AttractorSummary::of_census(checker, census, listing.limit, basins_in)?;
        if listing.no_sizes {
            summary.drop_sizes();
        }
        if let Some(nodes) = listing.selected(checker.network())? {
            summary.phenotypes = checker.phenotypes(census, &nodes, MAX_PHENOTYPES)?;
            summary.selected = Some(nodes);
        }
        Ok(summary)
    }
}

/// The longest list that a network may have.
pub(super) fn room(network: &Network) -> usize {
    MAX_LEVELS / network.nodes().len().max(100)
}

/// Refuses to list `limit` of `count` things, if that would be too many.
pub(super) fn check_room(
    network: &Network,
    limit: usize,
    count: &Count,
    things: &str,
) -> Result<()> {
    let room = room(network);
    if limit > room && *count > Count::from(room as u64) {
        return Err(Error::limit(format!("at most {room} of the {count} {things} can be listed")));
    }
    Ok(())
}
