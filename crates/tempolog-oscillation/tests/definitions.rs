//! Every answer, from every start, against its definition in exact rationals.
#![cfg(test)]

use std::collections::BTreeSet;

use dashu_ratio::RBig;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tempolog_oscillation::{Feature, Scalar, Series, View};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Exact(RBig);

impl Scalar for Exact {
    fn from_f64(sample: f64) -> Self {
        let text = sample.to_string();
        let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
        Self(format!("{whole}{fraction}/1{}", "0".repeat(fraction.len())).parse().unwrap())
    }

    fn plus(&self, other: &Self) -> Self {
        Self(&self.0 + &other.0)
    }

    fn minus(&self, other: &Self) -> Self {
        Self(&self.0 - &other.0)
    }

    fn scaled(&self, numerator: i32, denominator: i32) -> Self {
        Self(&self.0 * RBig::from(numerator) / RBig::from(denominator))
    }
}

fn gap(to: f64, from: f64) -> Exact {
    Exact::from_f64(to).minus(&Exact::from_f64(from))
}

fn greatest_step(numbers: &[Exact]) -> Option<Exact> {
    numbers.windows(2).flat_map(|pair| [pair[0].minus(&pair[1]), pair[1].minus(&pair[0])]).max()
}

fn slopes(times: &[f64], values: &[f64]) -> Vec<f64> {
    let slope = |at: usize| (values[at] - values[at - 1]) / (times[at] - times[at - 1]);
    (1..times.len()).map(slope).chain([0.0]).collect()
}

/// A suffix of a series, examined point by point.
struct Plain {
    peaks: Vec<f64>,
    heights: Vec<f64>,
    lefts: Vec<Exact>,
    troughs: Vec<usize>,
    rises: Vec<(f64, f64)>,
}

impl Plain {
    fn new(times: &[f64], values: &[f64], start: usize) -> Self {
        let slope = slopes(times, values);
        let such = |test: fn(f64, f64) -> bool| -> Vec<usize> {
            (start + 1..times.len()).filter(|&at| test(slope[at - 1], slope[at])).collect()
        };
        let (peaks, troughs) = (such(|a, b| a >= 0.0 && b < 0.0), such(|a, b| a < 0.0 && b >= 0.0));
        let left = |&peak: &usize| {
            Some(gap(values[peak], values[*troughs.iter().rfind(|&&at| at < peak)?]))
        };
        let run = |at: usize| (times[at], times[(at..).find(|&end| slope[end] <= 0.0).unwrap()]);
        Self {
            lefts: peaks.iter().filter_map(left).collect(),
            heights: peaks.iter().map(|&at| values[at]).collect(),
            peaks: peaks.iter().map(|&at| times[at]).collect(),
            rises: such(|a, b| a <= 0.0 && b > 0.0).into_iter().map(run).collect(),
            troughs,
        }
    }

    fn delays(&self, other: &Self) -> Vec<Exact> {
        let delay = |&time: &f64| Some(gap(*other.peaks.iter().find(|&&next| next > time)?, time));
        self.peaks.iter().filter_map(delay).collect()
    }
}

fn check_alone(view: View<'_, Exact>, plain: &Plain) {
    assert_eq!(view.peak_times(), plain.peaks);
    assert_eq!(view.troughs().collect::<Vec<_>>(), plain.troughs);
    assert_eq!(view.rising_intervals().collect::<Vec<_>>(), plain.rises);
    let lefts: Vec<Exact> = view.peaks().filter_map(|peak| peak.left_amplitude()).collect();
    assert_eq!(lefts, plain.lefts);
    assert_eq!(view.period(), plain.peaks.last_chunk().map(|&[a, _, c]| gap(c, a).scaled(1, 2)));
    assert_eq!(view.jitter(), greatest_step(&plain.delays(plain)));
    assert_eq!(view.amplitude_step(), greatest_step(&lefts));
    assert_eq!(view.greatest_left_amplitude().as_ref(), lefts.iter().max());
    let spread = || lefts.iter().max().unwrap().minus(lefts.iter().min().unwrap());
    assert_eq!(view.amplitude_spread(), (lefts.len() > 1).then(spread));
    let mut heights = plain.heights.clone();
    heights.sort_by(|a, b| b.total_cmp(a));
    assert_eq!(view.height_of(3), heights.get(2).copied());
}

fn check_pair(a: View<'_, Exact>, b: View<'_, Exact>, plain_a: &Plain, plain_b: &Plain) {
    let delays = plain_a.delays(plain_b);
    assert_eq!(a.phase(b), delays.last_chunk().map(|[x, y]| x.plus(y).scaled(1, 2)));
    assert_eq!(a.delays(b), Vec::from_iter(BTreeSet::from_iter(delays)));
    if a.start().is_multiple_of(16) {
        let pairs =
            plain_a.peaks.iter().flat_map(|&x| plain_b.peaks.iter().map(move |&y| gap(y, x)));
        assert_eq!(BTreeSet::from_iter(a.distances_to(b)), BTreeSet::from_iter(pairs));
    }
}

