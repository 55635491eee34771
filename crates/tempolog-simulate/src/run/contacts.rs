//! The surfaces of switches that the state is on, and whether it crosses them or slides along them.
//!
//! That is decided anew at each instant. A slide ends by making an instant of a step's end.

use super::events;
use super::motion::Motion;
use super::sampler;
use crate::code::TIME_SLOT;
use crate::methods::{Barrier, Machine, Quartic, Slide, shortest_step};
use crate::system::{Surface, System};

/// A gap within this share of its tolerance is on its surface.
const THICKNESS: f64 = 1e-3;
/// A slide that has drifted by this many tolerances is decided anew.
const MAX_DRIFT: f64 = 10.0;
/// The margin of a gap that is not to turn at all.
const MUTED: f64 = 1e200;
/// An event's push is measured from this share of the variables' sizes beyond its surface.
const TRIAL_DEPTH: f64 = 1e-7;

#[derive(Debug, Default)]
pub(super) struct Contacts {
    /// The gaps at the last instant, and the thickness of each surface then.
    gaps: Vec<f64>,
    thickness: Vec<f64>,
}

impl Contacts {
    /// Ends all slides, and lets every gap turn at 0 again.
    pub(super) fn release(system: &System, machine: &mut Machine) {
        machine.slides.clear();
        system.surfaces.list.iter().for_each(|surface| machine.registers[surface.margin] = 0.0);
    }

    /// Sets to 0 each variable that has just passed 0 from above, where `sides` had it. One that is
    /// removed only while it is present must not end below.
    pub(super) fn land(system: &System, machine: &mut Machine, sides: &[bool]) {
        for (surface, _) in system.surfaces.list.iter().zip(sides).filter(|pair| *pair.1) {
            let Some(place) = surface.variable.filter(|_| !surface.triggers) else { continue };
            let value = &mut machine.state_mut().as_flattened_mut()[place];
            if *value < 0.0 {
                *value = 0.0;
            }
        }
    }

    /// Finds the slides and the margins of the instant that the registers hold, once released.
    pub(super) fn find(&mut self, system: &System, machine: &mut Machine) {
        let surfaces = &system.surfaces.list;
        if surfaces.is_empty() {
            return;
        }
        self.gaps.clear();
        self.gaps.extend(sampler::now(&system.thresholds.probe, machine));
        system.rates.run(&mut machine.registers);
        system.surfaces.normals.run(&mut machine.registers);
        self.thickness.clear();
        self.thickness.extend(surfaces.iter().map(|surface| thickness(system, machine, surface)));
        let (slopes, mut muted) = (machine.registers[system.slopes.clone()].to_vec(), Vec::new());
        // One slide changes the slopes, and may thus start another.
        while (0..surfaces.len()).any(|index| {
            self.touches(index)
                && !muted.contains(&index)
                && self.try_slide(system, machine, (index, &slopes), &mut muted)
        }) {
            machine.slopes(machine.registers[TIME_SLOT]);
        }
        // Rounding must not turn back a switch that has just turned.
        for (index, surface) in surfaces.iter().enumerate() {
            if self.touches(index) && !surface.triggers {
                machine.registers[surface.margin] = self.side(index) * self.thickness[index];
            }
        }
        for index in muted {
            machine.registers[surfaces[index].margin] = self.side(index) * MUTED;
        }
    }

    fn touches(&self, index: usize) -> bool {
        self.thickness[index].is_finite() && self.gaps[index].abs() <= 2.0 * self.thickness[index]
    }

    fn side(&self, index: usize) -> f64 {
        if self.gaps[index] > 0.0 { 1.0 } else { -1.0 }
    }

    /// Starts a slide if the state heads for a surface and something beyond it pushes back, and
    /// lists the gaps on it. `unmixed` are the slopes without any slide.
    fn try_slide(
        &self,
        system: &System,
        machine: &mut Machine,
        (index, unmixed): (usize, &[f64]),
        muted: &mut Vec<usize>,
    ) -> bool {
        let (surface, side) = (&system.surfaces.list[index], self.side(index));
        let registers = &machine.registers;
        let speed = side * surface.speed(registers, &registers[system.slopes.clone()]);
        if speed >= 0.0 || speed.is_nan() {
            return false;
        }
        let depth = self.gaps[index].abs() + 2.0 * self.thickness[index];
        let mut beyond = displaced(system, machine, surface, -side * depth);
        system.thresholds.probe.program.run(&mut beyond);
        let gaps = beyond[system.thresholds.probe.results.clone()].iter().zip(&self.gaps);
        let turns = gaps.enumerate().filter(|(_, (new, old))| (**new > 0.0) != (**old > 0.0));
        let turned: Vec<usize> = turns.map(|turn| turn.0).collect();
        system.refresh.run(&mut beyond);
        system.rates.run(&mut beyond);
        let [here, there] = [unmixed, &beyond[system.slopes.clone()]]
            .map(|slopes| surface.along(registers, slopes));
        let (barrier, push) = if speed + side * (there - here) > 0.0 {
            (Barrier::Equations(beyond), vec![0.0; system.state.len()])
        } else if let Some(clamp) = self.clamp(system, machine, index, &beyond) {
            clamp
        } else {
            return false;
        };
        let escapes = [0.0; 2];
        machine.slides.push(Slide { surface: index, side, barrier, push, share: 0.0, escapes });
        muted.extend(turned.into_iter().chain([index]));
        true
    }

