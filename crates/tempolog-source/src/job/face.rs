//! What a running job tells the program around it.

use std::path::Path;

use tempolog_text::{Hint, Setting};

use super::Remark;
use crate::Result;

/// The program between a job and its user. Every method has a default, which [`Quiet`] keeps.
///
/// A job may call it from several threads.
pub trait Face: Sync {
    /// How this program's user gives an option, or `None` if there is no way to.
    ///
    /// A job asks where advice goes into a cell of its table or a field of its JSON. Errors and
    /// remarks keep their options as data, for [`spelt`](tempolog_text::Diagnostic::spelt).
    fn spell(&self, setting: &Setting) -> Option<Hint> {
        Some(setting.clone().into())
    }

    /// Hears a remark at once, so that it comes before long work and outlives an error.
    ///
    /// The result's [`remarks`](super::JobResult::remarks) start with those that were heard.
    fn remark(&self, _remark: &Remark) {}

    /// Learns that the job has read this file, which an output should not replace.
    ///
    /// # Errors
    ///
    /// An error makes the job give up on that input.
    fn note_input(&self, _path: &Path) -> Result<()> {
        Ok(())
    }

    /// Learns that `done` of `total` things, such as `"traces"`, are done. The total may grow.
    fn progress(&self, _done: u64, _total: u64, _things: &str) {}
}

/// The [`Face`] of a program that only wants the result.
#[derive(Clone, Copy, Debug, Default)]
pub struct Quiet;

impl Face for Quiet {}
