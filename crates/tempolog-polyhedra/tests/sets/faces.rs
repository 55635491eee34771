//! Pieces with many faces, which go to the hull, against the same built a face at a time, which
//! go to linear programs.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use tempolog_polyhedra::{Constraint, Domain, Number, Op};

const NAMES: [&str; 4] = ["x", "y", "z", "w"];

/// Small whole numbers, so that many faces are parallel, or meet in one edge or corner.
fn systems() -> impl Strategy<Value = (usize, Vec<Constraint>)> {
    let kinds =
        select(vec![vec![Op::AtMost], vec![Op::Less], vec![Op::AtMost, Op::AtMost, Op::Less]]);
    (2..=4_usize, kinds, -1..=1, any::<bool>()).prop_flat_map(|(variables, ops, least, is_flat)| {
        let row = (prop::collection::vec(-3..=3, variables), select(ops.clone()), 0..40);
        prop::collection::vec(row, 50..70).prop_map(move |rows| {
            let constraint = |(at, (weights, op, slack)): (usize, (Vec<i32>, Op, i32))| {
                let size = weights.iter().map(|weight| weight.abs()).sum::<i32>();
                let (op, limit) = match at {
                    69 | 60 if is_flat => (Op::Equal, 0),
                    _ if slack < 3 => (op, least * i32::from(at % 7 == 0)),
                    _ => (op, size + slack / 10),
                };
                Constraint::new(weights.into_iter().map(Number::from).enumerate(), op, limit.into())
            };
            (variables, rows.into_iter().enumerate().map(constraint).collect())
        })
    })
}

fn piece(variables: usize, constraints: &[Constraint]) -> Domain {
    Domain::new(NAMES[..variables].iter().copied(), [constraints.to_vec()]).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_hull_keeps_the_set_and_the_faces_that_programs_keep((variables, constraints) in systems()) {
        let at_once = piece(variables, &constraints);
        let meet = |so_far: Domain, few: &[Constraint]| so_far.meet(&piece(variables, few)).unwrap();
        let by_steps = constraints.chunks(4).fold(piece(variables, &[]), meet);
        prop_assert!(at_once.includes(&by_steps).unwrap() && by_steps.includes(&at_once).unwrap());
        let faces = |domain: &Domain| domain.pieces().map(|piece| piece.constraints().count()).sum::<usize>();
        prop_assert_eq!(faces(&at_once), faces(&by_steps), "{}\n{}", at_once, by_steps);
    }
}

/// The tangents to `y = x²` at whole numbers, and their mirror images under `z`.
#[test]
fn the_tangents_of_a_parabola_all_count_and_project_to_their_closed_form() {
    let tangent = |k: i32, variable: usize, sign: i32| {
        let terms = [(0, (-2 * k).into()), (variable, sign.into())];
        Constraint::new(terms, Op::AtLeast, (-k * k).into())
    };
    let above: Vec<_> = (-500..=500).map(|k| tangent(k, 1, 1)).collect();
    assert_eq!(piece(2, &above).pieces().next().unwrap().constraints().count(), 1001);

    // `y >= 2kx - k²` and `z - y >= 2k(x - 6) - k²` give `z >= x² + (x - 6)²` at whole `x`.
    let shifted = (-500..=500).map(|k: i32| {
        let terms = [(0, (-2 * k).into()), (1, (-1).into()), (2, Number::ONE)];
        Constraint::new(terms, Op::AtLeast, (-12 * k - k * k).into())
    });
    let both = piece(3, &above.into_iter().chain(shifted).collect::<Vec<_>>());
    assert_eq!(both.project(["z"]).unwrap().to_string(), "z >= 18");
    assert_eq!(both.depth(&[0.0, 0.25, 1e6]).unwrap(), 0.25);
}
