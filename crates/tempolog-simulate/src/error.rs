//! Why a model cannot be simulated, or a run stopped early.

use tempolog_text::{rounded, shortest};

/// A fault in the request, or a run that failed. [`Error::is_failure`] tells them apart.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message says what its fields are")]
pub enum Error {
    #[error("{name} must be {expected}, not {}", shortest(*value))]
    BadOption { name: &'static str, expected: &'static str, value: f64 },
    #[error("`{0}` is not a method; choose auto, rosenbrock, bdf, explicit, rk4 or ssa")]
    UnknownMethod(String),
    #[error("the simulation needs `{0}`, which has no value in the model")]
    Undefined(String),
    #[error("`{0}` cannot be set, since the model computes it at all times")]
    Computed(String),
    #[error("`{0}` was not declared to vary between runs")]
    NotVaried(String),
    #[error("a symbol belongs to another model")]
    ForeignSymbol,
    #[error("`{0}` depends on itself, through the size of a compartment")]
    Circular(String),
    #[error("{0}")]
    Unsupported(String),
    #[error("`{name}` is {} at time {}, and a trace holds only finite values", shortest(*value), rounded(*time))]
    NotFinite { name: String, value: f64, time: f64 },
    #[error("the simulation stopped at time {}: `{name}` blows up (it has reached {})", rounded(*time), rounded(*value))]
    BlowUp { name: String, value: f64, time: f64 },
    #[error("the simulation stopped at time {}: `{name}` or its rate of change is not a number (NaN)", rounded(*time))]
    NotANumber { name: String, time: f64 },
    #[error("the simulation stopped at time {}: no step is small enough to keep `{name}` within the tolerance", rounded(*time))]
    StepTooSmall { name: String, time: f64 },
    #[error("the simulation stopped at time {}: events fire without end, the last being `{event}`{}", rounded(*time), which_sets(targets))]
    EndlessEvents { event: String, targets: Vec<String>, time: f64 },
    #[error("the simulation stopped at time {}: the delay of event `{event}` is {}", rounded(*time), shortest(*delay))]
    BadDelay { event: String, delay: f64, time: f64 },
    #[error("the simulation stopped at time {}, at its limit of {limit} steps{}", rounded(*time), fastest.as_ref().map(|name| format!("; `{name}` changes fastest")).unwrap_or_default())]
    StepLimit { limit: u64, fastest: Option<String>, time: f64 },
    #[error("the simulation stopped at time {}, at its limit of {} s", rounded(*time), rounded(*seconds))]
    TimeLimit { seconds: f64, time: f64 },
    #[error("the simulation was cancelled at time {}", rounded(*time))]
    Cancelled { time: f64 },
    #[error(
        "the result would hold more than {limit} numbers; take a larger step, a shorter time or fewer signals"
    )]
    TooManyPoints { limit: usize },
    #[error("the model is too large to simulate: {0}")]
    TooLarge(&'static str),
}

impl Error {
    /// Whether a limit was hit or the computation failed, as opposed to a fault in the request.
    pub fn is_failure(&self) -> bool {
        !matches!(
            self,
            Self::BadOption { .. }
                | Self::UnknownMethod(_)
                | Self::Undefined(_)
                | Self::Computed(_)
                | Self::NotVaried(_)
                | Self::ForeignSymbol
                | Self::Circular(_)
                | Self::Unsupported(_)
        )
    }
}

fn which_sets(targets: &[String]) -> String {
    if targets.is_empty() {
        String::new()
    } else {
        format!(", which sets `{}`", targets.join("`, `"))
    }
}
