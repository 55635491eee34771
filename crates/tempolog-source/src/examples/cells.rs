//! Synthetic single cells with known periods. No measurement went into them.
//!
//! They imitate the experiment analysed by Traynard (2016), whose data are not public: fibroblasts
//! with two cell-cycle markers and a circadian one, imaged every quarter of an hour for three days.

use std::f64::consts::TAU;
use std::fmt::Write;
use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

const CELLS: u64 = 627;
const FRAMES: usize = 289;
const HOURS_PER_FRAME: f64 = 0.25;
const MARKERS: [&str; 3] = ["G1", "SG2M", "clock"];

struct Cell {
    cycle_period: f64,
    clock_period: f64,
    /// The share of its cycle that it has done at time 0.
    phase: f64,
    /// Each marker's rise from trough to peak.
    amplitudes: [f64; 3],
    /// The frames in which it is in view.
    tracked: Range<usize>,
    random: Xoshiro256PlusPlus,
}

impl Cell {
    fn new(number: u64) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(number);
        let mut around = |mean: f64, deviation: f64| {
            (100.0 * (mean + deviation * random.sample::<f64, _>(StandardNormal))).round() / 100.0
        };
        let cycle_period = around(20.5, 1.5);
        let clock_period = around(cycle_period, 0.5);
        // One reporter in twenty is too faint to use.
        let amplitudes = MARKERS
            .map(|_| if random.random_bool(0.05) { 0.3 } else { random.random_range(3.0..8.0) });
        let mut lost = || if random.random_bool(0.3) { random.random_range(0..48_u32) } else { 0 };
        let tracked = lost() as usize..FRAMES - lost() as usize;
        Self { cycle_period, clock_period, phase: random.random(), amplitudes, tracked, random }
    }

    fn measure(&mut self, marker: usize, time: f64) -> f64 {
        let (period, delay) =
            [(self.cycle_period, 0.0), (self.cycle_period, 0.5), (self.clock_period, 0.75)][marker];
        let wave = 0.5 + 0.5 * (TAU * (time / period + self.phase - delay)).cos();
        let shape = if MARKERS[marker] == "clock" { wave } else { wave * wave };
        1.0 + self.amplitudes[marker] * shape + 0.15 * self.random.sample::<f64, _>(StandardNormal)
    }
}

pub(super) fn traces() -> String {
    let mut cells: Vec<Cell> = (1..=CELLS).map(Cell::new).collect();
    let mut text = String::from("Synthetic cells\nTime (h)");
    for number in 1..=CELLS {
        text.extend(MARKERS.map(|marker| format!(",cell{number}.{marker}")));
    }
    for frame in 0..FRAMES {
        let time = frame as f64 * HOURS_PER_FRAME;
        // Writing to a string cannot fail.
        let _ = write!(text, "\n{time}");
        for cell in &mut cells {
            for marker in 0..MARKERS.len() {
                text.push(',');
                if cell.tracked.contains(&frame) {
                    let hundredths = (100.0 * cell.measure(marker, time)).round() as u32;
                    let _ = write!(text, "{}.{:02}", hundredths / 100, hundredths % 100);
                }
            }
        }
    }
    text + "\n"
}

pub(super) fn periods() -> String {
    let line = |number| {
        let Cell { cycle_period, clock_period, .. } = Cell::new(number);
        format!("{number},{cycle_period},{clock_period}\n")
    };
    std::iter::once("cell,cycle,clock\n".to_owned()).chain((1..=CELLS).map(line)).collect()
}
