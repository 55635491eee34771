//! Sequences of thresholds on two variables, such as `F([A] > x & F([A] < y & F([A] > x)))`.
//!
//! The value of each `F` is a staircase that only grows as time runs backwards, and each of its
//! corners is a pair of samples. So the whole sequence is solved on floats, from the innermost `F`
//! out, and only the corners of the answer become exact pieces.

use std::collections::VecDeque;

use tempolog_polyhedra::engine::{Form, Polyhedron, Slab};
use tempolog_polyhedra::{Interval, Number, Op};

use super::Run;
use super::scan::Scan;
use super::values::Value;
use crate::Result;
use crate::compile::node::{Atom, Bound, Kind, Node, Normal, is_upper};
use crate::compile::terms::{Affine, TermId};

/// How many corners may be moved for each point, to make room for others in the middle of a list.
const MOVES_PER_POINT: usize = 2000;

/// How far a piece reaches on each of the two sides, as samples with a sign that makes more looser.
type Corner = [f64; 2];

/// What the atoms on one side have in common.
#[derive(Clone, Copy)]
struct Side<'a> {
    form: &'a Form,
    op: Op,
    affine: &'a Affine,
}

impl Side<'_> {
    fn sign(&self) -> f64 {
        if is_upper(self.op) != self.affine.scale.is_negative() { 1.0 } else { -1.0 }
    }

    /// Its bound, unless the reach is infinite.
    fn slab(&self, reach: f64) -> Option<Slab> {
        let bound =
            &(&Number::from_f64(self.sign() * reach)? * &self.affine.scale) + &self.affine.offset;
        Some(Slab::new(self.form.clone(), Interval::new(self.op, bound)))
    }
}

/// One `F(guards & threshold & …)`.
struct Step<'a> {
    guards: &'a [Node],
    side: usize,
    /// The term that the threshold reads, and its column.
    term: TermId,
    samples: &'a [f64],
    shift: usize,
}

/// The steps from the outermost in.
struct Sequence<'a> {
    sides: Vec<Side<'a>>,
    steps: Vec<Step<'a>>,
}

impl Run<'_> {
    /// The node as a sequence, if it is one of two steps or more.
    fn sequence<'s>(&'s self, mut node: &'s Node) -> Option<Sequence<'s>> {
        let (mut sides, mut steps) = (Vec::<Side<'_>>::new(), Vec::new());
        loop {
            let Kind::Sweep(sweep) = &node.kind else { return None };
            let parts = match &sweep.reach.kind {
                _ if !sweep.avoid.is_false() || sweep.past_end => return None,
                Kind::All(parts) => parts,
                _ => std::slice::from_ref(&sweep.reach),
            };
            let (guards, open) = parts.split_at(parts.partition_point(Node::is_closed));
            let (threshold, later) = match open {
                [threshold] if !steps.is_empty() => (threshold, None),
                [later, threshold] => (threshold, Some(later)),
                _ => return None,
            };
            let Atom {
                normal: Normal::Fixed(form), op, bound: Bound::Term(_, affine), shift, ..
            } = threshold.only_atom()?
            else {
                return None;
            };
            let Value::Column(samples) = self.values.get(affine.base) else { return None };
            let is_alike = |it: &Side<'_>| {
                (it.form, it.op, &it.affine.scale, &it.affine.offset)
                    == (form, *op, &affine.scale, &affine.offset)
            };
            let side = sides.iter().position(is_alike).unwrap_or(sides.len());
            sides.extend((side == sides.len()).then_some(Side { form, op: *op, affine }));
            if side > 1 || *op == Op::Equal {
                return None;
            }
            steps.push(Step { guards, side, term: affine.base, samples, shift: *shift });
            match later {
                Some(later) => node = later,
                None => return Some(Sequence { sides, steps }),
            }
        }
    }

    /// The node's value at `first`, if it is a sequence and that takes linear work here.
    ///
    /// With a `link` that alone ties the two sides to other variables, it may give only the pieces
    /// that leave the most of those once the two are projected away.
    pub(super) fn sequence_at(
        &self,
        node: &Node,
        first: usize,
        link: Option<&Atom>,
    ) -> Result<Option<Vec<Polyhedron>>> {
        let Some(sequence) = self.sequence(node) else { return Ok(None) };
        let mut born = vec![(self.len - 1, [f64::INFINITY; 2])];
        for step in sequence.steps.iter().rev() {
            let Some(own) =
                self.corners_after(step, sequence.sides[step.side].sign(), &born, first)?
            else {
                return Ok(None);
            };
            born = own;
        }
        let mut corners: Vec<Corner> = born.into_iter().map(|it| it.1).collect();
        if let Some(gains) = link.and_then(|link| gains(&sequence.sides, link)) {
            keep_best(&mut corners, &gains);
        }
        corners.sort_unstable_by(|a, b| b[0].total_cmp(&a[0]).then(b[1].total_cmp(&a[1])));
        corners.dedup_by(|later, kept| later[1] <= kept[1]);
        self.budget.step(corners.len())?;
        let piece = |corner: Corner| {
            Polyhedron::default().within(
                sequence.sides.iter().zip(corner).filter_map(|(side, reach)| side.slab(reach)),
            )
        };
        Ok(Some(corners.into_iter().filter_map(piece).collect()))
    }

    /// The corners of one step, each with the last point at which it holds and in falling order of
    /// those, from the corners of the steps inside it.
    ///
    /// An inner corner *waits* until a sample reaches as far as it does, and then passes whole.
    /// Until then each sample cuts it short, and only the best of those that are cut matters.
    fn corners_after(
        &self,
        step: &Step<'_>,
        sign: f64,
        inner: &[(usize, Corner)],
        first: usize,
    ) -> Result<Option<Vec<(usize, Corner)>>> {
        let allowed = step
            .guards
            .iter()
            .try_fold(self.suffix(first), |held, guard| self.truth(guard, &held))?;
        let samples =
            Scan::new(step.samples.into(), step.shift, &allowed, &self.block_ranges[step.term]);
        self.budget.step(inner.len())?;
        // The step's own side goes first. Waiting corners rise on it, and so fall on the other.
        let turned = |[a, b]: Corner| if step.side == 0 { [a, b] } else { [b, a] };
        let (mut waiting, mut corners) =
            (VecDeque::<Corner>::new(), Vec::with_capacity(inner.len() + 16));
        let (mut inner, mut furthest, mut moves) = (inner.iter().peekable(), f64::NEG_INFINITY, 0);
        let mut point = self.len;
        while point > first {
            point -= 1;
            while let Some(&(_, corner)) = inner.next_if(|it| it.0 >= point) {
                if let Some(moved) = add_to_front(&mut waiting, turned(corner)) {
                    (furthest, moves) = (f64::NEG_INFINITY, moves + moved);
                }
            }
            let floor = inner.peek().map_or(first, |it| it.0 + 1);
            let further = match sign > 0.0 {
                true => [furthest.next_up(), f64::INFINITY],
                false => [f64::NEG_INFINITY, -furthest.next_up()],
            };
            // Where a signal runs steadily one way, each point counts and a search would not pay.
            let counts = allowed.contains(point) && sign * samples.at(point) > furthest;
            let earlier =
                || (floor < point).then(|| samples.last_within(floor, point - 1, further))?;
            let Some(found) = counts.then_some(point).or_else(earlier) else {
                point = floor;
                continue;
            };
            // Adding 0 turns -0 into 0, which sorting would tell apart.
            (point, furthest) = (found, sign * samples.at(found) + 0.0);
            while let Some(passed) = waiting.pop_front_if(|corner| corner[0] <= furthest) {
                corners.push((point, turned(passed)));
            }
            match waiting.front() {
                Some(best) => corners.push((point, turned([furthest, best[1]]))),
                None => furthest = f64::INFINITY,
            }
            if moves > MOVES_PER_POINT * self.len {
                return Ok(None);
            }
        }
        Ok(Some(corners))
    }
}

