//! Euclidean distances to a polyhedron, and to the outside of a union.
//!
//! The nearest point of a box is found axis by axis. For any other piece, it is the shortest *step*
//! from the goal that satisfies every face, which is a quadratic program.
//!
//! Invariant: a difference from the goal that cancels digits is taken in rationals and rounded
//! afterwards. So a goal on a face is at a distance of exactly 0, however large its coordinates are.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use nalgebra::{DMatrix, DVector};

use crate::budget::Budget;
use crate::form::Slab;
use crate::polyhedron::Polyhedron;
use crate::{Error, Number, Op};

/// Relative to the sizes involved, a smaller quantity is rounding noise.
const NOISE: f64 = 1e-13;

/// `normal · step >= gap`, for the step from the goal. The normal has length 1.
struct Face {
    normal: DVector<f64>,
    gap: f64,
}

/// A face on which the step is held.
struct Active {
    face: usize,
    /// Its Lagrange multiplier: how hard it pushes the step away from the goal.
    multiplier: f64,
}

/// The distance from `goal` to the closure of `piece`, and the nearest point of that closure.
pub(crate) fn nearest(piece: &Polyhedron, goal: &[Number]) -> (f64, Vec<f64>) {
    let mut point: Vec<f64> = goal.iter().map(Number::to_f64).collect();
    if !piece.is_box() {
        let step = shortest_step(&faces(piece, goal), goal.len());
        for (variable, (coordinate, step)) in point.iter_mut().zip(&step).enumerate() {
            *coordinate = piece.fixed(variable).map_or(*coordinate + step, Number::to_f64);
        }
        return (step.iter().copied().fold(0.0, f64::hypot), point);
    }
    let mut distance = 0.0f64;
    for slab in &piece.slabs {
        let (at, interval) = (slab.form.lead(), &slab.interval);
        let above = interval.lower().filter(|end| end.value > goal[at]);
        if let Some(end) = above.or(interval.upper().filter(|end| end.value < goal[at])) {
            distance = distance.hypot(end.value.less_to_f64(&goal[at]));
            point[at] = end.value.to_f64();
        }
    }
    (distance, point)
}

/// The faces of `piece`, with the goal as the origin. An equality gives two.
fn faces(piece: &Polyhedron, goal: &[Number]) -> Vec<Face> {
    let mut faces = Vec::new();
    for slab in &piece.slabs {
        let mut normal = DVector::zeros(goal.len());
        slab.form.terms().for_each(|(variable, weight)| normal[variable] = weight.to_f64());
        let length = normal.iter().copied().fold(0.0, f64::hypot);
        for (op, value) in slab.interval.minus(&slab.form.at(goal)).comparisons() {
            let signs: &[f64] = match op {
                Op::Less | Op::AtMost => &[-1.0],
                Op::Equal => &[-1.0, 1.0],
                Op::AtLeast | Op::Greater => &[1.0],
            };
            let face = |sign: &f64| Face {
                normal: &normal * (sign / length),
                gap: sign * value.to_f64() / length,
            };
            faces.extend(signs.iter().map(face));
        }
    }
    faces
}

/// The shortest step that satisfies every face: the dual active-set method of Goldfarb and Idnani
/// (1983).
///
/// It starts with no step, and each round moves onto the face that is violated most. Between rounds
/// the step is the shortest that lies on all the *active* faces, and no multiplier is negative.
fn shortest_step(faces: &[Face], dimension: usize) -> DVector<f64> {
    let mut step = DVector::zeros(dimension);
    let mut active: Vec<Active> = Vec::new();
    let mut given_up = vec![false; faces.len()];
    // Each round lengthens the step, so rounds cannot repeat but through rounding.
    for _ in 0..20 * (faces.len() + 1) {
        let shortfall = |at: usize| faces[at].gap - faces[at].normal.dot(&step);
        let open = (0..faces.len())
            .filter(|&at| !given_up[at] && active.iter().all(|held| held.face != at));
        let worst = open.max_by(|&a, &b| shortfall(a).total_cmp(&shortfall(b)));
        let Some(worst) = worst.filter(|&at| shortfall(at) > NOISE * step.amax()) else { break };
        // The piece is not empty, so a face that cannot be reached is missed by rounding alone.
        given_up[worst] = !reach_face(faces, worst, &mut active, &mut step);
    }
    step
}

