//! Comparisons without variables, over a whole trace.
//!
//! The answer is always that of the exact values. Samples compare as floats, since rounding keeps
//! their order. Computed terms compare by estimates, and by rationals where those are too close.

use std::cmp::Ordering;

use tempolog_polyhedra::{Number, Op};

use super::bits::{Bits, WORD};
use super::values::{Value, Values};
use crate::compile::node::Test;
use crate::compile::terms::TermId;

/// Whether `op` is true of two sides in this order.
fn holds(op: Op, order: Ordering) -> bool {
    match op {
        Op::Less => order.is_lt(),
        Op::AtMost => order.is_le(),
        Op::Equal => order.is_eq(),
        Op::AtLeast => order.is_ge(),
        Op::Greater => order.is_gt(),
    }
}

/// One side of a comparison in which floats decide exactly.
#[derive(Clone, Copy)]
enum Side<'a> {
    Column(&'a [f64]),
    Same(f64),
}

impl Values<'_> {
    /// Whether the comparison holds at one point, in exact numbers.
    pub(super) fn test_at(&self, test: &Test, point: usize) -> bool {
        let [left, right] = test.sides.map(|id| self.exact(id, point, test.shift));
        holds(test.op, left.cmp(&right))
    }

    /// The points at which the comparison holds, leaving its shift aside.
    pub(super) fn test_all(&self, sides: [TermId; 2], op: Op, len: usize) -> Bits {
        let words = match sides.map(|id| self.side(id)) {
            [Some(left), Some(right)] => compare_floats(left, op, right, len),
            _ => self.compare_estimates(sides, op),
        };
        Bits::from_words(words, len)
    }

    /// The term as floats, if they stand for its values exactly. No float does for 1/3.
    fn side(&self, id: TermId) -> Option<Side<'_>> {
        match self.get(id) {
            Value::Column(column) => Some(Side::Column(column)),
            Value::Steady(number) => {
                let nearest = number.to_f64();
                (Number::from_f64(nearest).as_ref() == Some(number)).then_some(Side::Same(nearest))
            }
            Value::Derived(..) => None,
        }
    }

    /// The words of a comparison that has a computed side.
    fn compare_estimates(&self, sides: [TermId; 2], op: Op) -> Vec<u64> {
        let mut words = Vec::new();
        let [if_less, if_greater] =
            [Ordering::Less, Ordering::Greater].map(|order| holds(op, order));
        for chunk in self.chunks() {
            let [left, right] = sides.map(|id| self.estimate(id, chunk.clone()));
            for (left, right) in left.chunks(WORD).zip(right.chunks(WORD)) {
                let mut word = 0;
                for (bit, (left, right)) in left.iter().zip(right).enumerate() {
                    let gap = left.value - right.value;
                    // A NaN fails this test too, and so goes to the exact numbers.
                    let truth = if gap.abs() > 2.0 * (left.error + right.error) {
                        if gap < 0.0 { if_less } else { if_greater }
                    } else {
                        self.test_at(&Test { sides, op, shift: 0 }, words.len() * WORD + bit)
                    };
                    word |= u64::from(truth) << bit;
                }
                words.push(word);
            }
        }
        words
    }
}

fn compare_floats(left: Side<'_>, op: Op, right: Side<'_>, len: usize) -> Vec<u64> {
    // No value is NaN, so `a >= b` is the negation of `a < b`.
    let (mut words, negated) = match op {
        Op::Equal => (mark(left, right, len, true), false),
        Op::Less | Op::AtLeast => (mark(left, right, len, false), op == Op::AtLeast),
        Op::Greater | Op::AtMost => (mark(right, left, len, false), op == Op::AtMost),
    };
    if negated {
        words.iter_mut().for_each(|word| *word = !*word);
    }
    words
}

/// Marks the points at which `left` equals `right` if `equal`, and is less otherwise.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn mark(left: Side<'_>, right: Side<'_>, len: usize, equal: bool) -> Vec<u64> {
    let mut words = vec![0; len.div_ceil(WORD)];
    let (mut left_block, mut right_block) = (left.block(), right.block());
    for (index, word) in words.iter_mut().enumerate() {
        let (left, right) = (left.at(index, &mut left_block), right.at(index, &mut right_block));
        *word = if equal {
            (0..WORD).fold(0, |word, bit| word | u64::from(left[bit] == right[bit]) << bit)
        } else {
            (0..WORD).fold(0, |word, bit| word | u64::from(left[bit] < right[bit]) << bit)
        };
    }
    words
}

impl<'a> Side<'a> {
    /// A buffer for `at`, filled with the constant if it is one.
    #[inline(always)]
    fn block(self) -> [f64; WORD] {
        [if let Self::Same(value) = self { value } else { 0.0 }; WORD]
    }

    /// The values of one word. `block` holds a constant, or receives a last word that is short.
    #[inline(always)]
    fn at(self, index: usize, block: &'a mut [f64; WORD]) -> &'a [f64; WORD] {
        if let Self::Column(column) = self {
            let rest = &column[index * WORD..];
            match rest.first_chunk() {
                Some(whole) => return whole,
                None => block[..rest.len()].copy_from_slice(rest),
            }
        }
        block
    }
}
