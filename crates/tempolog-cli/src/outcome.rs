//! How a command ends, and the exit status that says so.

use std::process::ExitCode;

use tempolog::{Error, ErrorKind};

use crate::console::Console;

/// What a command returns.
pub(crate) type Outcome<T = Status> = Result<T, Failure>;

/// An exit status. Of several, the greatest is the one to report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Answered = 0,
    PropertyFalse = 1,
    BadInput = 2,
    Failed = 3,
}

/// Why a command stopped early.
#[derive(Debug)]
pub(crate) enum Failure {
    Error(Error),
    /// The reader of our output has seen enough, as `head` does.
    ClosedPipe,
}

impl Status {
    pub(crate) fn of(error: &Error) -> Self {
        match error.kind() {
            ErrorKind::Input | ErrorKind::Unsupported => Self::BadInput,
            _ => Self::Failed,
        }
    }
}

impl<E: Into<Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Error(error.into())
    }
}

pub(crate) fn finish(outcome: Outcome, console: &Console) -> ExitCode {
    let status = match outcome {
        Ok(status) => status,
        Err(Failure::ClosedPipe) => Status::Answered,
        Err(Failure::Error(error)) => {
            console.error(crate::spelling::spelt(error.diagnostic()));
            Status::of(&error)
        }
    };
    ExitCode::from(status as u8)
}
