//! Exact arithmetic on short decimals, carried out in machine words.
//!
//! No two decimals of 15 digits or fewer read as the same `f64`. So a result of that length is the
//! shortest decimal of its nearest float, and needs no other storage.
//!
//! Invariant: each operation gives the exact result or `None`. Floats only guess, and integers check.

/// All that floats hold exactly.
const POWERS_OF_TEN: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];

/// Digits stay under 2^48, so that the sum of two still has 15 digits at most.
const DIGIT_BITS: i32 = 48;

/// The number `digits / 10^places`.
#[derive(Clone, Copy)]
pub(super) struct Decimal {
    pub(super) digits: i64,
    pub(super) places: u32,
}

impl Decimal {
    /// The decimal that `value` stands for, if it is short.
    pub(super) fn of(value: f64) -> Option<Self> {
        Self::near(value).filter(|decimal| decimal.to_f64() == value)
    }

    /// A short decimal close to `value`, unless that is too large.
    fn near(value: f64) -> Option<Self> {
        places_for(value).map(|places| Self::rounded(value, places))
    }

    fn rounded(value: f64, places: u32) -> Self {
        let scaled = value * POWERS_OF_TEN[places as usize];
        Self { digits: (scaled + 0.5f64.copysign(scaled)) as i64, places }
    }

    /// The nearest float, since both operands are exact and a division rounds once.
    fn to_f64(self) -> f64 {
        self.digits as f64 / POWERS_OF_TEN[self.places as usize]
    }

    /// Whether it is exactly `a · b`. An overflow counts as no.
    fn is_product_of(self, a: Self, b: Self) -> bool {
        let scale =
            (a.places + b.places).checked_sub(self.places).and_then(|n| 10i128.checked_pow(n));
        let scaled = scale.and_then(|scale| scale.checked_mul(self.digits.into()));
        scaled == Some(i128::from(a.digits) * i128::from(b.digits))
    }
}

/// The most decimal places at which a number of this size keeps its digits in range.
fn places_for(size: f64) -> Option<u32> {
    // The size is under 2^exponent.
    let exponent = ((size.to_bits() >> 52) & 0x7ff) as i32 - 1022;
    // 77/256 is just under log10(2).
    u32::try_from(DIGIT_BITS - exponent).ok().map(|bits| (bits * 77 / 256).min(22))
}

pub(super) fn sum(a: f64, b: f64) -> Option<f64> {
    let places = places_for(a.abs().max(b.abs()))?;
    // Both are written to the same places, so that their digits can be added.
    let (left, right) = (Decimal::rounded(a, places), Decimal::rounded(b, places));
    (left.to_f64() == a && right.to_f64() == b)
        .then(|| Decimal { digits: left.digits + right.digits, places }.to_f64())
}

pub(super) fn product(a: f64, b: f64) -> Option<f64> {
    let guess = Decimal::near(a * b)?;
    guess.is_product_of(Decimal::of(a)?, Decimal::of(b)?).then(|| guess.to_f64())
}

pub(super) fn quotient(a: f64, b: f64) -> Option<f64> {
    let guess = Decimal::near(a / b)?;
    Decimal::of(a)?.is_product_of(guess, Decimal::of(b)?).then(|| guess.to_f64())
}
