//! The registers of one run, with its tolerances and counters.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::lanes::{self, Lane};
use super::shortest_step;
use crate::code::TIME_SLOT;
use crate::system::System;
use crate::{Counters, Error};

#[derive(Clone, Debug)]
pub(crate) struct Machine {
    pub(crate) system: Arc<System>,
    pub(crate) registers: Vec<f64>,
    /// The absolute tolerance of each variable, and 1 in the padding.
    pub(crate) absolute: Vec<Lane>,
    pub(crate) counters: Counters,
    pub(crate) random: Xoshiro256PlusPlus,
}

impl Machine {
    pub(crate) fn new(system: Arc<System>) -> Self {
        Self {
            registers: system.registers.clone(),
            absolute: lanes::zeros(&system).iter().map(|lane| lane.map(|_| 1.0)).collect(),
            counters: Counters::default(),
            random: Xoshiro256PlusPlus::seed_from_u64(0),
            system,
        }
    }

    #[inline(always)]
    pub(crate) fn state(&self) -> &[Lane] {
        lanes::view(&self.registers, &self.system.state)
    }

    #[inline(always)]
    pub(crate) fn state_mut(&mut self) -> &mut [Lane] {
        lanes::view_mut(&mut self.registers, &self.system.state)
    }

    #[inline(always)]
    pub(crate) fn load(&mut self, time: f64, state: &[Lane]) {
        self.registers[TIME_SLOT] = time;
        self.state_mut().copy_from_slice(state);
    }

    /// The derivatives at `time` and the state in the registers.
    #[inline(always)]
    pub(crate) fn slopes(&mut self, time: f64) -> &[Lane] {
        self.registers[TIME_SLOT] = time;
        self.counters.evaluations += 1;
        self.system.rates.run(&mut self.registers);
        lanes::view(&self.registers, &self.system.slopes)
    }

    /// Brings the steady nodes up to date with the registers.
    pub(crate) fn refresh(&mut self) {
        for &slot in &self.system.draws {
            self.registers[slot] = self.random.random();
        }
        self.system.refresh.run(&mut self.registers);
    }

    /// Why no step succeeds from `state`, and which variable is at fault.
    pub(crate) fn diagnose(&mut self, time: f64, state: &[Lane]) -> Error {
        let system = self.system.clone();
        let name = |place: usize| system.names.get(place).cloned().unwrap_or_default();
        let values = state.as_flattened();
        let blow_up = |place| Error::BlowUp { name: name(place), value: values[place], time };
        // The fault is often just ahead, so look along the tangent too.
        let reach = 64.0 * shortest_step(time);
        self.load(time, state);
        let slopes = self.slopes(time).to_vec();
        let ahead = state.iter().zip(&slopes).map(|(&y, &slope)| lanes::plus(y, reach, slope));
        self.load(time, &ahead.collect::<Vec<_>>());
        let later = self.slopes(time + reach).to_vec();
        for numbers in [values, slopes.as_flattened(), later.as_flattened()] {
            match numbers.iter().position(|number| !number.is_finite()) {
                Some(place)
                    if numbers[place].is_nan() && values[place].abs() < 1e100
                        || values[place].is_nan() =>
                {
                    return Error::NotANumber { name: name(place), time };
                }
                Some(place) => return blow_up(place),
                None => {}
            }
        }
        let place = self.fastest(time, state).unwrap_or(0);
        let (value, slope) = (values[place], slopes.as_flattened()[place]);
        let runs_away = value * slope > 0.0 && (slope * time / value).abs() > 1e6;
        if runs_away || value.abs() > 1e100 {
            return blow_up(place);
        }
        Error::StepTooSmall { name: name(place), time }
    }

    /// The place of the variable that is overflowing, or else changes most for its tolerance.
    pub(crate) fn fastest(&mut self, time: f64, state: &[Lane]) -> Option<usize> {
        self.load(time, state);
        let slopes = self.slopes(time).as_flattened().to_vec();
        let (values, absolute) = (state.as_flattened(), self.absolute.as_flattened());
        let pace = |place: usize| match values[place].abs() {
            huge @ 1e290.. => huge,
            size => slopes[place].abs() / (absolute[place] + self.system.options.rtol * size),
        };
        (0..self.system.names.len()).max_by(|&a, &b| pace(a).total_cmp(&pace(b)))
    }
}
