//! The choice of the period: the spectrum proposes a few, and each is fitted and tested.

use crate::curve::{Curve, Transient};
use crate::drift::{Drift, Shape};
use crate::fit::{Fit, MANY_POINTS, best_rate};
use crate::least_squares::{LeastSquares, subtract};
use crate::periodogram::Periodogram;
use crate::points::Points;
use crate::significance::{Significance, test};

/// A p-value that leaves no doubt of a rhythm.
const CLEAR: f64 = 1e-3;
/// Fewer cycles than this may be what is left of a drift.
const FEW_CYCLES: f64 = 3.0;

/// The logarithm of the fading in a cycle, beyond which the first cycle makes nearly the whole fit.
const STEEPEST_FADING: f64 = 1.0;
/// The same for the last cycle. It is less, since the fit bounds growth more tightly.
const STEEPEST_GROWTH: f64 = 0.5;
/// The same over a whole recording, where the bounds of the fit would hide a steeper change.
const STEEPEST_IN_ALL: f64 = 11.0;
/// What a p-value is multiplied by if it comes from looking at a series again in another way.
const PRICE_OF_A_SECOND_LOOK: f64 = 4.0;

/// A fit, and how far it stands out from noise.
pub(crate) struct Candidate {
    pub fit: Fit,
    pub significance: Significance,
}

impl Candidate {
    /// Whether this fit, of a series without its disturbances, is better than that of the whole.
    ///
    /// A disturbance makes doubtful rhythms, and one jump a clear one of few cycles. Any other clear
    /// rhythm stays unless this is clearer, since the supposed jumps may be its edges.
    pub(crate) fn replaces(&self, whole: &Self, jumps: usize) -> bool {
        let is_suspect =
            whole.significance.p > CLEAR || (jumps == 1 && whole.fit.curve.cycles < FEW_CYCLES);
        is_suspect || PRICE_OF_A_SECOND_LOOK * self.significance.p < whole.significance.p
    }
}

/// The strongest clear rhythm with its cycles in a range, or else the least doubtful.
pub(crate) fn search(points: &Points, range: [f64; 2]) -> Candidate {
    let (level, transient, is_large) = without_drift(points);
    let periodogram = Periodogram::new(points, &level, range);
    let search = Search { range, transient, is_large, periodogram };
    let (first, others) = search.periodogram.candidates();
    let mut best = search.attempt(points, first, 1);
    for cycles in others {
        if best.significance.p < CLEAR && best.fit.curve.cycles > FEW_CYCLES {
            break;
        }
        let other = search.attempt(points, cycles, 1);
        if other.significance.p < best.significance.p {
            best = other;
        }
    }
    let fundamental = (2..=8).rev().find_map(|order| search.fundamental(points, &best, order));
    let mut best = fundamental.unwrap_or(best);
    if best.significance.p < 0.5 {
        best.significance.p =
            best.significance.p.max(doubt_that_it_repeats(points, &best.fit.curve));
    }
    // Even the narrowest range is a search over one cycle more or less.
    let breadth = (range[1] / range[0]).ln() + best.fit.curve.cycles.recip();
    best.significance.p = (best.significance.p * breadth).min(1.0);
    best
}

/// One rise and fall fits a rhythm that fades at once, so such a rhythm must also show without its
/// strongest cycle. This is the p-value there, or 0 for any other rhythm.
fn doubt_that_it_repeats(points: &Points, curve: &Curve) -> f64 {
    let (cycles, strongest) = (curve.cycles, 1.6 / curve.cycles);
    let exceeds = |change: f64, per_cycle: f64| change > (per_cycle * cycles).min(STEEPEST_IN_ALL);
    let rest = if exceeds(curve.decay, STEEPEST_FADING) {
        points.after(strongest)
    } else if exceeds(-curve.decay, STEEPEST_GROWTH) {
        points.between(0.0, 1.0 - strongest)
    } else {
        return 0.0;
    };
    if cycles < FEW_CYCLES || rest.len() < MANY_POINTS {
        return 0.0;
    }
    let start = Curve { transient: None, ..curve.clone() };
    test(&Fit::near(&rest, start, [0.8 * cycles, 1.25 * cycles]), None).p
}

