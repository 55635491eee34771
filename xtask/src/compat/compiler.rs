//! Type-checks one file against libraries that cargo has checked.
//!
//! Calling rustc directly needs no second workspace, with its own lock file and its own builds.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::features::Set;
use super::{scratch, short};
use crate::Result;
use crate::shell::{cargo, command, output};

/// The libraries of one build, by their names in Rust, each with its file and its features.
#[derive(Default)]
pub(super) struct Libraries(BTreeMap<String, (PathBuf, Set)>);

/// An error of the compiler.
pub(super) struct Fault {
    pub(super) file: String,
    /// From 1, or 0 if the error has no place.
    pub(super) line: usize,
    pub(super) message: String,
}

impl Libraries {
    /// Has cargo check the packages that these arguments select.
    pub(super) fn check(selection: &str) -> Result<Self> {
        let check = "check --lib --locked --quiet --message-format=json-render-diagnostics";
        let mut libraries = BTreeMap::new();
        for line in output(&mut cargo(&format!("{check} {selection}")))?.lines() {
            let artifact: Value = serde_json::from_str(line)?;
            // What is built for macros and build scripts comes with an `.rlib`, and is not ours to use.
            if let Some([Value::String(file)]) = artifact["filenames"].as_array().map(Vec::as_slice)
                && file.ends_with(".rmeta")
                && let Some(name) = artifact["target"]["name"].as_str()
            {
                let features = serde_json::from_value(artifact["features"].clone())?;
                libraries.insert(name.to_owned(), (file.into(), features));
            }
        }
        Ok(Self(libraries))
    }

    pub(super) fn features(&self, package: &str) -> Option<&Set> {
        self.0.get(&package.replace('-', "_")).map(|(_, features)| features)
    }

    /// The errors in a library's source, in which our crates also go by their short names.
    pub(super) fn faults(&self, source: &Path) -> Result<Vec<Fault>> {
        let mut rustc = command(std::env::var_os("RUSTC").unwrap_or_else(|| "rustc".into()));
        rustc.args(["--edition=2024", "--crate-type=lib", "--emit=metadata", "-Awarnings"]);
        rustc.args(["--error-format=json", "--out-dir"]).arg(scratch("probes")?).arg(source);
        // The command's source reads this.
        rustc.env("CARGO_PKG_VERSION", "0.0.0");
        for (name, (file, _)) in &self.0 {
            rustc.arg(format!("--extern={name}={}", file.display()));
            if short(name) != name {
                rustc.arg(format!("--extern={}={}", short(name), file.display()));
            }
        }
        if let Some(folder) = self.0.values().find_map(|(file, _)| file.parent()) {
            rustc.arg(format!("-Ldependency={}", folder.display()));
        }
        let done = rustc.output()?;
        let said = String::from_utf8_lossy(&done.stderr);
        let faults: Vec<Fault> = said.lines().filter_map(fault).collect();
        if faults.is_empty() && !done.status.success() {
            return Err(format!("rustc failed on {}: {said}", source.display()).into());
        }
        Ok(faults)
    }
}

fn fault(line: &str) -> Option<Fault> {
    let error: Value = serde_json::from_str(line).ok()?;
    let message = error["message"].as_str()?;
    if error["level"] != "error" || message.starts_with("aborting due to") {
        return None;
    }
    let primary = error["spans"].as_array()?.iter().find(|span| span["is_primary"] == true);
    let mut span = primary.unwrap_or(&Value::Null);
    let label = span["label"].as_str().filter(|label| *label != message);
    let label = label.map(|label| format!(": {label}")).unwrap_or_default();
    while span["expansion"].is_object() {
        span = &span["expansion"]["span"];
    }
    Some(Fault {
        file: span["file_name"].as_str().unwrap_or_default().to_owned(),
        line: span["line_start"].as_u64().unwrap_or(0) as usize,
        message: format!("{message}{label}"),
    })
}
