//! Exact rational numbers that mostly cost no more than floats.
//!
//! Measurements are short decimals, and are mostly just compared. So a number is its nearest float,
//! with a big rational beside it only where that float does not tell which number is meant.
//! Arithmetic tries machine words first ([`decimal`]), and then big rationals ([`ratio`]).
//!
//! Invariant: `nearest` is correctly rounded and never -0 or NaN. Equal numbers thus have the same
//! bits there, whether or not they carry a ratio, which order and hashing rely on.

mod decimal;
mod ratio;

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::{Add, Mul, Neg, Sub};
use std::str::FromStr;
use std::sync::Arc;

use dashu_base::Gcd;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use self::ratio::Rounded;
use crate::Error;

/// An exact rational number.
///
/// A float stands for the shortest decimal that reads back to it, which is what a person wrote.
///
/// ```
/// use tempolog_polyhedra::Number;
///
/// let [a, b, c] = [0.3, 0.2, 0.1].map(|x| Number::from_f64(x).unwrap());
/// assert_eq!(&a - &b, c);
/// assert_eq!(c.checked_div(&a).unwrap().to_string(), "1/3");
/// ```
#[derive(Clone, Default)]
pub struct Number {
    /// Rounding keeps order, so numbers whose nearest floats differ compare as those do.
    nearest: f64,
    /// Absent when the number is the shortest decimal of `nearest`. Zero always is.
    ratio: Option<Arc<RBig>>,
}

impl Number {
    /// Zero.
    pub const ZERO: Self = Self { nearest: 0.0, ratio: None };
    /// One.
    pub const ONE: Self = Self { nearest: 1.0, ratio: None };

    /// The shortest decimal that reads back to `value`, or `None` if that is not finite.
    #[inline]
    pub fn from_f64(value: f64) -> Option<Self> {
        value.is_finite().then(|| Self::decimal(value))
    }

    /// The nearest float, which is infinite for a number beyond their range.
    #[inline]
    pub fn to_f64(&self) -> f64 {
        self.nearest
    }

    /// Whether it is zero.
    #[inline]
    pub fn is_zero(&self) -> bool {
        self.is(0.0)
    }

    /// Whether it is under zero.
    #[inline]
    pub fn is_negative(&self) -> bool {
        *self < Self::ZERO
    }

    /// The absolute value.
    #[must_use]
    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The quotient, or `None` if `divisor` is zero.
    pub fn checked_div(&self, divisor: &Self) -> Option<Self> {
        if divisor.is_zero() {
            None
        } else if divisor.is(1.0) || divisor.is(-1.0) || self.is_zero() {
            Some(self * divisor)
        } else {
            Some(self.combine(divisor, decimal::quotient, |a, b| a / b))
        }
    }

    /// Exactly the number that an unsigned decimal such as `1.25e-3` spells, however long it is.
    /// The caller bounds its length and its exponent.
    pub(crate) fn from_literal(text: &str) -> Option<Self> {
        let nearest: f64 = text.parse().ok()?;
        // Up to 15 digits, a decimal is the shortest one of its float.
        if text.len() <= 15 && nearest.is_normal() {
            return Some(Self::decimal(nearest));
        }
        let exact = ratio::from_literal(text)?;
        // A float may have two shortest decimals, equally near. The one that is printed must read
        // back to that float, though the type may mean the other.
        let is_printed_float = text.contains(['.', 'e'])
            && ratio::from_literal(&format!("{nearest:e}")).is_some_and(|short| short == exact);
        Some(if is_printed_float { Self::decimal(nearest) } else { Self::from_ratio(exact) })
    }

    /// The quotient by a coefficient, which is never zero.
    pub(crate) fn over(&self, coefficient: &Self) -> Self {
        self.checked_div(coefficient).unwrap_or_default()
    }

