//! How often the test and the interval are wrong. The bounds leave room for sampling error.

use super::*;

#[test]
fn noise_seldom_has_a_rhythm() {
    type Noise = fn(u64, usize) -> Vec<f64>;
    let kinds: [(&str, Noise); 5] = [
        ("white", |seed, count| noise(seed, count, 0.0)),
        ("correlated", |seed, count| noise(seed, count, 0.9)),
        ("walk", walk),
        ("smoothed", |seed, count| {
            noise(seed, count + 4, 0.0).windows(5).map(|five| five.iter().sum()).collect()
        }),
        ("settling", |seed, count| {
            noisy(&hours(count as u32, 1.0), seed, 1.0, |t| 30.0 * (-4.0 * t / count as f64).exp())
        }),
    ];
    for (name, kind) in kinds {
        for count in [12, 48, 200] {
            let times = hours(count, 1.0);
            let rate = share(150, |seed| fit(&times, &kind(seed, times.len())).p() < 0.05);
            assert!(rate < 0.1, "{name} noise of {count} points: {rate}");
        }
    }
}

#[test]
fn a_rhythm_no_larger_than_its_noise_is_found() {
    let times = hours(144, 1.0);
    let rate = share(100, |seed| fit(&times, &noisy(&times, seed, 1.0, daily)).p() < 0.05);
    assert!(rate > 0.9, "{rate}");
}

#[test]
fn the_interval_holds_the_period_under_correlated_noise_and_a_wandering_phase() {
    for (count, correlation, wander, widest) in [(144, 0.7, 0.0, 2.0), (480, 0.0, 0.4, 3.0)] {
        let times = hours(count, 1.0);
        let rate = share(100, |seed| {
            let (errors, delays) =
                (noise(seed, times.len(), correlation), walk(!seed, times.len()));
            let value = |i: usize| daily(times[i] + wander * delays[i]) + 0.25 * errors[i];
            let rhythm = fit(&times, &(0..times.len()).map(value).collect::<Vec<_>>());
            let [low, high] = rhythm.period_interval();
            rhythm.p() < 0.05 && low < 24.0 && 24.0 < high && high - low < widest
        });
        assert!(rate > 0.85, "{count} points: {rate}");
    }
}
