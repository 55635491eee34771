//! Statistics of many series. The figures are those of SciPy and statsmodels.

use tempolog_rhythm::{Mean, MeanPhase, compare_means, compare_phases, q_values};

use super::*;

#[test]
fn false_discovery_rates_keep_their_order_and_skip_what_is_missing() {
    let found = q_values(&[0.04, 0.001, 0.03, 0.9, 0.035, f64::NAN]);
    for (&found, wanted) in found.iter().zip([0.05, 0.005, 0.05, 0.9, 0.05]) {
        assert_near(found, wanted, 1e-12);
    }
    assert!(found[5].is_nan());
}

#[test]
fn means_have_errors_from_two_values_on() {
    let mean = Mean::of(&[1.0, f64::NAN, 3.0]).unwrap();
    assert_eq!((mean.value(), mean.error()), (2.0, Some(1.0)));
    assert_eq!((Mean::of(&[1.0]).unwrap().error(), Mean::of(&[])), (None, None));
}

#[test]
fn phases_are_shares_of_their_own_periods() {
    let mean = MeanPhase::of(&[(0.0, 20.0), (7.0, 28.0)]).unwrap();
    assert_near(mean.phase(), 3.0, 1e-12);
    assert_near(mean.resultant(), 0.5_f64.sqrt(), 1e-12);
    assert_eq!(MeanPhase::of(&[(0.0, 24.0), (12.0, 24.0)]), None);
}

#[test]
fn means_are_compared_as_welch_does() {
    let groups: [&[f64]; 3] =
        [&[23.1, 24.0, 23.6, 23.9], &[25.2, 24.1, 26.3], &[24.4, 24.6, 24.1, 24.9, 24.3]];
    assert_near(compare_means(&groups).unwrap(), 0.065_599_895_492_8, 1e-10);
    assert_near(compare_means(&groups[..2]).unwrap(), 0.123_881_165_699_6, 1e-10);
    assert_eq!(compare_means(&[groups[0], &[24.0]]), None);
    assert_eq!(compare_means(&[groups[0], &[24.0, 24.0]]), None);
}

#[test]
fn phases_of_small_groups_are_compared_across_midnight() {
    let rate = |counts: [usize; 2], spreads: [f64; 2], shift: f64| {
        share(1000, |seed| {
            let groups = [0, 1].map(|i| {
                let phase = |e: f64| ((i as f64 * shift + spreads[i] * e).rem_euclid(24.0), 24.0);
                noise(2 * seed + i as u64, counts[i], 0.0)
                    .into_iter()
                    .map(phase)
                    .collect::<Vec<_>>()
            });
            compare_phases(&groups).unwrap() < 0.05
        })
    };
    for (counts, spreads) in [([3, 3], [1.0; 2]), ([4, 12], [3.0, 1.0]), ([30, 30], [5.0, 2.0])] {
        assert!(rate(counts, spreads, 0.0) < 0.08, "{counts:?}");
    }
    assert!(rate([3, 3], [1.0; 2], 5.0) > 0.9 && rate([10, 10], [3.0; 2], 12.0) > 0.9);
}
