//! Unions of polyhedra over named variables.

mod display;
mod piece;
mod serial;

pub use piece::{Constraint, Piece};

use rustc_hash::FxHashSet;

use crate::budget::{Budget, watched};
use crate::feasibility::check_decided;
use crate::form::Solutions;
use crate::index::{BoxIndex, Search, Visit};
use crate::key_forms::KeyForms;
use crate::minimal::minimal_form;
use crate::polyhedron::Polyhedron;
use crate::union::{difference, prune};
use crate::{Error, Number, distance};

/// A finite union of polyhedra, each face open or closed, over named variables.
///
/// It is always in minimal form: no piece is empty or inside another, no constraint is redundant,
/// an implied equality is stated as one, intervals that touch are merged, and the order is fixed.
/// One set may still be cut into pieces in several ways, so compare sets with
/// [`includes`](Self::includes). An operation that needs more than two million pieces, or a
/// minute, is an error.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Domain {
    variables: Vec<String>,
    pieces: Vec<Polyhedron>,
}

/// The point of a domain's closure that is nearest to a goal.
#[derive(Clone, Debug, PartialEq)]
pub struct Nearest {
    distance: f64,
    point: Vec<f64>,
}

impl Nearest {
    /// The Euclidean distance to the goal.
    pub fn distance(&self) -> f64 {
        self.distance
    }

    /// The coordinates, in the order of the domain's variables.
    pub fn point(&self) -> &[f64] {
        &self.point
    }
}

impl Domain {
    /// The union of `pieces`, each the points that meet all its constraints.
    pub fn new(
        variables: impl IntoIterator<Item = impl Into<String>>,
        pieces: impl IntoIterator<Item = impl IntoIterator<Item = Constraint>>,
    ) -> Result<Self, Error> {
        let variables: Vec<String> = variables.into_iter().map(Into::into).collect();
        check_distinct(&variables)?;
        let mut systems = Vec::new();
        for constraints in pieces {
            let (mut slabs, mut possible) = (Vec::new(), true);
            for constraint in constraints {
                if let Some((stray, _)) =
                    constraint.terms().iter().find(|term| term.0 >= variables.len())
                {
                    return Err(Error::UnknownVariable(stray.to_string()));
                }
                match constraint.solutions() {
                    Solutions::Slab(slab) => slabs.push(slab),
                    Solutions::Everywhere => {}
                    Solutions::Nowhere => possible = false,
                }
            }
            systems.extend(possible.then_some(slabs));
        }
        let polyhedra = systems.into_iter().filter_map(|slabs| Polyhedron::default().within(slabs));
        watched(|budget| Self::from_polyhedra(variables, polyhedra.collect(), budget))
    }

    /// The union of pieces that use no more variables than are named.
    #[doc(hidden)]
    pub fn from_polyhedra(
        variables: Vec<String>,
        pieces: Vec<Polyhedron>,
        budget: &Budget,
    ) -> Result<Self, Error> {
        Ok(Self { variables, pieces: minimal_form(pieces, budget)? })
    }

    /// The names of the variables.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// The position of a variable among [`variables`](Self::variables).
    pub fn position(&self, name: &str) -> Result<usize, Error> {
        let position = self.variables.iter().position(|known| known == name);
        position.ok_or_else(|| Error::UnknownVariable(name.to_owned()))
    }

