//! The state as counts of molecules.

use tempolog_reaction::Symbol;
use tempolog_text::{Diagnostic, Hint, rounded};

use crate::error::{self, Result};
use crate::methods::Machine;
use crate::system::System;

/// Counts above this are no longer whole numbers.
const MAX_COUNT: f64 = 9e15;
/// Rounding that moves a value by less than this share of it is not worth a warning.
const SLIGHT: f64 = 1e-3;

/// By place in the state.
#[derive(Debug, Default)]
pub(super) struct Molecules(Vec<Stock>);

#[derive(Clone, Copy, Debug, Default)]
struct Stock {
    count: f64,
    /// The molecules in one unit of the variable.
    per_unit: f64,
}

impl Molecules {
    /// Rounds the state in the registers to whole molecules.
    pub(super) fn count(&mut self, system: &System, registers: &mut [f64]) {
        self.0.resize(system.names.len(), Stock::default());
        for &(place, unit) in system.channels.iter().flat_map(|channels| &channels.units) {
            let per_unit = registers[unit] * system.options.scale;
            let value = &mut registers[system.state.start + place];
            let count = (*value * per_unit).round();
            (self.0[place], *value) = (Stock { count, per_unit }, count / per_unit);
        }
    }

    /// Makes the `changes` of a channel, in the registers too.
    #[inline(always)]
    pub(super) fn fire(
        &mut self,
        system: &System,
        changes: &[(usize, usize)],
        machine: &mut Machine,
        time: f64,
    ) -> Result<()> {
        for &(place, gain) in changes {
            let Stock { count, per_unit } = &mut self.0[place];
            *count += machine.registers[gain];
            // The next rates wait for this value, and a division is slow.
            let value = if *per_unit == 1.0 { *count } else { *count / *per_unit };
            machine.registers[system.state.start + place] = value;
            if *count > MAX_COUNT {
                return Err(too_many(&system.names[place], time));
            }
        }
        Ok(())
    }
}

#[cold]
fn too_many(name: &str, time: f64) -> Diagnostic {
    error::limit(time, format!("`{name}` has too many molecules to count"))
        .with_hint(Hint::new("take a smaller {}", ["scale"]))
}

/// The warning for a start that whole molecules cannot give. It names the worst case.
pub(crate) fn rounding_warning(system: &System, overrides: &[(Symbol, f64)]) -> Option<Diagnostic> {
    let channels = system.channels.as_ref()?;
    let mut registers = system.registers.clone();
    system.start.load(overrides, &mut Vec::new(), &mut registers).ok()?;
    system.refresh.run(&mut registers);
    let changed = channels.units.iter().filter_map(|&(place, unit)| {
        let exact = registers[system.state.start + place] * registers[unit] * system.options.scale;
        let change = (exact.round() / exact - 1.0).abs();
        (change > SLIGHT).then_some((change, place, exact))
    });
    let &(_, place, exact) = &changed.clone().max_by(|a, b| a.0.total_cmp(&b.0))?;
    let others = match changed.count() - 1 {
        0 => String::new(),
        more => format!(", and that of {more} more species"),
    };
    let (name, from, to) = (&system.names[place], rounded(exact), rounded(exact.round()));
    let warning = Diagnostic::new(format!(
        "rounding to whole molecules changes the start of `{name}` from {from} to {to}{others}"
    ));
    Some(warning.with_hint(Hint::new("raise {}, the molecules per unit of amount", ["scale"])))
}
