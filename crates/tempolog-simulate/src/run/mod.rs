//! One run: steps, the instants at which switches turn and events fire, and the points recorded.

mod attempts;
mod contacts;
mod crossing;
mod delays;
mod equilibrium;
mod events;
mod landmarks;
mod motion;
mod pulses;
mod record;
mod ripples;
mod sampler;
mod scales;
mod triggers;

use std::sync::Arc;

use tempolog_reaction::Symbol;
use tempolog_text::{Diagnostic, Hint};

pub(crate) use self::attempts::Run;

use self::contacts::Contacts;
use self::crossing::Watch;
use self::delays::Memory;
use self::events::Agenda;
use self::motion::Motion;
use self::pulses::Pulses;
use self::record::Recorder;
use self::scales::Scales;
use crate::code::TIME_SLOT;
use crate::error::{self, Result};
use crate::methods::{self, Integrator, Machine, Step, shortest_step};
use crate::system::System;
use crate::{Counters, Method};

/// After this many crossings within a hundredth of the time so far, the run must be getting somewhere.
const MAX_TURNS: u32 = 100_000;

#[derive(Debug)]
struct Driver {
    machine: Machine,
    step: Step,
    /// Every symbol's initial value.
    values: Vec<f64>,
    scales: Scales,
    agenda: Agenda,
    clock: Watch,
    thresholds: Watch,
    contacts: Contacts,
    memory: Memory,
    /// These keep steps from passing over the pulses of time, and those of the state.
    forcing: Pulses,
    state_pulses: Pulses,
    /// The next time at which a switch of the clock turns, or a delayed event is due.
    alarm: f64,
    /// The time of the last instant.
    instant: f64,
    /// When the time last grew by a hundredth, and the thresholds crossed since.
    turns: (f64, u32),
    recorder: Recorder,
}

impl Driver {
    fn new(system: Arc<System>) -> Self {
        Self {
            step: Step::new(&system),
            values: Vec::new(),
            scales: Scales::default(),
            agenda: Agenda::default(),
            clock: Watch::default(),
            thresholds: Watch::default(),
            contacts: Contacts::default(),
            memory: Memory::default(),
            forcing: Pulses::default(),
            state_pulses: Pulses::default(),
            alarm: f64::INFINITY,
            instant: 0.0,
            turns: (0.0, 0),
            recorder: Recorder::new(&system),
            machine: Machine::new(system),
        }
    }

    fn load(&mut self, system: &System, overrides: &[(Symbol, f64)], seed: u64) -> Result<()> {
        let machine = &mut self.machine;
        machine.begin(seed);
        machine.registers[TIME_SLOT] = 0.0;
        machine.registers[system.state.clone()].fill(0.0);
        system.start.load(overrides, &mut self.values, &mut machine.registers)?;
        self.scales.begin(system.start.magnitudes(&self.values));
        self.agenda.begin(system, &mut machine.registers);
        self.clock.pulses.begin(&system.clock_bends);
        self.forcing.begin(&system.forcing);
        self.state_pulses.begin(&system.state_bends);
        (self.step.end, self.turns) = (0.0, (0.0, 0));
        machine.refresh();
        if let Some(delays) = &system.delays {
            self.memory.begin(delays, machine);
        }
        Ok(())
    }

