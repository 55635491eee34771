//! The phase of a cell wanders. This follows it from cycle to cycle, as a random walk seen
//! through noise, with Kalman's filter and Rauch, Tung and Striebel's smoother.

use std::f64::consts::TAU;

use crate::background::log_sum;
use crate::fit::Fit;
use crate::points::multiply;

/// The standard deviations of the walk's steps that are tried, in cycles, with their priors.
const STEPS: [(f64, f64); 9] = [
    (0.0, 0.76),
    (0.001, 0.03),
    (0.003, 0.03),
    (0.007, 0.03),
    (0.014, 0.03),
    (0.025, 0.03),
    (0.045, 0.03),
    (0.08, 0.03),
    (0.14, 0.03),
];
/// The variance of a phase of which nothing is known.
const UNKNOWN: f64 = 1e3;

/// The lead of the rhythm over a steady one, and its variance.
#[derive(Clone, Copy)]
struct Sighting {
    lead: f64,
    variance: f64,
}

/// The lead in each of some equal parts of the recording, unless they are too short to show it.
fn sightings(
    fit: &Fit,
    residuals: &[f64],
    noise_power: f64,
    parts: usize,
) -> Option<Vec<Sighting>> {
    let Fit { points, curve, .. } = fit;

    let mut sums = vec![([0.0; 2], 0.0); parts];
    let turns = curve.rotation(points);
    for i in 0..points.len() {
        let (sum, mass) =
            &mut sums[((points.times[i] * parts as f64 + 1e-6) as usize).min(parts - 1)];
        let pull = 2.0 * residuals[i] * points.weights[i];
        *sum = [sum[0] + pull * turns[i][0], sum[1] - pull * turns[i][1]];
        *mass += points.weights[i] * points.weights[i];
    }
    // The fundamental of each part, as a complex number turned so that the curve's is real.
    let [a, b] = curve.harmonics[0];
    let size = a.hypot(b) + 1e-30;
    let middle = |part: usize| (part as f64 + 0.5) / parts as f64;
    let fundamental = |(part, &(sum, mass)): (usize, &([f64; 2], f64))| {
        let [x, y] = multiply(sum, [a, b]).map(|part| part / size / (mass + 1e-30));
        [x + size * (-curve.decay * middle(part)).exp(), y]
    };
    let fundamentals: Vec<[f64; 2]> = sums.iter().enumerate().map(fundamental).collect();
    // A wandering phase swells the residuals, and with them `noise_power`. The amplitude of each
    // part feels only the noise.
    let excess = |part: usize| {
        let [x, y] = fundamentals[part];
        (x.hypot(y) - size * (-curve.decay * middle(part)).exp()) * (sums[part].1 / 2.0).sqrt()
    };
    let excesses: Vec<f64> = (0..parts).map(excess).collect();
    let jumps = |values: &[f64]| {
        values.windows(2).map(|pair| (pair[1] - pair[0]).powi(2) / 2.0).sum::<f64>()
    };
    let felt = jumps(&excesses) / (parts as f64 - 2.5).max(0.5);
    let noise_power = noise_power.min(felt.max(jumps(residuals) / points.len() as f64));
    let square = |[x, y]: &[f64; 2]| x * x + y * y;
    let power: f64 = fundamentals.iter().zip(&sums).map(|(z, sum)| square(z) * sum.1).sum();
    if power < 16.0 * noise_power * parts as f64 {
        return None;
    }
    let sighting = |part: usize| {
        let near = &fundamentals[part.max(1) - 1..parts.min(part + 2)];
        let usual = near.iter().map(square).sum::<f64>() / near.len() as f64;
        let noise = 2.0 * noise_power / (sums[part].1 + 1e-30);
        let [x, y] = fundamentals[part];
        let signal = (usual.min(square(&[x, y])) - noise).max(0.0);
        let variance = (noise / (signal + 1e-30) / (TAU * TAU)).clamp(1e-12, UNKNOWN);
        Sighting { lead: curve.lead(middle(part)) + y.atan2(x) / TAU, variance }
    };
    Some((0..parts).map(sighting).collect())
}

/// A walk with steps of one size, fitted to the sightings.
struct Walk {
    evidence: f64,
    /// The mean step, and its variance.
    slope: f64,
    variance: f64,
    /// The smoothed leads, less the slope.
    leads: Vec<f64>,
}

impl Walk {
    fn new(sightings: &[Sighting], step: f64, prior: f64) -> Self {
        // A ramp goes through the same filter, and the slope is the regression of one on the other.
        let mut states = Vec::with_capacity(sightings.len());
        let (mut lead, mut ramp, mut doubt) = (sightings[0].lead, 0.0, UNKNOWN);
        let [mut squares, mut product, mut length, mut spread] = [0.0; 4];
        for (i, sighting) in sightings.iter().enumerate() {
            doubt += step * step;
            let (surprise, rise) = (sighting.lead - lead, i as f64 - ramp);
            let surprise = surprise - surprise.round();
            let total = doubt + sighting.variance;
            squares += surprise * surprise / total;
            product += surprise * rise / total;
            length += rise * rise / total;
            spread += total.ln();
            (lead, ramp) = (lead + doubt / total * surprise, ramp + doubt / total * rise);
            doubt *= sighting.variance / total;
            states.push((lead, ramp, doubt));
        }
        let slope = product / length;
        let mut leads: Vec<f64> =
            states.iter().map(|(lead, ramp, _)| lead - slope * ramp).collect();
        for i in (1..leads.len()).rev() {
            let doubt = states[i - 1].2;
            leads[i - 1] += doubt / (doubt + step * step) * (leads[i] - leads[i - 1]);
        }
        let evidence = prior.ln() - (squares - slope * product + spread + length.ln()) / 2.0;
        Self { evidence, slope, variance: length.recip(), leads }
    }
}

/// Lets the curve follow the phase if that clearly wanders. Gives the variance that wandering, seen
/// or not, adds to the number of cycles.
pub(crate) fn follow(fit: &mut Fit, noise_power: f64, range: [f64; 2]) -> f64 {
    let mut added = 0.0;
    for _ in 0..2 {
        let residuals = fit.residuals().0;
        let cycles = (fit.curve.cycles + 0.499) as usize;
        let counts = std::iter::successors(Some(cycles), |parts| Some(parts / 2));
        let seen = |parts| sightings(fit, &residuals, noise_power, parts);
        let Some(sightings) = counts.take_while(|&parts| parts >= 3).find_map(seen) else { break };
        let parts = sightings.len() as f64;
        let walks = STEPS.map(|(step, prior)| Walk::new(&sightings, step, prior));
        let total = log_sum(walks.iter().map(|walk| walk.evidence));
        let chance = |walk: &Walk| (walk.evidence - total).exp();
        let variance: f64 = walks.iter().map(|walk| chance(walk) * walk.variance).sum();
        // Averaging over a cycle hides a third of the variance of a step.
        added = 1.5 * (variance - walks[0].variance).max(0.0) * parts * parts;
        let best = walks.iter().max_by(|a, b| a.evidence.total_cmp(&b.evidence));
        let Some(best) = best.filter(|_| chance(&walks[0]) < 0.05) else { break };

        let curve = &mut fit.curve;
        let cycles = (curve.cycles + best.slope * parts).clamp(range[0], range[1]);
        (curve.cycles, curve.leads) = (cycles, best.leads.clone());
        fit.refine([cycles; 2], 1.0);
        if fit.adapt() {
            fit.refine([cycles; 2], 1.0);
        }
    }
    added
}
