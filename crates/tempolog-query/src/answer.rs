//! What a query gives for one trace.

use serde::Serialize;
use tempolog_polyhedra::Domain;
use tempolog_solver::Degrees;
use tempolog_source::job::Cell;

/// A validity domain, with its degrees if the query has an objective.
#[derive(Clone, Debug)]
pub struct Answer {
    pub(super) domain: Domain,
    pub(super) degrees: Option<Degrees>,
    pub(super) stats: Stats,
}

/// What an answer took.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Stats {
    /// The points of the trace.
    pub points: usize,
    /// Those that the solver saw.
    pub kept: usize,
    /// The time to simplify, solve and measure the degrees.
    pub seconds: f64,
    /// The method that was applied, as it displays.
    pub simplification: String,
    /// Why that one.
    pub reason: String,
}

impl Stats {
    pub(super) const HEADER: [&str; 4] = ["points", "kept", "simplification", "seconds"];

    pub(super) fn cells(&self) -> [Cell; 4] {
        [
            self.points.into(),
            self.kept.into(),
            self.simplification.as_str().into(),
            self.seconds.into(),
        ]
    }

    pub(super) fn sentence(&self) -> String {
        let Self { points, kept, simplification, reason, seconds } = self;
        let milliseconds = seconds * 1e3;
        format!(
            "kept {kept} of {points} points ({simplification}: {reason}); solved in {milliseconds:.3} ms"
        )
    }
}

impl Answer {
    /// The values of the free variables that make the formula true.
    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    /// How far the objective is from the domain, or how deep inside it.
    pub fn degrees(&self) -> Option<&Degrees> {
        self.degrees.as_ref()
    }

    /// What it took.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// The domain, the degrees and the stats, owned.
    pub fn into_parts(self) -> (Domain, Option<Degrees>, Stats) {
        (self.domain, self.degrees, self.stats)
    }
}
