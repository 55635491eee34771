//! Whether a fitted rhythm stands out from the noise around its frequency.
//!
//! There are two tests. One asks how much the fitted curve explains. The other asks for a peak in
//! the spectrum, which a rhythm has even if its phase wanders too much for any one curve.

use crate::background::{
    BACKGROUNDS, BAND_WIDTH, Bands, CENTRE, Sums, Verdict, log_sum, total_evidence,
};
use crate::curve::Transient;
use crate::drift::{Drift, Shape};
use crate::fit::Fit;
use crate::least_squares::{dot, subtract};
use crate::special::f_tail;
use crate::window::{Reading, Window};

/// The independent tries that a search makes for each cycle. Set by simulation of noise.
const TRIES_PER_CYCLE: f64 = 3.0;
/// The p-value of a spectral peak, times the odds in its favour. Set likewise.
const PRICE_OF_A_PEAK: f64 = 5.0;

/// The outcome of the tests.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Significance {
    /// The p-value for a search over periods whose ends have the ratio e.
    pub p: f64,
    /// The variance of the white noise that would disturb the rhythm as much, at a weight of 1.
    pub noise_power: f64,
}

/// Tests the fundamental of a fit, with the other harmonics granted: over two or three cycles they
/// can mimic any noise. `transient` is the one that fits best without a rhythm.
pub(crate) fn test(fit: &Fit, transient: Option<Transient>) -> Significance {
    let (Fit { points, curve, .. }, window) = (fit, Window::new(fit));
    // Noise that fades is made even, but the weights of replicates are not for the spectrum.
    let evenness = points.fading(-fit.quieting);
    let line = Drift::new(Shape { degree: 1, pieces: 1 }, points);
    let read = |transient: Option<Transient>, wave: &[f64], fitted: f64| {
        let mut values = points.values.clone();
        subtract(&mut values, 1.0, wave);
        if let Some(transient) = transient {
            subtract(&mut values, transient.height, &points.fading(transient.rate));
        }
        let mut values = points.weighted(&values);
        line.remove(&mut values);
        (0..values.len()).for_each(|i| values[i] *= evenness[i] / points.weights[i]);
        window.read(&values, curve.harmonics.len(), fitted)
    };

    let best_reading = |wave: &[f64], fitted: f64| {
        let others = [curve.transient, transient].into_iter().filter(|_| curve.transient.is_some());
        let others = others.flatten().map(|other| read(Some(other), wave, fitted));
        let better = |a: Reading, b: Reading| if b.evidence > a.evidence { b } else { a };
        others.fold(read(None, wave, fitted), better)
    };

    // Simulation shows that the four parameters empty fewer terms of a short series.
    let with = best_reading(&curve.wave(points), (4.0 - 12.0 / points.len() as f64).max(3.0));
    let mut overtones = curve.clone();
    overtones.harmonics[0] = [0.0; 2];
    let overtones = if curve.harmonics.len() > 1 { overtones.wave(points) } else { Vec::new() };
    let without = best_reading(&overtones, 0.0);

    let (tail, noise_power) = curve_test(&window, &with, &without);
    // The faster a curve fades, the more stretches of noise it could have matched.
    let mut p = tail * TRIES_PER_CYCLE * curve.cycles * (1.0 + (curve.decay / 3.0).powi(2));
    // Only a peak is a rhythm: not a ripple on the flank of slower noise, as smoothing leaves.
    let flank = window.power(&with, CENTRE - 9..CENTRE - 2).0;
    let (height, terms) = window.power(&without, CENTRE - 1..CENTRE + 2);
    if p > 1e-6 && (terms < 8.0 || height > 1.5 * flank) {
        p = p.min(PRICE_OF_A_PEAK * (without.evidence - peak_evidence(&without.sums)).exp());
    }
    if terms > 8.0 && height * terms < 8.0 * flank {
        p = p.max(1.0);
    }
    let mass = dot(&points.weights, &points.weights) / dot(&evenness, &evenness);
    Significance { p, noise_power: noise_power * mass }
}

/// An F-test under each background, averaged over how likely the residuals make it. Gives its
/// p-value at one period, and the power of the noise there.
fn curve_test(window: &Window<'_>, with: &Reading, without: &Reading) -> (f64, f64) {
    // What the curve gains far from its frequency, it owes to the ends of the recording.
    let reach = ((3.0 / window.centre).ln_1p() / BAND_WIDTH + 0.5).max(2.0) as usize;
    let near = |band: usize| band + 2 * reach >= CENTRE && band <= CENTRE + reach;
    let gains: Bands = std::array::from_fn(|band| {
        if near(band) { without.squares[band] - with.squares[band] } else { 0.0 }
    });
    // A crowded band counts in full for the gain, but gaps leave part of it in doubt.
    let uncounted: Bands = std::array::from_fn(|band| {
        gains[band] * (window.crowding[band] / window.sparseness.sqrt() - 1.0)
    });
    // Enough terms nearby show the noise better than the table does.
    let (nearby, terms) = window.power(with, CENTRE - 1..CENTRE + 2);
    let nearby = if terms > 12.0 { nearby } else { 0.0 };
    let is_possible = |&i: &usize| with.verdicts[i].evidence > with.evidence - 70.0;
    let mut order: Vec<usize> = (0..BACKGROUNDS.len()).filter(is_possible).collect();
    order
        .sort_unstable_by(|&a, &b| with.verdicts[b].evidence.total_cmp(&with.verdicts[a].evidence));
    let (mut tail, mut noise_power) = (0.0_f64, 0.0);
    for i in order {
        let Verdict { squares, freedom, evidence } = with.verdicts[i];
        let chance = (evidence - with.evidence).exp();
        if chance < (1e-2 * tail).min(1e-3) {
            break;
        }
        let inverse = &BACKGROUNDS[i].inverse;
        let gain = (without.verdicts[i].squares - squares).min(dot(inverse, &gains));
        let gain = gain + dot(inverse, &uncounted);
        let power = squares / freedom;
        noise_power += chance * power;
        // A cosine, a sine and a decay.
        tail += chance * f_tail(gain / 3.0 / power.max(nearby), 3.0, freedom);
    }
    (tail, noise_power)
}

/// The evidence for a background with a peak, as a noisy oscillator has.
fn peak_evidence(sums: &Sums) -> f64 {
    // Their widths, as shares of the frequency, and their heights over the background.
    const PEAKS: [(f64, f64); 4] = [(0.06, 10.0), (0.05, 300.0), (0.13, 40.0), (0.07, 5000.0)];
    let evidence = PEAKS.map(|(width, height)| {
        let peak = |band: usize| {
            let distance = (band as f64 - CENTRE as f64) * BAND_WIDTH / width;
            1.0 + height / (1.0 + distance * distance / 2.0).powi(2)
        };
        let factors: Bands = std::array::from_fn(peak);
        let spread = dot(&factors.map(f64::ln), &sums.counts);
        total_evidence(&sums.clone().divided(&factors).verdicts()) - spread / 2.0
    });
    log_sum(evidence.into_iter()) - (PEAKS.len() as f64).ln()
}
