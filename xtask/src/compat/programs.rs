//! Compiles the release's own programs against today's libraries, if git has their source.
//!
//! Unlike the recorded uses, real programs lean on type inference, which an addition can upset.

use std::fs;
use std::path::Path;

use super::compiler::Libraries;
use super::{Breaks, RECORD, read, scratch, write};
use crate::Result;
use crate::shell::{command, output};

/// The folder and the root file of each. The tests are left out, as they use hidden items.
const PROGRAMS: [(&str, &str); 2] =
    [("crates/tempolog-cli/src", "lib.rs"), ("crates/tempolog-plot/examples", "gallery.rs")];

pub(super) fn check(libraries: &Libraries) -> Result<Breaks> {
    let commit = read("commit.txt")?;
    let commit = commit.trim();
    let found = command("git").args(["cat-file", "-e", commit]).output();
    if !found.is_ok_and(|done| done.status.success()) {
        println!("NOT CHECKED: the release's own programs, as git does not have {commit}");
        return Ok(Breaks::new());
    }
    let copy = scratch(commit)?;
    let mut breaks = Breaks::new();
    for (folder, main) in PROGRAMS {
        let list = ["ls-tree", "-r", "--name-only", commit, folder];
        for file in output(command("git").args(list))?.lines() {
            let path = copy.join(file);
            fs::create_dir_all(path.with_file_name(""))?;
            fs::write(path, output(command("git").args(["show", &format!("{commit}:{file}")]))?)?;
        }
        for fault in libraries.faults(&copy.join(folder).join(main))? {
            let file = Path::new(&fault.file);
            let file = file.strip_prefix(&copy).unwrap_or(file).display();
            breaks.push(format!("the release's {file}:{}: {}", fault.line, fault.message));
        }
    }
    println!("compiled the release's own command and example program, but not its tests");
    Ok(breaks)
}

pub(super) fn record(source: &Path) -> Result {
    if !source.join(".git").exists() {
        println!("{} has no history: see that {RECORD}/commit.txt names it", source.display());
        return Ok(());
    }
    write("commit.txt", &output(command("git").current_dir(source).args(["rev-parse", "HEAD"]))?)
}
