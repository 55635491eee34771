//! What it means for a result that its run was cut short.

use tempolog_search::Stop;
use tempolog_source::job::{Outcome, Remark};
use tempolog_text::{Diagnostic, ErrorKind};

/// The outcome of a run that had to visit every one of its points.
pub(crate) fn outcome(stop: Stop) -> Outcome {
    match stop {
        Stop::Timeout => Outcome::Incomplete(ErrorKind::Limit),
        Stop::Interrupted => Outcome::Incomplete(ErrorKind::Failure),
        _ => Outcome::Answered,
    }
}

/// The warning that such a run covers only a part of what was asked.
pub(crate) fn remark(stop: Stop) -> Option<Remark> {
    let cause = match stop {
        Stop::Timeout => "the time limit passed",
        Stop::Interrupted => "the run was interrupted",
        _ => return None,
    };
    let warning = format!("{cause}, so the result covers only the points done until then");
    Some(Remark::warning(Diagnostic::new(warning)))
}