fn check_extremes(view: View<'_, Exact>, times: &[f64], values: &[f64]) {
    let points = || times.iter().zip(values).skip(view.start());
    let times_at = |level: f64| points().filter(move |(_, v)| **v == level).map(|(time, _)| *time);
    assert_eq!(view.max(), points().map(|(_, v)| *v).fold(f64::MIN, f64::max));
    assert_eq!(view.min(), points().map(|(_, v)| *v).fold(f64::MAX, f64::min));
    assert!(view.times_of_max().eq(times_at(view.max())));
    assert!(view.times_of_min().eq(times_at(view.min())));
}

/// Tenths, either as a file gives them or with the error of a product, which makes near ties.
fn tenths(counts: impl Iterator<Item = i32>, noisy: bool) -> Vec<f64> {
    counts.map(f64::from).map(|count| if noisy { count * 0.1 } else { count / 10.0 }).collect()
}

fn columns() -> impl Strategy<Value = [Vec<f64>; 3]> {
    let rows = prop::collection::vec((1..3, -3..4, -3..4), 1..100);
    (rows, any::<bool>()).prop_map(|(rows, noisy)| {
        let ticks = rows.iter().scan(-20, |now, row| Some(std::mem::replace(now, *now + row.0)));
        let a = tenths(rows.iter().map(|row| row.1), noisy);
        [tenths(ticks, noisy), a, tenths(rows.iter().map(|row| row.2), noisy)]
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn answers_follow_their_definitions([times, a, b] in columns()) {
        let stored = slopes(&times, &b);
        let first = Series::new(&times, &a).unwrap().with_scalar::<Exact>();
        let second = Series::new(&times, &b).unwrap().with_scalar().with_slopes(Some(&stored)).unwrap();
        for start in 0..times.len() {
            let (x, y) = (first.view_from(start).unwrap(), second.view_from(start).unwrap());
            let (plain_x, plain_y) = (Plain::new(&times, &a, start), Plain::new(&times, &b, start));
            check_alone(x, &plain_x);
            check_pair(x, y, &plain_x, &plain_y);
            check_extremes(x, &times, &a);
        }
    }

    #[test]
    fn a_feature_changes_exactly_where_it_is_said_to([times, values, _] in columns()) {
        let series = Series::new(&times, &values).unwrap();
        type Look = fn(View<'_>) -> Vec<f64>;
        let looks: [(Feature, Look); 7] = [
            (Feature::Max, |view| vec![view.max()]),
            (Feature::Min, |view| vec![view.min()]),
            (Feature::TimesOfMax, |view| view.times_of_max().collect()),
            (Feature::TimesOfMin, |view| view.times_of_min().collect()),
            (Feature::Peaks, |view| view.peak_times().to_vec()),
            (Feature::Turns, |view| vec![(view.peaks().len() + view.troughs().count()) as f64]),
            (Feature::Rises, |view| view.rising_intervals().map(|run| run.0).collect()),
        ];
        for (feature, look) in looks {
            let seen: Vec<_> = (0..).map_while(|start| series.view_from(start)).map(look).collect();
            for start in 0..seen.len() {
                let change = (start..).find(|&later| seen.get(later) != Some(&seen[start]));
                prop_assert_eq!(series.view_from(start).map(|view| view.next_change(feature)), change);
            }
        }
    }
}

#[test]
fn extremes_are_found_across_blocks() {
    let times = tenths(0..1000, false);
    let values = tenths((0..1000).map(|at| (at * 37 % 101) / (1 + at / 300)), false);
    let series = Series::new(&times, &values).unwrap().with_scalar();
    for start in (0..1000).step_by(53) {
        check_extremes(series.view_from(start).unwrap(), &times, &values);
    }
}

#[test]
fn a_fall_whose_slope_rounds_to_zero_is_no_peak() {
    let times = tenths((0..200).map(|at| 100 * at), false);
    let mut values = vec![0.0; 200];
    (values[10], values[100]) = (5e-324, 1e-320);
    assert_eq!(Series::new(&times, &values).unwrap().view().peak_times(), [1000.0]);
}

/// Hourly samples that are 0 but for these (hour, height) spikes.
fn spikes(peaks: &[(usize, f64)]) -> (Vec<f64>, Vec<f64>) {
    let mut values = vec![0.0; 300];
    peaks.iter().for_each(|&(hour, height)| values[hour] = height);
    ((0..300).map(f64::from).collect(), values)
}

#[test]
fn penalties_grow_with_irregularity() {
    let (times, values) = spikes(&[(10, 1.0), (20, 0.0625), (40, 0.03125)]);
    let errors = Series::new(&times, &values).unwrap().view().period_errors().unwrap();
    assert_eq!((errors.period, errors.uneven_spacing), (15.0, 25.0));
    assert_eq!((errors.uneven_amplitude, errors.small_amplitude), (0.25, 0.75));
}

#[test]
fn settled_peaks_are_those_near_the_last_height() {
    let (times, a) = spikes(&[(20, 1.04), (69, 1.0), (100, 0.5), (120, 1.0)]);
    let (_, b) = spikes(&[(46, 2.0), (93, 2.0), (145, 2.0)]);
    let [a, b] = [&a, &b].map(|values| Series::new(&times, values).unwrap().with_scalar::<Exact>());
    let only = |value| Exact::from_f64(value)..=Exact::from_f64(value);
    assert_eq!(a.view().settled_periods(), Some(only(50.0)));
    assert_eq!(a.view().settled_shifts(b.view()), [only(25.0)]);
    assert_eq!(a.view().after(19.0).unwrap().settled_periods(), None);
}
