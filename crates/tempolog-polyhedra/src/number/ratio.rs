//! Conversions between floats and big rationals.

use dashu_base::{BitTest, DivRem, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::decimal::Decimal;

/// The shortest decimal that reads back to a finite `value`.
pub(super) fn from_f64(value: f64) -> RBig {
    let (mut digits, mut exponent) = match Decimal::of(value) {
        Some(decimal) => (decimal.digits, -(decimal.places as i32)),
        None => shortest_digits(value),
    };
    while exponent < 0 && digits % 10 == 0 {
        (digits, exponent) = (digits / 10, exponent + 1);
    }
    let scale = match 10u128.checked_pow(exponent.unsigned_abs()) {
        Some(scale) => UBig::from(scale),
        None => UBig::from(10u8).pow(exponent.unsigned_abs() as usize),
    };
    if exponent < 0 {
        RBig::from_parts(digits.into(), scale)
    } else {
        RBig::from(IBig::from(digits) * scale)
    }
}

fn shortest_digits(value: f64) -> (i64, i32) {
    let mut buffer = ryu::Buffer::new();
    let text = buffer.format_finite(value.abs());
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = whole.bytes().chain(fraction.bytes());
    let digits = digits.fold(0i64, |sum, digit| sum * 10 + i64::from(digit - b'0'));
    let exponent = exponent.parse().unwrap_or(0) - fraction.len() as i32;
    (if value < 0.0 { -digits } else { digits }, exponent)
}

/// The nearest float, and whether the ratio is known to be that float's shortest decimal.
pub(super) fn to_f64(ratio: &RBig) -> (f64, bool) {
    let small = |n: i64| n.unsigned_abs() < 1 << 53;
    if let (Ok(top), Ok(bottom)) =
        (i64::try_from(ratio.numerator()), i64::try_from(ratio.denominator()))
        && small(top)
        && small(bottom)
    {
        let nearest = top as f64 / bottom as f64;
        let same = |decimal: Decimal| {
            10i128.pow(decimal.places).checked_mul(top.into())
                == Some(i128::from(decimal.digits) * i128::from(bottom))
        };
        return (nearest, Decimal::of(nearest).is_some_and(same));
    }
    let size = round_to_nearest(ratio.numerator().unsigned_abs(), ratio.denominator());
    (if *ratio.numerator() < IBig::ZERO { -size } else { size }, false)
}

fn round_to_nearest(top: UBig, bottom: &UBig) -> f64 {
    let shift = 62 + bottom.bit_len() as isize - top.bit_len() as isize;
    let (quotient, remainder) = if shift >= 0 {
        (top << shift.unsigned_abs()).div_rem(bottom)
    } else {
        top.div_rem(bottom << shift.unsigned_abs())
    };
    // The last bit remembers a remainder, so that the cast rounds as the whole quotient would.
    let bits = u64::try_from(&quotient).unwrap_or(u64::MAX) | u64::from(!remainder.is_zero());
    let shift = shift.clamp(-2000, 2000) as i32;
    bits as f64 * 2f64.powi(-shift / 2) * 2f64.powi(shift / 2 - shift)
}
