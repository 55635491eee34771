//! Linear programs in floats, whose answers count only once they are checked in rationals.
//!
//! good_lp is fast, but rounds and has no strict inequalities. So it only proposes a certificate:
//! a point well inside every face, or a few slabs that contradict each other (Farkas' lemma).
//!
//! Invariant: a verdict rests on the exact check alone. Rounding can cost time, never truth.

use good_lp::solvers::WithTimeLimit;
use good_lp::{Expression, ProblemVariables, Solution, SolverModel, microlp, variable};

use super::simplex;
use crate::deadline::is_overdue;
use crate::form::{Slab, variables_of};
use crate::polyhedron::Polyhedron;
use crate::{Number, Op};

/// The float solver's tolerances are absolute, so it is given numbers of ordinary size only.
const LARGEST: f64 = 1e9;

/// microlp may cycle. The exact method then decides, and gives the same answer.
const SECONDS: f64 = 2.0;

/// `weights · x <= limit`, rounded from one side of the slab at `slab`.
struct Face {
    slab: usize,
    weights: Vec<f64>,
    limit: f64,
}

/// Whether the slabs have a common point, or `None` if floats gave no answer that holds exactly.
pub(super) fn decide(slabs: &[&Slab]) -> Option<bool> {
    // No float satisfies an equality exactly, so those are solved first.
    let mut piece = Polyhedron::default();
    if slabs.iter().any(|&slab| piece.narrow(slab.clone()).is_err()) {
        return Some(false);
    }
    while let Some(equality) = piece.slabs.iter().find(|slab| slab.is_equality()) {
        if is_overdue() {
            return None;
        }
        if piece.eliminate_one(equality.form.lead()).is_err() {
            return Some(false);
        }
    }

    let slabs: Vec<&Slab> = piece.slabs.iter().collect();
    let variables = variables_of(&slabs);
    let Some(&last) = variables.last() else { return Some(true) };
    let faces = faces(&slabs, &variables)?;
    let (margin, coordinates) = deepest_point(&faces, variables.len())?;
    if margin > 0.0 {
        let mut point = vec![Number::ZERO; last + 1];
        for (&variable, coordinate) in variables.iter().zip(coordinates) {
            point[variable] = Number::from_f64(coordinate)?;
        }
        return piece.contains(&point).then(|| confirmed(true));
    }
    // There is no interior. The slabs to blame are few, so the exact method is quick on them.
    let mut conflict = contradicting_slabs(&faces, variables.len())?;
    conflict.dedup();
    let conflict: Vec<&Slab> = conflict.into_iter().map(|at| slabs[at]).collect();
    simplex::solve(&conflict).is_none().then(|| confirmed(false))
}

/// A verdict that good_lp proposed and rationals confirmed. Tests count these.
fn confirmed(is_feasible: bool) -> bool {
    #[cfg(test)]
    super::inclusion_tests::count_verdict(is_feasible);
    is_feasible
}

/// The faces with normals of length 1, or `None` if some number is too large for the solver.
fn faces(slabs: &[&Slab], variables: &[usize]) -> Option<Vec<Face>> {
    let mut faces = Vec::new();
    for (at, slab) in slabs.iter().enumerate() {
        let weight =
            |&variable: &usize| slab.form.coefficient(variable).map_or(0.0, Number::to_f64);
        let length = variables.iter().map(weight).fold(0.0, f64::hypot);
        for (op, value) in slab.interval.comparisons() {
            let scale = if matches!(op, Op::Less | Op::AtMost) { length } else { -length };
            let weights = variables.iter().map(|variable| weight(variable) / scale).collect();
            faces.push(Face { slab: at, weights, limit: value.to_f64() / scale });
        }
        if length > LARGEST {
            return None;
        }
    }
    faces.iter().all(|face| face.limit.abs() <= LARGEST).then_some(faces)
}

/// The margin and the coordinates of the point that is furthest inside every face.
///
/// The margin is its distance to the nearest face, and negative if it is outside. It is capped at
/// 1, so that the program is bounded.
fn deepest_point(faces: &[Face], dimension: usize) -> Option<(f64, Vec<f64>)> {
    let mut unknowns = ProblemVariables::new();
    let point = unknowns.add_vector(variable().min(-LARGEST).max(LARGEST), dimension);
    let margin = unknowns.add(variable().max(1));
    let mut program = unknowns.maximise(margin).using(microlp).with_time_limit(SECONDS);
    for face in faces {
        let height: Expression = face.weights.iter().zip(&point).map(|(&a, &x)| a * x).sum();
        program.add_constraint((height + margin).leq(face.limit));
    }
    let solution = program.solve().ok()?;
    Some((solution.value(margin), point.iter().map(|&x| solution.value(x)).collect()))
}

