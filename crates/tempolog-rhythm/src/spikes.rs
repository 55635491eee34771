//! Lone outliers, such as cosmic rays on a camera.

use crate::series::{median, quantile};

/// The place of each spike, and the median of the five samples around it.
pub(crate) fn spikes(times: &[f64], values: &[f64]) -> Vec<(usize, f64)> {
    if values.len() < 16 {
        return Vec::new();
    }
    let mut jumps: Vec<f64> = values.windows(2).map(|pair| (pair[1] - pair[0]).abs()).collect();
    jumps.retain(|&jump| jump > 0.0);
    // Five standard deviations of white noise.
    let limit = 3.07 * quantile(&mut jumps, 0.75);
    let mut spikes = Vec::new();
    for (i, &value) in values.iter().enumerate() {
        let first = i.saturating_sub(2).min(values.len() - 5);
        let mut near: [f64; 5] = std::array::from_fn(|k| values[first + k]);
        if near.iter().all(|other| (other - value).abs() <= limit) {
            continue;
        }
        near.sort_by(f64::total_cmp);
        // At a smooth peak the values fall further below the median than they rise above it.
        let spread = if value > near[2] { near[2] - near[0] } else { near[4] - near[2] };
        let abruptness = if i == first + 2 { 2.0 } else { 8.0 };
        if (value - near[2]).abs() > limit.max(abruptness * spread) {
            spikes.push((i, near[2]));
        }
    }
    if are_pulses(times, &spikes) { Vec::new() } else { spikes }
}

/// Whether the spikes come so regularly that they are the rhythm.
fn are_pulses(times: &[f64], spikes: &[(usize, f64)]) -> bool {
    let apart = spikes.windows(2).filter(|pair| pair[1].0 > pair[0].0 + 1);
    let mut waits: Vec<f64> = apart.map(|pair| times[pair[1].0] - times[pair[0].0]).collect();
    let usual = median(&mut waits);
    let regular = waits.iter().filter(|&wait| (wait - usual).abs() < 0.13 * usual).count();
    regular >= 3 && 4 * regular >= 3 * waits.len() && waits.iter().sum::<f64>() > 0.51
}
