//! Noisy recordings whose rhythms are known, from the file to the answer.

use std::f64::consts::TAU;
use std::fmt::Write;

use serde_json::Value;

use crate::support::{Run, Sandbox};

/// Seeded noise of mean 0 and deviation 1.
fn noise(mut state: u64) -> impl FnMut() -> f64 {
    let mut uniform = move || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1_u64 << 53) as f64
    };
    move || (0..12).map(|_| uniform()).sum::<f64>() - 6.0
}

/// A wave that first peaks at time 7.
fn wave(period: f64, time: f64) -> f64 {
    (TAU * (time - 7.0) / period).cos()
}

/// Five days of half hours, with a column for each name.
fn recording(names: &[&str], mut value: impl FnMut(usize, f64) -> f64) -> String {
    let mut text = format!("Time (h),{}\n", names.join(","));
    for time in (0..=240).map(|point| f64::from(point) / 2.0) {
        let cells: Vec<String> =
            (0..names.len()).map(|at| format!("{:.4}", value(at, time))).collect();
        writeln!(text, "{time},{}", cells.join(",")).unwrap();
    }
    text
}

/// The command's words are separated by spaces, and its input is `in.csv`.
fn run(content: &str, command: &str) -> Run {
    Sandbox::new().write("in.csv", content).run(&command.split(' ').collect::<Vec<_>>())
}

