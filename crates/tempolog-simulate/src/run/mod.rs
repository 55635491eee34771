//! One run: steps, the instants at which switches turn and events fire, and the points recorded.

mod crossing;
mod events;
mod motion;
mod record;
mod ripples;
mod sampler;
mod triggers;

use std::sync::Arc;

use tempolog_reaction::Symbol;
use tempolog_text::{Diagnostic, Hint};

use self::crossing::Watch;
use self::events::Agenda;
use self::motion::Motion;
use self::record::Recorder;
use crate::code::TIME_SLOT;
use crate::error::{self, Result};
use crate::methods::{self, Integrator, Machine, Step, shortest_step};
use crate::system::{Probe, System};
use crate::{Counters, Method, TimeCourse};

/// The buffers of a run.
#[derive(Debug)]
pub(crate) struct Run {
    integrator: Option<Box<dyn Integrator + Send + Sync>>,
    driver: Driver,
}

impl Run {
    pub(crate) fn new(system: Arc<System>) -> Self {
        let driver = Driver {
            step: Step::new(&system),
            values: Vec::new(),
            agenda: Agenda::default(),
            clock: Watch::default(),
            thresholds: Watch::default(),
            alarm: f64::INFINITY,
            recorder: Recorder::new(&system),
            machine: Machine::new(system.clone()),
        };
        Self { integrator: methods::lasting(&system), driver }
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
        self.driver.recorder.begin(room);
        self.driver.load(&system, overrides, seed)?;
        match &mut self.integrator {
            Some(integrator) => self.driver.run(&system, &mut **integrator),
            None => self.driver.run(&system, &mut *methods::bdf()?),
        }
    }
}

#[derive(Debug)]
struct Driver {
    machine: Machine,
    step: Step,
    /// Every symbol's initial value.
    values: Vec<f64>,
    agenda: Agenda,
    clock: Watch,
    thresholds: Watch,
    /// The next time at which a switch of the clock turns, or a delayed event is due.
    alarm: f64,
    recorder: Recorder,
}

impl Driver {
    fn load(&mut self, system: &System, overrides: &[(Symbol, f64)], seed: u64) -> Result<()> {
        let machine = &mut self.machine;
        machine.begin(seed);
        machine.registers[TIME_SLOT] = 0.0;
        machine.registers[system.state.clone()].fill(0.0);
        system.start.load(overrides, &mut self.values, &mut machine.registers)?;
        let tolerances = machine.absolute.as_flattened_mut().iter_mut();
        for (tolerance, magnitude) in tolerances.zip(system.start.magnitudes(&self.values)) {
            *tolerance = (system.options.atol * magnitude).max(f64::MIN_POSITIVE);
        }
        self.agenda.begin(system, &mut machine.registers);
        self.step.end = 0.0;
        machine.refresh();
        Ok(())
    }

    fn run(&mut self, system: &System, integrator: &mut dyn Integrator) -> Result<()> {
        let options = &system.options;
        let (longest, limit) = (longest_step(system), options.step_limit());
        integrator.begin(&mut self.machine);
        self.settle(system)?;
        self.recorder.instant(system, &mut self.machine, 0.0)?;
        while self.step.end < options.time {
            let time = self.step.end;
            if self.machine.counters.steps >= limit {
                return Err(self.out_of_steps(system));
            }
            self.machine.tick(time)?;
            let stop = self.alarm.min(options.time);
            let until = if time + 1.01 * longest < stop { time + longest } else { stop };
            self.advance(system, integrator, until)?;
            self.machine.counters.steps += 1;
        }
        self.recorder.finish(system, &self.machine);
        Ok(())
    }

    fn advance(
        &mut self,
        system: &System,
        integrator: &mut dyn Integrator,
        until: f64,
    ) -> Result<()> {
        let (machine, step) = (&mut self.machine, &mut self.step);
        step.turn();
        let moves = !system.names.is_empty() && until - step.start >= shortest_step(step.start);
        if moves {
            integrator.advance(machine, step, until)?;
        } else {
            step.end = until;
            step.to.copy_from_slice(&step.from);
        }
        let motion = Motion { step, integrator: moves.then_some(&*integrator) };
        let crossing = self.thresholds.first_crossing(&system.thresholds, machine, &motion)?;
        let end = crossing.unwrap_or(motion.step.end);
        let eventful = crossing.is_some() || end >= self.alarm || system.noisy;
        self.recorder.step(system, machine, &motion, end, eventful)?;
        if eventful {
            motion.load(machine, end);
            self.step.end = end;
            self.clock.note_touches(&system.clock, machine);
            self.thresholds.note_touches(&system.thresholds, machine);
            self.agenda.arrive(system, &mut machine.registers);
            machine.refresh();
            self.settle(system)?;
            self.recorder.instant(system, &mut self.machine, end)?;
            integrator.interrupt();
        }
        Ok(())
    }

    /// Fires the events of the instant that the registers hold, and prepares to go on from there.
    fn settle(&mut self, system: &System) -> Result<()> {
        let (machine, time) = (&mut self.machine, self.step.end);
        self.agenda.settle(system, machine, time)?;
        self.step.to.copy_from_slice(machine.state());
        if self.step.to.as_flattened().iter().any(|value| !value.is_finite()) {
            return Err(machine.diagnose(time, &self.step.to));
        }
        self.thresholds.note_sides(&system.thresholds, machine);
        self.clock.note_sides(&system.clock, machine);
        let due = self.agenda.next_due();
        let turn =
            self.clock.next_turn(&system.clock, machine, time, due.min(system.options.time))?;
        machine.registers[TIME_SLOT] = time;
        self.alarm = turn.unwrap_or(due);
        Ok(())
    }

    fn out_of_steps(&mut self, system: &System) -> Diagnostic {
        let (time, Counters { steps, events, .. }) = (self.step.end, self.machine.counters);
        if let Some(endless) = self.agenda.endless(system, time).filter(|_| events > steps / 10) {
            return endless;
        }
        let fastest = self.machine.fastest(time, &self.step.to);
        let blame = fastest.map(|place| format!("; `{}` changes fastest", system.names[place]));
        let remedy = match system.options.method {
            Method::Ssa => Hint::new("raise {}, or take a smaller {}", ["max_steps", "scale"]),
            _ => Hint::new("raise {}, or loosen {} and {}", ["max_steps", "rtol", "atol"]),
        };
        let cause = format!("it reached its limit of {steps} steps{}", blame.unwrap_or_default());
        error::limit(time, cause).with_hint(remedy)
    }
}

/// A step is bounded where the error control cannot see what lies within it.
fn longest_step(system: &System) -> f64 {
    let options = &system.options;
    let waves = |probe: &Probe| probe.curved && probe.timed;
    let least_steps = match options.method {
        Method::Rk4 if options.step.is_some() => 1.0,
        _ if system.noisy => 1000.0,
        _ if system.forced || waves(&system.outputs) || waves(&system.thresholds.probe) => 100.0,
        _ => 1.0,
    };
    (options.time / least_steps).max(f64::MIN_POSITIVE)
}
