//! Nodes whose value is a half-space at every point, computed on one float for each.
//!
//! If all the atoms of a node bound one form from one side, so does the node, at a cut that is its
//! *level*. `&` and `G` take the tighter of some levels, `|` and `F` the looser, and `!` keeps the
//! cut and changes sides. This is the robustness of signal temporal logic, made exact: a level is
//! only ever picked and never computed, so its float, the *key*, need only be in the right order.
//!
//! True and false are the two infinities.

use std::ops::Range;

use tempolog_polyhedra::engine::{Form, Slab, Solutions};
use tempolog_polyhedra::{Interval, Number, Op};

use super::Run;
use super::bits::{Bits, WORD};
use super::ranks::{Estimates, Leaf, Ranked};
use super::scan::BlockRanges;
use super::values::Value;
use crate::Result;
use crate::compile::node::{Atom, Bound, Cut, Kind, Node, Sweep, is_upper};
use crate::compile::terms::Affine;

/// The level of a node at some points.
pub(super) struct Levels<'a> {
    /// One for each point up to the last that is needed.
    pub(super) keys: Vec<f64>,
    pub(super) meaning: Meaning<'a>,
    pub(super) block_ranges: BlockRanges,
}

/// What the keys stand for.
pub(super) enum Meaning<'a> {
    /// They are samples, of which every atom takes the same function.
    Samples { affine: &'a Affine, is_after: bool },
    /// They are those of `ranked`, each within `slack` of its cut.
    Ranks { leaves: Vec<Leaf<'a>>, ranked: Vec<Ranked>, slack: f64 },
}

/// Gives the keys of an atom at some points, before its shift.
type Keys<'k> = &'k dyn Fn(&Atom, Range<usize>) -> Vec<f64>;

fn leaf_of(atom: &Atom) -> Option<Leaf<'_>> {
    let Bound::Term(term, affine) = &atom.bound else { return None };
    Some(Leaf { term: *term, affine, is_after: Cut::new(atom.op, Number::ZERO).is_after })
}

fn position(leaves: &[Leaf<'_>], atom: &Atom) -> Option<usize> {
    let own = leaf_of(atom)?;
    leaves.iter().position(|leaf| (leaf.term, leaf.is_after) == (own.term, own.is_after))
}

fn gather<'a>(node: &'a Node, leaves: &mut Vec<Leaf<'a>>) {
    if let Kind::Atoms(atoms) = &node.kind {
        for atom in atoms {
            if position(leaves, atom).is_none() {
                leaves.extend(leaf_of(atom));
            }
        }
    }
    node.kind.operands().filter(|part| !part.is_closed()).for_each(|part| gather(part, leaves));
}

/// Unlike `f64::max` and `min`, these are single instructions.
#[inline]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The key of what is true for all values, where a greater key is looser if `rises`.
fn truth(rises: bool) -> f64 {
    if rises { f64::INFINITY } else { f64::NEG_INFINITY }
}

