//! The value of a point that is at no distance from its goal, and yet misses it.
//!
//! It ranks after 0 and before every real distance, so a search needs no second number for it.

/// What such a point evaluates to.
pub const VALUE: f64 = f64::MIN_POSITIVE;

/// Whether `value` is [`VALUE`], or the sum of several, one for each part of an objective.
pub fn is(value: f64) -> bool {
    value > 0.0 && value <= 1e6 * VALUE
}

/// `value` as a distance, in which a near miss is 0.
pub fn distance(value: f64) -> f64 {
    if is(value) { 0.0 } else { value }
}
