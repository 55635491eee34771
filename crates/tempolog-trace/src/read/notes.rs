//! What was assumed in reading a file.

use tempolog_text::{Diagnostic, Hint};

/// The notes so far, in the order in which they arose.
#[derive(Clone, Default)]
pub(super) struct Notes(pub(super) Vec<Diagnostic>);

impl Notes {
    pub(super) fn push(&mut self, note: String) {
        self.0.push(Diagnostic::new(note));
    }

    pub(super) fn extend(&mut self, note: Option<String>) {
        self.0.extend(note.map(Diagnostic::new));
    }

    /// Adds a guess, with the option that overrules it.
    pub(super) fn push_with_hint(&mut self, note: String, hint: Hint) {
        self.0.push(Diagnostic::new(note).with_hint(hint));
    }
}
