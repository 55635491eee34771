//! The events that are due, and their execution at an instant.

use rand::RngExt;

use crate::Error;
use crate::methods::Machine;
use crate::system::{EventCode, System};

/// The executions at one instant, beyond one for each event of the model.
const MAX_CASCADE: usize = 10_000;
/// The events that may wait for their delays at once.
const MAX_WAITING: usize = 100_000;
/// This many instants with events may follow each other without time passing, to nine digits.
const MAX_CHATTER: usize = 10_000;

#[derive(Debug)]
struct Waiting {
    event: usize,
    time: f64,
    /// The values to assign, if they were computed at triggering.
    values: Option<Vec<f64>>,
}

#[derive(Debug, Default)]
pub(super) struct Agenda {
    /// Each trigger as it was last seen.
    triggered: Vec<bool>,
    /// The latest time comes first.
    waiting: Vec<Waiting>,
    last_event: Option<usize>,
    /// When time last passed between events, and the instants with events since.
    chatter: (f64, usize),
}

impl Agenda {
    pub(super) fn begin(&mut self, system: &System, registers: &mut [f64]) {
        self.triggered.clear();
        self.triggered.extend(system.events.iter().map(|event| event.initially_true));
        self.waiting.clear();
        (self.last_event, self.chatter) = (None, (0.0, 0));
        clear_touches(system, registers);
    }

    pub(super) fn next_due(&self) -> f64 {
        self.waiting.last().map_or(f64::INFINITY, |waiting| waiting.time)
    }

    /// The error that blames the last event, if there was one.
    pub(super) fn endless(&self, system: &System, time: f64) -> Option<Error> {
        self.last_event.map(|event| endless(&system.events[event], time))
    }

    /// Executes events until none is due. The registers are refreshed before, and after.
    pub(super) fn settle(
        &mut self,
        system: &System,
        machine: &mut Machine,
        time: f64,
    ) -> Result<(), Error> {
        let mut executed = 0;
        loop {
            self.test_triggers(system, &machine.registers, time)?;
            if let Some(next) = self.take_next(system, machine, time) {
                let event = &system.events[next.event];
                executed += 1;
                if executed == 1 {
                    let (since, instants) = self.chatter;
                    self.chatter =
                        if time - since > 1e-9 * time { (time, 0) } else { (since, instants + 1) };
                }
                if executed > MAX_CASCADE + system.events.len() || self.chatter.1 > MAX_CHATTER {
                    return Err(endless(event, time));
                }
                self.last_event = Some(next.event);
                execute(event, next.values, machine);
            } else if !clear_touches(system, &mut machine.registers) {
                return Ok(());
            }
            machine.refresh();
        }
    }

    fn test_triggers(
        &mut self,
        system: &System,
        registers: &[f64],
        time: f64,
    ) -> Result<(), Error> {
        for (index, event) in system.events.iter().enumerate() {
            let holds = registers[event.trigger] != 0.0;
            let held = std::mem::replace(&mut self.triggered[index], holds);
            if held && !holds && !event.persistent {
                self.waiting.retain(|waiting| waiting.event != index);
            }
            if held || !holds || event.guard.is_some_and(|guard| registers[guard] == 0.0) {
                continue;
            }
            let delay = event.delay.map_or(0.0, |delay| registers[delay]);
            if delay < 0.0 || delay.is_nan() {
                return Err(Error::BadDelay { event: event.id.clone(), delay, time });
            }
            if self.waiting.len() >= MAX_WAITING {
                return Err(endless(event, time));
            }
            let time = time + delay;
            let values = event.values_from_trigger_time.then(|| values(event, registers));
            let place = self.waiting.partition_point(|waiting| waiting.time > time);
            self.waiting.insert(place, Waiting { event: index, time, values });
        }
        Ok(())
    }

    /// The due event of highest priority. A tie is drawn by lot, as SBML asks, unless there is no
    /// priority: then the model's order decides.
    fn take_next(&mut self, system: &System, machine: &mut Machine, time: f64) -> Option<Waiting> {
        let due = self.waiting.partition_point(|waiting| waiting.time > time)..self.waiting.len();
        let priority = |place: usize| {
            let slot = system.events[self.waiting[place].event].priority?;
            Some(machine.registers[slot]).filter(|priority| !priority.is_nan())
        };
        let chosen = match due.clone().filter_map(priority).reduce(f64::max) {
            None => due.rev().min_by_key(|&place| self.waiting[place].event)?,
            highest => {
                let tied: Vec<usize> = due.filter(|&place| priority(place) == highest).collect();
                tied[machine.random.random_range(0..tied.len())]
            }
        };
        Some(self.waiting.remove(chosen))
    }
}

fn values(event: &EventCode, registers: &[f64]) -> Vec<f64> {
    event.assignments.iter().map(|assignment| registers[assignment.value]).collect()
}

/// The values and sizes that it reads are held, so only a refresh shows one assignment to the next.
fn execute(event: &EventCode, values: Option<Vec<f64>>, machine: &mut Machine) {
    machine.counters.events += 1;
    for (index, assignment) in event.assignments.iter().enumerate() {
        let value = match &values {
            Some(values) if !event.sequential => values[index],
            _ => machine.registers[assignment.value],
        };
        machine.registers[assignment.slot] = value * machine.registers[assignment.size];
        if event.sequential {
            machine.refresh();
        }
    }
    if !event.dilutions.is_empty() {
        for &(slot, size) in &event.dilutions {
            machine.registers[slot] *= machine.registers[size];
        }
        machine.refresh();
        for &(slot, size) in &event.dilutions {
            machine.registers[slot] /= machine.registers[size];
        }
    }
}

/// Returns whether any equality was marked as touched.
fn clear_touches(system: &System, registers: &mut [f64]) -> bool {
    let touches = system.clock.touches.iter().chain(&system.thresholds.touches);
    touches.fold(false, |any, &(_, slot)| std::mem::take(&mut registers[slot]) != 0.0 || any)
}

fn endless(event: &EventCode, time: f64) -> Error {
    Error::EndlessEvents { event: event.id.clone(), targets: event.targets.clone(), time }
}