    /// The difference as a float, which is the nearest one for short decimals, and else has 12 digits
    /// right at least.
    pub(crate) fn less_to_f64(&self, other: &Self) -> f64 {
        let rough = self.nearest - other.nearest;
        let are_floats = self.ratio.is_none() && other.ratio.is_none();
        match are_floats.then(|| decimal::sum(self.nearest, -other.nearest)) {
            Some(Some(exact)) => exact,
            Some(None) if rough.is_normal() && rough.abs() > 1e-3 * self.nearest.abs() => rough,
            _ => (self - other).to_f64(),
        }
    }

    /// The numbers times one positive factor that makes them all whole.
    pub(crate) fn whole_multiples(numbers: &[Self]) -> Box<[IBig]> {
        let ratios: Vec<_> = numbers.iter().map(Self::to_ratio).collect();
        let common = ratios.iter().fold(UBig::ONE, |common, ratio| {
            let bottom = ratio.denominator();
            bottom / (&common).gcd(bottom) * common
        });
        ratios.iter().map(|ratio| &common / ratio.denominator() * ratio.numerator()).collect()
    }

    /// The shortest decimal of a finite float.
    #[inline]
    fn decimal(value: f64) -> Self {
        // Adding zero turns -0 into 0.
        Self { nearest: value + 0.0, ratio: None }
    }

    /// A quick test for 0, 1 or -1, which only shortcuts and [`is_zero`](Self::is_zero) rely on.
    #[inline]
    fn is(&self, value: f64) -> bool {
        self.nearest == value && self.ratio.is_none()
    }

    fn from_ratio(exact: RBig) -> Self {
        match ratio::to_f64(&exact) {
            Rounded::Shortest(nearest) => Self::decimal(nearest),
            Rounded::Near(nearest) => Self { nearest: nearest + 0.0, ratio: Some(Arc::new(exact)) },
        }
    }

    fn to_ratio(&self) -> Cow<'_, RBig> {
        self.ratio
            .as_deref()
            .map_or_else(|| Cow::Owned(ratio::from_f64(self.nearest)), Cow::Borrowed)
    }

    /// An operation by its `short` form, on decimals, if that is exact, and else by its `long` form.
    fn combine(
        &self,
        other: &Self,
        short: impl Fn(f64, f64) -> Option<f64>,
        long: impl Fn(&RBig, &RBig) -> RBig,
    ) -> Self {
        if self.ratio.is_none()
            && other.ratio.is_none()
            && let Some(result) = short(self.nearest, other.nearest)
        {
            return Self::decimal(result);
        }
        Self::from_ratio(long(&self.to_ratio(), &other.to_ratio()))
    }

    /// The order of two numbers that have the same nearest float.
    #[cold]
    fn cmp_exactly(&self, other: &Self) -> Ordering {
        match (&self.ratio, &other.ratio) {
            (Some(a), Some(b)) if Arc::ptr_eq(a, b) || a == b => Ordering::Equal,
            _ => self.to_ratio().cmp(&other.to_ratio()),
        }
    }
}

impl From<i32> for Number {
    fn from(value: i32) -> Self {
        Self::decimal(value.into())
    }
}

impl Ord for Number {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if self.nearest < other.nearest {
            Ordering::Less
        } else if self.nearest > other.nearest {
            Ordering::Greater
        } else if self.ratio.is_none() && other.ratio.is_none() {
            Ordering::Equal
        } else {
            self.cmp_exactly(other)
        }
    }
}

impl PartialOrd for Number {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Number {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Number {}

impl Hash for Number {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.nearest.to_bits().hash(state);
    }
}

impl Neg for &Number {
    type Output = Number;

    fn neg(self) -> Number {
        let ratio = self.ratio.as_deref().map(|ratio| Arc::new(-ratio));
        Number { nearest: 0.0 - self.nearest, ratio }
    }
}

impl Add for &Number {
    type Output = Number;

    fn add(self, other: Self) -> Number {
        if self.is_zero() {
            other.clone()
        } else if other.is_zero() {
            self.clone()
        } else {
            self.combine(other, decimal::sum, |a, b| a + b)
        }
    }
}

impl Sub for &Number {
    type Output = Number;

