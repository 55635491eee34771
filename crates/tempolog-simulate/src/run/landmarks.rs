//! The points that formulas need within a step, beside the extrema of the observables.

use std::cmp::Ordering;

use super::motion::Motion;
use super::record::NOISE;
use super::sampler::{self, Sampler};
use crate::error::{MAX_NUMBERS, Result, too_many_points};
use crate::methods::{Machine, Quartic};
use crate::system::{Landmarks, Probe, Role, System};
use crate::{Landmark, TimeCourse};

/// The points of a crossing lie this share of its time before and after it.
const ASIDE: f64 = 1e-9;
/// How far a chord may be from a curve whose area is wanted, as a share of the curve's height.
const MAX_SAG: f64 = 5e-5;

/// A time that gets a point.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spot {
    pub(super) time: f64,
    /// Whether the sides of an equality meet there, so that no neighbour may replace it.
    pub(super) is_meeting: bool,
    /// A column, and the value that it has there but for rounding.
    pub(super) level: Option<(usize, f64)>,
}

impl From<f64> for Spot {
    fn from(time: f64) -> Self {
        Self { time, is_meeting: false, level: None }
    }
}

#[derive(Debug, Default)]
pub(super) struct Locator {
    sampler: Sampler,
    /// The slope of each result at the end of the last piece.
    slopes: Vec<f64>,
    /// The most that each observable may move between two points. It is empty until that is known.
    largest_moves: Vec<f64>,
    /// A bound on the share of that which any has used since the last point.
    travel: f64,
    /// The times that cut a piece into parts on which a gap is monotone.
    cuts: Vec<f64>,
    /// The times at which a gap changes its sign, within one step.
    roots: Vec<f64>,
    /// Those of the last gap and piece at which it reaches or passes 0, and does not just leave it.
    arrivals: Vec<f64>,
}

impl Locator {
    pub(super) fn forget(&mut self, system: &System, machine: &mut Machine) {
        self.largest_moves.clear();
        machine.registers[system.landmarks.samples.clone()].fill(f64::NAN);
    }

    /// Reads the ranges and the samples off the `course` of an earlier attempt.
    pub(super) fn preview(&mut self, system: &System, machine: &mut Machine, course: &TimeCourse) {
        let options = &system.options;
        self.largest_moves.extend(course.columns.iter().map(|values| {
            let finite = || values.iter().copied().filter(|value| value.is_finite());
            let [low, high] = [f64::min, f64::max].map(|pick| finite().fold(f64::NAN, pick));
            // A signal that moves only by the integrator's error needs no points.
            let moves = high - low > NOISE * options.rtol * low.abs().max(high.abs());
            if moves { 0.99 * options.resolved_share() * (high - low) } else { f64::INFINITY }
        }));
        let samples = &mut machine.registers[system.landmarks.samples.clone()];
        for (index, landmark) in options.landmarks.iter().enumerate() {
            let Landmark::Sample(expr, time) = landmark else { continue };
            let point = course.times.partition_point(|at| at < time).min(course.times.len() - 1);
            let value = |&symbol: &usize| match symbol.checked_sub(course.columns.len()) {
                None => course.columns[symbol][point],
                Some(earlier) => samples.get(earlier).copied().unwrap_or(f64::NAN),
            };
            samples[index] = expr.evaluate(*time, &value);
        }
    }

    pub(super) fn begin(&mut self, landmarks: &Landmarks) {
        self.slopes.clear();
        self.slopes.resize(landmarks.roles.len(), 0.0);
        self.travel = 0.0;
    }

    /// Adds to `spots` those of a step, up to `end`.
    pub(super) fn locate(
        &mut self,
        landmarks: &Landmarks,
        machine: &mut Machine,
        motion: &Motion<'_>,
        end: f64,
        spots: &mut Vec<Spot>,
    ) -> Result<()> {
        let (probe, first) = (&landmarks.probe, motion.step.start);
        self.sampler.enter(probe, motion);
        self.roots.clear();
        if machine.system.options.step.is_none() {
            self.travel = 0.0;
        }
        let (mut start, mut aim) = (first, end);
        while start < end {
            let reached = self.sampler.fit(probe, machine, start, aim);
            self.piece(landmarks, machine, [start, reached], spots);
            (start, aim) = (reached, sampler::next_piece(start, reached, end));
            if spots.len() > MAX_NUMBERS / 2 {
                return Err(too_many_points());
            }
            machine.tick(start)?;
        }
        self.roots.sort_unstable_by(f64::total_cmp);
        let aside = |root: f64| ASIDE * if first > 0.0 { root } else { root.max(1e-3 * end) };
        for &root in &self.roots {
            let sides = [(root - aside(root)).max(first), (root + aside(root)).min(end)];
            spots.extend(sides.map(Spot::from));
        }
        // A band may be so narrow that the points beside its edges all miss it.
        let bands = self.roots.windows(2).filter(|pair| pair[1] - pair[0] <= aside(pair[1]));
        let bands =
            bands.filter(|pair| pair[1] - pair[0] > 1e-14 * pair[1] + 1e-15 * (end - first));
        spots.extend(bands.map(|pair| Spot::from(pair[0].midpoint(pair[1]))));
        Ok(())
    }

