//! A synthetic plate of luminescence recordings, as a long table. No measurement went into it.
//!
//! Its wells have what real ones do: a baseline that decays, a rhythm that fades, correlated noise,
//! whole counts and a few spikes.

use std::f64::consts::TAU;
use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

/// The name, mean period and relative amplitude of each row of the plate.
const GENOTYPES: [(&str, f64, f64); 3] =
    [("WT", 24.0, 1.0), ("short", 21.5, 0.8), ("null", 24.0, 0.0)];
const WELLS_PER_ROW: u64 = 6;
const READINGS: u32 = 241;
const HOURS_PER_READING: f64 = 0.5;

pub(super) fn table() -> String {
    let mut text = String::from("well,genotype,time (h),luminescence (counts/s)\n");
    for (row, (letter, (genotype, mean_period, strength))) in (0..).zip(('A'..).zip(GENOTYPES)) {
        for column in 1..=WELLS_PER_ROW {
            let mut random = Xoshiro256PlusPlus::seed_from_u64(row * WELLS_PER_ROW + column);
            let mut normal = || random.sample::<f64, _>(StandardNormal);
            let (period, first_peak) = (mean_period + 0.3 * normal(), 9.0 + 0.7 * normal());
            let (gain, mut noise) = (100.0 + 10.0 * normal(), 0.0);
            for reading in 0..READINGS {
                let time = f64::from(reading) * HOURS_PER_READING;
                let wave =
                    strength * (TAU * (time - first_peak) / period).cos() * (-time / 90.0).exp();
                let baseline = 4.0 + 2.5 * (-time / 50.0).exp();
                noise = 0.5 * noise + 0.1 * normal();
                let spike = if normal() > 2.7 { 1.5 } else { 0.0 };
                let counts = (gain * (baseline + wave + noise + spike)).round();
                // Writing to a string cannot fail.
                let _ = writeln!(text, "{letter}{column},{genotype},{time},{counts}");
            }
        }
    }
    text
}
