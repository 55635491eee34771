//! A run as a whole. It is repeated when its course shows that it needed other settings.

use std::sync::Arc;

use tempolog_reaction::Symbol;

use super::Driver;
use crate::error::Result;
use crate::methods::{self, Integrator};
use crate::system::System;
use crate::{Counters, TimeCourse};

/// How often the scales may be corrected.
const MAX_CORRECTIONS: usize = 3;
/// The steps that a correction may always take. Far more than that means that it chases noise.
const NOISE_STEPS: u64 = 1_000_000;

/// The buffers of a run.
#[derive(Debug)]
pub(crate) struct Run {
    integrator: Option<Box<dyn Integrator + Send + Sync>>,
    driver: Driver,
}

impl Run {
    pub(crate) fn new(system: Arc<System>) -> Self {
        Self { integrator: methods::lasting(&system), driver: Driver::new(system) }
    }

    pub(crate) fn counters(&self) -> Counters {
        self.driver.machine.counters
    }

    pub(crate) fn into_course(self) -> TimeCourse {
        self.driver.recorder.course
    }

    pub(crate) fn course(&self) -> &TimeCourse {
        &self.driver.recorder.course
    }

    /// Whether the last run ran out of room for its result.
    pub(crate) fn is_full(&self) -> bool {
        self.driver.recorder.full
    }

    /// Runs once, with `room` for that many numbers in the result.
    pub(crate) fn execute(
        &mut self,
        overrides: &[(Symbol, f64)],
        seed: u64,
        room: usize,
    ) -> Result<()> {
        let system = self.driver.machine.system.clone();
        let (options, limit) = (&system.options, system.options.step_limit());
        self.driver.machine.start_clock();
        self.driver.scales.forget();
        self.driver.recorder.forget(&system, &mut self.driver.machine);
        let attempt = |run: &mut Self, limit: u64| {
            run.driver.recorder.begin(&system, room);
            run.driver.load(&system, overrides, seed)?;
            match &mut run.integrator {
                Some(integrator) => run.driver.run(&system, &mut **integrator, limit),
                None => run.driver.run(&system, &mut *methods::bdf()?, limit),
            }
        };
        let mut outcome = attempt(self, limit);
        for _ in 0..if options.is_adaptive() { MAX_CORRECTIONS } else { 0 } {
            let steps = self.counters().steps;
            let may_mend = outcome.as_ref().err().is_none_or(|error| !error.is_limit());
            if steps == 0 || !may_mend || !self.driver.scales.correct() {
                break;
            }
            // A variable that is nothing but rounding cannot be followed on its own scale.
            let budget = steps.saturating_mul(100).saturating_add(NOISE_STEPS);
            outcome = attempt(self, limit.min(budget));
            if self.counters().steps >= budget {
                self.driver.scales.forget();
                outcome = attempt(self, limit);
                break;
            }
        }
        // Nor can one that leaves 0 so late that the shortest step is too long for it.
        let has_failed = outcome.as_ref().is_err_and(|error| !error.is_limit());
        if has_failed
            && options.is_adaptive()
            && self.counters().steps > 0
            && self.driver.scales.loosen()
        {
            outcome = attempt(self, limit);
        }
        outcome?;
        if system.landmarks.needs_preview {
            self.driver.recorder.take_as_preview(&system, &mut self.driver.machine);
            attempt(self, limit)?;
        }
        Ok(())
    }
}
