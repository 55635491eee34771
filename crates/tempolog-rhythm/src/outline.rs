//! The peak, the trough and the swing of a waveform.

use crate::curve::Curve;
use crate::points::turning;
use crate::series::extent;

const STEPS: usize = 256;

/// Where a waveform turns, as shares of the cycle, and half its swing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outline {
    pub peak: f64,
    pub trough: f64,
    pub amplitude: f64,
}

impl Outline {
    /// `blur` is the difference in height that noise leaves in doubt.
    pub(crate) fn of(curve: &Curve, blur: f64) -> Self {
        let turns = turning(1.0 / STEPS as f64).take(STEPS);
        let mut wave: Vec<f64> = turns.map(|turn| curve.waveform(turn)[0]).collect();
        let (peak, above) = top(&wave, blur);
        wave.iter_mut().for_each(|value| *value = -*value);
        let (trough, below) = top(&wave, blur);
        Self { peak, trough, amplitude: above.midpoint(below) }
    }
}

/// The place and the height of the top of a cycle.
fn top(wave: &[f64], blur: f64) -> (f64, f64) {
    const AHEAD: usize = 1;
    const BACK: usize = STEPS - 1;
    let [low, high] = extent(wave);
    let swing = high - low;
    let highest = wave.iter().position(|&value| value == high).unwrap_or(0);
    let at = |steps: usize| wave[(highest + steps) % STEPS];

    // Harmonics give a flat top ripples. Its height is their mean, and its place its middle.
    let mut ripples = vec![high];
    for stride in [AHEAD, BACK] {
        let inside = (1..STEPS).map(|i| i * stride).take_while(|&i| at(i) > high - 0.25 * swing);
        let is_turn = |&i: &usize| (at(i) - at(i + AHEAD)) * (at(i) - at(i + BACK)) > 0.0;
        ripples.extend(inside.filter(is_turn).map(at));
    }
    let (height, depth) = if ripples[1..].iter().any(|&ripple| ripple > high - 0.06 * swing) {
        (ripples.iter().sum::<f64>() / ripples.len() as f64, 0.25 * swing)
    } else {
        (high, blur.min(0.15 * swing).max(0.002 * swing))
    };
    let reach = |stride: usize| {
        let above = |i: usize| at(i * stride) - high + depth;
        let out = (1..STEPS).find(|&i| above(i) < 0.0)?;
        Some(out as f64 + above(out) / (above(out - 1) - above(out)))
    };
    let shift = reach(AHEAD).zip(reach(BACK)).map_or(0.0, |(ahead, back)| (ahead - back) / 2.0);
    (((highest as f64 + shift) / STEPS as f64).rem_euclid(1.0), height)
}
