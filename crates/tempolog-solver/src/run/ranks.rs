//! Floats that are in the exact order of the cuts of several atoms.
//!
//! Rounded values of different terms may tie or swap where the exact ones do not. So they are
//! sorted, exactly where they are close, and each distinct cut gets a float of its own, its *key*.

use std::borrow::Cow;
use std::ops::Range;

use super::values::Values;
use crate::compile::node::Cut;
use crate::compile::terms::{Affine, TermId};

/// Rough values stay within this, so that only truth and falsehood are infinite.
const LARGEST: f64 = 1e300;

/// The bound of one atom of a level, whatever its shift.
pub(super) struct Leaf<'a> {
    pub(super) term: TermId,
    pub(super) affine: &'a Affine,
    pub(super) is_after: bool,
}

/// The leaves of a level, in floats.
pub(super) struct Estimates<'a> {
    values: &'a Values<'a>,
    leaves: &'a [Leaf<'a>],
    bases: Vec<Cow<'a, [f64]>>,
    /// The part of any error that does not grow with the value.
    least_error: f64,
}

/// One leaf at one point, with its key.
#[derive(Clone, Copy)]
pub(super) struct Ranked {
    pub(super) key: f64,
    pub(super) leaf: usize,
    pub(super) point: usize,
}

impl Leaf<'_> {
    pub(super) fn cut(&self, values: &Values<'_>, point: usize) -> Cut {
        Cut { number: values.exact(self.term, point, 0), is_after: self.is_after }
    }
}

impl<'a> Estimates<'a> {
    pub(super) fn new(values: &'a Values<'a>, leaves: &'a [Leaf<'a>]) -> Self {
        let mut least_error = 0.0_f64;
        let mut base = |Leaf { affine, .. }: &Leaf<'_>| {
            let (base, error) = values
                .floats(affine.base)
                .unwrap_or_else(|| (values.rounded(affine.base).into(), 0.0));
            let [scale, offset] = [&affine.scale, &affine.offset].map(|it| it.to_f64().abs());
            let own = 2.0 * scale * (error + f64::MIN_POSITIVE) + 16.0 * f64::EPSILON * offset;
            least_error = least_error.max(own + f64::MIN_POSITIVE);
            base
        };
        let bases = leaves.iter().map(&mut base).collect();
        Self { values, leaves, bases, least_error }
    }

    /// How far the exact value may be from this rough one, once both are kept within `LARGEST`.
    pub(super) fn error_at(&self, rough: f64) -> f64 {
        8.0 * f64::EPSILON * rough.abs() + self.least_error
    }

    /// The rough values of a leaf.
    #[inline]
    pub(super) fn rough(&self, leaf: usize, points: Range<usize>) -> impl Iterator<Item = f64> {
        let Affine { scale, offset, .. } = self.leaves[leaf].affine;
        let (scale, offset) = (scale.to_f64(), offset.to_f64());
        self.bases[leaf][points]
            .iter()
            .map(move |base| (base * scale + offset).clamp(-LARGEST, LARGEST))
    }

    /// Ranks the cuts at `points` whose rough values are in the closed range `band`. It gives them
    /// in order, and how far a key may be from its cut.
    pub(super) fn ranked(&self, points: Range<usize>, [low, high]: [f64; 2]) -> (Vec<Ranked>, f64) {
        const BLOCK: usize = 256;
        let is_in_band = |key: f64| (low <= key) & (key <= high);
        let mut ranked = Vec::new();
        for leaf in 0..self.leaves.len() {
            for start in points.clone().step_by(BLOCK) {
                let block = start..points.end.min(start + BLOCK);
                // A fold without an early exit is vectorised, and most blocks miss a narrow band.
                if self.rough(leaf, block.clone()).fold(false, |any, key| any | is_in_band(key)) {
                    let all = block.clone().zip(self.rough(leaf, block));
                    ranked.extend(all.filter(|it| is_in_band(it.1)).map(|(point, key)| Ranked {
                        key,
                        leaf,
                        point,
                    }));
                }
            }
        }
        ranked.sort_unstable_by(|a, b| a.key.total_cmp(&b.key));
        let are_close =
            |a: &Ranked, b: &Ranked| b.key - a.key <= self.error_at(a.key) + self.error_at(b.key);
        let (mut key, mut slack) = (f64::MIN, 0.0_f64);
        for close in ranked.chunk_by_mut(are_close) {
            let ends = [close[0].key, close[close.len() - 1].key];
            key = key.next_up().max(ends[0]);
            if let [only] = close {
                only.key = key;
            } else {
                let with_cut = |it: &Ranked| (self.leaves[it.leaf].cut(self.values, it.point), *it);
                let mut exact: Vec<_> = close.iter().map(with_cut).collect();
                exact.sort_unstable_by(|a, b| a.0.cmp(&b.0));
                for (at, (cut, own)) in exact.iter().enumerate() {
                    if at > 0 && *cut != exact[at - 1].0 {
                        key = key.next_up();
                    }
                    close[at] = Ranked { key, ..*own };
                }
            }
            let is_clamped = ends.iter().any(|end| end.abs() >= LARGEST);
            let error =
                key.max(ends[1]) - ends[0] + self.error_at(ends[0]) + self.error_at(ends[1]);
            slack = if is_clamped { f64::INFINITY } else { slack.max(error) };
        }
        (ranked, slack)
    }
}
