//! Domains to measure the polyhedra on.

use tempolog_polyhedra::{Constraint, Domain, Error, Op};

/// Quadrants whose corners lie on a falling line.
pub fn staircase(steps: i32) -> Result<Domain, Error> {
    let below =
        |variable, value: i32| Constraint::new([(variable, 1.into())], Op::AtMost, value.into());
    Domain::new(["x", "y"], (0..steps).map(|step| [below(0, step), below(1, steps - step)]))
}

/// The region above the tangents of a parabola at the whole numbers up to `reach` on either side.
pub fn polygon(reach: i32) -> Result<Domain, Error> {
    let tangent = |at: i32| {
        Constraint::new([(0, (2 * at).into()), (1, (-1).into())], Op::AtMost, (at * at).into())
    };
    Domain::new(["x", "y"], [(-reach..=reach).map(tangent)])
}
