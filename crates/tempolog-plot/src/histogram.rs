//! Counting values into bins with round edges.

use crate::Chart;
use crate::axis::{Axis, round_step};
use crate::chart::Kind;

const MOST_BINS: f64 = 60.0;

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
    let mut values: Vec<f64> = values.iter().copied().filter(|value| value.abs() < 1e300).collect();
    values.sort_by(f64::total_cmp);
    let (Some(&low), Some(&high)) = (values.first(), values.last()) else { return Vec::new() };
    let (width, origin) = width_and_origin(&values);
    // 0.3 / 0.1 is just under 3, but belongs in the bin that starts at 0.3.
    let bin = |value: f64| ((value - origin) / width + 1e-9).floor() as i64;
    let first = bin(low) - 1;
    let mut counts = vec![0; (bin(high) - first + 2) as usize];
    values.iter().for_each(|&value| counts[(bin(value) - first) as usize] += 1);
    let edge = |bin: i64| origin + bin as f64 * width;
    (first..).zip(counts).map(|(bin, count)| (edge(bin), edge(bin + 1), count)).collect()
}

/// The width of the bins of some sorted values, and one of their edges.
fn width_and_origin(values: &[f64]) -> (f64, f64) {
    let Axis { low, high, .. } = Axis::covering(values.iter().copied(), false);
    let (range, count) = (high - low, values.len());
    // Half of what Freedman and Diaconis advise, since it is then rounded up. Outliers do not move it.
    let advised = (values[3 * count / 4] - values[count / 4]) / (count as f64).cbrt();
    let least = advised.clamp(range / MOST_BINS, range / 10.0);
    let round = round_step(least);
    let Some(step) = grid(values, range) else { return (round, 0.0) };
    // Periods fall on the sampling grid. Bins that hold unequal numbers of its steps make a comb.
    let is_whole = |ratio: f64| (ratio - ratio.round()).abs() < 1e-6;
    let steps = if range / step <= MOST_BINS / 2.0 { 1.0 } else { (least / step).ceil() };
    if steps > 20.0 || (steps > 3.0 && is_whole(round / step) && is_whole(low / step)) {
        (round, 0.0)
    } else {
        (steps * step, low - step / 2.0)
    }
}

/// The step of a coarse grid on which all the sorted values lie, to within their rounding.
fn grid(values: &[f64], range: f64) -> Option<f64> {
    let gaps = values.windows(2).map(|pair| pair[1] - pair[0]);
    let least_gap = gaps.filter(|&gap| gap > range / 2000.0).reduce(f64::min)?;
    let mut steps = (1..=4).map(|parts| range / (range / least_gap * f64::from(parts)).round());
    steps.find(|step| {
        let mut counts = values.iter().map(|value| (value - values[0]) / step);
        range / step > 2.5 && counts.all(|count| (count - count.round()).abs() < 0.01)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_step_of_a_coarse_grid_has_a_bin_centred_on_it() {
        let values = [[21.0, 23.0, 25.0, 25.0, 27.0, f64::NAN]; 20].concat();
        let found = bins(&[&values[..], &[99.0]].concat());
        assert_eq!(
            found[1..5],
            [(20.0, 22.0, 20), (22.0, 24.0, 20), (24.0, 26.0, 40), (26.0, 28.0, 20)]
        );
    }

    #[test]
    fn evenly_spread_values_make_no_comb() {
        for (step, count) in [(0.25, 48), (1.0 / 3.0, 60), (0.1, 400), (0.25, 300)] {
            let written = |at: i32| (f64::from(at) * step * 1e4).round() / 1e4;
            let found = bins(&(0..count).map(written).collect::<Vec<_>>());
            let full = &found[1..found.len() - 2];
            assert!(full.iter().all(|bin| bin.2 == full[0].2), "{found:?}");
        }
    }
}
