//! Runs the command, to record or to check its flags, its output and its examples.

mod calls;
mod examples;
mod flags;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Output, Stdio};

use super::{Breaks, RECORD, read, scratch, write};
use crate::Result;
use crate::shell::{command, entries, root};

pub(super) fn check(binary: &Path) -> Result<Breaks> {
    let tempolog = Tempolog::new(binary)?;
    let mut breaks = flags::check(&tempolog, &read("flags.txt")?)?;
    breaks.extend(calls::check(&tempolog, &read("calls.txt")?)?);
    breaks.extend(examples::check(&tempolog, &read("examples.txt")?)?);
    Ok(breaks)
}

pub(super) fn record(binary: &Path) -> Result {
    let tempolog = Tempolog::new(binary)?;
    write("flags.txt", &flags::record(&tempolog)?)?;
    write("calls.txt", &calls::record(&tempolog, &read("calls.txt")?)?)?;
    write("examples.txt", &examples::record(&tempolog)?)
}

/// The command, in a folder that starts with only the record's `inputs`.
struct Tempolog {
    binary: PathBuf,
    folder: PathBuf,
}

impl Tempolog {
    fn new(binary: &Path) -> Result<Self> {
        fs::remove_dir_all(scratch("calls")?)?;
        let (inputs, folder) = (root().join(RECORD).join("inputs"), scratch("calls")?);
        for name in entries(&inputs)? {
            fs::copy(inputs.join(&name), folder.join(&name))?;
        }
        Ok(Self { binary: binary.to_owned(), folder })
    }

    fn run(&self, arguments: &[&str]) -> Result<Output> {
        let mut run = command(&self.binary);
        let done = run.args(arguments).current_dir(&self.folder).stdin(Stdio::null()).output();
        Ok(done.map_err(|cause| format!("cannot run {}: {cause}", self.binary.display()))?)
    }

    /// What a call prints, if it succeeds.
    fn output(&self, arguments: &[&str]) -> Result<String> {
        let done = self.run(arguments)?;
        if !done.status.success() {
            return Err(
                format!("`tempolog {}` failed: {}", arguments.join(" "), complaint(&done)).into()
            );
        }
        Ok(String::from_utf8(done.stdout)?)
    }
}

/// The line of standard error that says what went wrong.
fn complaint(done: &Output) -> String {
    let said = String::from_utf8_lossy(&done.stderr);
    said.lines().find(|line| line.starts_with("error")).unwrap_or("no error message").to_owned()
}
