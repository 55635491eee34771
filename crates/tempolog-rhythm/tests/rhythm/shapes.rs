//! Series whose rhythm is known.

use super::*;

fn peaks(rhythm: &Rhythm) -> Vec<f64> {
    rhythm.turns().iter().filter(|turn| turn.is_peak()).map(|turn| turn.time()).collect()
}

#[test]
fn a_damped_cosine_without_noise_is_recovered() {
    let times = hours(289, 0.5);
    let drift = |t: f64| 50.0 - 0.1 * t + 400.0 * (-t / 2.0).exp();
    let signal = |t: f64| drift(t) + 10.0 * (-t / 72.0).exp() * daily(t);
    let rhythm = fit(&times, &noisy(&times, 0, 0.0, signal));
    assert_near(rhythm.period(), 24.0, 1e-4);
    assert_near(rhythm.phase(), 7.0, 1e-2);
    assert_near(rhythm.amplitude(), 10.0, 1e-2);
    assert_near(rhythm.damping(), 1.0 / 72.0, 1e-5);
    assert_near(rhythm.explained(), 1.0, 1e-6);
    assert_near(rhythm.value_at(33.3), signal(33.3), 1e-3);
    assert_near(rhythm.drift_at(3.3), drift(3.3), 1e-2);
    assert!(rhythm.p() < 1e-12 && !rhythm.is_at_limit());
}

#[test]
fn the_period_is_the_fundamental_of_any_waveform() {
    let times = hours(289, 0.5);
    let waveforms: [fn(f64) -> f64; 5] = [
        |x| 2.0 * (2.5 * (x - 1.0)).exp(),
        |x| 2.0 * (15.0 * (x - 1.0)).exp(),
        |x| x.min(0.2) / 0.6,
        |x| (20.0 * x).tanh(),
        // Its second harmonic is the strongest.
        |x| 0.5 * x + 0.7 * (2.0 * x * x - 1.0),
    ];
    for waveform in waveforms {
        let rhythm = fit(&times, &noisy(&times, 1, 0.05, |t| waveform(daily(t)) + t / 100.0));
        assert_near(rhythm.period(), 24.0, 0.1);
        assert_near(rhythm.phase(), 7.0, 0.4);
        assert_near(rhythm.amplitude(), 1.0, 0.1);
        assert_near(rhythm.noise(), 0.06, 0.025);
    }
}

#[test]
fn spikes_gaps_and_uneven_times_do_no_harm() {
    let times: Vec<f64> = hours(200, 1.0).iter().map(|t| t * t / 800.0 + t / 2.0).collect();
    let mut values = noisy(&times, 2, 0.1, daily);
    values[90..120].fill(f64::NAN);
    [11, 40, 47, 160].into_iter().for_each(|i| values[i] += 50.0);
    let rhythm = fit(&times, &values);
    assert_near(rhythm.period(), 24.0, 0.1);
    assert_near(rhythm.amplitude(), 1.0, 0.1);
    assert!(rhythm.p() < 1e-6);
}

#[test]
fn regular_spikes_are_a_rhythm() {
    let times = hours(200, 1.0);
    let rhythm = fit(&times, &noisy(&times, 3, 0.01, |t| f64::from(t % 20.0 == 7.0)));
    assert_near(rhythm.period(), 20.0, 0.1);
    assert!(rhythm.p() < 0.01);
}

#[test]
fn two_cycles_of_replicates_are_enough() {
    let times: Vec<f64> = hours(12, 4.0).into_iter().flat_map(|time| [time; 3]).collect();
    let rhythm = fit(&times, &noisy(&times, 4, 0.15, daily));
    assert_near(rhythm.period(), 24.0, 0.6);
    assert_near(rhythm.phase(), 7.0, 0.6);
    assert!(rhythm.p() < 0.01);
}

#[test]
fn hundreds_of_cycles_show_under_heavy_noise() {
    let times = hours(6000, 2.0);
    let rhythm = fit(&times, &noisy(&times, 5, 3.0, daily));
    assert_near(rhythm.period(), 24.0, 0.01);
    assert!(rhythm.p() < 1e-9);
}

#[test]
fn a_period_beyond_the_range_is_at_its_limit() {
    let times = hours(144, 1.0);
    let options = Options::default().periods(16.0, 23.0);
    let rhythm = Rhythm::fit(&times, &noisy(&times, 6, 0.1, daily), &options).unwrap();
    assert!(rhythm.is_at_limit());
    assert_near(rhythm.period(), 23.0, 1e-9);
}