    /// Runs from the loaded start to the end, in at most `limit` steps.
    fn run(&mut self, system: &System, usual: &mut dyn Integrator, limit: u64) -> Result<()> {
        let options = &system.options;
        let longest = longest_step(system);
        let mut sliding = None;
        usual.begin(&mut self.machine);
        self.settle(system)?;
        self.recorder.instant(system, &mut self.machine, 0.0)?;
        while self.step.end < options.time {
            let time = self.step.end;
            if self.machine.counters.steps >= limit {
                return Err(self.out_of_steps(system));
            }
            self.machine.tick(time)?;
            let mut stop = self.alarm.min(options.time);
            if let Some(delays) = &system.delays {
                self.machine.load(time, &self.step.to);
                stop = stop.min(self.memory.latest_end(
                    delays,
                    &mut self.machine,
                    [self.instant, time],
                )?);
            }
            let stop = self.forcing.ahead(&system.forcing, &mut self.machine, [time, stop]);
            let length = longest.min(self.state_pulses.advised());
            // Two steps share what one cannot reach, so that the last is no sliver.
            let until = match (stop - time) / length {
                ..=1.0 => stop,
                ..2.0 => time.midpoint(stop),
                _ => time + length,
            };
            let slides = !self.machine.slides.is_empty();
            if slides && sliding.is_none() {
                sliding = methods::for_sliding(&mut self.machine);
            }
            match &mut sliding {
                Some(integrator) if slides => self.advance(system, &mut **integrator, until)?,
                _ => self.advance(system, usual, until)?,
            }
            self.machine.counters.steps += 1;
        }
        self.recorder.finish(system, &self.scales);
        Ok(())
    }

    /// Takes a step, and the instant at its end if there is one.
    fn advance(
        &mut self,
        system: &System,
        integrator: &mut dyn Integrator,
        until: f64,
    ) -> Result<()> {
        self.step.turn();
        let (moves, crossing) = self.take_step(system, integrator, until)?;
        let machine = &mut self.machine;
        let motion = Motion { step: &self.step, integrator: moves.then_some(&*integrator) };
        let end = crossing.unwrap_or(motion.step.end);
        let eventful = crossing.is_some()
            || end >= self.alarm
            || system.noisy
            || !machine.slides.is_empty() && self.contacts.has_left(machine, &motion);
        if let Some(delays) = &system.delays {
            Memory::step(delays, machine, &motion, end)?;
        }
        self.recorder.step(system, machine, &motion, end, eventful)?;
        if !eventful {
            if system.channels.as_ref().is_none_or(|channels| !channels.ruled.is_empty()) {
                self.scales.allow_for_noise(machine, &self.step);
                self.scales.follow(machine, &self.step.to);
            }
            return Ok(());
        }
        motion.load(machine, end);
        self.step.end = end;
        self.clock.note_touches(&system.clock, machine);
        self.thresholds.note_touches(&system.thresholds, machine);
        Contacts::land(system, machine, &self.thresholds.sides);
        self.agenda.arrive(system, &mut machine.registers);
        machine.refresh();
        self.settle(system)?;
        self.recorder.instant(system, &mut self.machine, end)?;
        integrator.interrupt();
        if crossing.is_some() { self.count_turn(system) } else { Ok(()) }
    }

    /// Fills the step, again and shorter if it may have missed something. Returns whether the state
    /// moved, and the first time within the step at which a threshold is crossed.
    fn take_step(
        &mut self,
        system: &System,
        integrator: &mut dyn Integrator,
        mut until: f64,
    ) -> Result<(bool, Option<f64>)> {
        let (machine, step) = (&mut self.machine, &mut self.step);
        let mut is_first = system.guarded && step.start == self.instant;
        loop {
            let moves = !system.names.is_empty() && until - step.start >= shortest_step(step.start);
            if moves {
                integrator.advance(machine, step, until)?;
            } else {
                step.end = until;
                step.to.copy_from_slice(&step.from);
            }
            let motion = Motion { step, integrator: moves.then_some(&*integrator) };
            let crossing = self.thresholds.first_crossing(&system.thresholds, machine, &motion)?;
            // A firing is random, and to draw it again would bias it.
            if !moves || system.options.method == Method::Ssa {
                return Ok((moves, crossing));
            }
            let end = crossing.unwrap_or(step.end);
            let mut shorter = self.state_pulses.behind(&system.state_bends, machine, &motion, end);
            if shorter.is_none() && !machine.slides.is_empty() {
                shorter = self.contacts.missed_escape(machine, &motion).filter(|&time| time < end);
            }
            // A guarded rate that was on only between two of the step's stages has left no trace.
            if std::mem::take(&mut is_first) && end - step.start < 0.5 * step.length() {
                shorter = shorter.or(Some(step.start.midpoint(end)).filter(|&at| at > step.start));
            }
            let Some(shorter) = shorter else { return Ok((moves, crossing)) };
            until = shorter;
            machine.counters.rejected_steps += 1;
            integrator.interrupt();
        }
    }

