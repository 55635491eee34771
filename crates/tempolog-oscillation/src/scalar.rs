//! The arithmetic that results are computed in.

/// A number type for results: `f64`, or an exact one.
///
/// Ties between samples are settled as if each were the shortest decimal that reads back to it, so
/// an exact type should read them that way too.
pub trait Scalar: Clone + PartialOrd {
    /// The number that a finite sample stands for.
    fn from_f64(sample: f64) -> Self;

    /// The sum.
    #[must_use]
    fn plus(&self, other: &Self) -> Self;

    /// The difference.
    #[must_use]
    fn minus(&self, other: &Self) -> Self;

    /// The product with a small ratio, whose denominator is positive.
    #[must_use]
    fn scaled(&self, numerator: i32, denominator: i32) -> Self;
}

impl Scalar for f64 {
    fn from_f64(sample: f64) -> Self {
        sample
    }

    fn plus(&self, other: &Self) -> Self {
        self + other
    }

    fn minus(&self, other: &Self) -> Self {
        self - other
    }

    fn scaled(&self, numerator: i32, denominator: i32) -> Self {
        self * f64::from(numerator) / f64::from(denominator)
    }
}

pub(crate) fn difference<N: Scalar>(to: f64, from: f64) -> N {
    N::from_f64(to).minus(&N::from_f64(from))
}

pub(crate) fn greater<N: Scalar>(left: N, right: N) -> N {
    if left < right { right } else { left }
}

pub(crate) fn lesser<N: Scalar>(left: N, right: N) -> N {
    if right < left { right } else { left }
}

pub(crate) fn magnitude<N: Scalar>(number: N) -> N {
    greater(number.scaled(-1, 1), number)
}
