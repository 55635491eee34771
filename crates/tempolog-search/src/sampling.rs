//! Random perturbations, and the statistics of a stream of values.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::Error;
use crate::error::require;

/// The distribution of one parameter around its nominal value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Perturbation {
    mean: f64,
    variation: f64,
    logarithmic: bool,
}

/// The share of the mean that is left of a normal draw of the wrong sign.
const ALMOST_NOTHING: f64 = 1e-10;

impl Perturbation {
    /// Normal, with this mean and coefficient of variation. A draw never changes sign: one that
    /// would becomes 10⁻¹⁰ of the mean.
    pub fn normal(mean: f64, variation: f64) -> Result<Self, Error> {
        require(mean.is_finite(), "a perturbed value must be finite")?;
        let valid = (0.0..=1e6).contains(&variation);
        require(valid, "a coefficient of variation must be between 0 and a million")?;
        Ok(Self { mean, variation, logarithmic: false })
    }

    /// Log-normal, with this mean and coefficient of variation.
    pub fn log_normal(mean: f64, variation: f64) -> Result<Self, Error> {
        Ok(Self { logarithmic: true, ..Self::normal(mean, variation)? })
    }

    /// `count` points, made on demand, whose coordinates are drawn independently.
    pub fn sample(of: &[Self], count: usize, seed: u64) -> impl ExactSizeIterator<Item = Vec<f64>> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        (0..count)
            .map(move |_| of.iter().map(|one| one.at(random.sample(StandardNormal))).collect())
    }

    fn at(self, deviate: f64) -> f64 {
        if self.logarithmic {
            let variance = self.variation.powi(2).ln_1p();
            self.mean * (variance.sqrt() * deviate - variance / 2.0).exp()
        } else {
            self.mean * (1.0 + self.variation * deviate).max(ALMOST_NOTHING)
        }
    }
}

/// The mean and variance of a stream of finite values, in constant memory (Welford's method).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Moments {
    count: u64,
    mean: f64,
    squares: f64,
}

impl Moments {
    /// Takes in one value.
    pub fn add(&mut self, value: f64) {
        self.count += 1;
        let offset = value - self.mean;
        self.mean += offset / self.count as f64;
        self.squares += offset * (value - self.mean);
    }

    /// How many values there were.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Their mean; NaN without any.
    pub fn mean(&self) -> f64 {
        if self.count == 0 { f64::NAN } else { self.mean }
    }

    /// Their unbiased variance; NaN with fewer than two.
    pub fn variance(&self) -> f64 {
        if self.count < 2 { f64::NAN } else { self.squares / (self.count - 1) as f64 }
    }

    /// Half the width of Student's 95% interval for the mean; infinite with fewer than two values.
    pub fn margin(&self) -> f64 {
        if self.count < 2 {
            return f64::INFINITY;
        }
        student_quantile(self.count - 1) * (self.variance() / self.count as f64).sqrt()
    }
}

/// The 97.5% quantile of Student's distribution, within 0.2%: a table, then its series in 1/ν.
fn student_quantile(freedom: u64) -> f64 {
    const FIRST: [f64; 4] = [12.7062, 4.3027, 3.1824, 2.7764];
    let inverse = 1.0 / freedom as f64;
    let series = 1.959_964 + inverse * (2.372_27 + inverse * (2.8225 + inverse * 2.5558));
    FIRST.get(freedom as usize - 1).copied().unwrap_or(series)
}
