//! What can go wrong.

use std::time::Duration;

use tempolog_text::Diagnostic;

/// A faulty question, or one that outgrew a limit. The checker stays usable after either.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The question is faulty: an unknown node, say, or no initial state.
    #[error(transparent)]
    Input(#[from] Diagnostic),
    /// The sets of states need more decision nodes than this.
    #[error(
        "the sets of states need more than {0} decision nodes; fix some inputs or raise the limit"
    )]
    Nodes(usize),
    /// The answer takes longer than this.
    #[error("no answer within the time limit of {} s", .0.as_secs_f64())]
    Time(Duration),
    /// The network has more Boolean variables than this.
    #[error("the network needs more than {0} Boolean variables, one for each level above 0")]
    Variables(usize),
    /// The system refused the memory for a stack that is deep enough.
    #[error("no memory for a stack of {0} bytes")]
    Stack(usize),
}

impl Error {
    /// Whether a limit was hit, rather than the input being faulty.
    pub fn is_limit(&self) -> bool {
        self.diagnostic().is_none()
    }

    /// The fault in the input, with its place in the formula if it has one.
    pub fn diagnostic(&self) -> Option<&Diagnostic> {
        match self {
            Self::Input(diagnostic) => Some(diagnostic),
            _ => None,
        }
    }
}
