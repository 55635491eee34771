//! The noise filters, which drop minor peaks.

use tempolog_trace::{Signal, Trace};

use crate::Method;
use crate::cycles::Cycles;

/// The trace on the turns that remain of these signals, with new slopes.
///
/// At a point kept for another signal, a signal lies on the line between its own two neighbouring
/// turns: its measured value there would bring back the peaks that were dropped.
pub(crate) fn filter(trace: &Trace, signals: &[&Signal], method: Method) -> Option<Trace> {
    let times = trace.times();
    let turns_of = |signal: &&Signal| match method {
        Method::Rhythm => {
            let cycles = Cycles::of(times, signal.values());
            let guide = cycles.guide(signal.values());
            (cycles.points, guide)
        }
        _ => (main_turns(signal, method), None),
    };
    let (turns, guides): (Vec<Vec<usize>>, Vec<_>) = signals.iter().map(turns_of).unzip();
    let mut points = turns.concat();
    points.extend([0, times.len() - 1]);
    points.sort_unstable();
    points.dedup();
    let on_points = |values: Vec<&[f64]>| {
        let columns = signals.iter().zip(values).zip(&turns).map(|((signal, values), turns)| {
            let value = |&point: &usize| between_turns(times, values, turns, point);
            (signal.name(), points.iter().map(value).collect())
        });
        Trace::new(points.iter().map(|&point| times[point]).collect(), columns).ok()
    };
    let filtered = on_points(signals.iter().map(|signal| signal.values()).collect())?;
    if guides.iter().all(Option::is_none) {
        return Some(filtered);
    }
    // Peaks are told by slopes, so these keep one in each cycle whatever the values do.
    let guided = signals
        .iter()
        .zip(&guides)
        .map(|(signal, guide)| guide.as_deref().unwrap_or(signal.values()));
    filtered.with_slopes_of(&on_points(guided.collect())?)
}

fn between_turns(times: &[f64], values: &[f64], turns: &[usize], point: usize) -> f64 {
    let Err(after) = turns.binary_search(&point) else { return values[point] };
    let (from, to) = (turns[after - 1], turns[after]);
    let share = (times[point] - times[from]) / (times[to] - times[from]);
    let (from, to) = (values[from], values[to]);
    (from + (to - from) * share).clamp(from.min(to), from.max(to))
}

/// A peak with the lowest trough between it and the next peak that remains.
#[derive(Clone, Copy)]
struct Hill {
    peak: usize,
    trough: usize,
}

/// A signal's peaks and troughs, from which peaks are being dropped.
struct Relief<'a> {
    values: &'a [f64],
    first_trough: Option<usize>,
    hills: Vec<Hill>,
}

/// The points of the peaks and troughs that remain, and both ends, in order.
fn main_turns(signal: &Signal, method: Method) -> Vec<usize> {
    let (values, slopes) = (signal.values(), signal.slopes());
    let mut turns = (1..values.len()).filter(|&at| (slopes[at - 1] < 0.0) != (slopes[at] < 0.0));
    let first_trough = if slopes[0] < 0.0 { turns.next() } else { None };
    // The last slope is 0, so every peak has a trough after it.
    let hills: Vec<Hill> =
        std::iter::from_fn(|| Some(Hill { peak: turns.next()?, trough: turns.next()? })).collect();
    let mut relief = Relief { values, first_trough, hills: Vec::new() };
    match method {
        Method::MainPeaks(factor) => {
            hills.into_iter().for_each(|hill| relief.contest(hill, factor))
        }
        Method::RelativeProminence(percentage) => {
            let low = values.iter().copied().fold(f64::INFINITY, f64::min);
            let high = values.iter().copied().fold(low, f64::max);
            relief.keep_prominent(&hills, (high - low) * percentage / 100.0);
        }
        Method::Prominence(least) => relief.keep_prominent(&hills, least),
        _ => relief.hills = hills,
    }
    let inner = relief.hills.iter().flat_map(|hill| [hill.peak, hill.trough]);
    let mut points = vec![0];
    points.extend(relief.first_trough.into_iter().chain(inner).chain([values.len() - 1]));
    points.dedup();
    points
}

impl Relief<'_> {
    /// Drops a hill's peak, and the higher of the two troughs that then adjoin.
    fn flatten(&mut self, hill: Hill) {
        let trough = match self.hills.last_mut() {
            Some(previous) => &mut previous.trough,
            None => self.first_trough.get_or_insert(hill.trough),
        };
        if self.values[hill.trough] < self.values[*trough] {
            *trough = hill.trough;
        }
    }

    /// Adds the next hill, dropping whichever of two neighbours is dwarfed by the other.
    fn contest(&mut self, next: Hill, factor: f64) {
        while let Some(&last) = self.hills.last() {
            let [first, floor, second] =
                [last.peak, last.trough, next.peak].map(|at| self.values[at]);
            let (drop, rise) = (first - floor, second - floor);
            let scale = factor * first.abs().max(floor.abs()).max(second.abs());
            if clearly_less(factor * rise, drop, scale) {
                return self.flatten(next);
            }
            if !clearly_less(factor * drop, rise, scale) {
                break;
            }
            self.hills.pop();
            self.flatten(last);
        }
        self.hills.push(next);
    }

    fn keep_prominent(&mut self, hills: &[Hill], least: f64) {
        let values = self.values;
        let start = values[self.first_trough.unwrap_or(0)];
        let before = std::iter::once(start).chain(hills.iter().map(|hill| values[hill.trough]));
        let forward = hills.iter().map(|hill| values[hill.peak]).zip(before);
        let backward = hills.iter().rev().map(|hill| (values[hill.peak], values[hill.trough]));
        // Of two peaks of one height, the earlier counts as the higher.
        let left = saddles(forward, |other, own| other < own);
        let right = saddles(backward, |other, own| other <= own);
        for ((&hill, left), right) in hills.iter().zip(left).zip(right.into_iter().rev()) {
            let (peak, base) = (values[hill.peak], left.max(right));
            if clearly_less(peak - base, least, peak.abs().max(base.abs()).min(least * 1e6)) {
                self.flatten(hill);
            } else {
                self.hills.push(hill);
            }
        }
    }
}

/// For each peak, given with the trough that leads to it, the lowest value since a higher peak.
fn saddles(peaks: impl Iterator<Item = (f64, f64)>, is_lower: fn(f64, f64) -> bool) -> Vec<f64> {
    let mut higher: Vec<(f64, f64)> = Vec::new();
    let saddle = |(height, mut lowest): (f64, f64)| {
        while let Some((_, behind)) = higher.pop_if(|(other, _)| is_lower(*other, height)) {
            lowest = lowest.min(behind);
        }
        higher.push((height, lowest));
        lowest
    };
    peaks.map(saddle).collect()
}

/// `a < b` by more than the rounding of differences between numbers of size `scale`, so that a tie
/// in decimals, such as 0.3 - 0.2 against 0.1, stays a tie.
fn clearly_less(a: f64, b: f64, scale: f64) -> bool {
    a < b - 4.0 * f64::EPSILON * scale
}