/// Adds a corner to a staircase that rises on the first side, unless a step includes it. Tells how
/// many steps had to move.
#[inline]
fn add_to_front(front: &mut VecDeque<Corner>, corner: Corner) -> Option<usize> {
    // Neighbouring points are alike, so a new corner is mostly the least.
    let is_least = front.front().is_none_or(|least| corner[0] <= least[0]);
    let at = if is_least { 0 } else { front.partition_point(|step| step[0] < corner[0]) };
    let wider = front.get(at).copied();
    if wider.is_some_and(|step| step[1] >= corner[1]) {
        return None;
    }
    let end = at + usize::from(wider.is_some_and(|step| step[0] == corner[0]));
    let start = at - front.range(..at).rev().take_while(|step| step[1] <= corner[1]).count();
    if start == end {
        front.insert(start, corner);
    } else {
        front[start] = corner;
        if start + 1 < end {
            front.drain(start + 1..end);
        }
    }
    Some(start.min(front.len() - start))
}

/// How much the reach on each side loosens the link, if both sides are variables and both do.
fn gains(sides: &[Side<'_>], link: &Atom) -> Option<[Number; 2]> {
    let (Normal::Fixed(form), [a, b]) = (&link.normal, sides) else { return None };
    let gain = |side: &Side<'_>| {
        let (_, weight) = form.terms().find(|term| *side.form == Form::axis(term.0))?;
        let helps = (is_upper(link.op) == weight.is_negative()) == is_upper(side.op);
        helps.then(|| (weight * &side.affine.scale).abs())
    };
    Some([gain(a)?, gain(b)?]).filter(|_| a.form != b.form && link.op != Op::Equal)
}

/// Keeps the corners whose gain may be the greatest.
fn keep_best(corners: &mut Vec<Corner>, gains: &[Number; 2]) {
    let [a, b] = [gains[0].to_f64(), gains[1].to_f64()];
    let gain = |corner: &Corner| a * corner[0] + b * corner[1];
    let error = |corner: &Corner| {
        4.0 * f64::EPSILON * (a * corner[0].abs() + b * corner[1].abs())
            + f64::MIN_POSITIVE * (1.0 + a + b)
    };
    let sure = corners.iter().map(|corner| gain(corner) - error(corner)).fold(f64::MIN, f64::max);
    if !(a.is_normal() && b.is_normal()) {
        return;
    }
    // With equal gains, all the corners at which one sample gives both sides come to exactly 0.
    let (is_even, mut has_zero) = (gains[0] == gains[1], false);
    corners.retain(|corner| {
        let is_repeat =
            is_even && corner[0] == -corner[1] && std::mem::replace(&mut has_zero, true);
        !is_repeat
            && (gain(corner) + error(corner)).partial_cmp(&sure).is_none_or(|order| order.is_ge())
    });
}
