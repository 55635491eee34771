//! The box that seems to hold the most of another, by branch and bound.
//!
//! It is only a guess at a good partner. A poor one costs its caller time, and no more.

use super::{BoxIndex, Extent, Node, Points};

struct Hunt<'a> {
    points: &'a Points,
    wanted: &'a [f64],
    /// A box overlaps the wanted one if it is at most these in every coordinate.
    limits: &'a [f64],
    ignored: u32,
    skipped: &'a [usize],
    best: Option<usize>,
}

impl BoxIndex {
    /// Of the boxes that overlap `extent` and are not `skipped`, one that seems to hold the most of
    /// it. The dimensions whose bits are set in `ignored` do not count toward that.
    pub fn most_overlapping(
        &self,
        extent: &Extent,
        ignored: u32,
        skipped: &[usize],
    ) -> Option<usize> {
        let (points, limits) = (&self.points, &extent.swapped().0);
        let mut hunt = Hunt { points, wanted: &extent.0, limits, ignored, skipped, best: None };
        hunt.visit(&self.root);
        hunt.best
    }
}

impl Hunt<'_> {
    /// Whether the box `a` holds more of the wanted one than `b`: on more sides, or else by reaching
    /// further in on the side where it reaches least.
    #[inline]
    fn prefers(&self, a: impl Fn(usize) -> f64, b: impl Fn(usize) -> f64) -> bool {
        let (mut votes, mut reach) = (0, [f64::INFINITY; 2]);
        for (at, (&wanted, &limit)) in self.wanted.iter().zip(self.limits).enumerate() {
            let [a, b] = [a(at), b(at)].map(|own| if own > wanted { own } else { wanted });
            if a != b && self.ignored >> (at / 2) & 1 == 0 {
                votes += if a < b { 1 } else { -1 };
                reach = [reach[0].min(limit - a), reach[1].min(limit - b)];
            }
        }
        votes > 0 || votes == 0 && reach[0] > reach[1]
    }

    /// Whether a box overlaps the wanted one and beats the best so far.
    #[inline]
    fn is_promising(&self, own: impl Fn(usize) -> f64) -> bool {
        self.limits.iter().enumerate().all(|(at, &limit)| own(at) <= limit)
            && self
                .best
                .map(|id| self.points.get(id))
                .is_none_or(|best| self.prefers(&own, |at| best[at]))
    }

    fn visit(&mut self, node: &Node) {
        if node.size == 0 || !self.is_promising(|at| node.ranges[at][0]) {
            return;
        }
        for &id in &node.ids {
            let own = self.points.get(id);
            if self.is_promising(|at| own[at]) && !self.skipped.contains(&id) {
                self.best = Some(id);
            }
        }
        if let Some([left, right]) = node.split.as_ref().map(|split| &split.sides) {
            let is_swapped = left.size > 0
                && right.size > 0
                && self.prefers(|at| right.ranges[at][0], |at| left.ranges[at][0]);
            for side in if is_swapped { [right, left] } else { [left, right] } {
                self.visit(side);
            }
        }
    }
}
