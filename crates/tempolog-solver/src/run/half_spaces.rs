//! The points that matter for an atom whose coefficients follow the trace.
//!
//! Each point gives a half-space with a direction of its own, so none includes another. But their
//! union leaves out a convex set, and only the few that bound it add anything.

use tempolog_polyhedra::engine::HalfSpaces;
use tempolog_polyhedra::{Number, Op};

use super::Run;
use super::values::Value;
use crate::compile::node::{Atom, Bound, Normal, is_upper};

/// Fewer points are not worth a hull.
const FEW_POINTS: usize = 24;

impl Run<'_> {
    /// Drops some of `points`, and keeps the union of the atom's half-spaces at
    /// them the same.
    pub(super) fn keep_bounding(&self, atom: &Atom, points: &mut Vec<usize>) {
        let (Normal::Varying(weights), Bound::Term(bound, _)) = (&atom.normal, &atom.bound) else {
            return;
        };
        if atom.op == Op::Equal || atom.shift > 0 || points.len() <= FEW_POINTS {
            return;
        }
        // The variables with steady coefficients move as one, and so do those that share a term.
        // That leaves fewer dimensions, and what is redundant there is so for the variables too.
        let is_steady = |term: usize| matches!(self.values.get(term), Value::Steady(_));
        let mut terms: Vec<_> =
            weights.iter().map(|weight| Some(weight.1).filter(|&term| !is_steady(term))).collect();
        terms.sort_unstable();
        terms.dedup();
        terms.push(Some(*bound));
        // Outside `w·x <= bound` is `w·x - bound > 0`. The signs of the weights do not matter.
        let (width, sign) = (terms.len(), if is_upper(atom.op) { -1 } else { 1 });
        let (mut rough, mut errors) = (vec![1.0; points.len() * width], vec![0.0; width]);
        for (at, term) in terms.iter().enumerate() {
            let Some(term) = *term else { continue };
            let Some((column, error)) = self.values.floats(term) else { return };
            let sign = if at + 1 == width { f64::from(sign) } else { 1.0 };
            let entries = rough[at..].iter_mut().step_by(width);
            entries.zip(&*points).for_each(|(entry, &point)| *entry = sign * column[point]);
            errors[at] = error;
        }
        let exact = |at: usize| {
            let entry = |term: &Option<usize>| {
                term.map_or(Number::ONE, |term| self.values.exact(term, points[at], 0))
            };
            let mut vector: Vec<Number> = terms.iter().map(entry).collect();
            vector[width - 1] = &vector[width - 1] * &sign.into();
            vector
        };
        let strict = if matches!(atom.op, Op::AtMost | Op::AtLeast) { points.len() } else { 0 };
        if let Some(kept) =
            HalfSpaces::new(rough, &errors, strict, &exact).and_then(HalfSpaces::bounding)
        {
            *points = kept.into_iter().map(|at| points[at]).collect();
        }
    }
}
