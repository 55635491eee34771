//! The next firing when rates move with time, or with variables that follow rate rules.
//!
//! This is thinning (Lewis and Shedler 1979). Over a window of time, interval arithmetic gives a
//! ceiling on the sum of the rates. Candidates come at that rate, and each fires with the share of
//! the ceiling that the true sum has at its time. The result is exact for any window, and since a
//! ceiling covers the whole window, no pulse is too narrow for it.

use rand::RngExt;
use rand_distr::Exp1;

use super::propensities::Propensities;
use crate::code::{Interval, TIME_SLOT};
use crate::error::Result;
use crate::methods::adaptive::Adaptive;
use crate::methods::auto::Auto;
use crate::methods::{Integrator, Machine, Quartic, Step, shortest_step};
use crate::system::{Channels, System};

/// A window is short enough if it is expected to waste no more candidates than this.
const WASTED_CANDIDATES: f64 = 2.0;

#[derive(Debug)]
pub(super) struct Drift {
    /// The length of the next window to try.
    window: f64,
    /// Those of each register, over the window.
    bounds: Vec<Interval>,
    /// The integrator of the rate rules, if there are any. Its last step may span many firings.
    integrator: Option<Adaptive<Auto>>,
    span: Step,
    /// Whether `span` no longer holds.
    interrupted: bool,
    /// The place of each variable with a rate rule, in order, and its course over `span`.
    curves: Vec<(usize, Quartic)>,
}

impl Drift {
    pub(super) fn new(system: &System, channels: &Channels) -> Self {
        Self {
            window: 1.0,
            bounds: Vec::new(),
            integrator: (!channels.ruled.is_empty()).then(|| Adaptive::new(Auto::new(system))),
            span: Step::new(system),
            interrupted: true,
            curves: channels.ruled.iter().map(|&place| (place, Quartic::default())).collect(),
        }
    }

    pub(super) fn begin(&mut self, machine: &mut Machine) {
        self.window = 1.0;
        if let Some(integrator) = &mut self.integrator {
            integrator.begin(machine);
        }
    }

    pub(super) fn interrupt(&mut self) {
        self.interrupted = true;
    }

    /// Ends `step` at the next firing, and returns its channel, or else at or before `until`. The
    /// registers then hold the state just before that end.
    pub(super) fn wait(
        &mut self,
        channels: &Channels,
        propensities: &mut Propensities,
        machine: &mut Machine,
        step: &mut Step,
        until: f64,
    ) -> Result<Option<usize>> {
        let until = self.integrate(machine, step, until)?;
        let (mut time, scale) = (step.start, machine.system.options.scale);
        machine.load(time, &step.from);
        while time < until {
            // A rate that is not a number has no ceiling, so it must be caught at a point.
            self.go_to(machine, time);
            let now = propensities.compute(channels, machine, time, None)?;
            let (end, ceiling) = self.next_window(channels, machine, time, until);
            // Only a window as short as rounding has no ceiling.
            let ceiling = if ceiling.is_finite() { ceiling } else { now };
            loop {
                machine.tick(time)?;
                time += machine.random.sample::<f64, _>(Exp1) / (ceiling * scale);
                if ceiling == 0.0 || time > end {
                    break;
                }
                self.go_to(machine, time);
                let total = propensities.compute(channels, machine, time, None)?;
                let drawn = machine.random.random::<f64>() * ceiling;
                if drawn < total {
                    step.end = time;
                    return Ok(Some(propensities.choose(channels, &machine.registers, drawn)));
                }
            }
            time = end;
        }
        step.end = until;
        self.go_to(machine, until);
        propensities.compute(channels, machine, until, None)?;
        Ok(None)
    }

    /// The course over `step` of a variable with a rate rule.
    pub(super) fn curve(&self, step: &Step, place: usize) -> Option<Quartic> {
        let found = self.curves.binary_search_by_key(&place, |curve| curve.0).ok()?;
        Some(self.curves[found].1.part(self.theta(step.start), self.theta(step.end)))
    }

    /// Follows the rate rules past the start of `step`, and returns how far they are known.
    fn integrate(&mut self, machine: &mut Machine, step: &Step, until: f64) -> Result<f64> {
        let Some(integrator) = &mut self.integrator else { return Ok(until) };
        if std::mem::take(&mut self.interrupted) {
            integrator.interrupt();
            self.span.end = step.start;
            self.span.to.copy_from_slice(&step.from);
        }
        while self.span.end <= step.start {
            self.span.turn();
            integrator.advance(machine, &mut self.span, until)?;
            for (place, curve) in &mut self.curves {
                *curve = integrator.curve(&self.span, *place);
            }
        }
        Ok(self.span.end.min(until))
    }

    fn theta(&self, time: f64) -> f64 {
        (time - self.span.start) / self.span.length()
    }

    fn go_to(&self, machine: &mut Machine, time: f64) {
        machine.registers[TIME_SLOT] = time;
        for (place, curve) in &self.curves {
            let value = if time < self.span.end { curve.at(self.theta(time)) } else { curve.end };
            machine.state_mut().as_flattened_mut()[*place] = value;
        }
    }

    /// The end of a window from `start` in which few candidates are wasted, and its ceiling.
    fn next_window(
        &mut self,
        channels: &Channels,
        machine: &Machine,
        start: f64,
        until: f64,
    ) -> (f64, f64) {
        self.bounds.clear();
        self.bounds.extend(machine.registers.iter().copied().map(Interval::point));
        let shortest = shortest_step(start);
        loop {
            let length = self.window.max(shortest).min(until - start);
            let end = if length < until - start { start + length } else { until };
            let total = self.bound_total(channels, &machine.system, start, end);
            let waste = (total.high - total.low) * length * machine.system.options.scale;
            if waste <= WASTED_CANDIDATES || length <= shortest {
                // Waste grows as the square of the length, so twice the length will do.
                if 4.0 * waste <= WASTED_CANDIDATES {
                    self.window = self.window.max(2.0 * length);
                }
                return (end, total.high);
            }
            self.window = 0.5 * length;
        }
    }

    /// Bounds on the sum of the rates' sizes. A negative rate thus draws candidates, which find it.
    fn bound_total(
        &mut self,
        channels: &Channels,
        system: &System,
        start: f64,
        end: f64,
    ) -> Interval {
        self.bounds[TIME_SLOT] = Interval::new(start, end);
        for (place, curve) in &self.curves {
            let part = curve.part(self.theta(start), self.theta(end));
            let (low, high) = (part.start.min(part.end), part.start.max(part.end));
            self.bounds[system.state.start + place] =
                Interval::new(low - part.sag(), high + part.sag());
        }
        channels.program.bound(&mut self.bounds);
        let sizes = self.bounds[channels.rates.clone()].iter().map(|rate| rate.size());
        sizes.fold(Interval::point(0.0), |sum, size| {
            Interval::new(sum.low + size.low, sum.high + size.high)
        })
    }
}
