//! What a part of a domain's text stands for: a linear sum, or a set of points.

use std::collections::BTreeMap;

use tempolog_text::Diagnostic;

use crate::budget::Budget;
use crate::form::{Slab, Solutions};
use crate::polyhedron::Polyhedron;
use crate::union::intersection;
use crate::{Error, Interval, Number, Op};

/// Some work on one piece is quadratic in its slabs, and reads no clock meanwhile.
const MOST_COMPARISONS: usize = 10_000;

/// `Σ weight · variable + constant`.
#[derive(Clone, Default)]
pub(super) struct Sum {
    weights: BTreeMap<usize, Number>,
    constant: Number,
}

impl Sum {
    pub(super) fn number(constant: Number) -> Self {
        Self { constant, ..Self::default() }
    }

    pub(super) fn variable(position: usize) -> Self {
        Self { weights: [(position, Number::ONE)].into(), ..Self::default() }
    }

    /// Its value, if it has no variable.
    pub(super) fn as_number(&self) -> Option<&Number> {
        self.weights.is_empty().then_some(&self.constant)
    }

    /// Adds `other · factor`. Each term is a step, since numbers grow as they are multiplied.
    pub(super) fn plus(
        mut self,
        other: &Self,
        factor: &Number,
        budget: &Budget,
    ) -> Result<Self, Error> {
        for (&variable, weight) in &other.weights {
            let own = self.weights.entry(variable).or_default();
            *own = &*own + &(weight * factor);
            budget.step(0)?;
        }
        self.constant = &self.constant + &(&other.constant * factor);
        Ok(self)
    }

    pub(super) fn times(&self, factor: &Number, budget: &Budget) -> Result<Self, Error> {
        Self::default().plus(self, factor, budget)
    }

    /// The points at which `self op 0` holds.
    pub(super) fn against_zero(self, op: Op) -> Conjunction {
        match Slab::of_sum(self.weights, &Interval::new(op, -&self.constant)) {
            Solutions::Slab(slab) => Conjunction { slabs: vec![slab], unions: Vec::new() },
            Solutions::Everywhere => Conjunction::default(),
            Solutions::Nowhere => Conjunction::of_union(Vec::new()),
        }
    }
}

/// The points in all of some slabs and unions. The default is the whole space.
///
/// Its parts are only collected, so that a piece is tested for emptiness once and not at each `&`.
#[derive(Default)]
pub(super) struct Conjunction {
    slabs: Vec<Slab>,
    unions: Vec<Vec<Polyhedron>>,
}

impl Conjunction {
    pub(super) fn of_union(pieces: Vec<Polyhedron>) -> Self {
        Self { slabs: Vec::new(), unions: vec![pieces] }
    }

    pub(super) fn and(&mut self, other: Self, budget: &Budget) -> Result<(), Diagnostic> {
        self.slabs.extend(other.slabs);
        self.unions.extend(other.unions);
        // Unions that wait here take memory that no budget sees, so only one may wait.
        if self.unions.len() > 1 {
            self.unions = vec![std::mem::take(self).into_pieces(budget)?];
        }
        check_comparisons(self.slabs.len())
    }

    pub(super) fn into_pieces(mut self, budget: &Budget) -> Result<Vec<Polyhedron>, Diagnostic> {
        if self.slabs.is_empty() && self.unions.len() == 1 {
            return Ok(self.unions.swap_remove(0));
        }
        let mut pieces = Vec::from_iter(Polyhedron::default().within(self.slabs));
        let most_slabs =
            |pieces: &[Polyhedron]| pieces.iter().map(|piece| piece.slabs.len()).max().unwrap_or(0);
        for union in self.unions {
            check_comparisons(most_slabs(&pieces) + most_slabs(&union))?;
            pieces = intersection(&union, &pieces, budget)?;
        }
        Ok(pieces)
    }
}

fn check_comparisons(count: usize) -> Result<(), Diagnostic> {
    if count > MOST_COMPARISONS {
        return Err(Diagnostic::limit(format!("a piece has over {MOST_COMPARISONS} comparisons")));
    }
    Ok(())
}
