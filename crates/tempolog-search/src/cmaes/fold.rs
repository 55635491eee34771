//! Bounds as a change of variable.
//!
//! The real line is folded onto [0, 1]: straight in the middle, and along a parabola into each
//! end. A minimum on a face of the box becomes an ordinary smooth one, and there is no flat region
//! outside the box in which a search could stall.

/// The share of the box, at each end, that the parabola covers.
const BEND: f64 = 0.05;

/// The share of the range that a coordinate of the search stands for.
pub(super) fn fold(coordinate: f64) -> f64 {
    // The arithmetic below would cost the middle of the box a digit.
    if (BEND..=1.0 - BEND).contains(&coordinate) {
        return coordinate;
    }
    let span = 1.0 + 2.0 * BEND;
    let along = (coordinate + BEND).rem_euclid(2.0 * span);
    let along = along.min(2.0 * span - along);
    let rise = |from_end: f64| {
        if from_end < 2.0 * BEND { from_end * from_end / (4.0 * BEND) } else { from_end - BEND }
    };
    if along < span / 2.0 { rise(along) } else { 1.0 - rise(span - along) }
}

/// A coordinate that [`fold`] takes to `share`.
pub(super) fn unfold(share: f64) -> f64 {
    let from_end =
        |share: f64| if share < BEND { 2.0 * (BEND * share).sqrt() - BEND } else { share };
    if share < 0.5 { from_end(share) } else { 1.0 - from_end(1.0 - share) }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn folding_is_continuous_and_stays_in_the_box(x in -9.0..9.0_f64) {
            prop_assert!((0.0..=1.0).contains(&fold(x)));
            prop_assert!((fold(x + 0.01) - fold(x)).abs() <= 0.010_000_1);
        }

        #[test]
        fn unfolding_is_its_inverse(share in 0.0..=1.0_f64) {
            prop_assert!((fold(unfold(share)) - share).abs() < 1e-14);
        }
    }
}