    fn sub(self, other: Self) -> Number {
        if self.is_zero() {
            -other
        } else if other.is_zero() {
            self.clone()
        } else {
            self.combine(other, |a, b| decimal::sum(a, -b), |a, b| a - b)
        }
    }
}

impl Mul for &Number {
    type Output = Number;

    fn mul(self, other: Self) -> Number {
        for (unit, rest) in [(self, other), (other, self)] {
            if unit.is(1.0) {
                return rest.clone();
            } else if unit.is(-1.0) {
                return -rest;
            } else if unit.is_zero() {
                return Number::ZERO;
            }
        }
        self.combine(other, decimal::product, |a, b| a * b)
    }
}

/// An integer or a fraction in lowest terms, such as `7/10`.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.to_ratio())
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Reads an integer, a fraction such as `7/10`, or a float.
impl FromStr for Number {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (top, bottom) = text.split_once('/').unwrap_or((text, "1"));
        let number = match (top.parse(), bottom.parse::<UBig>()) {
            (Ok(top), Ok(bottom)) if !bottom.is_zero() => {
                Some(Self::from_ratio(RBig::from_parts(top, bottom)))
            }
            _ => text.parse().ok().and_then(Self::from_f64),
        };
        number.ok_or_else(|| Error::NotANumber(text.to_owned()))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// Short decimals of every size, and floats with all their digits.
    fn float() -> impl Strategy<Value = f64> {
        let decimal =
            |(digits, exponent): (i64, i32)| format!("{digits}e{exponent}").parse().unwrap();
        prop_oneof![
            (-999i64..999, -4..3).prop_map(decimal),
            (-999_999_999_999_999i64..999_999_999_999_999, -25..5).prop_map(decimal),
            -10.0..10.0,
            proptest::num::f64::NORMAL,
        ]
    }

    /// Reads the standard library's digits, and so shares no code with the type under test.
    fn plain(value: f64) -> RBig {
        let text = value.to_string();
        let places = text.split_once('.').map_or(0, |(_, fraction)| fraction.len());
        RBig::from_parts(text.replace('.', "").parse().unwrap(), UBig::from(10u8).pow(places))
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn arithmetic_agrees_with_big_rationals(a in float(), b in float()) {
            let (x, y) = (Number::from_f64(a).unwrap(), Number::from_f64(b).unwrap());
            let (p, q) = (plain(a), plain(b));
            prop_assert_eq!((&x + &y).to_string(), (&p + &q).to_string());
            prop_assert_eq!((&x - &y).to_string(), (&p - &q).to_string());
            prop_assert_eq!((&x * &y).to_string(), (&p * &q).to_string());
            let quotient = (b != 0.0).then(|| (&p / &q).to_string());
            prop_assert_eq!(x.checked_div(&y).map(|n| n.to_string()), quotient);
        }

        #[test]
        fn a_detour_through_rationals_comes_back_to_the_same_float(a in float(), b in float()) {
            let (x, y) = (Number::from_f64(a).unwrap(), Number::from_f64(b).unwrap());
            let back = &(&x + &y) - &y;
            prop_assert_eq!(back.to_f64(), a);
            prop_assert_eq!(back.to_string().parse::<Number>().unwrap(), x);
        }
    }

    #[test]
    fn subnormal_numbers_are_rounded_once() {
        let spread = (1..2000u64)
            .map(|n| f64::from_bits(n.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (12 + n % 50)));
        for value in spread.chain([1.9501858799107e-308, 5e-324, f64::MIN_POSITIVE]) {
            assert_eq!(Number::from_ratio(plain(value)).to_f64(), value);
        }
    }

    #[test]
    fn numbers_that_floats_confuse_keep_their_order() {
        let tiny = Number::from_f64(1e-300).unwrap();
        assert!(&Number::ONE + &tiny > Number::ONE);
        assert!(&tiny * &tiny > Number::ZERO);
        assert!((-&(&tiny * &tiny)).is_negative());
        assert!("1/0".parse::<Number>().is_err());
    }
}
