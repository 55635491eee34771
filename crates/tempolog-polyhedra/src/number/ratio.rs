//! Conversions between floats, decimal text and big rationals.
//!
//! Invariant: a conversion to a rational is exact, and one to a float gives the nearest.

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

/// The value of an unsigned decimal such as `1.25e-3`.
pub(super) fn from_literal(text: &str) -> Option<RBig> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits: IBig = [whole, fraction].concat().parse().ok()?;
    let exponent = exponent.parse::<isize>().ok()? - fraction.len() as isize;
    let scale = UBig::from(10u8).pow(exponent.unsigned_abs());
    Some(if exponent < 0 { RBig::from_parts(digits, scale) } else { RBig::from(digits * scale) })
}

/// The digits and the power of ten of the shortest decimal that reads back to `value`.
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

/// The float that is nearest to a ratio.
pub(super) enum Rounded {
    /// The ratio is this float's shortest decimal, so the float can stand for it.
    Shortest(f64),
    /// The ratio may be another number, and must be kept.
    Near(f64),
}

pub(super) fn to_f64(ratio: &RBig) -> Rounded {
    let small = |n: i64| n.unsigned_abs() < 1 << 53;
    if let (Ok(top), Ok(bottom)) =
        (i64::try_from(ratio.numerator()), i64::try_from(ratio.denominator()))
        && small(top)
        && small(bottom)
    {
        // Both are exact as floats, so their quotient is rounded only once.
        let nearest = top as f64 / bottom as f64;
        let same = |decimal: Decimal| {
            10i128.pow(decimal.places).checked_mul(top.into())
                == Some(i128::from(decimal.digits) * i128::from(bottom))
        };
        let is_shortest = Decimal::of(nearest).is_some_and(same);
        return if is_shortest { Rounded::Shortest(nearest) } else { Rounded::Near(nearest) };
    }
    let size = round_to_nearest(ratio.numerator().unsigned_abs(), ratio.denominator());
    Rounded::Near(if *ratio.numerator() < IBig::ZERO { -size } else { size })
}

fn round_to_nearest(top: UBig, bottom: &UBig) -> f64 {
    // Scaled so that the quotient has 62 or 63 bits: more than a float keeps, and within a word.
    let shift = 62 + bottom.bit_len() as isize - top.bit_len() as isize;
    let (quotient, remainder) = if shift >= 0 {
        (top << shift.unsigned_abs()).div_rem(bottom)
    } else {
        top.div_rem(bottom << shift.unsigned_abs())
    };
    // The last bit remembers a remainder, so that the cast rounds as the whole quotient would.
    let bits = u64::try_from(&quotient).unwrap_or(u64::MAX) | u64::from(!remainder.is_zero());
    // A subnormal float keeps fewer than 53 bits, so the cast and the scaling would round twice.
    // Such floats are the multiples of 2^-1074, and their bits are the multiplier.
    if bits.bit_len() as isize - shift <= -1022 {
        let dropped = (shift - 1074).min(64);
        let (kept, rest) = (u128::from(bits) >> dropped, u128::from(bits) % (1 << dropped));
        let rounds_up = rest + kept % 2 > 1 << (dropped - 1);
        return f64::from_bits(kept as u64 + u64::from(rounds_up));
    }
    let shift = shift.clamp(-2000, 2000) as i32;
    // In two halves, since the whole power of two may be beyond the range of floats.
    bits as f64 * 2f64.powi(-shift / 2) * 2f64.powi(shift / 2 - shift)
}
