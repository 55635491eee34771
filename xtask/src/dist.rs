//! An archive of the command, with its completions, manual and licences.

use std::fs;
use std::path::Path;

use crate::Result;
use crate::shell::{self, cargo, command, entries, output, root};
use crate::tidy::metadata;

const COMPLETIONS: [(&str, &str); 4] = [
    ("bash", "tempolog.bash"),
    ("zsh", "_tempolog"),
    ("fish", "tempolog.fish"),
    ("powershell", "_tempolog.ps1"),
];

pub(crate) fn run() -> Result {
    let binary = shell::build_command()?;
    let version = output(command(&binary).arg("--version"))?;
    let name = format!("{}-{}", version.trim().replace(' ', "-"), host()?);
    let dist = root().join("target/dist");
    let folder = dist.join(&name);
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    fs::create_dir_all(folder.join("completions"))?;
    fs::copy(&binary, folder.join(binary.file_name().ok_or("the binary has no name")?))?;
    for (shell, file) in COMPLETIONS {
        fs::write(
            folder.join("completions").join(file),
            output(command(&binary).args(["completions", shell]))?,
        )?;
    }
    for path in
        ["README.md", "docs", "LICENSE-APACHE", "LICENSE-MIT", "crates/tempolog-plot/LICENSE-FONT"]
    {
        copy_into(&root().join(path), &folder)?;
    }
    fs::write(folder.join("LICENSE-DEPENDENCIES"), dependency_licences()?)?;
    let archive = format!("{name}.tar.gz");
    shell::run(command("tar").current_dir(&dist).args(["-czf", &archive, &name]))?;
    println!("{}", dist.join(archive).display());
    Ok(())
}

pub(crate) fn host() -> Result<String> {
    Ok(output(command("rustc").args(["--print", "host-tuple"]))?.trim().to_owned())
}

fn copy_into(source: &Path, folder: &Path) -> Result {
    let target = folder.join(source.file_name().ok_or("nothing to copy")?);
    if !source.is_dir() {
        return Ok(fs::copy(source, target)
            .map(drop)
            .map_err(|cause| format!("{}: {cause}", source.display()))?);
    }
    fs::create_dir(&target)?;
    entries(source)?.iter().try_for_each(|entry| copy_into(&source.join(entry), &target))
}

/// The licence files of each crate that is linked in, which most of them ask to have passed on.
fn dependency_licences() -> Result<String> {
    let linked =
        output(&mut cargo("tree --locked --package tempolog-cli --edges normal --prefix none"))?;
    let mut text = String::new();
    for package in metadata::packages()?.iter().filter(|package| !package.is_ours) {
        let title = format!("{} v{}", package.name, package.version);
        if !linked.lines().any(|line| line.starts_with(&title)) {
            continue;
        }
        text += &format!("==== {title}: {}\n\n", package.licence);
        for file in entries(&package.folder)? {
            let is_notice = ["LICEN", "COPYING", "NOTICE"]
                .iter()
                .any(|start| file.to_uppercase().starts_with(start));
            if is_notice && package.folder.join(&file).is_file() {
                text += &String::from_utf8_lossy(&fs::read(package.folder.join(file))?);
                text.push('\n');
            }
        }
    }
    Ok(text)
}
