//! The state at any time within a step.

use crate::methods::{Integrator, Machine, Quartic, Step};

/// A step that was just taken, with the means to look inside it.
pub(super) struct Motion<'a> {
    pub(super) step: &'a Step,
    /// `None` if the state did not move.
    pub(super) integrator: Option<&'a dyn Integrator>,
}

impl Motion<'_> {
    pub(super) fn curve(&self, place: usize) -> Quartic {
        match self.integrator {
            Some(integrator) => integrator.curve(self.step, place),
            None => self.step.curve(place, [0.0; 3]),
        }
    }

    /// Puts the whole state at `time` in the registers.
    pub(super) fn load(&self, machine: &mut Machine, time: f64) {
        machine.load(time, &self.step.to);
        if time < self.step.end {
            let (theta, size) =
                ((time - self.step.start) / self.step.length(), machine.system.names.len());
            for (place, value) in
                machine.state_mut().as_flattened_mut()[..size].iter_mut().enumerate()
            {
                *value = self.curve(place).at(theta);
            }
        }
    }
}
