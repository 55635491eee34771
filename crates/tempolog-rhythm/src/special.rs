//! The tail of Fisher's distribution.

use libm::lgamma;

/// The regularised incomplete beta function, by its continued fraction (Lentz's method).
fn incomplete_beta(x: f64, a: f64, b: f64) -> f64 {
    if x <= 0.0 {
        return 0.0;
    }
    // The fraction converges quickly only below the mean.
    if x > (a + 1.0) / (a + b + 2.0) + 1e-12 {
        return 1.0 - incomplete_beta(1.0 - x, b, a);
    }
    let nonzero = |x: f64| if x.abs() < 1e-300 { 1e-300 } else { x };
    let (mut fraction, mut upper, mut lower) = (1.0, 1.0, 0.0);
    for step in 1..10_000 {
        let m = f64::from(step / 2);
        let above = if step % 2 == 0 { m * (b - m) } else { -(a + m) * (a + b + m) };
        let term = above * x / ((a + f64::from(step) - 1.0) * (a + f64::from(step)));
        lower = nonzero(1.0 + term * lower).recip();
        upper = nonzero(1.0 + term / upper);
        fraction *= upper * lower;
        if (upper * lower - 1.0).abs() < 1e-14 {
            break;
        }
    }
    let front = lgamma(a + b) - lgamma(a) - lgamma(b) + a * x.ln() + b * (-x).ln_1p();
    front.exp() / (a * fraction)
}

/// The chance that Fisher's F, with these degrees of freedom, exceeds `f`.
pub(crate) fn f_tail(f: f64, above: f64, below: f64) -> f64 {
    incomplete_beta(below / (below + above * f.max(0.0)), below / 2.0, above / 2.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tail_agrees_with_printed_tables() {
        for (f, above, below, tail) in [
            (161.448, 1.0, 1.0, 0.05),
            (4.1028, 2.0, 10.0, 0.05),
            (4.1027, 5.0, 20.0, 0.01),
            (1.9105, 10.0, 120.0, 0.05),
            (1.0, 7.0, 7.0, 0.5),
            (0.0, 3.0, 9.0, 1.0),
        ] {
            assert!((f_tail(f, above, below) / tail - 1.0).abs() < 1e-3, "{f} {above} {below}");
        }
    }
}
