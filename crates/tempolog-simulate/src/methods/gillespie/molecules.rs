//! The state as counts of molecules.

use std::ops::Range;

use tempolog_reaction::Symbol;
use tempolog_text::{Diagnostic, Hint, rounded};

use crate::error::{self, Result};
use crate::methods::lanes::{self, Lane};
use crate::system::{FEW_CHANNELS, System, WIDTH};

/// Counts above this are no longer whole numbers.
const MAX_COUNT: f64 = 9e15;
/// Rounding that moves a value by less than this share of it is not worth a warning.
const SLIGHT: f64 = 1e-3;

#[derive(Debug, Default)]
pub(super) struct Molecules {
    /// By slot, as the state's registers are.
    counts: Vec<f64>,
    /// What each channel does.
    changes: Vec<Vec<Change>>,
    /// If the channels are few: for one after another, the gain of every place in the state.
    gains: Vec<Lane>,
    greatest_gain: f64,
    /// The molecules in one unit of each place, or nothing if they are all 1.
    per_unit: Vec<Lane>,
}

/// The molecules of a model of few channels, where each firing does the same work, without a branch.
pub(super) struct Dense<'a> {
    state: Range<usize>,
    counts: &'a mut [Lane],
    gains: &'a [Lane],
    per_unit: &'a [Lane],
}

impl Dense<'_> {
    /// As [`Molecules::fire`], for counts that [have room](Molecules::has_room_for).
    #[inline(always)]
    pub(super) fn fire(&mut self, channel: usize, registers: &mut [f64]) {
        // The smallest models gain most from having no loop.
        if let ([counts], []) = (&mut *self.counts, self.per_unit) {
            *counts = lanes::sum(*counts, self.gains[channel]);
            registers[self.state.start..][..WIDTH].copy_from_slice(counts);
            return;
        }
        let width = self.counts.len();
        let gains = &self.gains[channel * width..][..width];
        let state = &mut lanes::view_mut(registers, &self.state)[..width];
        for i in 0..width {
            let count = lanes::sum(self.counts[i], gains[i]);
            (self.counts[i], state[i]) = (count, count);
            if let Some(unit) = self.per_unit.get(i) {
                state[i] = [
                    count[0] / unit[0],
                    count[1] / unit[1],
                    count[2] / unit[2],
                    count[3] / unit[3],
                ];
            }
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Change {
    slot: usize,
    gain: f64,
    /// The molecules in one unit of the variable.
    per_unit: f64,
}

impl Molecules {
    /// Rounds the state in the registers to whole molecules.
    pub(super) fn count(&mut self, system: &System, registers: &mut [f64]) {
        let Some(channels) = &system.channels else { return };
        let mut per_unit = vec![1.0; system.state.len()];
        self.counts.resize(system.state.end, 0.0);
        for &(place, unit) in &channels.units {
            let slot = system.state.start + place;
            per_unit[place] = registers[unit] * system.options.scale;
            self.counts[slot] = (registers[slot] * per_unit[place]).round();
            registers[slot] = self.counts[slot] / per_unit[place];
        }
        self.changes.resize(channels.changes.len(), Vec::new());
        for (changes, gains) in self.changes.iter_mut().zip(&channels.changes) {
            changes.clear();
            changes.extend(gains.iter().map(|&(place, gain)| Change {
                slot: system.state.start + place,
                gain: registers[gain],
                per_unit: per_unit[place],
            }));
        }
        if self.changes.len() <= FEW_CHANNELS {
            self.spread_out(system, &per_unit);
        }
    }

    /// Prepares the [`dense`](Self::dense) form.
    fn spread_out(&mut self, system: &System, per_unit: &[f64]) {
        self.gains.clear();
        self.greatest_gain = 0.0;
        for changes in &self.changes {
            let mut gains = lanes::zeros(system);
            for change in changes {
                gains.as_flattened_mut()[change.slot - system.state.start] += change.gain;
                self.greatest_gain = self.greatest_gain.max(change.gain);
            }
            self.gains.extend(gains);
        }
        self.per_unit.clear();
        if per_unit.iter().any(|&count| count != 1.0) {
            self.per_unit.extend(per_unit.as_chunks().0);
        }
    }

    /// Whether no count can become too large within so many firings, of few channels.
    pub(super) fn has_room_for(&self, firings: usize) -> bool {
        let most = MAX_COUNT - firings as f64 * self.greatest_gain;
        self.counts.iter().all(|&count| count <= most)
    }

    #[inline(always)]
    pub(super) fn dense(&mut self, system: &System) -> Dense<'_> {
        let (state, counts) =
            (system.state.clone(), lanes::view_mut(&mut self.counts, &system.state));
        Dense { state, counts, gains: &self.gains, per_unit: &self.per_unit }
    }

    /// Makes the changes of a channel, in the registers too.
    #[inline(always)]
    pub(super) fn fire(
        &mut self,
        system: &System,
        channel: usize,
        registers: &mut [f64],
        time: f64,
    ) -> Result<()> {
        for &Change { slot, gain, per_unit } in &self.changes[channel] {
            let count = self.counts[slot] + gain;
            (self.counts[slot], registers[slot]) = (count, count);
            // The next rates wait for this value, and a division is slow. The barrier keeps the
            // compiler from dividing anyway to save the branch.
            if per_unit.to_bits() != 1_f64.to_bits() {
                std::hint::black_box(());
                registers[slot] = count / per_unit;
            }
            if count > MAX_COUNT {
                return Err(too_many(&system.names[slot - system.state.start], time));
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
