//! What the delayed quantities have been, for [`Op::Past`](super::Op::Past) to read.
//!
//! An instruction gets nothing but two numbers, and a run stays on one thread. So the past belongs
//! to the thread, and each run starts it anew.

use std::cell::RefCell;

use crate::methods::Quartic;

thread_local! {
    static PAST: RefCell<Past> = RefCell::default();
}

/// A time that misses a jump by less than this share of the present is read as after it, since
/// `time - delay` is rounded.
const ROUNDING: f64 = 1e-13;

/// The course of some values since time 0.
#[derive(Default)]
pub(crate) struct Past {
    /// Their values up to time 0.
    pub(crate) initial: Vec<f64>,
    /// The start and the end of each step, in order. An instant is a step without length.
    pub(crate) steps: Vec<[f64; 2]>,
    /// For each step, the course of each value.
    pub(crate) curves: Vec<Quartic>,
}

impl Past {
    pub(crate) fn with<T>(work: impl FnOnce(&mut Self) -> T) -> T {
        PAST.with_borrow_mut(work)
    }

    /// How many steps have started by `time`.
    pub(crate) fn started_by(&self, time: f64) -> usize {
        let slack = ROUNDING * self.steps.last().map_or(0.0, |last| last[1]);
        self.steps.partition_point(|step| step[0] <= time + slack)
    }

    /// A value and its slope at `time`. After the last step, its course goes on.
    pub(super) fn at(&self, value: usize, time: f64) -> [f64; 2] {
        let Some(step) = self.started_by(time).checked_sub(1) else {
            return [
                self.initial.get(value).copied().filter(|_| !time.is_nan()).unwrap_or(f64::NAN),
                0.0,
            ];
        };
        let Some(curve) = self.curves.get(step * self.initial.len() + value) else {
            return [f64::NAN; 2];
        };
        let [start, end] = self.steps[step];
        if start == end {
            return [curve.end, 0.0];
        }
        let theta = ((time - start) / (end - start)).max(0.0);
        [curve.at(theta), curve.slope_at(theta) / (end - start)]
    }
}