impl Run<'_> {
    /// The level of `node` at the points `first..=last`. `op` tells on which side of it the node holds.
    pub(super) fn levels<'a>(
        &'a self,
        node: &'a Node,
        op: Op,
        first: usize,
        last: usize,
    ) -> Result<Levels<'a>> {
        let mut leaves = Vec::new();
        gather(node, &mut leaves);
        let (upper, points) = (is_upper(op), first..last + 1);
        let done = |mut keys: Vec<f64>, meaning| {
            keys.splice(..0, std::iter::repeat_n(0.0, first));
            Ok(Levels { keys, meaning, block_ranges: BlockRanges::new() })
        };
        let column = |leaf: &Leaf<'_>| match self.values.get(leaf.affine.base) {
            Value::Column(column) => Some(&column[..]),
            _ => None,
        };
        let Leaf { affine, is_after, .. } = leaves[0];
        let is_alike = |leaf: &Leaf<'_>| {
            (&leaf.affine.scale, &leaf.affine.offset, leaf.is_after)
                == (&affine.scale, &affine.offset, is_after)
                && column(leaf).is_some()
        };
        if leaves.iter().all(is_alike) {
            let samples = |atom: &Atom, points: Range<usize>| {
                leaf_of(atom)
                    .and_then(|leaf| column(&leaf))
                    .map_or(Vec::new(), |it| it[points].to_vec())
            };
            let keys = self.keys(node, upper != affine.scale.is_negative(), points, &samples)?;
            return done(keys, Meaning::Samples { affine, is_after });
        }

        let estimates = Estimates::new(&self.values, &leaves);
        let leaf = |atom: &Atom| position(&leaves, atom).unwrap_or(0);
        let mut band = [f64::MIN, f64::MAX];
        // For one point, rough keys come close enough to leave only a few cuts to be ranked.
        if first == last {
            let rough = |atom: &Atom, points| estimates.rough(leaf(atom), points).collect();
            let level = self.keys(node, upper, points.clone(), &rough)?[0];
            let margin = 4.0 * estimates.error_at(level);
            band = if level.is_finite() { [level - margin, level + margin] } else { [level; 2] };
        }
        let (mut ranked, slack) = estimates.ranked(first..self.len, band);
        let exact = |atom: &Atom, points: Range<usize>| {
            let beyond = |rough| if rough < band[0] { f64::MIN } else { f64::MAX };
            let mut keys: Vec<f64> =
                estimates.rough(leaf(atom), points.clone()).map(beyond).collect();
            for it in ranked.iter().filter(|it| it.leaf == leaf(atom) && points.contains(&it.point))
            {
                keys[it.point - points.start] = it.key;
            }
            keys
        };
        let keys = match ranked.first().zip(ranked.last()) {
            None => vec![band[0]],
            Some((least, greatest)) if first == last && least.key == greatest.key => {
                vec![least.key]
            }
            Some(_) => self.keys(node, upper, points, &exact)?,
        };
        ranked.dedup_by_key(|it| it.key);
        drop(estimates);
        done(keys, Meaning::Ranks { leaves, ranked, slack })
    }

    /// The values of `form` that are on the side `op` of the level at `point`.
    pub(super) fn level_at(
        &self,
        levels: &Levels<'_>,
        form: &Form,
        op: Op,
        point: usize,
    ) -> Solutions {
        let (key, upper) = (levels.keys[point], is_upper(op));
        let (rises, cut) = match &levels.meaning {
            Meaning::Samples { affine, is_after } => {
                let number =
                    Number::from_f64(key).map(|it| &(&it * &affine.scale) + &affine.offset);
                (
                    upper != affine.scale.is_negative(),
                    number.map(|number| Cut { number, is_after: *is_after }),
                )
            }
            Meaning::Ranks { leaves, ranked, .. } => {
                let found = ranked
                    .get(ranked.partition_point(|it| it.key < key))
                    .filter(|_| key.is_finite());
                (upper, found.map(|it| leaves[it.leaf].cut(&self.values, it.point)))
            }
        };
        let Some(Cut { number, is_after }) = cut else {
            return if key == truth(rises) { Solutions::Everywhere } else { Solutions::Nowhere };
        };
        let op = match (upper, is_after) {
            (true, true) => Op::AtMost,
            (true, false) => Op::Less,
            (false, true) => Op::Greater,
            (false, false) => Op::AtLeast,
        };
        Solutions::Slab(Slab::new(form.clone(), Interval::new(op, number)))
    }

    /// The node's key at each of `points`. A greater key is looser if `rises`.
    fn keys(
        &self,
        node: &Node,
        rises: bool,
        points: Range<usize>,
        of_atom: Keys<'_>,
    ) -> Result<Vec<f64>> {
        self.budget.step(0)?;
        let (first, last) = (points.start, points.end - 1);
        match &node.kind {
            _ if node.is_closed() => {
                let mut keys = vec![truth(rises); points.len()];
                let all = Bits::span(self.len, first, last);
                overwrite(
                    &mut keys,
                    first,
                    &all.clone().and_not(&self.truth(node, &all)?),
                    truth(!rises),
                );
                Ok(keys)
            }
            Kind::Atoms(atoms) => {
                let shifted = |point: usize| point.saturating_add(atoms[0].shift).min(self.len - 1);
                let mut keys = of_atom(&atoms[0], shifted(first)..shifted(last) + 1);
                keys.resize(points.len(), keys[keys.len() - 1]);
                Ok(keys)
            }
            Kind::All(parts) => self.joined_keys(parts, rises, !rises, points, of_atom),
            Kind::Any(parts) => self.joined_keys(parts, rises, rises, points, of_atom),
            Kind::Sweep(sweep) => self.swept_keys(sweep, rises, points, of_atom),
            Kind::Window(window) => {
                let (spans, rises) = (self.spans(window, first, last), rises != window.negated);
                let mut keys =
                    self.keys(&window.operand, rises, first..spans.reach() + 1, of_atom)?;
                match rises {
                    true => spans.slide(&mut keys, |_| f64::NEG_INFINITY, greater),
                    false => spans.slide(&mut keys, |_| f64::INFINITY, lesser),
                }
                Ok(keys)
            }
            // Only `!` is left, which has the cut of its operand.
            kind => self.joined_keys(kind.operands(), !rises, rises, points, of_atom),
        }
    }

    /// The greatest or else the least of the keys of `parts`, of which one at least has variables.
    fn joined_keys<'n>(
        &self,
        parts: impl IntoIterator<Item = &'n Node>,
        rises: bool,
        greatest: bool,
        points: Range<usize>,
        of_atom: Keys<'_>,
    ) -> Result<Vec<f64>> {
        let (closed, open): (Vec<&Node>, Vec<_>) =
            parts.into_iter().partition(|part| part.is_closed());
        let mut keys = self.keys(open[0], rises, points.clone(), of_atom)?;
        for part in &open[1..] {
            let pairs = keys.iter_mut().zip(self.keys(part, rises, points.clone(), of_atom)?);
            match greatest {
                true => pairs.for_each(|(own, other)| *own = greater(*own, other)),
                false => pairs.for_each(|(own, other)| *own = lesser(*own, other)),
            }
        }
        let all = Bits::span(self.len, points.start, points.end - 1);
        for part in closed {
            let held = self.truth(part, &all)?;
            let decisive = if greatest == rises { held } else { all.clone().and_not(&held) };
            overwrite(&mut keys, points.start, &decisive, truth(greatest));
        }
        Ok(keys)
    }

    /// The sweep's own recurrence, on keys.
    fn swept_keys(
        &self,
        sweep: &Sweep,
        rises: bool,
        points: Range<usize>,
        of_atom: Keys<'_>,
    ) -> Result<Vec<f64>> {
        let later = points.start..self.len;
        let mut keys;
        if sweep.is_always() || sweep.avoid.is_false() && !sweep.past_end {
            // `G` is the negation of an `F`, and so has the same cuts.
            let (operand, rises) =
                if sweep.past_end { (&sweep.avoid, !rises) } else { (&sweep.reach, rises) };
            keys = self.keys(operand, rises, later, of_atom)?;
            match rises {
                true => carry_back(&mut keys, points.len(), greater),
                false => carry_back(&mut keys, points.len(), lesser),
            }
        } else {
            keys = self.keys(&sweep.reach, rises, later.clone(), of_atom)?;
            let avoid = self.keys(&sweep.avoid, !rises, later, of_atom)?;
            // With the keys' signs such that a greater one is looser.
            let sign = if rises { 1.0 } else { -1.0 };
            let mut next = truth(sweep.past_end);
            for (key, allowed) in keys.iter_mut().zip(avoid).rev() {
                let (reached, allowed) = (sign * *key, sign * allowed);
                let reached = if sweep.avoid_wins { lesser(reached, allowed) } else { reached };
                next = greater(reached, lesser(allowed, next));
                *key = sign * next;
            }
        }
        keys.truncate(points.len());
        Ok(keys)
    }
}

/// Makes each of the first `count` keys the `pick` of itself and all later ones.
#[inline]
fn carry_back(keys: &mut [f64], count: usize, pick: impl Fn(f64, f64) -> f64 + Copy) {
    const LANES: usize = 8;
    let (wanted, rest) = keys.split_at_mut(count);
    let (blocks, odd) = rest.as_chunks::<LANES>();
    let start = [wanted[count - 1]; LANES];
    let lanes = blocks
        .iter()
        .fold(start, |best, block| std::array::from_fn(|at| pick(best[at], block[at])));
    let mut later = lanes.iter().chain(odd).copied().fold(start[0], pick);
    for key in wanted.iter_mut().rev() {
        later = pick(*key, later);
        *key = later;
    }
}

/// Sets the keys at `points`, where the first key is that of the point `first`.
fn overwrite(keys: &mut [f64], first: usize, points: &Bits, key: f64) {
    for index in first / WORD..(first + keys.len()).div_ceil(WORD) {
        let mut word = points.word(index);
        if word == u64::MAX {
            keys[index * WORD - first..][..WORD].fill(key);
            continue;
        }
        while word != 0 {
            keys[index * WORD + word.trailing_zeros() as usize - first] = key;
            word &= word - 1;
        }
    }
}
