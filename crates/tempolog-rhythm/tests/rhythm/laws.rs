//! What holds of any input.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tempolog_rhythm::Error;

use super::*;

#[test]
fn bad_input_is_named() {
    let times = hours(8, 1.0);
    let error = |times: &[f64], values: &[f64], options: Options| {
        Rhythm::fit(times, values, &options).unwrap_err()
    };
    let (any, between) = (Options::default, |low, high| Options::default().periods(low, high));
    assert_eq!(error(&times, &[3.0; 8], any()), Error::Constant);
    assert_eq!(error(&times, &[3.0; 7], any()), Error::Lengths { times: 8, values: 7 });
    assert_eq!(error(&[0.0, 2.0, 1.0], &[3.0; 3], any()), Error::BadPoint { index: 2 });
    assert_eq!(error(&times, &[f64::NAN; 8], any()), Error::TooFewPoints { found: 0, needed: 6 });
    assert_eq!(error(&[1.0; 8], &times, any()), Error::TooFewPoints { found: 1, needed: 6 });
    assert_eq!(error(&times, &times, between(5.0, 4.0)), Error::BadRange { low: 5.0, high: 4.0 });
    assert!(matches!(error(&times, &times, between(20.0, 28.0)), Error::OutOfReach { .. }));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn units_and_offsets_change_nothing(
        seed: u64,
        count in 12..200_u32,
        level in 0.02..2.0,
        [time_power, value_power] in [-12.0..12.0_f64, -12.0..12.0],
        [delay, offset] in [-500.0..500.0_f64, -1e3..1e3],
    ) {
        let (time_unit, value_unit) = (10_f64.powf(time_power), 10_f64.powf(value_power));
        let times = hours(count, 2.0);
        let values = noisy(&times, seed, level, |t| daily(t).exp() + (-t / 50.0).exp());
        let moved: Vec<f64> = times.iter().map(|time| (time + delay) * time_unit).collect();
        let scaled: Vec<f64> = values.iter().map(|value| (value + offset) * value_unit).collect();
        let (a, b) = (fit(&times, &values), fit(&moved, &scaled));
        assert_near(b.p().ln(), a.p().ln(), 1e-4);
        assert_near(b.period() / time_unit, a.period(), 1e-5);
        assert_near(b.period_interval()[0] / time_unit, a.period_interval()[0], 1e-5);
        assert_near(b.amplitude() / value_unit, a.amplitude(), 1e-5);
        assert_near(b.damping() * time_unit, a.damping(), 1e-6);
        assert_near((TAU * (b.phase() / time_unit - delay - a.phase()) / a.period()).cos(), 1.0, 1e-6);
        assert_eq!(a.turns().len(), b.turns().len());
        for (a, b) in a.turns().iter().zip(b.turns()) {
            assert_near(b.time() / time_unit - delay, a.time(), 1e-4);
        }
    }

    #[test]
    fn any_series_gets_an_error_or_a_sound_answer(
        samples in prop::collection::vec(
            (
                prop_oneof![8 => Just(1.0), 1 => Just(0.0), 1 => 0.0..40.0],
                prop_oneof![4 => Just(0.0), 4 => -1.0..1.0, 1 => Just(f64::NAN), 1 => Just(1e9)],
            ),
            0..90,
        ),
        range in prop::option::of((0.5..30.0, 1.01..9.0)),
    ) {
        let (steps, values): (Vec<f64>, Vec<f64>) = samples.into_iter().unzip();
        let times = running_sums(steps);
        let options = range.map(|(low, ratio): (f64, f64)| Options::default().periods(low, low * ratio));
        let Ok(rhythm) = Rhythm::fit(&times, &values, &options.unwrap_or_default()) else {
            return Ok(());
        };
        let [low, high] = rhythm.period_interval();
        assert!(0.0 < low && low <= rhythm.period() && rhythm.period() <= high && high.is_finite());
        assert!((0.0..=1.0).contains(&rhythm.p()) && (0.0..=1.0).contains(&rhythm.explained()));
        assert!((0.0..rhythm.period()).contains(&rhythm.phase()));
        assert!((rhythm.amplitude() + rhythm.damping() + rhythm.noise()).is_finite());
        for pair in rhythm.turns().windows(2) {
            assert!(pair[0].is_peak() != pair[1].is_peak() && pair[0].time() < pair[1].time());
            assert!(times[0] < pair[0].time() && pair[1].time() < times[times.len() - 1]);
        }
    }
}
