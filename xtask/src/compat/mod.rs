//! Checks that a program written against the last release still works.
//!
//! What the release offered is recorded once, in `xtask/released`. The check reads only that, so it
//! needs neither the release's source nor an unstable compiler. Additions pass, as nothing asks for them.

mod command;
mod compiler;
mod features;
mod probe;
mod programs;
mod record;

use std::fs;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::shell::{build, root};

/// What no longer works, each with the line of the record that says so.
type Breaks = Vec<String>;

pub(crate) fn check(parts: &[fn() -> Result<Breaks>]) -> Result {
    let mut breaks = Breaks::new();
    for part in parts {
        breaks.extend(part()?);
    }
    if breaks.is_empty() {
        println!("nothing that was checked is broken");
        return Ok(());
    }
    Err(format!("this breaks the release:\n\n{}", breaks.join("\n")).into())
}

/// The libraries' features, paths, signatures and traits.
pub(crate) fn api() -> Result<Breaks> {
    let (released, today) = (features::parse(&read("features.txt")?), features::of(root())?);
    let breaks = features::breaks(&released, &today);
    // Cargo refuses to build a crate or a feature that is gone.
    if !breaks.is_empty() {
        return Ok(breaks);
    }
    let workspace = compiler::Libraries::check("--workspace")?;
    Ok([probe::check(&released, &today, &workspace)?, programs::check(&workspace)?].concat())
}

/// The command's flags, JSON and examples.
pub(crate) fn command() -> Result<Breaks> {
    command::check(&match std::env::var_os("TEMPOLOG") {
        Some(binary) => std::path::absolute(binary)?,
        // The tests' own build, so that after them nothing is compiled again.
        None => {
            build("test --workspace --release --locked --no-run --quiet", "tempolog-under-test")?
        }
    })
}

/// Rewrites the record from the release's source.
pub(crate) fn record(source: &Path) -> Result {
    let source = std::path::absolute(source)?;
    let crates = features::of(&source)?;
    write("features.txt", &features::text(&crates))?;
    programs::record(&source)?;
    record::api(&source, &crates)?;
    command::record(&match std::env::var_os("TEMPOLOG") {
        Some(binary) => std::path::absolute(binary)?,
        None => {
            let manifest = source.join("Cargo.toml");
            let mut build = crate::shell::cargo("build --release --locked --package tempolog-cli");
            let target = scratch("release")?;
            crate::shell::run(
                build.arg("--manifest-path").arg(manifest).arg("--target-dir").arg(&target),
            )?;
            target.join("release/tempolog")
        }
    })
}

const RECORD: &str = "xtask/released";

fn read(name: &str) -> Result<String> {
    let text = fs::read_to_string(root().join(RECORD).join(name));
    Ok(text.map_err(|cause| format!("{RECORD}/{name}: {cause}"))?)
}

fn write(name: &str, text: &str) -> Result {
    Ok(fs::write(root().join(RECORD).join(name), text)?)
}

/// The lines of a record that are neither blank nor comments.
fn entries(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter(|line| !line.is_empty() && !line.starts_with('#'))
}

/// A folder for generated files.
fn scratch(name: &str) -> Result<PathBuf> {
    let target = std::env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into());
    let folder = root().join(target).join("compat").join(name);
    fs::create_dir_all(&folder)?;
    Ok(folder)
}

/// What the record calls a crate: `solver` for `tempolog-solver` or `tempolog_solver`.
fn short(name: &str) -> &str {
    name.strip_prefix("tempolog-").or(name.strip_prefix("tempolog_")).unwrap_or(name)
}
