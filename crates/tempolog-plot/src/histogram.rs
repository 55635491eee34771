//! Counting values into bins with round edges.

use crate::Chart;
use crate::axis::{Axis, round_step};
use crate::chart::Kind;

impl Chart {
    /// The distribution of the finite values. A bin holds its lower edge, unless the values lie
    /// on a coarse grid: each then has a bar centred on it.
    pub fn histogram(label: impl Into<String>, values: &[f64]) -> Self {
        let corners = bins(values)
            .into_iter()
            .flat_map(|(from, to, count)| [[from, 0.0], [to, count as f64]]);
        Self::new(label, "Count").mark("", Kind::Columns, corners.collect())
    }
}

/// The edges and count of each bin of a [histogram](Chart::histogram), with an empty one at either end.
pub fn bins(values: &[f64]) -> Vec<(f64, f64, usize)> {
    let values: Vec<f64> = values.iter().copied().filter(|value| value.abs() < 1e300).collect();
    if values.is_empty() {
        return Vec::new();
    }
    let Axis { low, high, .. } = Axis::covering(values.iter().copied(), false);
    let wanted = (3.0 * (values.len() as f64).sqrt()).clamp(10.0, 60.0);
    let width = round_step((high - low) / wanted);
    // Periods fall on the sampling grid, and bins finer than that grid would make a comb.
    let on_grid =
        |step: f64| values.iter().all(|value| (value / step - (value / step).round()).abs() < 1e-6);
    let coarser = std::iter::successors(Some(width), |width| Some(round_step(width * 1.5)));
    let width = coarser
        .take(4)
        .filter(|&step| on_grid(step) && 2.0 * step <= high - low)
        .last()
        .unwrap_or(width);
    // 0.3 / 0.1 is just under 3, but belongs in the bin that starts at 0.3.
    let bin = |value: f64| (value / width + 1e-9).floor() as i64;
    let first = bin(low) - 1;
    let mut counts = vec![0; (bin(high) - first + 2) as usize];
    values.iter().for_each(|&value| counts[(bin(value) - first) as usize] += 1);
    let edge = |bin: i64| (bin as f64 - if on_grid(width) { 0.5 } else { 0.0 }) * width;
    let edges: Vec<f64> = (first..).take(counts.len() + 1).map(edge).collect();
    edges.windows(2).zip(counts).map(|(edges, count)| (edges[0], edges[1], count)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bins_follow_the_sampling_grid() {
        let values = [[22.0, 23.0, 24.0, 24.0, 25.0, f64::NAN]; 20].concat();
        let counts: Vec<_> =
            bins(&values).into_iter().map(|(from, _, count)| (from + 0.5, count)).collect();
        assert_eq!(counts, [(21.0, 0), (22.0, 20), (23.0, 20), (24.0, 40), (25.0, 20), (26.0, 0)]);
    }
}