    /// Fires the events of the instant that the registers hold, and prepares to go on from there.
    fn settle(&mut self, system: &System) -> Result<()> {
        let (machine, time) = (&mut self.machine, self.step.end);
        Contacts::release(system, machine);
        // An equilibrium may set off an event, and an event may upset the equilibrium.
        loop {
            let events = machine.counters.events;
            system.fast.as_ref().map_or(Ok(()), |fast| equilibrium::relax(fast, machine, time))?;
            self.agenda.settle(system, machine, time)?;
            if system.fast.is_none() || machine.counters.events == events {
                break;
            }
        }
        if let Some(delays) = &system.delays {
            Memory::instant(delays, machine, time);
        }
        self.step.to.copy_from_slice(machine.state());
        if self.step.to.as_flattened().iter().any(|value| !value.is_finite()) {
            return Err(machine.diagnose(time, &self.step.to));
        }
        self.scales.note_instant(system, machine);
        self.thresholds.note_sides(&system.thresholds, machine);
        if system.options.method != Method::Ssa {
            self.contacts.find(system, machine);
        }
        self.forcing.interrupt();
        self.state_pulses.interrupt();
        self.clock.note_sides(&system.clock, machine);
        let (due, clock) = (self.agenda.next_due(), (&system.clock, &system.clock_bends));
        let turn = self.clock.next_turn(clock, machine, time, due.min(system.options.time))?;
        machine.registers[TIME_SLOT] = time;
        (self.instant, self.alarm) = (time, turn.unwrap_or(due));
        Ok(())
    }

    /// Ends a run whose switches turn ever faster, in a way that is no slide.
    fn count_turn(&mut self, system: &System) -> Result<()> {
        let (time, (since, turns)) = (self.step.end, self.turns);
        self.turns = if time > 1.01 * since { (time, 0) } else { (since, turns + 1) };
        let stalls = turns >= MAX_TURNS && time - since < 1e-4 * (system.options.time - time);
        if turns >= MAX_TURNS {
            self.turns = (time, 0);
        }
        if !stalls || self.machine.counters.events >= u64::from(MAX_TURNS / 2) {
            return Ok(());
        }
        let cause = format!("a condition in the model turns without end{}", self.blame(system));
        Err(error::limit(time, cause).with_help("replace the jump with a steep, smooth function"))
    }

    fn blame(&mut self, system: &System) -> String {
        let fastest = self.machine.fastest(self.step.end, &self.step.to);
        fastest
            .map(|place| format!("; `{}` changes fastest", system.names[place]))
            .unwrap_or_default()
    }

    fn out_of_steps(&mut self, system: &System) -> Diagnostic {
        let (time, Counters { steps, events, .. }) = (self.step.end, self.machine.counters);
        if let Some(endless) = self.agenda.endless(system, time).filter(|_| events > steps / 10) {
            return endless;
        }
        let remedy = match system.options.method {
            Method::Ssa => Hint::new("raise {}, or take a smaller {}", ["max_steps", "scale"]),
            _ => Hint::new("raise {}, or loosen {} and {}", ["max_steps", "rtol", "atol"]),
        };
        let cause = format!("it reached its limit of {steps} steps{}", self.blame(system));
        error::limit(time, cause).with_hint(remedy)
    }
}

/// The longest step that the options allow. Random draws need many steps, since each is held for one.
fn longest_step(system: &System) -> f64 {
    let options = &system.options;
    let is_fixed = options.method == Method::Rk4 && options.step.is_some();
    let longest = if system.noisy && !is_fixed { options.time / 1000.0 } else { f64::INFINITY };
    options.longest_step.map_or(longest, |asked| asked.min(longest)).max(f64::MIN_POSITIVE)
}