/// Moves `step` onto a face, releasing the active faces whose multipliers fall to zero on the way.
/// Tells whether it got there.
fn reach_face(
    faces: &[Face],
    target: usize,
    active: &mut Vec<Active>,
    step: &mut DVector<f64>,
) -> bool {
    let face = &faces[target];
    let mut multiplier = 0.0;
    loop {
        // Split the normal into a `direction` that keeps the step on the active faces, and the
        // `shares` of their normals, at which rates their multipliers fall.
        let (mut direction, mut shares) = (face.normal.clone(), DVector::zeros(0));
        if !active.is_empty() {
            let normals = DMatrix::from_fn(step.len(), active.len(), |row, at| {
                faces[active[at].face].normal[row]
            });
            let (basis, triangle) = normals.qr().unpack();
            let along = basis.tr_mul(&face.normal);
            direction -= &basis * &along;
            let Some(solved) = triangle.solve_upper_triangular(&along) else { return false };
            shares = solved;
        }
        // Go as far as the target, or only until the first multiplier is zero.
        let can_move = active.len() < step.len() && direction.norm() > NOISE;
        let to_face =
            can_move.then(|| (face.gap - face.normal.dot(step)) / direction.norm_squared());
        let releases = (0..active.len())
            .filter(|&at| shares[at] > NOISE)
            .map(|at| (at, active[at].multiplier / shares[at]));
        let release = releases.min_by(|a, b| a.1.total_cmp(&b.1));
        let release = release.filter(|release| to_face.is_none_or(|to_face| release.1 < to_face));
        let Some(length) = release.map(|release| release.1).or(to_face) else { return false };
        if can_move {
            *step += direction * length;
        }
        multiplier += length;
        active.iter_mut().zip(&shares).for_each(|(held, share)| held.multiplier -= length * share);
        match release {
            Some((at, _)) => drop(active.remove(at)),
            None => {
                active.push(Active { face: target, multiplier });
                return true;
            }
        }
    }
}

/// The distance from `goal` to what `pieces` leave uncovered; infinite if they cover everything.
///
/// A best-first search, which never builds the whole complement. The queue holds regions that
/// together hold all that is uncovered, each with the first piece that has not been cut from it.
/// The nearest region is cut by the next piece that meets it. When none that is near enough does,
/// its nearest point borders on what is uncovered.
pub(crate) fn depth(pieces: &[Polyhedron], goal: &[Number], budget: &Budget) -> Result<f64, Error> {
    if !pieces.iter().any(|piece| piece.contains(goal)) {
        return Ok(0.0);
    }
    budget.read_clock()?;
    // One piece is left through its nearest face, and a union of half-spaces where all their
    // opposites meet.
    let opposites = || pieces.iter().flat_map(|piece| &piece.slabs).flat_map(Slab::outside);
    if pieces.len() == 1 {
        let distance = |side| nearest(&Polyhedron { slabs: vec![side] }, goal).0;
        return Ok(opposites().map(distance).fold(f64::INFINITY, f64::min));
    } else if pieces.iter().all(|piece| piece.only_side_within(&Polyhedron::default()).is_some()) {
        let outside = Polyhedron::default().within(opposites());
        return Ok(outside.map_or(f64::INFINITY, |outside| nearest(&outside, goal).0));
    }
    let mut by_distance: Vec<_> =
        pieces.iter().map(|piece| (nearest(piece, goal).0, piece)).collect();
    by_distance.sort_by(|a, b| a.0.total_cmp(&b.0));
    // The bits of floats that are not negative sort as the floats do. Ties go to the furthest cut.
    let mut regions = BinaryHeap::from([(Reverse(0u64), 0, Polyhedron::default())]);
    'regions: while let Some((Reverse(bits), first, region)) = regions.pop() {
        let distance = f64::from_bits(bits);
        for (rank, &(piece_distance, piece)) in by_distance.iter().enumerate().skip(first) {
            budget.step(regions.len())?;
            // This piece and all later ones are too far away to cover the region's nearest point.
            if piece_distance > distance * (1.0 + 1e-9) {
                break;
            }
            if let Some(fragments) = region.without(piece) {
                let queued = |part| (Reverse(nearest(&part, goal).0.to_bits()), rank + 1, part);
                regions.extend(fragments.into_iter().map(queued));
                continue 'regions;
            }
        }
        return Ok(distance);
    }
    Ok(f64::INFINITY)
}
