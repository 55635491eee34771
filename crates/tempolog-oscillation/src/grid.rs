//! Short decimals as integers.
//!
//! Measured data have few digits and many ties. On a common decimal grid they add and compare
//! exactly in machine integers, which is far cheaper than in rationals.

/// The multiples of a power of ten.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    ticks_per_unit: f64,
}

/// Up to 15 digits, distinct decimals are distinct `f64`s. This leaves room for a difference.
const MOST_TICKS: f64 = 4e14;

impl Grid {
    /// The finest grid that reaches `magnitude`.
    pub(crate) fn reaching(magnitude: f64) -> Self {
        let mut ticks_per_unit = 1.0;
        // 1e22 is the last power of ten that an `f64` holds exactly.
        while ticks_per_unit < 1e22 && magnitude * ticks_per_unit * 10.0 <= MOST_TICKS {
            ticks_per_unit *= 10.0;
        }
        Self { ticks_per_unit }
    }

    /// The sample's shortest decimal in ticks, if it lies on the grid.
    #[inline]
    pub(crate) fn ticks(self, sample: f64) -> Option<i64> {
        Some(self.ticks_or_nan(sample)).filter(|ticks| !ticks.is_nan()).map(|ticks| ticks as i64)
    }

    /// The same as a float, which is NaN if the sample is off the grid. It has no branch.
    #[inline(always)]
    pub(crate) fn ticks_or_nan(self, sample: f64) -> f64 {
        // Floats of this size are whole numbers, so adding it rounds.
        const WHOLE: f64 = (3_u64 << 51) as f64;
        let ticks = sample * self.ticks_per_unit + WHOLE - WHOLE;
        if (ticks.abs() <= MOST_TICKS) & (ticks / self.ticks_per_unit == sample) {
            ticks
        } else {
            f64::NAN
        }
    }

    /// The `f64` whose shortest decimal is so many ticks.
    #[inline]
    pub(crate) fn sample(self, ticks: i64) -> f64 {
        ticks as f64 / self.ticks_per_unit
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_short_decimals_lie_on_the_grid() {
        let grid = Grid::reaching(1.0);
        let [a, b] = [0.3, -0.2].map(|sample| grid.ticks(sample).unwrap());
        assert_eq!(grid.sample(a + b), 0.1);
        assert_eq!([0.1 + 0.2, 1e-30, 1e30, f64::NAN].map(|sample| grid.ticks(sample)), [None; 4]);
    }
}
