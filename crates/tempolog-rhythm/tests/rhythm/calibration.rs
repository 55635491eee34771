//! How often the test and the interval are wrong. The bounds leave room for sampling error.
//! With `--ignored --nocapture`, larger samples print the tables of docs/rhythm-method.md.

#![allow(clippy::print_stdout)]

use super::*;

type Noise = fn(u64, usize) -> Vec<f64>;

/// Noise changed by a function of the share of the recording gone by, and the value.
fn shaped(noise: Vec<f64>, change: fn(f64, f64) -> f64) -> Vec<f64> {
    noise.iter().enumerate().map(|(i, &e)| change(i as f64 / noise.len() as f64, e)).collect()
}

const NOISES: [(&str, Noise); 10] = [
    ("White", |seed, n| noise(seed, n, 0.0)),
    ("AR(1), 0.7", |seed, n| noise(seed, n, 0.7)),
    ("AR(1), 0.95", |seed, n| noise(seed, n, 0.95)),
    ("Random walk", walk),
    ("Whole numbers", |seed, n| shaped(noise(seed, n, 0.5), |_, e| e.round())),
    ("On a falling baseline", |seed, n| {
        shaped(noise(seed, n, 0.7), |t, e| e + 30.0 * (-4.0 * t).exp())
    }),
    ("A quarter missing in one gap", |seed, n| {
        shaped(noise(seed, n, 0.7), |t, e| if (0.4..0.65).contains(&t) { f64::NAN } else { e })
    }),
    ("Moving average of 5", |seed, n| {
        noise(seed, n + 4, 0.0).windows(5).map(|five| five.iter().sum()).collect()
    }),
    ("In proportion to a level that falls twelvefold", |seed, n| {
        shaped(noise(seed, n, 0.0), |t, e| (10.0 + e) * (-2.5 * t).exp())
    }),
    ("Integrated random walk", |seed, n| running_sums(walk(seed, n))),
];

fn check_false_positives(seeds: u32, counts: &[u32], most: f64) {
    for (name, kind) in NOISES {
        print!("| {name} |");
        for &count in counts {
            let times = hours(count, 1.0);
            let is_fooled = |seed| {
                let rhythm = Rhythm::fit(&times, &kind(seed, times.len()), &Options::default());
                rhythm.is_ok_and(|rhythm| rhythm.p() < 0.05)
            };
            let rate = share(seeds, is_fooled);
            print!(" {:.1} |", 100.0 * rate);
            assert!(rate < most, "{name}, {count} points: {rate}");
        }
        println!();
    }
}

/// Checks a cosine of amplitude 1 for each of: points, step, noise, its correlation, the
/// deviation in hours that the phase gains in a cycle, and the least power and coverage.
fn check_rhythms(seeds: u32) {
    for (count, step, level, correlation, wander, least) in [
        (12, 4.0, 0.1, 0.0, 0.0, 0.85),
        (12, 4.0, 0.3, 0.0, 0.0, 0.5),
        (24, 2.0, 0.3, 0.0, 0.0, 0.7),
        (144, 1.0, 1.0, 0.0, 0.0, 0.85),
        (144, 1.0, 0.3, 0.7, 0.0, 0.85),
        (144, 1.0, 0.3, 0.0, 0.7, 0.65),
        (144, 1.0, 0.3, 0.0, 2.0, 0.75),
        (720, 1.0, 0.3, 0.0, 2.0, 0.85),
    ] {
        let times = hours(count, step);
        let fit = |seed: u32| {
            let errors = noise(seed.into(), times.len(), correlation);
            let delays = walk((!seed).into(), times.len());
            let time = |i: usize| times[i] + wander * (step / 24.0).sqrt() * delays[i];
            let values: Vec<f64> =
                (0..times.len()).map(|i| daily(time(i)) + level * errors[i]).collect();
            fit(&times, &values)
        };
        let rhythms: Vec<Rhythm> = (0..seeds).map(fit).collect();
        let power = share(seeds, |seed| rhythms[seed as usize].p() < 0.05);
        let coverage = share(seeds, |seed| {
            let [low, high] = rhythms[seed as usize].period_interval();
            low < 24.0 && 24.0 < high
        });
        let median = |of: fn(&Rhythm) -> f64| {
            let mut all: Vec<f64> = rhythms.iter().map(of).collect();
            all.sort_by(f64::total_cmp);
            all[all.len() / 2]
        };
        let error = median(|rhythm| (rhythm.period() - 24.0).abs());
        let width = median(|rhythm| rhythm.period_interval()[1] - rhythm.period_interval()[0]);
        let [found, covered] = [power, coverage].map(|share| 100.0 * share);
        print!("| {count} × {step} h | {level} | {correlation} | {wander} ");
        println!("| {found:.0} | {error:.2} | {width:.1} | {covered:.0} |");
        assert!(power > least && coverage > least && width < 12.0 * error);
    }
}

#[test]
fn noise_seldom_has_a_rhythm() {
    check_false_positives(120, &[12, 200], 0.11);
}

#[test]
fn rhythms_are_found_and_their_intervals_hold_the_period() {
    check_rhythms(100);
}

#[test]
#[ignore = "takes a minute"]
fn tables() {
    check_false_positives(1000, &[12, 24, 48, 300, 1000], 0.2);
    check_rhythms(1000);
}
