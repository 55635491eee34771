//! Inclusion among polyhedra with so many faces that good_lp decides it, against Fourier-Motzkin
//! elimination in integers, which shares no code with the crate.

use std::cell::Cell;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::subsequence;
use proptest::test_runner::{RngSeed, TestRunner};

use crate::{Constraint, Domain, Op};

thread_local! {
    /// How often good_lp has shown that a piece is empty, and that it has a point.
    static VERDICTS: Cell<[u32; 2]> = const { Cell::new([0; 2]) };
}

pub(super) fn count_verdict(is_feasible: bool) {
    let mut counts = VERDICTS.get();
    counts[usize::from(is_feasible)] += 1;
    VERDICTS.set(counts);
}

/// `normal · x < limit` if it is strict, and else `<=`.
#[derive(Clone, Copy, Debug)]
struct HalfSpace {
    normal: [i64; 3],
    limit: i64,
    strict: bool,
}

impl HalfSpace {
    fn at_distance(normal: [i64; 3], distance: f64, strict: bool) -> Self {
        let length = (normal.iter().map(|a| a * a).sum::<i64>() as f64).sqrt();
        Self { normal, limit: (distance * length) as i64, strict }
    }

    fn opposite(self) -> Self {
        Self { normal: self.normal.map(|a| -a), limit: -self.limit, strict: !self.strict }
    }

    /// What follows from `a` times it and `b` times `other`, for positive `a` and `b`.
    fn mix(self, a: i64, other: Self, b: i64) -> Self {
        Self {
            normal: [0, 1, 2].map(|at| a * self.normal[at] + b * other.normal[at]),
            limit: a * self.limit + b * other.limit,
            strict: self.strict || other.strict,
        }
    }
}

fn has_point(mut rows: Vec<HalfSpace>) -> bool {
    for at in 0..3 {
        let mut next: Vec<_> = rows.iter().copied().filter(|row| row.normal[at] == 0).collect();
        for upper in rows.iter().filter(|row| row.normal[at] > 0) {
            for lower in rows.iter().filter(|row| row.normal[at] < 0) {
                next.push(upper.mix(-lower.normal[at], *lower, upper.normal[at]));
            }
        }
        rows = next;
    }
    rows.iter().all(|row| row.limit > 0 || row.limit == 0 && !row.strict)
}

/// A point escapes a union if it is beyond one face of each piece.
fn escapes(inner: Vec<HalfSpace>, outer: &[Vec<HalfSpace>]) -> bool {
    let Some((piece, others)) = outer.split_first() else { return has_point(inner) };
    piece.iter().any(|face| escapes([&inner[..], &[face.opposite()]].concat(), others))
}

fn domain(pieces: &[Vec<HalfSpace>]) -> Domain {
    let constraint = |row: &HalfSpace| {
        let terms = row.normal.map(|a| (a as i32).into()).into_iter().enumerate();
        Constraint::new(
            terms,
            if row.strict { Op::Less } else { Op::AtMost },
            (row.limit as i32).into(),
        )
    };
    Domain::new(["x", "y", "z"], pieces.iter().map(|piece| piece.iter().map(constraint))).unwrap()
}

/// Twenty oblique faces that touch a ball, so that none is redundant.
fn ball() -> impl Strategy<Value = Vec<HalfSpace>> {
    let normals = (0..125).map(|n| [n % 5 - 2, n / 5 % 5 - 2, n / 25 - 2]);
    let oblique = |normal: &[i64; 3]| normal.iter().filter(|&&a| a != 0).count() > 1;
    let normals = subsequence(Vec::from_iter(normals.filter(oblique)), 20);
    (normals, vec(any::<bool>(), 20)).prop_map(|(normals, strict)| {
        let face = |(normal, strict)| HalfSpace::at_distance(normal, 100.0, strict);
        normals.into_iter().zip(strict).map(face).collect()
    })
}

/// Pieces whose faces pass near the ball, or just touch the edge between two of its faces.
fn around(ball: Vec<HalfSpace>) -> impl Strategy<Value = Vec<Vec<HalfSpace>>> {
    let near = ([-4..5i64, -4..5, 1..5], 60.0..220.0, any::<bool>())
        .prop_map(|(normal, distance, strict)| HalfSpace::at_distance(normal, distance, strict));
    let touching = (subsequence(ball, 2), any::<bool>())
        .prop_map(|(two, strict)| HalfSpace { strict, ..two[0].mix(1, two[1], 2) });
    vec(vec(prop_oneof![3 => near, 1 => touching], 1..4), 1..3)
}

#[test]
fn inclusion_through_good_lp_agrees_with_elimination_in_integers() {
    let config = ProptestConfig {
        cases: 100,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    };
    // The cases that an emptiness proof of good_lp helped to include, and that a point of its helped to exclude.
    let (included, excluded) = (Cell::new(0), Cell::new(0));
    let cases = ball().prop_flat_map(|ball| (Just(ball.clone()), around(ball)));
    let outcome = TestRunner::new(config).run(&cases, |(inner, outer)| {
        let (small, large) = (domain(std::slice::from_ref(&inner)), domain(&outer));
        // Building the domains solves programs too, and those must not count.
        VERDICTS.take();
        let includes = large.includes(&small).unwrap();
        let [empty, feasible] = VERDICTS.take();
        prop_assert_eq!(includes, !escapes(inner, &outer));
        included.set(included.get() + u32::from(includes && empty > 0));
        excluded.set(excluded.get() + u32::from(!includes && feasible > 0));
        Ok(())
    });
    outcome.unwrap();
    assert!(included.get() >= 20 && excluded.get() >= 20, "{included:?}, {excluded:?}");
}
