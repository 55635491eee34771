//! Running other programs from the root of the workspace.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::Result;

pub(crate) fn root() -> &'static Path {
    let own = Path::new(env!("CARGO_MANIFEST_DIR"));
    own.parent().unwrap_or(own)
}

pub(crate) fn command(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    command.current_dir(root());
    // Build scripts watch these, and would rebuild for the values that `cargo run` gave us.
    for (name, _) in std::env::vars_os() {
        if name.to_str().is_some_and(|name| {
            name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_")
        }) {
            command.env_remove(name);
        }
    }
    command
}

/// Cargo with these arguments, which are separated by spaces.
pub(crate) fn cargo(arguments: &str) -> Command {
    let mut command = command(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.args(arguments.split(' '));
    command
}

pub(crate) fn run(command: &mut Command) -> Result {
    output(command.stdout(Stdio::inherit())).map(drop)
}

/// What a command prints, if it succeeds.
pub(crate) fn output(command: &mut Command) -> Result<String> {
    let words = [command.get_program()].into_iter().chain(command.get_args());
    let line = words.map(OsStr::to_string_lossy).collect::<Vec<_>>().join(" ");
    let done = command
        .stderr(Stdio::inherit())
        .output()
        .map_err(|cause| format!("cannot run `{line}`: {cause}"))?;
    if !done.status.success() {
        return Err(format!("`{line}` failed").into());
    }
    Ok(String::from_utf8(done.stdout)?)
}

/// Builds with cargo, and returns the path of the program of this name.
pub(crate) fn build(arguments: &str, program: &str) -> Result<PathBuf> {
    let messages = output(cargo(arguments).arg("--message-format=json-render-diagnostics"))?;
    let artifacts = messages.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
    let is_it = |artifact: &Value| {
        artifact["target"]["name"] == program && artifact["profile"]["test"] == false
    };
    let path = artifacts
        .filter(is_it)
        .find_map(|artifact| artifact["executable"].as_str().map(PathBuf::from));
    Ok(path.ok_or(format!("cargo built no program `{program}`"))?)
}

/// The `tempolog` command, as users build it.
pub(crate) fn build_command() -> Result<PathBuf> {
    build("build --release --locked --package tempolog-cli", "tempolog")
}

/// The names of a folder's entries, in order.
pub(crate) fn entries(folder: &Path) -> Result<Vec<String>> {
    let entries = folder.read_dir().map_err(|cause| format!("{}: {cause}", folder.display()))?;
    let mut names = Vec::new();
    for entry in entries {
        names.push(entry?.file_name().to_string_lossy().into_owned());
    }
    names.sort();
    Ok(names)
}
