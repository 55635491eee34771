//! The molecules that statements have mentioned, each stored once.

use std::collections::hash_map::Entry;
use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use tempolog_text::Diagnostic;

use super::index::Index;
use super::molecule::Molecule;
use super::rule::Side;
use crate::error::Result;
use crate::limits::MOLECULES;

/// A molecule that some statement has mentioned. Equal molecules share one, spelt as at first.
#[derive(Clone, Debug)]
pub(super) struct Species(Arc<(usize, Molecule)>);

/// Species with their coefficients. None is there twice.
pub(super) type Terms = Vec<(Species, f64)>;

#[derive(Debug, Default)]
pub(super) struct Molecules {
    list: Vec<Species>,
    by_canonical_form: FxHashMap<Molecule, Species>,
    index: Index,
}

impl Molecules {
    pub(super) fn iter(&self) -> std::slice::Iter<'_, Species> {
        self.list.iter()
    }

    pub(super) fn get(&self, molecule: &Molecule) -> Option<&Species> {
        self.by_canonical_form.get(&molecule.canonical())
    }

    pub(super) fn intern(&mut self, molecule: Molecule) -> Result<Species> {
        match self.by_canonical_form.entry(molecule.canonical()) {
            Entry::Occupied(known) => Ok(known.get().clone()),
            Entry::Vacant(_) if self.list.len() == MOLECULES => {
                Err(Diagnostic::limit(format!("the model has over {MOLECULES} molecules")))
            }
            Entry::Vacant(free) => {
                let species = free.insert(Species(Arc::new((self.list.len(), molecule))));
                self.list.push(species.clone());
                Ok(species.clone())
            }
        }
    }

    /// The terms in the order of their first occurrence, with repeats added up.
    pub(super) fn terms(&mut self, side: Side) -> Result<Terms> {
        let terms = side.into_iter().filter(|term| !term.0.parts.is_empty());
        let terms = terms.map(|(molecule, coefficient)| Ok((self.intern(molecule)?, coefficient)));
        Ok(merged(terms.collect::<Result<Terms>>()?))
    }

    /// A few molecules, among which are all that `pattern` fits.
    pub(super) fn candidates(&mut self, pattern: &Molecule) -> Vec<Species> {
        self.index.update(&self.list, |species| species.molecule().names());
        let places = self.index.candidates(pattern.names(), |_| true);
        places.into_iter().map(|place| self.list[place].clone()).collect()
    }
}

/// The terms in the order of their first occurrence, with the coefficients of repeats added up.
pub(super) fn merged<T: Clone + Eq + std::hash::Hash>(terms: Vec<(T, f64)>) -> Vec<(T, f64)> {
    if terms.len() < 2 {
        return terms;
    }
    let mut sums: Vec<(T, f64)> = Vec::with_capacity(terms.len());
    let mut places = FxHashMap::default();
    for (item, coefficient) in terms {
        let place = *places.entry(item.clone()).or_insert(sums.len());
        match sums.get_mut(place) {
            Some(term) => term.1 += coefficient,
            None => sums.push((item, coefficient)),
        }
    }
    sums
}

impl Species {
    /// Its rank among the molecules, by first mention.
    pub(super) fn serial(&self) -> usize {
        self.0.0
    }

    pub(super) fn molecule(&self) -> &Molecule {
        &self.0.1
    }
}

impl PartialEq for Species {
    fn eq(&self, other: &Self) -> bool {
        self.serial() == other.serial()
    }
}

impl Eq for Species {}

impl PartialOrd for Species {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Species {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.serial().cmp(&other.serial())
    }
}

impl std::hash::Hash for Species {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.serial().hash(state);
    }
}

impl fmt::Display for Species {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.molecule().fmt(f)
    }
}
