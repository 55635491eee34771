//! Gillespie's direct method. A step ends with the firing of one reaction.

use rand::RngExt;
use tempolog_text::Hint;

use super::{Integrator, Machine, Quartic, Step};
use crate::error::{self, Result};

/// Counts above this are no longer whole numbers.
const MAX_COUNT: f64 = 9e15;

#[derive(Debug, Default)]
pub(super) struct Gillespie {
    counts: Vec<f64>,
    /// The molecules in one unit of each variable.
    per_unit: Vec<f64>,
    stale: bool,
    /// Running sums of the propensities.
    sums: Vec<f64>,
}

impl Gillespie {
    /// Rounds the state in the registers to whole molecules.
    fn count(&mut self, machine: &mut Machine) {
        let system = &*machine.system;
        let units = system.channels.iter().flat_map(|channels| &channels.units);
        self.per_unit.clear();
        self.per_unit.extend(units.map(|&unit| machine.registers[unit] * system.options.scale));
        self.counts.clear();
        for (value, per_unit) in
            machine.registers[system.state.clone()].iter_mut().zip(&self.per_unit)
        {
            let count = (*value * per_unit).round();
            self.counts.push(count);
            *value = count / per_unit;
        }
        self.stale = false;
    }
}

impl Integrator for Gillespie {
    fn begin(&mut self, machine: &mut Machine) {
        self.count(machine);
        self.stale = true;
    }

    fn interrupt(&mut self) {
        self.stale = true;
    }

    fn advance(&mut self, machine: &mut Machine, step: &mut Step, until: f64) -> Result<()> {
        machine.load(step.start, &step.from);
        if self.stale {
            self.count(machine);
            step.from.copy_from_slice(machine.state());
        }
        step.to.copy_from_slice(&step.from);
        let system = &*machine.system;
        let Some(channels) = &system.channels else { return Ok(()) };
        machine.counters.evaluations += 1;
        channels.program.run(&mut machine.registers);
        let registers = &machine.registers;
        let mut total = 0.0;
        self.sums.clear();
        self.sums.extend(registers[channels.rates.clone()].iter().map(|rate| {
            total += rate.abs();
            total
        }));
        if !total.is_finite() {
            return Err(machine.diagnose(step.start, &step.from));
        }
        let wait = -(1.0 - machine.random.random::<f64>()).ln() / (total * system.options.scale);
        step.end = step.start + wait;
        if total == 0.0 || step.end > until {
            step.end = until;
            return Ok(());
        }
        let drawn = machine.random.random::<f64>() * total;
        let channel = self.sums.partition_point(|&sum| sum <= drawn).min(self.sums.len() - 1);
        let direction = registers[channels.rates.start + channel].signum();
        // A rate law need not vanish when the reactants run out, but the reaction cannot fire.
        let runs_out = |&(place, gain): &(usize, usize)| {
            self.counts[place] + direction * registers[gain] < self.counts[place].min(0.0)
        };
        if channels.changes[channel].iter().any(runs_out) {
            return Ok(());
        }
        for &(place, gain) in &channels.changes[channel] {
            self.counts[place] += direction * registers[gain];
            let value = self.counts[place] / self.per_unit[place];
            step.to.as_flattened_mut()[place] = value;
            if self.counts[place] > MAX_COUNT {
                let cause = format!("`{}` has too many molecules to count", system.names[place]);
                let hint = Hint::new("take a smaller {}", ["scale"]);
                return Err(error::limit(step.end, cause).with_hint(hint));
            }
        }
        Ok(())
    }

    fn curve(&self, step: &Step, place: usize) -> Quartic {
        Quartic::stair(step.from.as_flattened()[place], step.to.as_flattened()[place])
    }
}