    /// Searches a span over which the sampler has fitted every result.
    fn piece(
        &mut self,
        landmarks: &Landmarks,
        machine: &mut Machine,
        span @ [start, end]: [f64; 2],
        spots: &mut Vec<Spot>,
    ) {
        let time = |theta: f64| start + theta * (end - start);
        let mut travel = 0.0_f64;
        for (result, &role) in landmarks.roles.iter().enumerate() {
            let fit = self.sampler.fits[result];
            match role {
                Role::Gap => self.cross(&landmarks.probe, machine, result, span),
                Role::Equality => {
                    self.cross(&landmarks.probe, machine, result, span);
                    for &root in &self.arrivals {
                        spots.push(self.meeting(landmarks, machine, result, root));
                    }
                }
                Role::Extrema => {
                    let rtol = machine.system.options.rtol;
                    turns(&fit, &mut self.slopes[result], rtol, |at| spots.push(time(at).into()));
                }
                Role::Area(from, to) if from < end && start < to => {
                    // The sag of a part falls as the square of its length.
                    let height = fit.start.abs().max(fit.end.abs()) + fit.sag();
                    let parts = (fit.sag() / (MAX_SAG * height)).sqrt().ceil().max(1.0);
                    let ends =
                        (1..=parts as u32).map(|part| time(f64::from(part) / parts).min(end));
                    spots.extend(ends.map(Spot::from));
                }
                Role::Refined(column) if !self.largest_moves.is_empty() => {
                    travel = travel.max(fit.steepest() / self.largest_moves[column]);
                }
                _ => {}
            }
        }
        if travel.is_finite() {
            let mut next = 1.0 - self.travel;
            while next < travel && spots.len() <= MAX_NUMBERS / 2 {
                spots.push(time(next / travel).into());
                next += 1.0;
            }
            self.travel = 1.0 - (next - travel);
        }
    }

    /// Lists the times in a span at which a result changes its sign, of which 0 is one.
    fn cross(&mut self, probe: &Probe, machine: &mut Machine, result: usize, span: [f64; 2]) {
        let ([start, end], fit) = (span, self.sampler.fits[result]);
        self.arrivals.clear();
        let is_clear = fit.start.abs().min(fit.end.abs()) > 2.0 * fit.sag();
        if is_clear && (fit.start > 0.0) == (fit.end > 0.0)
            || fit.start.is_nan() && fit.end.is_nan()
        {
            return;
        }
        self.cuts.clear();
        fit.extrema(|theta| self.cuts.push(start + theta * (end - start)));
        self.cuts.push(end);
        let mut sign = |time: f64| -> Option<Ordering> {
            self.sampler.at(probe, machine, time)[result].partial_cmp(&0.0)
        };
        let mut early = start;
        for &cut in &self.cuts {
            // From negative to positive, it may rest at 0 on the way.
            for _ in 0..2 {
                let (before, mut late) = (sign(early), cut);
                if before == sign(cut) {
                    break;
                }
                for _ in 0..64 {
                    let middle = early.midpoint(late);
                    *(if sign(middle) == before { &mut early } else { &mut late }) = middle;
                    if early.next_up() >= late {
                        break;
                    }
                }
                self.roots.push(late);
                self.arrivals.extend(before.is_some_and(Ordering::is_ne).then_some(late));
                early = late;
            }
            early = cut;
        }
    }

    /// The point at which the sides of an equality meet, which they need not do in floating point.
    fn meeting(&self, landmarks: &Landmarks, machine: &mut Machine, gap: usize, time: f64) -> Spot {
        let results = self.sampler.at(&landmarks.probe, machine, time);
        let level = match landmarks.roles.get(gap + 1) {
            // At a pole the sides change places without meeting.
            Some(&Role::Level(column))
                if results[gap].abs() <= 1e-6 * self.sampler.fits[gap].reach() =>
            {
                Some((column, results[gap + 1]))
            }
            _ => None,
        };
        Spot { time, is_meeting: true, level }
    }
}

/// Calls `found` with the θ of each extremum of `fit`, and with 0 if it turns from the last piece,
/// which ended with `slope`.
#[inline]
pub(super) fn turns(fit: &Quartic, slope: &mut f64, rtol: f64, mut found: impl FnMut(f64)) {
    let [first, last] = fit.end_slopes();
    let corner = std::mem::replace(slope, last) * first <= 0.0;
    if fit.reach() > 0.01 * rtol * fit.start.abs() {
        if corner {
            found(0.0);
        }
        fit.extrema(found);
    }
}