    /// The event that fires `beyond` a surface, if it is the only one and just puts the state back.
    fn clamp(
        &self,
        system: &System,
        machine: &Machine,
        index: usize,
        beyond: &[f64],
    ) -> Option<(Barrier, Vec<f64>)> {
        let (surface, registers) = (&system.surfaces.list[index], &machine.registers);
        let mut fired = system.events.list.iter().filter(|event| {
            !events::is_triggered(event, registers) && events::is_triggered(event, beyond)
        });
        let event = fired.next().filter(|_| fired.next().is_none())?;

        let size = |place: usize| {
            let scale = machine.absolute.as_flattened()[place] / system.options.atol;
            scale + machine.state().as_flattened()[place].abs()
        };
        let depth = TRIAL_DEPTH * surface.spread(registers, size) + 1e3 * self.thickness[index];
        let inward = self.side(index) * depth;
        let [once, twice] = [1.0, 2.0].map(|times| {
            let mut trial = displaced(system, machine, surface, -times * inward);
            system.refresh.run(&mut trial);
            events::jump(system, event, &mut trial)
        });
        let (push, twice) = (once?, twice?);
        // A clamp undoes the displacement, and moves nothing but in proportion to it.
        let undoes = (surface.along(registers, &push) / inward - 1.0).abs() < 0.1;
        let doubles = |(once, twice): (&f64, f64)| (twice - 2.0 * once).abs() <= 0.1 * once.abs();
        (undoes && push.iter().zip(twice).all(doubles)).then_some((Barrier::Event, push))
    }

    /// Whether the state at the end of a step has left a surface that it was sliding along.
    pub(super) fn has_left(&self, machine: &mut Machine, motion: &Motion<'_>) -> bool {
        let (system, end) = (machine.system.clone(), motion.step.end);
        motion.load(machine, end);
        machine.slopes(end);
        let margins = || system.surfaces.list.iter().map(|surface| surface.margin);
        let kept: Vec<f64> =
            margins().map(|at| std::mem::take(&mut machine.registers[at])).collect();
        sampler::now(&system.thresholds.probe, machine);
        margins().zip(kept).for_each(|(slot, margin)| machine.registers[slot] = margin);
        machine.slides.iter().any(|slide| {
            let gap = machine.registers[system.thresholds.probe.results.start + slide.surface];
            let drift = (gap - self.gaps[slide.surface]).abs() / self.thickness[slide.surface];
            let escapes = slide.escapes.iter().any(|&speed| speed > 0.0);
            drift > if escapes { 1.0 } else { MAX_DRIFT / THICKNESS }
        })
    }

    /// A time within a step at which the state should have left a surface, though it should not at
    /// either end. The slopes along a surface show nothing of that, so the error control cannot.
    pub(super) fn missed_escape(&self, machine: &mut Machine, motion: &Motion<'_>) -> Option<f64> {
        let (start, length) = (motion.step.start, motion.step.length());
        let mut samples = vec![[0.0; 5]; 2 * machine.slides.len()];
        for (node, theta) in Quartic::NODES.into_iter().enumerate() {
            motion.load(machine, start + theta * length);
            machine.slopes(start + theta * length);
            let speeds = machine.slides.iter().flat_map(|slide| slide.escapes);
            samples.iter_mut().zip(speeds).for_each(|(row, speed)| row[node] = speed);
        }
        let mut first = f64::INFINITY;
        for (row, samples) in samples.into_iter().enumerate() {
            let tolerance = self.thickness[machine.slides[row / 2].surface] / THICKNESS;
            let speed = Quartic::through(samples);
            if speed.start <= 0.0 && speed.end <= 0.0 {
                speed.extrema(|theta| {
                    let least = (tolerance / length).max(1e-9 * speed.reach());
                    if (0.01..0.95).contains(&theta) && speed.at(theta) > least {
                        first = first.min(theta);
                    }
                });
            }
        }
        first.is_finite().then_some(start + first * length)
    }
}

/// How near a gap must be to 0 for the state to be on its surface.
fn thickness(system: &System, machine: &Machine, surface: &Surface) -> f64 {
    let registers = &machine.registers;
    let speed = surface.speed(registers, &registers[system.slopes.clone()]);
    let spread = surface.spread(registers, |place| leeway(machine, place));
    spread + speed.abs() * shortest_step(registers[TIME_SLOT])
}

/// A change in a variable that is far within its tolerance, but is not lost in rounding.
fn leeway(machine: &Machine, place: usize) -> f64 {
    let value = machine.state().as_flattened()[place];
    THICKNESS * machine.tolerance(place) + 16.0 * f64::EPSILON * value.abs()
}

/// A copy of the registers in which the state has moved so as to add `change` to a gap.
fn displaced(system: &System, machine: &Machine, surface: &Surface, change: f64) -> Vec<f64> {
    let mut registers = machine.registers.clone();
    let factor = change / surface.spread(&registers, |place| leeway(machine, place));
    for &(place, slot) in &surface.normal {
        if registers[slot] != 0.0 {
            registers[system.state.start + place] +=
                factor * leeway(machine, place) * registers[slot].signum();
        }
    }
    registers
}
