//! Settings, and counts of work.

use std::time::Duration;

/// How the nodes of a network move.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Update {
    /// Any one node moves a level toward its target.
    #[default]
    Asynchronous,
    /// All nodes move a level toward their targets at once.
    Synchronous,
}

/// The settings of a [`Checker`](crate::Checker).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Options {
    pub(crate) update: Update,
    pub(crate) max_nodes: usize,
    pub(crate) time_limit: Option<Duration>,
}

impl Default for Options {
    fn default() -> Self {
        Self { update: Update::default(), max_nodes: Self::DEFAULT_MAX_NODES, time_limit: None }
    }
}

impl Options {
    /// The default limit on decision nodes, which keeps a checker within 2 GiB.
    pub const DEFAULT_MAX_NODES: usize = 1 << 25;

    /// Sets how nodes move. The default is asynchronously.
    #[must_use]
    pub fn update(self, update: Update) -> Self {
        Self { update, ..self }
    }

    /// Limits the decision nodes held at once, to 2²⁹ at most.
    #[must_use]
    pub fn max_nodes(self, nodes: usize) -> Self {
        Self { max_nodes: nodes.min(crate::bdd::MAX_NODES), ..self }
    }

    /// Limits the time that each call may take. There is no limit by default.
    #[must_use]
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }
}

/// The work that a checker has done, in figures that are the same on every machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// The most decision nodes held at once, garbage included.
    pub peak_nodes: u64,
    /// All decision nodes made.
    pub created_nodes: u64,
    /// The results that operations on diagrams computed, rather than found in a cache.
    pub steps: u64,
}
