//! Settings, and counts of work.

use std::sync::Arc;
use std::time::Duration;

use crate::bdd::{MAX_NODES, Pool};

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
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) update: Update,
    pub(crate) fair: bool,
    pub(crate) max_nodes: usize,
    pub(crate) time_limit: Duration,
    pub(crate) pool: Option<Arc<Pool>>,
}

impl Default for Options {
    fn default() -> Self {
        let time_limit = Duration::from_secs(30);
        Self { update: Update::default(), fair: false, max_nodes: 1 << 24, time_limit, pool: None }
    }
}

impl Options {
    /// Sets how nodes move. The default is asynchronously.
    #[must_use]
    pub fn update(self, update: Update) -> Self {
        Self { update, ..self }
    }

    /// Keeps formulas to the paths on which no move stays possible for ever without being taken.
    ///
    /// This changes only what is said of endless paths: `EG`, `AF`, `A[p U q]` and `E[p W q]`.
    #[must_use]
    pub fn fair(self, fair: bool) -> Self {
        Self { fair, ..self }
    }

    /// Limits the decision nodes held at once, to 2²⁹ at most. The default keeps well within 2 GiB.
    #[must_use]
    pub fn max_nodes(self, nodes: usize) -> Self {
        Self { max_nodes: nodes.min(MAX_NODES), ..self }
    }

    /// Limits the time that each call may take. [`Duration::MAX`] lifts the default limit.
    #[must_use]
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: limit, ..self }
    }

    /// Makes the checkers that get these options, or clones of them, share the limit on nodes.
    ///
    /// One of them at a time may fill the limit, while the others together keep within half of it
    /// and wait for room. No result changes, and waiting does not count as time. A thread that
    /// holds two such checkers at once may wait for ever.
    #[must_use]
    pub fn shared(self) -> Self {
        Self { pool: Some(self.pool.unwrap_or_default()), ..self }
    }

    /// The update, whether paths are fair, and the time limit, for searches that ask many questions.
    #[doc(hidden)]
    pub fn settings(&self) -> (Update, bool, Duration) {
        (self.update, self.fair, self.time_limit)
    }
}
