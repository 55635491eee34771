//! What keeps a small file from taking all the stack or memory.

use std::cell::Cell;
use std::rc::Rc;

use tempolog_text::Diagnostic;

/// How deep a rule's `and`, `or` and `not` may alternate. A chain of one of them is one level.
const MAX_DEPTH: usize = 500;

const MAX_TERMS: usize = 2_000_000;

/// The largest file that is written, or unpacked from an archive.
pub(super) const MAX_BYTES: usize = 128 << 20;

/// The nodes, names and open parentheses of one file so far, with its sums written out.
///
/// A clone shares the count.
#[derive(Clone, Default)]
pub(super) struct Terms(Rc<Cell<usize>>);

impl Terms {
    pub(super) fn add(&self, terms: usize) -> Result<(), Diagnostic> {
        self.0.set(self.0.get().saturating_add(terms));
        if self.0.get() <= MAX_TERMS {
            return Ok(());
        }
        let cause = format!("the network has more than {MAX_TERMS} nodes and terms, written out");
        Err(Diagnostic::limit(cause))
    }
}

pub(super) fn check_depth(depth: usize) -> Result<(), Diagnostic> {
    if depth <= MAX_DEPTH {
        return Ok(());
    }
    Err(Diagnostic::limit(format!("the rule nests more than {MAX_DEPTH} levels deep")))
}

pub(super) fn check_written(bytes: usize) -> Result<(), Diagnostic> {
    if bytes <= MAX_BYTES {
        return Ok(());
    }
    Err(Diagnostic::limit(format!("the file would have more than {} MiB", MAX_BYTES >> 20)))
}
