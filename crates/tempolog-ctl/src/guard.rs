//! Runs work within the limits, on a stack that is deep enough.

use std::time::Instant;

use crate::bdd::{Limit, Outcome};
use crate::{Error, Options};

/// Operations recurse once or twice for each variable. This allows for an unoptimised build.
const STACK_PER_VARIABLE: usize = 4 << 10;
/// Room for everything else, the deepest formula included.
const STACK_BASE: usize = 8 << 20;
/// Any thread has room for this many variables.
const SHALLOW: usize = 128;

/// Calls `work` with its deadline, on a thread of its own if there are many `variables`.
pub(crate) fn guarded<T: Send>(
    options: &Options,
    variables: usize,
    work: impl FnOnce(Option<Instant>) -> Outcome<T> + Send,
) -> Result<T, Error> {
    let deadline = options.time_limit.and_then(|limit| Instant::now().checked_add(limit));
    let outcome = if variables <= SHALLOW {
        work(deadline)
    } else {
        let size = STACK_BASE + variables * STACK_PER_VARIABLE;
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(size);
            let thread =
                thread.spawn_scoped(scope, || work(deadline)).map_err(|_| Error::Stack(size))?;
            Ok::<_, Error>(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })?
    };
    outcome.map_err(|limit| match limit {
        Limit::Nodes => Error::Nodes(options.max_nodes),
        Limit::Time | Limit::Attempt => Error::Time(options.time_limit.unwrap_or_default()),
    })
}
