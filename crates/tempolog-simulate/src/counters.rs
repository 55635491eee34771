//! The work that a run has done.

/// Measures of a run's work, which do not depend on the machine's load.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// Accepted steps, or firings of reactions.
    pub steps: u64,
    /// Steps that were tried and not accepted.
    pub rejected_steps: u64,
    /// Evaluations of the right-hand side.
    pub evaluations: u64,
    /// Evaluations of the Jacobian.
    pub jacobians: u64,
    /// Events executed.
    pub events: u64,
}
