//! The first time at which a switch turns, to the last bit.

use super::motion::Motion;
use super::pulses::Pulses;
use super::sampler::{self, Sampler};
use crate::error::Result;
use crate::methods::Machine;
use crate::system::{Bends, Gaps, Probe};

/// Follows the signs of some gaps.
#[derive(Debug, Default)]
pub(super) struct Watch {
    sampler: Sampler,
    /// Whether each gap was positive at the last instant.
    pub(super) sides: Vec<bool>,
    /// Limits the pieces in which functions of time are searched.
    pub(super) pulses: Pulses,
    /// The times at which a gap may have turned, within one piece.
    suspects: Vec<f64>,
    /// The gaps at both ends of the interval that is being narrowed.
    ends: [Vec<f64>; 2],
}

impl Watch {
    pub(super) fn note_sides(&mut self, gaps: &Gaps, machine: &mut Machine) {
        self.sides.clear();
        self.sides.extend(sampler::now(&gaps.probe, machine).iter().map(|&gap| gap > 0.0));
    }

    /// Marks the equalities whose sides have passed each other without meeting in floating point.
    pub(super) fn note_touches(&self, gaps: &Gaps, machine: &mut Machine) {
        sampler::now(&gaps.probe, machine);
        for &(first, slot) in &gaps.touches {
            let turned =
                |i: usize| (machine.registers[gaps.probe.results.start + i] > 0.0) != self.sides[i];
            machine.registers[slot] = f64::from(turned(first) && turned(first + 1));
        }
    }

    /// The first turn within a step.
    #[inline]
    pub(super) fn first_crossing(
        &mut self,
        gaps: &Gaps,
        machine: &mut Machine,
        motion: &Motion<'_>,
    ) -> Result<Option<f64>> {
        if self.sides.is_empty() {
            return Ok(None);
        }
        self.sampler.enter(&gaps.probe, motion);
        self.search(&gaps.probe, machine, [motion.step.start, motion.step.end], None)
    }

    /// The first turn after `start`, up to `end`, of gaps that depend on time alone.
    pub(super) fn next_turn(
        &mut self,
        (gaps, bends): (&Gaps, &Bends),
        machine: &mut Machine,
        start: f64,
        end: f64,
    ) -> Result<Option<f64>> {
        if self.sides.is_empty() {
            return Ok(None);
        }
        self.pulses.interrupt();
        self.search(&gaps.probe, machine, [start, end], Some(bends))
    }

    fn search(
        &mut self,
        probe: &Probe,
        machine: &mut Machine,
        [mut start, end]: [f64; 2],
        bends: Option<&Bends>,
    ) -> Result<Option<f64>> {
        let mut aim = end;
        while start < end {
            if let Some(bends) = bends {
                aim = aim.min(self.pulses.ahead(bends, machine, [start, end]));
            }
            let reached = self.sampler.fit(probe, machine, start, aim);
            self.suspects.clear();
            for (fit, &side) in self.sampler.fits.iter().zip(&self.sides) {
                // A gap may turn and turn back, and then it has an extremum on the other side.
                if fit.start.abs().min(fit.end.abs()) <= 2.0 * fit.sag() || (fit.end > 0.0) != side
                {
                    fit.extrema(|theta| self.suspects.push(start + theta * (reached - start)));
                }
                if (fit.end > 0.0) != side {
                    self.suspects.push(reached);
                }
            }
            self.suspects.sort_unstable_by(f64::total_cmp);
            let turned = |time: &&f64| {
                **time > start && any_turned(self.sampler.at(probe, machine, **time), &self.sides)
            };
            if let Some(&late) = self.suspects.iter().find(turned) {
                return Ok(Some(self.narrow(probe, machine, [start, late])));
            }
            (start, aim) = (reached, sampler::next_piece(start, reached, end));
            machine.tick(start)?;
        }
        Ok(None)
    }

    /// The first time with a turned gap, between one without and one with. This is the Illinois
    /// method, with a halving whenever that is slow.
    fn narrow(&mut self, probe: &Probe, machine: &mut Machine, mut times: [f64; 2]) -> f64 {
        for (gaps, time) in self.ends.iter_mut().zip(times) {
            gaps.clear();
            gaps.extend(self.sampler.at(probe, machine, time));
        }
        let (mut weights, mut last_moved, mut width) = ([1.0; 2], None, f64::INFINITY);
        for round in 0_u32.. {
            let [early, late] = times;
            if early.next_up() >= late {
                break;
            }
            let ends = self.ends[0].iter().zip(&self.ends[1]).zip(&self.sides);
            let share = ends
                .filter(|&((_, &after), &side)| (after > 0.0) != side)
                .map(|((before, after), _)| {
                    1.0 / (1.0 - weights[1] * after / (weights[0] * before))
                })
                .fold(f64::NAN, f64::min);
            let mut time = early + share * (late - early);
            if round % 4 == 0 {
                if late - early > 0.25 * width {
                    time = f64::NAN;
                }
                width = late - early;
            }
            if time.is_nan() {
                time = f64::from_bits(early.to_bits().midpoint(late.to_bits()));
            }
            let time = time.clamp(early.next_up(), late.next_down());
            let gaps = self.sampler.at(probe, machine, time);
            let moved = usize::from(any_turned(gaps, &self.sides));
            self.ends[moved].copy_from_slice(gaps);
            (times[moved], weights[moved]) = (time, 1.0);
            if last_moved.replace(moved) == Some(moved) {
                weights[1 - moved] *= 0.5;
            }
        }
        times[1]
    }
}

fn any_turned(gaps: &[f64], sides: &[bool]) -> bool {
    gaps.iter().zip(sides).any(|(&gap, &side)| (gap > 0.0) != side)
}
