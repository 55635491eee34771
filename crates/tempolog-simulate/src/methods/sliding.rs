//! The motion along a surface toward which the equations on both of its sides push.
//!
//! A switch that followed the state there would turn without end. The limit of that is the mixture
//! of both sides' slopes that keeps the gap constant (Filippov 1960). Once one side stops pushing,
//! the mixture is all of that side. So the slopes are continuous as the state leaves the surface.

use crate::code::TIME_SLOT;
use crate::system::System;

/// The rounds in which the shares of several slides may settle.
const MAX_ROUNDS: usize = 100;

/// A surface that the state slides along.
#[derive(Clone, Debug)]
pub(crate) struct Slide {
    /// Its place among the system's surfaces.
    pub(crate) surface: usize,
    /// 1 if the switches are held as for a positive gap, and else −1.
    pub(crate) side: f64,
    pub(crate) barrier: Barrier,
    /// What a share of 1 adds to the slopes.
    pub(crate) push: Vec<f64>,
    pub(crate) share: f64,
    /// How fast the gap would grow on its own side, and on the other, at the last evaluation. The
    /// state stays on the surface while both are negative.
    pub(crate) escapes: [f64; 2],
}

/// What keeps the state from crossing.
#[derive(Clone, Debug)]
pub(crate) enum Barrier {
    /// The equations beyond the surface, as registers whose switches are held for that side.
    Equations(Vec<f64>),
    /// An event, which puts the state back along the push, however fast it comes.
    Event,
}

/// Turns the slopes in the `registers` into those along the `slides`.
#[cold]
pub(super) fn mix(system: &System, slides: &mut [Slide], registers: &mut [f64]) {
    system.surfaces.normals.run(registers);
    for slide in slides.iter_mut() {
        slide.share = 0.0;
        if let Barrier::Equations(beyond) = &mut slide.barrier {
            beyond[TIME_SLOT] = registers[TIME_SLOT];
            beyond[system.state.clone()].copy_from_slice(&registers[system.state.clone()]);
            system.rates.run(beyond);
            for (push, slot) in slide.push.iter_mut().zip(system.slopes.clone()) {
                *push = beyond[slot] - registers[slot];
            }
        }
    }
    // Projected Gauss-Seidel: each slide in turn takes the least share that stops its gap.
    for _ in 0..if slides.len() > 1 { MAX_ROUNDS } else { 1 } {
        let mut is_settled = true;
        for slide in slides.iter_mut() {
            is_settled &= slide.adjust(system, registers);
        }
        if is_settled {
            break;
        }
    }
    // A variable that is held at a level must not leave it by rounding.
    for slide in slides.iter().filter(|slide| slide.escapes.iter().all(|&speed| speed <= 0.0)) {
        let surface = &system.surfaces.list[slide.surface];
        if let (&[(place, _)], None) = (&surface.normal[..], surface.drift) {
            registers[system.slopes.start + place] = 0.0;
        }
    }
}

impl Slide {
    /// Corrects its share and the slopes, and returns whether they were right already.
    fn adjust(&mut self, system: &System, registers: &mut [f64]) -> bool {
        let surface = &system.surfaces.list[self.surface];
        let effect = self.side * surface.along(registers, &self.push);
        let speed = self.side * surface.speed(registers, &registers[system.slopes.clone()]);
        let alone = speed - self.share * effect;
        let (most, through) = match self.barrier {
            Barrier::Event if effect > 0.0 => (f64::INFINITY, 0.0),
            _ => (1.0, -(alone + effect)),
        };
        self.escapes = [alone, through];
        let share = match alone < 0.0 {
            true if effect > 0.0 => (-alone / effect).min(most),
            true => 1.0,
            false => 0.0,
        };
        let change = share - std::mem::replace(&mut self.share, share);
        if change != 0.0 {
            let slopes = registers[system.slopes.clone()].iter_mut();
            slopes.zip(&self.push).for_each(|(slope, push)| *slope += change * push);
        }
        change.abs() <= 1e-14 * share
    }
}
