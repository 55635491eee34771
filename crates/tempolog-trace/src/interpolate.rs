//! Values between samples.

use crate::Trace;

impl Trace {
    /// The trace with a point at each of `times`, interpolated linearly where it has none.
    ///
    /// Times outside the trace are ignored. If any point is added, slopes follow from the values.
    #[must_use]
    pub fn with_times(&self, times: &[f64]) -> Self {
        let old = self.times();
        let next = |time: f64| old.partition_point(|&known| known < time);
        let is_new = |&time: &f64| (1..old.len()).contains(&next(time)) && old[next(time)] != time;
        let mut added: Vec<f64> = times.iter().copied().filter(is_new).collect();
        if added.is_empty() {
            return self.clone();
        }
        added.sort_by(f64::total_cmp);
        added.dedup();
        let merged = |values: &[f64], value_at: &dyn Fn(usize, f64) -> f64| {
            let (mut all, mut copied) = (Vec::with_capacity(values.len() + added.len()), 0);
            for &time in &added {
                let point = next(time);
                all.extend(&values[copied..point]);
                all.push(value_at(point, time));
                copied = point;
            }
            all.extend(&values[copied..]);
            all
        };
        self.with_columns(merged(old, &|_, time| time), |signal| {
            let values = signal.values();
            merged(values, &|point, time| between(old, values, [point - 1, point], time))
        })
    }
}

/// Replaces each NaN by the line between its neighbours. Both ends are numbers.
pub(crate) fn fill_gaps(times: &[f64], values: &[f64]) -> Vec<f64> {
    let (mut filled, mut last) = (values.to_vec(), 0);
    for known in (1..values.len()).filter(|&point| !values[point].is_nan()) {
        for point in last + 1..known {
            filled[point] = between(times, values, [last, known], times[point]);
        }
        last = known;
    }
    filled
}

/// The result never leaves the range of the two values, so it makes no peak of its own.
fn between(times: &[f64], values: &[f64], [from, to]: [usize; 2], time: f64) -> f64 {
    let share = (time - times[from]) / (times[to] - times[from]);
    let (start, end) = (values[from], values[to]);
    (start + share * (end - start)).max(start.min(end)).min(start.max(end))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_missing_inner_times_are_added() {
        let trace = Trace::new(vec![0.0, 4.0, 5.0], [("A", vec![0.0, 8.0, 8.0])]).unwrap();
        let finer = trace.with_times(&[4.5, 1.0, 4.0, 1.0, 2.0, -1.0, 6.0, f64::NAN]);
        assert_eq!(finer.times(), [0.0, 1.0, 2.0, 4.0, 4.5, 5.0]);
        assert_eq!(finer.signals()[0].values(), [0.0, 2.0, 4.0, 8.0, 8.0, 8.0]);
    }
}
