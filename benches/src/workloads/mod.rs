//! Short, deterministic, single-threaded jobs for each layer, which the [gate](crate::gate) counts.

mod ctl;
mod logical;
mod oscillation;
mod polyhedra;
mod queries;
mod reaction;
mod rhythm;
mod search;
mod simulate;
mod solver;
mod trace;

use std::hint::black_box;

/// The workloads of every layer.
pub fn all() -> impl Iterator<Item = &'static Workload> {
    let layers = [
        ctl::ALL,
        logical::ALL,
        oscillation::ALL,
        polyhedra::ALL,
        queries::ALL,
        reaction::ALL,
        rhythm::ALL,
        search::ALL,
        solver::ALL,
        simulate::ALL,
        trace::ALL,
    ];
    layers.into_iter().flatten()
}

/// How a workload ends.
pub type Outcome = Result<(), Box<dyn std::error::Error>>;

/// A job of some millions of instructions.
pub struct Workload {
    /// `layer/what`
    pub name: &'static str,
    /// Sets up, then calls [`Meter::measure`] on the part that matters.
    pub run: fn(&mut Meter) -> Outcome,
}

/// Collects a workload's figures.
#[derive(Debug, Default)]
pub struct Meter {
    /// Whether to do the work twice, to show that the gate notices.
    pub(crate) slowed: bool,
    pub(crate) counters: Vec<(&'static str, u64)>,
}

impl Meter {
    /// Counts the instructions of `work`.
    pub fn measure<T>(&mut self, mut work: impl FnMut() -> T) -> T {
        mark();
        if self.slowed {
            black_box(work());
        }
        let result = black_box(work());
        mark();
        result
    }

    /// Records a count that should not grow, such as pieces or calls of a right-hand side.
    pub fn count(&mut self, name: &'static str, value: impl TryInto<u64>) {
        self.counters.push((name, value.try_into().unwrap_or(u64::MAX)));
    }
}

/// The C function at which callgrind starts a new part of its profile. Nothing else calls it, and
/// unlike a function of ours it keeps its name in a stripped program.
pub(crate) const MARK: &str = "getppid";

fn mark() {
    #[cfg(unix)]
    black_box(std::os::unix::process::parent_id());
}
