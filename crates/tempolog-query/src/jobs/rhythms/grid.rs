//! Series on common times, so that they can be averaged or drawn as the rows of a map.

use tempolog_trace::Observations;

/// A picture resolves no more times than this.
const MOST_TIMES: usize = 400;
/// A gap of over this many of a series' usual steps is left open.
const LONGEST_BRIDGE: f64 = 2.5;

/// Evenly spaced times over all the series, as dense as the densest of them if that can be seen.
pub(super) fn common_times<'a>(all: impl Iterator<Item = &'a Observations> + Clone) -> Vec<f64> {
    let ends =
        all.clone().filter_map(|series| Some((*series.times().first()?, *series.times().last()?)));
    let Some((first, last)) = ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) else {
        return Vec::new();
    };
    let step = all.filter_map(|series| usual_step(series.times())).fold(f64::INFINITY, f64::min);
    let steps = (((last - first) / step).round() as usize).clamp(1, MOST_TIMES);
    (0..=steps).map(|at| first + (last - first) * at as f64 / steps as f64).collect()
}

/// A series at each of `grid`, with NaN where it was not recorded.
///
/// That is the mean of the values that are nearest to that time, so replicates and dense samples are
/// averaged. With none, it is on the line between the two neighbours.
pub(super) fn resampled(series: &Observations, grid: &[f64]) -> Vec<f64> {
    let (times, values) = (series.times(), series.values());
    let reach = grid.get(1).map_or(0.0, |second| (second - grid[0]) / 2.0);
    let longest = LONGEST_BRIDGE * usual_step(times).unwrap_or(0.0);
    let at = |&time: &f64| {
        let [from, to] =
            [time - reach, time + reach].map(|end| times.partition_point(|&t| t < end));
        if from < to {
            return values[from..to].iter().sum::<f64>() / (to - from) as f64;
        }
        if from == 0 || to == times.len() || times[to] - times[from - 1] > longest {
            return f64::NAN;
        }
        let share = (time - times[from - 1]) / (times[to] - times[from - 1]);
        values[from - 1] + share * (values[to] - values[from - 1])
    };
    grid.iter().map(at).collect()
}

/// The median step between different times.
fn usual_step(times: &[f64]) -> Option<f64> {
    let mut steps: Vec<f64> =
        times.array_windows().map(|[a, b]| b - a).filter(|&step| step > 0.0).collect();
    let middle = steps.len().checked_sub(1)? / 2;
    Some(*steps.select_nth_unstable_by(middle, f64::total_cmp).1)
}
