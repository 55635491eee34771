//! Derivatives at one point.

use super::{Design, Indices};
use crate::error::require;
use crate::{Error, Objective, Queue, Space};

/// The effect of one parameter near a point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Local {
    /// The parameter's value there.
    pub value: f64,
    /// The objective's derivative by the parameter.
    pub derivative: f64,
    /// The derivative times the value: the change for a relative change, free of the unit.
    pub scaled: f64,
}

/// Central differences at `point`, in 2n evaluations.
///
/// Each parameter moves by `step` times its value, or times its range if the value is 0. At an end
/// of the range the difference is one-sided.
pub fn local(
    objective: &dyn Objective,
    space: &Space,
    point: &[f64],
    step: f64,
    queue: &Queue,
) -> Result<Indices<Local>, Error> {
    require((1e-12..1.0).contains(&step), "the step must be at least 1e-12 and below 1")?;
    let centre = space.nearest(point)?;
    let moved = |index: usize, side: usize| {
        let (range, value) = (space.ranges()[index], centre[index]);
        let size = if value == 0.0 { range.high() - range.low() } else { value.abs() };
        range.clamp(value + [-step, step][side] * size)
    };
    let mut derivatives = vec![f64::NAN; centre.len()];
    let run = Design { space, groups: centre.len(), group_size: 2 }.run(
        objective,
        queue,
        |index, side| {
            let mut point = centre.clone();
            point[index] = moved(index, side);
            point
        },
        |index, ends| {
            derivatives[index] = (ends[1] - ends[0]) / (moved(index, 1) - moved(index, 0))
        },
    )?;
    let entry = |(&value, derivative)| Local { value, derivative, scaled: derivative * value };
    Ok(run.with(centre.iter().zip(derivatives).map(entry)))
}