/// The slabs that seem to contradict each other: those with a Farkas multiplier above zero.
///
/// The multipliers weigh the faces so that every variable cancels, which leaves `0 <= limit`. The
/// least such limit is the likeliest to be false.
fn contradicting_slabs(faces: &[Face], dimension: usize) -> Option<Vec<usize>> {
    let mut unknowns = ProblemVariables::new();
    let multipliers = unknowns.add_vector(variable().min(0), faces.len());
    let weighted_sum = |part: &dyn Fn(&Face) -> f64| -> Expression {
        faces.iter().zip(&multipliers).map(|(face, &multiplier)| part(face) * multiplier).sum()
    };
    let mut program =
        unknowns.minimise(weighted_sum(&|face| face.limit)).using(microlp).with_time_limit(SECONDS);
    program.add_constraint(weighted_sum(&|_| 1.0).eq(1));
    for column in 0..dimension {
        program.add_constraint(weighted_sum(&|face| face.weights[column]).eq(0));
    }
    let solution = program.solve().ok()?;
    let used =
        faces.iter().zip(multipliers).filter(|&(_, multiplier)| solution.value(multiplier) > 0.0);
    Some(used.map(|(face, _)| face.slab).collect())
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::sample::select;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::Interval;
    use crate::feasibility::is_feasible;

    fn slab(x: i32, y: i32, op: Op, value: &str) -> Slab {
        let interval = Interval::new(op, value.parse().unwrap());
        Slab::of_sum([(0, x.into()), (1, y.into())], &interval).slab().unwrap()
    }

    /// Twenty faces around the origin, and a wedge whose tip is at x = y = 1/3.
    fn wedge_and(extra: Slab) -> Polyhedron {
        let around =
            (2..12).flat_map(|k| [slab(1, k, Op::AtMost, "100"), slab(k, -1, Op::AtLeast, "-100")]);
        let wedge = [slab(2, 1, Op::AtMost, "1"), slab(1, 2, Op::AtMost, "1"), extra];
        let mut piece = Polyhedron::default();
        around.chain(wedge).for_each(|slab| assert!(piece.narrow(slab).is_ok()));
        piece
    }

    fn verdicts(extra: Slab) -> (Option<bool>, bool) {
        let piece = wedge_and(extra);
        (decide(&piece.slabs.iter().collect::<Vec<_>>()), is_feasible(&piece))
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        /// Faces that nearly coincide and sizes far beyond the solver's tolerances.
        #[test]
        fn floats_never_contradict_the_exact_method(
            rows in vec((vec((-2..3, select(&[0, 0, 0, -14, -8, 8][..])), 3), -1..4, any::<bool>()), 4..20),
        ) {
            let mut piece = Polyhedron::default();
            for (weights, limit, strict) in rows {
                let number = |(digit, power): (i32, i32)| format!("{digit}e{power}").parse().unwrap();
                let terms = weights.into_iter().map(number);
                let interval = Interval::new(if strict { Op::Less } else { Op::AtMost }, Number::from(limit));
                let mut narrower = piece.clone();
                if narrower.narrow_derived([Slab::of_sum(terms.enumerate(), &interval)]).is_ok() {
                    piece = narrower;
                }
            }
            let slabs: Vec<&Slab> = piece.slabs.iter().collect();
            prop_assert_ne!(decide(&slabs), Some(simplex::solve(&slabs).is_none()));
        }
    }

    #[test]
    fn clear_cases_are_certified() {
        assert_eq!(verdicts(slab(1, 1, Op::Greater, "1/2")), (Some(true), true));
        assert_eq!(verdicts(slab(1, 1, Op::Greater, "1")), (Some(false), false));
        assert_eq!(verdicts(slab(1, 1, Op::Equal, "1/7")), (Some(true), true));
    }

    #[test]
    fn the_exact_method_decides_what_floats_cannot_see() {
        let just_under = "66666666666666666666666666/100000000000000000000000000";
        let just_over = "66666666666666666666666667/100000000000000000000000000";
        assert_eq!(verdicts(slab(1, 1, Op::AtLeast, "2/3")), (None, true));
        assert_eq!(verdicts(slab(1, 1, Op::Greater, just_under)), (None, true));
        for beyond in [slab(1, 1, Op::Greater, "2/3"), slab(1, 1, Op::AtLeast, just_over)] {
            assert!(matches!(verdicts(beyond), (None | Some(false), false)));
        }
    }
}
