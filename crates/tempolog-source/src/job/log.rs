//! A running job's side of its [`Face`].

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use tempolog_text::Diagnostic;

use super::{Face, Remark};
use crate::{Result, Source};

/// The remarks of a job so far. The face hears them in the order in which they are kept.
pub struct Log<'a> {
    face: &'a dyn Face,
    remarks: Vec<Remark>,
    is_branch: bool,
}

impl<'a> Log<'a> {
    /// An empty log.
    pub fn new(face: &'a dyn Face) -> Self {
        Self { face, remarks: Vec::new(), is_branch: false }
    }

    /// A log for one of several threads. The face hears its remarks only once they are
    /// [added](Self::extend) to this one, so their order does not depend on the threads.
    pub fn branch(&self) -> Self {
        Self { is_branch: true, ..Self::new(self.face) }
    }

    /// Whom it tells.
    pub fn face(&self) -> &'a dyn Face {
        self.face
    }

    /// Adds remarks.
    pub fn extend(&mut self, remarks: impl IntoIterator<Item = Remark>) {
        for remark in remarks {
            if !self.is_branch {
                self.face.remark(&remark);
            }
            self.remarks.push(remark);
        }
    }

    /// Says what was assumed or found.
    pub fn note(&mut self, note: Diagnostic) {
        self.extend([Remark::note(note)]);
    }

    /// Says why the result may not be what was meant.
    pub fn warn(&mut self, warning: Diagnostic) {
        self.extend([Remark::warning(warning)]);
    }

    /// Records an input, with what was assumed about it.
    pub fn read(&mut self, source: &Source) -> Result<()> {
        self.extend(source.notes().into_iter().map(Remark::note));
        self.read_files(source.path())
    }

    /// Records files that an input has loaded.
    pub fn read_files(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<()> {
        paths.into_iter().try_for_each(|path| self.face.note_input(path.as_ref()))
    }

    /// The remarks, for the result.
    pub fn finish(self) -> Vec<Remark> {
        self.remarks
    }
}

/// Counts a job's progress, from any thread.
pub struct Tally<'a> {
    face: &'a dyn Face,
    things: &'static str,
    done: AtomicU64,
    total: AtomicU64,
}

impl<'a> Tally<'a> {
    /// None of `total` `things` is done.
    pub fn new(face: &'a dyn Face, total: u64, things: &'static str) -> Self {
        Self { face, things, done: AtomicU64::new(0), total: total.into() }
    }

    /// More are done.
    pub fn advance(&self, count: u64) {
        let done = self.done.fetch_add(count, Ordering::Relaxed) + count;
        self.face.progress(done, self.total.load(Ordering::Relaxed), self.things);
    }

    /// More are to be done.
    pub fn grow(&self, count: u64) {
        self.total.fetch_add(count, Ordering::Relaxed);
    }
}
