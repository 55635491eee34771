//! Wells of a plate, as a luminometer would record them.

use std::f64::consts::TAU;

/// Half-hourly times, and for each well a fading rhythm of 21 to 28 hours on a falling baseline,
/// with noise. `amplitude` is that of the rhythm, in widths of the noise.
pub fn plate(wells: usize, points: usize, amplitude: f64) -> (Vec<f64>, Vec<Vec<f64>>) {
    let times: Vec<f64> = (0..points).map(|point| point as f64 / 2.0).collect();
    // Knuth's linear congruential generator, so that no dependency can change the input.
    let mut state = 1_u64;
    let mut uniform = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 11) as f64 / (1_u64 << 53) as f64
    };
    let well = |_| {
        let (period, phase) = (21.0 + 7.0 * uniform(), uniform());
        let value = |time: &f64| {
            let fading = (-4.0 * time / points as f64).exp();
            fading * (5.0 + amplitude * (TAU * (time / period - phase)).cos()) + uniform()
        };
        times.iter().map(value).collect()
    };
    let wells = (0..wells).map(well).collect();
    (times, wells)
}