fn objects(content: &str, command: &str) -> Vec<Value> {
    let done = run(content, &format!("{command} --json"));
    assert_eq!(done.status, Some(0), "{command}: {}", done.stderr);
    done.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[track_caller]
fn assert_near(found: &Value, wanted: f64, tolerance: f64) {
    assert!(
        found.as_f64().is_some_and(|found| (found - wanted).abs() <= tolerance),
        "{found}, not {wanted}"
    );
}

fn noisy_plate() -> String {
    let mut noise = noise(1);
    recording(&["day", "noise", "flat"], |series, time| match series {
        0 => 50.0 * (-time / 40.0).exp() + 10.0 * wave(24.0, time) + 2.0 * noise(),
        1 => noise(),
        _ => 3.0,
    })
}

#[test]
fn a_rhythm_is_measured_and_noise_gets_none() {
    let found = objects(&noisy_plate(), "rhythm in.csv");
    assert_near(&found[0]["period"], 24.0, 0.2);
    assert_near(&found[0]["phase"], 7.0, 0.6);
    assert_near(&found[0]["amplitude"], 10.0, 1.5);
    assert_eq!(found.iter().map(|row| &row["rhythmic"]).collect::<Vec<_>>(), [true, false, false]);
    assert!(found[1]["period"].is_null() && found[2]["p"] == 1.0);

    let profiles = objects(&noisy_plate(), "profile in.csv");
    assert_near(&profiles[0]["median_interval"], 24.0, 1.0);
    assert!(profiles[1]["period"].is_null() && profiles[1]["median_interval"].is_null());
}

#[test]
fn peaks_of_noise_are_warned_of_until_they_are_filtered() {
    let raw = run(&noisy_plate(), "domain period([day],[p]) in.csv");
    assert!(raw.stderr.contains("look like noise") && raw.stderr.contains("`--simplify rhythm`"));
    let smoothed = run(&noisy_plate(), "domain period([day],[p]) in.csv --detrend 24h --smooth 3");
    assert!(smoothed.stderr.contains("look like noise"), "{smoothed:?}");

    let peaks = objects(&noisy_plate(), "domain peak([_],[t]) in.csv --each --simplify rhythm");
    assert_eq!(peaks[0]["pieces"].as_array().unwrap().len(), 5);
    for (cycle, piece) in (0..).zip(peaks[0]["pieces"].as_array().unwrap()) {
        assert_near(&piece[0]["value"], 7.0 + 24.0 * f64::from(cycle), 1.5);
    }
    assert_eq!(peaks[1]["pieces"], serde_json::json!([]));
}

#[test]
fn clean_curves_earn_no_warning_however_irregular() {
    let beats = recording(&["A"], |_, time| wave(24.0, time) + 0.8 * wave(9.7, time));
    assert_eq!(run(&beats, "domain distanceSuccPeaks([A],[d]) in.csv").stderr, "");
    assert_eq!(run("", "domain period([X],[p]) example:toy.csv").stderr, "");
    assert_eq!(run("", "domain period([MPF],[p]) example:tyson.bc --time 200").stderr, "");
}

#[test]
fn a_cycle_has_its_peak_on_a_drift_that_never_turns() {
    let mut noise = noise(2);
    let rising = recording(&["A"], |_, time| time + 2.0 * wave(24.0, time) + 0.1 * noise());
    let found = objects(&rising, "domain period([A],[p]) in.csv --simplify rhythm");
    assert_near(&found[0]["pieces"][0][0]["value"], 24.0, 0.5);
}

#[test]
fn a_wrapped_phase_merged_intervals_and_a_rounded_time_are_warned_of() {
    let wobbling = |series, time: f64| wave(24.0, time + series as f64 * (TAU * time / 48.0).sin());
    let both = recording(&["A", "B"], wobbling);
    assert!(run(&both, "domain phase([A,B],[d]) in.csv").stderr.contains("both sides of 0"));
    let later = recording(&["A", "B"], |series, time| wave(24.0, time - 5.0 * series as f64));
    assert_eq!(run(&later, "domain phase([A,B],[d]) in.csv").stderr, "");

    let histogram = |variables| {
        run(&later, &format!("domain distanceSuccPeaks([A],[{variables}]) in.csv --histogram p"))
    };
    assert!(histogram("p").stderr.contains("`[p,t1,t2]`"));
    let apart = histogram("p,t1,t2");
    assert!(apart.stderr.is_empty() && apart.stdout.contains("4 values"), "{apart:?}");

    let times = "Time,A\n0,0\n0.30000000000000004,1\n1,0\n";
    assert!(run(times, "check F(Time<=0.3&[A]=1) in.csv").stderr.contains("rounding"));
    assert_eq!(run(times, "check F(Time>=0.3&[A]=1) in.csv").stderr, "");
}

#[test]
fn groups_are_summed_up_and_told_apart_in_any_layout() {
    let names = ["WT", "WT", "WT", "KO", "KO", "KO"];
    let mut noise = noise(3);
    let wide = recording(&names, |series, time| {
        let period = if series < 3 { 24.0 } else { 21.0 } + 0.1 * series as f64;
        wave(period, time) + 0.2 * noise()
    });
    let groups = objects(&wide, "rhythm in.csv --summary");
    assert_eq!((&groups[0]["group"], &groups[0]["count"]), (&"WT".into(), &3.into()));
    assert_near(&groups[0]["period"], 24.1, 0.15);
    assert_near(&groups[1]["period"], 21.4, 0.15);
    assert_near(&groups[0]["period_p"], 0.0, 0.001);

    let mut long = String::from("strain,well,time,light\n");
    for line in wide.lines().skip(1).collect::<Vec<_>>().into_iter().rev() {
        let (time, values) = line.split_once(',').unwrap();
        for (well, value) in values.split(',').enumerate() {
            writeln!(long, "{},w{well},{time},{value}", names[well]).unwrap();
        }
    }
    assert_eq!(objects(&long, "rhythm in.csv --group strain --summary"), groups);
}

#[test]
fn wildcards_pick_series_on_every_command() {
    let table = "Time,a1.x,a1.y,a2.x,b1.x\n0,1,2,3,4\n1,2,3,4,5\n";
    let series = |command: &str| -> Vec<Value> {
        objects(table, command).iter().map(|row| row["series"].clone()).collect()
    };
    assert_eq!(series("profile in.csv --select *1.x"), ["a1.x", "b1.x"]);
    assert_eq!(series("domain max([_.x],[v]) in.csv --select a*"), ["a1", "a2"]);
    assert_eq!(series("check F([_.x]>0) in.csv --each --select *2.x,b1"), ["a2", "b1"]);
    assert_eq!(run(table, "profile in.csv --select c*").status, Some(2));
    let header = |command| run(table, command).stdout.lines().next().unwrap().to_owned();
    assert_eq!(header("simplify in.csv --select a1*"), "Time,a1.x,a1.y");
    assert_eq!(header("simulate example:toy.bc --time 1 --select Y*"), "Time,Y_nucl,Y_cyto");
    assert_eq!(
        header("stochastic example:faure-2006 --time 1 --runs 9 --select Cd*"),
        "Time,Cdc20,Cdh1"
    );
}

#[test]
fn one_formula_suits_a_long_table_with_one_column_of_values_or_more() {
    let one = "track,time,gfp\n1,0,2\n2,0,5\n1,1,3\n2,1,4\n";
    let two = "track,time,gfp,area\n1,0,2,9.5\n2,0,5,8.5\n1,1,3,7.5\n2,1,4,6.5\n";
    let maxima = |table| run(table, "domain max([_.gfp],[v]) in.csv --each").stdout;
    assert_eq!(maxima(one), "series  domain\n1       v = 3\n2       v = 5\n");
    assert_eq!(maxima(two), maxima(one));
}

#[test]
fn a_span_is_cut_and_ragged_series_are_written_whole() {
    let table = "Time,long,short\n0,9,\n1,1,5\n2,2,6\n3,3,\n";
    assert_eq!(run(table, "domain max([long],[v]) in.csv --from 1 --to 2").stdout, "v = 2\n");
    assert_eq!(run(table, "simplify in.csv --simplify none").stdout, table);
}

#[test]
fn every_figure_is_drawn_with_its_units() {
    let sandbox = Sandbox::new();
    for figure in ["fits", "means", "periods", "phases", "heatmap", "plate", "overview"] {
        let options = ["--group", "genotype", "--figure", figure, "--plot", "figure.svg"];
        sandbox.output(&[&["rhythm", "example:plate.csv"], &options[..]].concat());
        let unit = if figure == "phases" { "10 h" } else { "(h)" };
        assert!(sandbox.read("figure.svg").contains(unit), "{figure}");
    }
}
