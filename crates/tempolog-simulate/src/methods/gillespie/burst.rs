//! The inner loop for a model of few channels, while nobody watches its firings.
//!
//! It draws and computes just what the general loop would, and leaves to that loop the first firing
//! that needs more. So a run is the same with it and without.

use rand::RngExt;
use rand_distr::{Distribution, Exp1};

use super::molecules::Molecules;
use crate::error::Result;
use crate::methods::Machine;
use crate::system::{Channels, FEW_CHANNELS};

/// The firings between two looks at the clock.
const BATCH: u64 = 256;

pub(super) struct Burst<'a> {
    pub(super) channels: &'a Channels,
    /// It makes no firing at this time or later.
    pub(super) until: f64,
    /// The limit on the steps of the run.
    pub(super) limit: u64,
}

impl Burst<'_> {
    /// Fires from `time` on, and returns the time of the last firing.
    pub(super) fn run(
        &self,
        molecules: &mut Molecules,
        machine: &mut Machine,
        mut time: f64,
    ) -> Result<f64> {
        // With a fixed number of rates the loops unroll, and their sums stay in the processor.
        let batch = match self.channels.rates.len() {
            ..=2 => Self::batch::<2>,
            3 => Self::batch::<3>,
            4 => Self::batch::<4>,
            5 => Self::batch::<5>,
            6 => Self::batch::<6>,
            7..=8 => Self::batch::<8>,
            9..=12 => Self::batch::<12>,
            13..=16 => Self::batch::<16>,
            _ => Self::batch::<FEW_CHANNELS>,
        };
        loop {
            let most = BATCH.min(self.limit.saturating_sub(machine.counters.steps + 1));
            let firings;
            (time, firings) = batch(self, molecules, machine, time, most)?;
            machine.counters.steps += firings;
            machine.counters.evaluations += firings;
            if firings < BATCH {
                return Ok(time);
            }
            machine.read_clock(time)?;
        }
    }

    /// Makes at `most` so many firings among `N` channels. Returns the last time, and their number.
    fn batch<const N: usize>(
        &self,
        molecules: &mut Molecules,
        machine: &mut Machine,
        mut time: f64,
        most: u64,
    ) -> Result<(f64, u64)> {
        let (system, registers) = (&*machine.system, &mut machine.registers[..]);
        let (first, scale) = (self.channels.rates.start, system.options.scale);
        let (mut random, mut firings) = (machine.random.clone(), 0);
        while firings < most {
            self.channels.program.run(registers);
            let Some(rates) = registers[first..].first_chunk::<N>() else { break };
            let (mut running, mut lowest) = (*rates, rates[0]);
            for i in 1..N {
                running[i] += running[i - 1];
                lowest = if rates[i] < lowest { rates[i] } else { lowest };
            }
            // Draws are given back unless the firing is made.
            let (total, mut ahead) = (running[N - 1], random.clone());
            let wait: f64 = Exp1.sample(&mut ahead);
            let end = time + wait / (total * scale);
            if !(lowest >= 0.0 && total > 0.0 && total < f64::INFINITY && end < self.until) {
                break;
            }
            let drawn = ahead.random::<f64>() * total;
            // A guess at this branch lets the processor start on the next firing.
            let Some(channel) = running.iter().position(|&sum| sum > drawn) else { break };
            molecules.fire(system, channel, registers, end)?;
            (random, time, firings) = (ahead, end, firings + 1);
        }
        machine.random = random;
        Ok((time, firings))
    }
}