#[test]
fn a_clean_trace_gets_its_own_peaks_and_the_middle_of_flat_tops() {
    let times = hours(1500, 0.1);
    let warped = |t: f64| t + 1.5 * (t / 13.0).sin();
    for ceiling in [2.0, 0.6] {
        let values = noisy(&times, 0, 0.0, |t| daily(warped(t)).min(ceiling));
        let found = peaks(&fit(&times, &values));
        assert_eq!(found.len(), 6);
        let tolerance = if ceiling > 1.0 { 0.01 } else { 0.12 };
        found.iter().for_each(|&peak| assert_near(warped(peak) % 24.0, 7.0, tolerance));
    }
}

#[test]
fn noisy_peaks_follow_a_wandering_phase() {
    let times = hours(720, 0.5);
    let warped = |t: f64| t + 3.0 * (t / 30.0).sin();
    let found = peaks(&fit(&times, &noisy(&times, 7, 0.2, |t| daily(warped(t)))));
    assert_eq!(found.len(), 15);
    found.iter().for_each(|&peak| assert_near(warped(peak) % 24.0, 7.0, 0.8));
}

#[test]
fn peaks_that_sink_into_noise_keep_the_period() {
    let times = hours(400, 0.5);
    let found = peaks(&fit(&times, &noisy(&times, 8, 0.1, |t| (-t / 45.0).exp() * daily(t))));
    found.windows(2).for_each(|pair| assert_near(pair[1] - pair[0], 24.0, 0.5));
    assert!(found.len() >= 8);
}

#[test]
fn a_burst_a_hundred_times_the_rhythm_does_not_hide_it() {
    let times = hours(1008, 1.0 / 6.0);
    let bursts: [fn(f64) -> f64; 2] =
        [|t| 3000.0 * (-t / 3.0).exp(), |t| 3000.0 / (1.0 + t).powi(2)];
    for (burst, level) in bursts.into_iter().flat_map(|burst| [(burst, 0.5), (burst, 3.0)]) {
        let signal =
            |t: f64| burst(t) + 80.0 * (-t / 70.0).exp() + 25.0 * (-t / 45.0).exp() * daily(t);
        let is_found = |seed: u64| {
            let rhythm = fit(
                &times,
                &noisy(&times, seed, level, |t| signal(t) + 10.0 * (-t / 90.0).exp() * seed as f64),
            );
            rhythm.p() < 0.01 && (rhythm.period() - 24.0).abs() < 0.5
        };
        assert_eq!(share(10, is_found), 1.0, "{} with noise {level}", burst(1.0));
    }
}

#[test]
fn a_jump_of_the_baseline_neither_hides_a_rhythm_nor_makes_one() {
    let times = hours(289, 0.5);
    let baseline = |t: f64| if t > 80.0 { 5.0 } else { 0.0 };
    let rhythm = fit(&times, &noisy(&times, 1, 0.2, |t| baseline(t) + daily(t)));
    assert!(rhythm.p() < 1e-6);
    assert_near(rhythm.period(), 24.0, 0.2);
    assert_near(rhythm.drift_at(82.0) - rhythm.drift_at(78.0), 5.0, 0.6);
    assert!(share(100, |seed| fit(&times, &noisy(&times, seed, 0.2, baseline)).p() < 0.05) <= 0.05);

    let sawtooth = |t: f64| (t / 44.0).fract();
    assert_near(fit(&times, &noisy(&times, 1, 0.02, sawtooth)).period(), 44.0, 0.5);
}

#[test]
fn one_rise_and_fall_is_no_rhythm_but_a_ringing_is() {
    let times = hours(1201, 0.5);
    let swing =
        |t: f64| if (2.0..14.0).contains(&t) { (TAU * (t - 2.0) / 12.0).sin() } else { 0.0 };
    let ringing = |t: f64| (-1.1 * t / 24.0).exp() * daily(t);
    for level in [1e-6, 0.01] {
        for event in [&swing as &dyn Fn(f64) -> f64, &|t| swing(600.0 - t)] {
            let rhythmic =
                share(20, |seed| fit(&times, &noisy(&times, seed, level, event)).p() < 0.01);
            assert!(rhythmic <= 0.1, "{rhythmic} with noise {level}");
        }
        let rhythm = fit(&times, &noisy(&times, 1, level, ringing));
        assert!(rhythm.p() < 0.01 && (rhythm.period() - 24.0).abs() < 0.3, "noise {level}");
    }
}
