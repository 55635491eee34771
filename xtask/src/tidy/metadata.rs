//! What cargo knows about each package.

use std::path::PathBuf;

use serde_json::Value;

use crate::Result;
use crate::shell::{cargo, output};

#[derive(Default)]
pub(crate) struct Package {
    pub(crate) name: String,
    pub(crate) version: String,
    pub(crate) licence: String,
    pub(crate) folder: PathBuf,
    pub(crate) is_ours: bool,
    pub(crate) is_published: bool,
    pub(crate) is_described: bool,
    /// Without those for tests.
    pub(crate) dependencies: Vec<String>,
}

/// The workspace's packages and all that they use on this platform.
pub(crate) fn packages() -> Result<Vec<Package>> {
    let mut command = cargo("metadata --locked --format-version 1 --filter-platform");
    let metadata: Value = serde_json::from_str(&output(command.arg(crate::dist::host()?))?)?;
    let list = |value: &Value| value.as_array().cloned().unwrap_or_default();
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let package = |package: Value| {
        let needed = list(&package["dependencies"])
            .into_iter()
            .filter(|dependency| dependency["kind"] != "dev");
        Package {
            name: text(&package["name"]),
            version: text(&package["version"]),
            licence: text(&package["license"]),
            folder: PathBuf::from(text(&package["manifest_path"])).with_file_name(""),
            is_ours: package["source"].is_null(),
            is_published: package["publish"].is_null(),
            is_described: package["description"].is_string()
                && !list(&package["keywords"]).is_empty(),
            dependencies: needed.map(|dependency| text(&dependency["name"])).collect(),
        }
    };
    Ok(list(&metadata["packages"]).into_iter().map(package).collect())
}
