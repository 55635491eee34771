//! The backward differentiation formulas of `tempolog-bdf`, started anew after each instant.

use tempolog_bdf::{Equations, Solver};

use super::{Integrator, Machine, Quartic, Step, shortest_step};
use crate::code::TIME_SLOT;
use crate::error::Result;

#[derive(Debug, Default)]
pub(super) struct Bdf {
    /// The solver, and the time that is its 0. Steps after a late event can then be very short.
    running: Option<(Solver, f64)>,
    /// The state at the three inner [`Quartic::NODES`] of the last step.
    inner: [Vec<f64>; 3],
    /// Rises with each restart and each step that time can hardly tell from none, and falls with others.
    stalled: u32,
}

const MAX_STALLED: u32 = 1000;

impl Bdf {
    fn step(&mut self, machine: &mut Machine, step: &mut Step, until: f64) -> Option<()> {
        let size = machine.system.names.len();
        if self.running.is_none() {
            let equations = Box::new(Shifted::new(machine, step.start));
            let [initial, atol] =
                [&step.from, &machine.absolute].map(|all| &all.as_flattened()[..size]);
            let solver = Solver::new(equations, initial, machine.system.options.rtol, atol).ok()?;
            self.running = Some((solver, step.start));
        }
        let (solver, origin) = self.running.as_mut()?;
        solver.set_absolute_tolerances(&machine.absolute.as_flattened()[..size]);
        let (start, before) = (solver.time(), solver.work());
        solver.step(until - *origin).ok()?;
        let (end, work) = (solver.time(), solver.work());
        machine.counters.evaluations += work.evaluations - before.evaluations;
        machine.counters.jacobians += work.jacobians - before.jacobians;
        machine.counters.rejected_steps += work.rejected_steps - before.rejected_steps;

        step.end =
            if end >= until - *origin { until } else { (*origin + end).clamp(step.start, until) };
        solver.interpolate(end, &mut step.to.as_flattened_mut()[..size]).ok()?;
        for (state, theta) in self.inner.iter_mut().zip(&Quartic::NODES[1..]) {
            state.resize(size, 0.0);
            solver.interpolate(start + theta * (end - start), state).ok()?;
        }
        self.stalled = if step.length() < shortest_step(step.start) {
            self.stalled + 1
        } else {
            self.stalled.saturating_sub(1)
        };
        let finite = step.to.as_flattened().iter().all(|value| value.is_finite());
        (finite && self.stalled < MAX_STALLED).then_some(())
    }
}

impl Integrator for Bdf {
    fn interrupt(&mut self) {
        self.running = None;
    }

    fn advance(&mut self, machine: &mut Machine, step: &mut Step, until: f64) -> Result<()> {
        let fresh = self.running.is_none();
        let mut taken = self.step(machine, step, until);
        if taken.is_none() && !fresh && self.stalled < MAX_STALLED {
            // A jump in a rate spoils the history, and a start at order 1 gets over it.
            self.interrupt();
            self.stalled += MAX_STALLED / 10;
            taken = self.step(machine, step, until);
        }
        taken.ok_or_else(|| machine.diagnose(step.start, &step.from))
    }

    fn curve(&self, step: &Step, place: usize) -> Quartic {
        let (ends, [a, b, c]) = (step.curve(place, [0.0; 3]), &self.inner);
        Quartic::through([ends.start, a[place], b[place], c[place], ends.end])
    }
}

/// The equations on registers of their own, with time counted from `origin`.
struct Shifted {
    machine: Machine,
    origin: f64,
    positions: Vec<(usize, usize)>,
}

impl Shifted {
    fn new(machine: &Machine, origin: f64) -> Self {
        let positions =
            machine.system.linear.iter().flat_map(|linear| linear.positions()).collect();
        Self { machine: machine.clone(), origin, positions }
    }

    fn load(&mut self, time: f64, state: &[f64]) {
        self.machine.registers[TIME_SLOT] = self.origin + time;
        self.machine.state_mut().as_flattened_mut()[..state.len()].copy_from_slice(state);
    }

    /// The Jacobian by finite differences, for slopes that have no other.
    fn differences(&mut self, time: f64, state: &[f64], entries: &mut Vec<(usize, usize, f64)>) {
        let [mut base, mut slopes] = [(); 2].map(|()| vec![0.0; state.len()]);
        self.slopes(time, state, &mut base);
        for column in 0..state.len() {
            let mut moved = state.to_vec();
            let least = self.machine.absolute.as_flattened()[column];
            moved[column] += (1.5e-8 * state[column].abs()).max(least);
            self.slopes(time, &moved, &mut slopes);
            let change = moved[column] - state[column];
            let rows = (0..state.len()).filter(|&row| slopes[row] != base[row]);
            entries.extend(rows.map(|row| (row, column, (slopes[row] - base[row]) / change)));
        }
    }
}

impl Equations for Shifted {
    fn slopes(&mut self, time: f64, state: &[f64], slopes: &mut [f64]) {
        self.load(time, state);
        slopes.copy_from_slice(
            &self.machine.slopes(self.origin + time).as_flattened()[..state.len()],
        );
    }

    fn jacobian(&mut self, time: f64, state: &[f64], entries: &mut Vec<(usize, usize, f64)>) {
        self.load(time, state);
        if !self.machine.slides.is_empty() {
            self.differences(time, state, entries);
        } else if let Some(linear) = &self.machine.system.linear {
            let values = linear.evaluate(&mut self.machine.registers);
            entries
                .extend(self.positions.iter().zip(values).map(|(&(i, j), &value)| (i, j, value)));
        }
    }
}
