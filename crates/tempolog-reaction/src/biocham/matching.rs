//! Whether a pattern fits a molecule, and how two molecules are related.

use super::molecule::{Core, Molecule, Name, Part};

impl Molecule {
    /// Whether this pattern fits `molecule`. Each variable is a wildcard, whatever its name.
    ///
    /// A pattern that names no location fits any, unless it has no variable.
    pub(super) fn fits(&self, molecule: &Self) -> bool {
        let place_fits = match &self.location {
            None => molecule.location.is_none() || self.is_pattern(),
            Some(Core::Variable(_)) => molecule.location.is_some(),
            named => *named == molecule.location,
        };
        place_fits && complex_fits(&self.parts, &molecule.parts)
    }

    /// Whether the two differ at most by their sites.
    pub(super) fn is_form_of(&self, other: &Self) -> bool {
        fn sorted(molecule: &Molecule) -> Vec<&Name> {
            let mut names: Vec<_> = molecule.components().collect();
            names.sort_unstable();
            names
        }
        sorted(self) == sorted(other)
    }

    /// Whether this is a form of `other` with all of its sites, and more.
    pub(super) fn is_more_modified_than(&self, other: &Self) -> bool {
        let mut widened = other.clone();
        widened.parts.iter_mut().for_each(|part| part.open.push(0));
        widened.fits(self) && self.canonical().parts != other.canonical().parts
    }

    /// Whether each of its parts is a part of `other`.
    pub(super) fn is_within(&self, other: &Self) -> bool {
        pair_off(&self.parts, &other.parts, part_fits)
    }

    pub(super) fn shares_a_component_with(&self, other: &Self) -> bool {
        let own: rustc_hash::FxHashSet<_> = self.components().collect();
        other.components().any(|name| own.contains(name))
    }
}

/// Beside a named part a wildcard may match nothing. Alone it cannot, so `?-?` means a complex.
fn complex_fits(pattern: &[Part], parts: &[Part]) -> bool {
    let named: Vec<&Part> = pattern.iter().filter(|part| part.as_variable().is_none()).collect();
    match (named.len(), pattern.len() - named.len()) {
        (0, wildcards @ 1..) => parts.len() >= wildcards,
        (count, 0) if count != parts.len() => false,
        _ => pair_off(&named, parts, |wanted, part| part_fits(wanted, part)),
    }
}

fn part_fits(pattern: &Part, part: &Part) -> bool {
    let sites_fit = (!pattern.open.is_empty() || pattern.sites.len() == part.sites.len())
        && pattern.sites.iter().all(|site| part.sites.binary_search(site).is_ok());
    sites_fit
        && match (&pattern.core, &part.core) {
            (Core::Variable(_), _) => true,
            (Core::Group(wanted), Core::Group(inner)) => complex_fits(wanted, inner),
            (wanted, core) => wanted == core,
        }
}

/// Whether each of `wanted` can be given its own member of `offered`, by augmenting paths.
pub(super) fn pair_off<W, O>(wanted: &[W], offered: &[O], fits: impl Fn(&W, &O) -> bool) -> bool {
    let mut holder: Vec<Option<usize>> = vec![None; offered.len()];
    let mut held: Vec<Option<usize>> = vec![None; wanted.len()];
    (0..wanted.len()).all(|newcomer| {
        let mut reached_from = vec![None; offered.len()];
        let mut seekers = vec![newcomer];
        while let Some(seeker) = seekers.pop() {
            for offer in 0..offered.len() {
                if reached_from[offer].is_some() || !fits(&wanted[seeker], &offered[offer]) {
                    continue;
                }
                reached_from[offer] = Some(seeker);
                if let Some(rival) = holder[offer] {
                    seekers.push(rival);
                    continue;
                }
                let mut freed = Some(offer);
                while let Some((offer, Some(taker))) =
                    freed.map(|offer| (offer, reached_from[offer]))
                {
                    holder[offer] = Some(taker);
                    freed = held[taker].replace(offer);
                }
                return true;
            }
        }
        false
    })
}