    /// The convex parts.
    pub fn pieces(&self) -> impl ExactSizeIterator<Item = Piece<'_>> + DoubleEndedIterator + Clone {
        self.pieces.iter().map(Piece)
    }

    /// Whether no point is in it.
    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    /// Whether the point with these coordinates is in it.
    pub fn contains(&self, point: &[Number]) -> Result<bool, Error> {
        if point.len() != self.variables.len() {
            return Err(Error::BadPoint(self.variables.len()));
        }
        Ok(self.pieces.iter().any(|piece| piece.contains(point)))
    }

    /// Whether every point of `other` is in it. Variables are matched by name.
    pub fn includes(&self, other: &Self) -> Result<bool, Error> {
        let (_, theirs) = self.align(other);
        let left = watched(|budget| difference(theirs, &Vec::from_iter(&self.pieces), budget))?;
        left.first().map_or(Ok(true), |piece| check_decided(piece).map(|()| false))
    }

    /// The points in both, over the variables of either.
    pub fn meet(&self, other: &Self) -> Result<Self, Error> {
        let (variables, theirs) = self.align(other);
        watched(|budget| {
            let keys = KeyForms::new(theirs.len(), |at| &theirs[at]);
            let mut index = BoxIndex::new(theirs.iter().map(|piece| keys.ranges(piece).collect()));
            let mut pieces = Vec::new();
            for own in &self.pieces {
                index.search(Search::Overlapping, &keys.ranges(own).collect(), |at| {
                    pieces.extend(own.meet(&theirs[at]));
                    Visit::Keep
                });
                budget.check_room(pieces.len(), own)?;
                budget.step(pieces.len())?;
            }
            Self::from_polyhedra(variables, prune(pieces, budget)?, budget)
        })
    }

    /// The points in either, over the variables of either.
    pub fn join(&self, other: &Self) -> Result<Self, Error> {
        let (variables, mut pieces) = self.align(other);
        pieces.extend_from_slice(&self.pieces);
        watched(|budget| Self::from_polyhedra(variables, pieces, budget))
    }

    /// The points that are not in it.
    pub fn complement(&self) -> Result<Self, Error> {
        watched(|budget| {
            let cuts: Vec<_> = self.pieces.iter().collect();
            let pieces = difference(vec![Polyhedron::default()], &cuts, budget)?;
            Self::from_polyhedra(self.variables.clone(), pieces, budget)
        })
    }

    /// Its shadow on the named variables, in the order given.
    pub fn project(&self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self, Error> {
        let variables: Vec<String> =
            names.into_iter().map(|name| name.as_ref().to_owned()).collect();
        if variables == self.variables {
            return Ok(self.clone());
        }
        check_distinct(&variables)?;
        let mut new_position = vec![None; self.variables.len()];
        for (new, name) in variables.iter().enumerate() {
            new_position[self.position(name)?] = Some(new);
        }
        let dropped: Vec<usize> =
            (0..new_position.len()).filter(|&at| new_position[at].is_none()).collect();
        watched(|budget| {
            let mut pieces = self.pieces.clone();
            for piece in &mut pieces {
                piece.eliminate(&dropped, budget)?;
                *piece = piece.renumbered(|old| new_position[old].unwrap_or(old));
            }
            Self::from_polyhedra(variables, prune(pieces, budget)?, budget)
        })
    }

    /// The point of its closure that is nearest to `goal`, or `None` if it is empty.
    pub fn nearest(&self, goal: &[f64]) -> Result<Option<Nearest>, Error> {
        let goal = self.exact_point(goal)?;
        let candidates = self.pieces.iter().map(|piece| distance::nearest(piece, &goal));
        let best = candidates.min_by(|a, b| a.0.total_cmp(&b.0));
        Ok(best.map(|(distance, point)| Nearest { distance, point }))
    }

    /// The distance from `goal` to the complement, which is infinite if that is empty.
    pub fn depth(&self, goal: &[f64]) -> Result<f64, Error> {
        watched(|budget| distance::depth(&self.pieces, &self.exact_point(goal)?, budget))
    }

    fn exact_point(&self, point: &[f64]) -> Result<Vec<Number>, Error> {
        let exact: Option<Vec<Number>> = point.iter().map(|&at| Number::from_f64(at)).collect();
        exact
            .filter(|exact| exact.len() == self.variables.len())
            .ok_or(Error::BadPoint(self.variables.len()))
    }

    /// Its variables followed by the new ones of `other`, and `other`'s pieces over that list.
    fn align(&self, other: &Self) -> (Vec<String>, Vec<Polyhedron>) {
        let mut variables = self.variables.clone();
        if variables == other.variables {
            return (variables, other.pieces.clone());
        }
        let mut place = |name: &String| {
            self.position(name).unwrap_or_else(|_| {
                variables.push(name.clone());
                variables.len() - 1
            })
        };
        let positions: Vec<usize> = other.variables.iter().map(&mut place).collect();
        (
            variables,
            other.pieces.iter().map(|piece| piece.renumbered(|old| positions[old])).collect(),
        )
    }
}

fn check_distinct(names: &[String]) -> Result<(), Error> {
    let mut seen = FxHashSet::default();
    let repeated = names.iter().find(|&name| !seen.insert(name));
    repeated.map_or(Ok(()), |name| Err(Error::RepeatedVariable(name.clone())))
}