struct Search {
    range: [f64; 2],
    /// The transient that fits best without a rhythm.
    transient: Option<Transient>,
    /// Whether it dwarfs the rest, so that every fit starts with it.
    is_large: bool,
    periodogram: Periodogram,
}

impl Search {
    fn attempt(&self, points: &Points, cycles: f64, harmonics: usize) -> Candidate {
        let start = Curve {
            cycles: cycles.clamp(self.range[0], self.range[1]),
            harmonics: vec![[0.0; 2]; harmonics],
            transient: self.transient.filter(|_| self.is_large),
            ..Curve::default()
        };
        let fit = Fit::near(points, start, self.range);
        let mut significance = test(&fit, self.transient);

        // A start that no exponential fits can drown a rhythm, so look again without it.
        let Curve { cycles, transient, .. } = fit.curve;
        let is_promising = transient.is_some() || significance.p < 0.5;
        if significance.p > CLEAR && is_promising && cycles > 4.5 {
            let settled = points.after(cycles.recip().max(0.2));
            if settled.len() >= MANY_POINTS {
                let start = Curve { transient: None, ..fit.curve.clone() };
                let again = Fit::near(&settled, start, [cycles - 0.5, cycles + 0.5]);
                significance.p = significance.p.min(PRICE_OF_A_SECOND_LOOK * test(&again, None).p);
            }
        }
        Candidate { fit, significance }
    }

    /// The rhythm of which the one found is the harmonic of an order, if there is one.
    fn fundamental(&self, points: &Points, found: &Candidate, order: usize) -> Option<Candidate> {
        let (curve, p) = (&found.fit.curve, found.significance.p);
        let cycles = curve.cycles / order as f64;
        if p >= 0.4
            || cycles < self.range[0]
            || !self.periodogram.may_underlie(cycles, curve.cycles)
        {
            return None;
        }
        if p > CLEAR {
            // Among the many harmonics of a narrow pulse, none stands out alone.
            let whole = Some(self.attempt(points, cycles, order));
            return whole.filter(|whole| whole.significance.p < p.min(0.01));
        }
        let mut rest = points.clone();
        subtract(&mut rest.values, 1.0, &curve.wave(points));
        let left = self.attempt(&rest, cycles, 1);
        let needed = if cycles < FEW_CYCLES { 1e-5 } else { 0.01 };
        (left.significance.p < needed && (left.fit.curve.cycles - cycles).abs() < 0.15).then(|| {
            let mut whole = self.attempt(points, cycles, order);
            whole.significance.p = whole.significance.p.min(p);
            whole
        })
    }
}

/// The values less a polynomial, the transient that fits best, and whether that was removed too.
fn without_drift(points: &Points) -> (Vec<f64>, Option<Transient>, bool) {
    let degree = if points.len() < MANY_POINTS { 1 } else { 2 };
    let drift = Drift::new(Shape { degree, pieces: 1 }, points);
    let mut problem = LeastSquares::new(&drift, points.weighted(&points.values));
    let (mut level, mut transient, mut is_large) = (problem.residuals.clone(), None, false);
    if points.len() >= MANY_POINTS {
        let (rate, gain) = best_rate(points, &problem, (1..16).map(|power| 2.5_f64.powi(power)));
        is_large = gain > 0.5 * problem.squares();
        problem.push(points.weighted(&points.fading(rate)));
        transient = Some(Transient { rate, height: problem.coefficients()[0] });
        if is_large {
            level = problem.residuals;
        }
    }
    level.iter_mut().zip(&points.weights).for_each(|(value, weight)| *value /= weight);
    (level, transient, is_large)
}
