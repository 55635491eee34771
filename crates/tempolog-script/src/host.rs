//! Where a script's effects go.

use std::path::{Path, PathBuf};

use tempolog_search::Queue;
use tempolog_text::Diagnostic;
use tempolog_trace::Trace;

use crate::Result;

/// What an [`Interpreter`](super::Interpreter) needs of the program around it.
pub trait Host {
    /// Shows one or more lines of results.
    fn print(&mut self, text: &str) -> Result<()>;

    /// Says why a result may not be what the user meant.
    fn warn(&mut self, warning: &Diagnostic);

    /// Says what was assumed, such as that an example stands in for a missing file.
    fn note(&mut self, note: &Diagnostic) {
        self.warn(note);
    }

    /// Writes a file.
    fn save(&mut self, path: &Path, content: &[u8]) -> Result<()>;

    /// Draws a trace to a file, whose extension gives the format.
    fn plot(&mut self, path: &Path, trace: &Trace) -> Result<()>;

    /// Learns that the script has read this file, which an output should not replace.
    fn note_input(&mut self, _path: &Path) {}

    /// Where the simulations of one search or scan run.
    fn queue(&mut self) -> Queue {
        Queue::new()
    }
}

/// A [`Host`] that keeps everything in memory.
#[derive(Clone, Debug, Default)]
pub struct Transcript {
    output: Vec<String>,
    warnings: Vec<Diagnostic>,
    files: Vec<(PathBuf, Vec<u8>)>,
    plots: Vec<(PathBuf, Trace)>,
}

impl Transcript {
    /// The lines that were printed.
    pub fn output(&self) -> &[String] {
        &self.output
    }

    /// The warnings.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The files that would have been written.
    pub fn files(&self) -> &[(PathBuf, Vec<u8>)] {
        &self.files
    }

    /// The traces that would have been drawn.
    pub fn plots(&self) -> &[(PathBuf, Trace)] {
        &self.plots
    }
}

impl Host for Transcript {
    fn print(&mut self, text: &str) -> Result<()> {
        self.output.extend(text.lines().map(str::to_owned));
        Ok(())
    }

    fn warn(&mut self, warning: &Diagnostic) {
        self.warnings.push(warning.clone());
    }

    fn save(&mut self, path: &Path, content: &[u8]) -> Result<()> {
        self.files.push((path.to_owned(), content.to_owned()));
        Ok(())
    }

    fn plot(&mut self, path: &Path, trace: &Trace) -> Result<()> {
        self.plots.push((path.to_owned(), trace.clone()));
        Ok(())
    }
}
