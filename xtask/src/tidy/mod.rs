//! Checks on the workspace that the compiler and clippy do not make.

mod layers;
pub(crate) mod metadata;

use std::fs;
use std::path::{Path, PathBuf};

use metadata::Package;

use crate::Result;
use crate::shell::{entries, root};

const PERMISSIVE: [&str; 11] = [
    "MIT",
    "MIT-0",
    "Apache-2.0",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "BSL-1.0",
    "CC0-1.0",
    "ISC",
    "Unicode-3.0",
    "Unlicense",
    "Zlib",
];

/// Past this, a file surely has more than one job.
const MOST_LINES: usize = 800;

pub(crate) fn run() -> Result {
    let mut faults = Vec::new();
    for package in metadata::packages()? {
        if !is_permissive(&package.licence) {
            faults.push(format!("{} has the licence `{}`", package.name, package.licence));
        }
        if package.is_ours && package.is_published {
            faults.extend(layers::faults(&package));
            faults.extend(packaging_faults(&package));
        }
    }
    for path in files(root())? {
        let check = match path.extension().and_then(|extension| extension.to_str()) {
            Some("rs") => source_faults,
            Some("md") => broken_links,
            _ => continue,
        };
        let name = path.strip_prefix(root())?.display();
        faults.extend(
            check(&path, &fs::read_to_string(&path)?).iter().map(|fault| format!("{name} {fault}")),
        );
    }
    if faults.is_empty() {
        println!("the workspace is tidy");
        return Ok(());
    }
    Err(format!("the workspace is not tidy:\n  {}", faults.join("\n  ")).into())
}

/// Whether each part of an SPDX expression offers a permissive choice.
fn is_permissive(expression: &str) -> bool {
    expression
        .split(" AND ")
        .all(|part| part.split([' ', '(', ')', '/']).any(|word| PERMISSIVE.contains(&word)))
}

fn packaging_faults(package: &Package) -> Vec<String> {
    let read = |folder: &Path, file: &str| fs::read(folder.join(file)).ok();
    let has_licence = |file| read(&package.folder, file) == read(root(), file);
    let demands = [
        (package.is_described, "a description and keywords"),
        (read(&package.folder, "README.md").is_some(), "a README.md"),
        (has_licence("LICENSE-MIT") && has_licence("LICENSE-APACHE"), "links to both licences"),
    ];
    let unmet = demands.iter().filter(|demand| !demand.0);
    unmet.map(|(_, what)| format!("{} needs {what}", package.name)).collect()
}

fn source_faults(path: &Path, text: &str) -> Vec<String> {
    let is_test = path
        .strip_prefix(root())
        .unwrap_or(path)
        .with_extension("")
        .iter()
        .any(|part| part == "tests");
    let is_in = |folder: &str| path.starts_with(root().join(folder));
    let is_source = path.iter().any(|part| part == "src") && !is_test;
    let is_library = is_in("crates") && !is_in("crates/tempolog-cli") && is_source;
    let demands = [
        (
            !(is_library && names_a_flag(text)),
            "names a flag, where it should give a `Hint`".to_owned(),
        ),
        (!(is_in("crates/tempolog/src") && has_logic(text)), "does more than re-export".to_owned()),
        (
            is_test || text.starts_with("//!"),
            "does not open with a `//!` line on its job".to_owned(),
        ),
        (text.lines().count() <= MOST_LINES, format!("has more than {MOST_LINES} lines")),
    ];
    demands.into_iter().filter(|demand| !demand.0).map(|demand| demand.1).collect()
}

/// Whether two dashes start a word, as in a command's option.
fn names_a_flag(text: &str) -> bool {
    text.match_indices("--").any(|(at, _)| {
        text[..at].ends_with([' ', '`', '"', '('])
            && text[at + 2..].starts_with(|c: char| c.is_ascii_lowercase())
    })
}

fn has_logic(text: &str) -> bool {
    let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
    code.flat_map(str::split_whitespace)
        .any(|word| matches!(word, "fn" | "impl" | "const" | "static"))
}

fn broken_links(page: &Path, text: &str) -> Vec<String> {
    // Formulas in code are full of brackets.
    let prose: String =
        text.split("```").step_by(2).flat_map(|part| part.split('`').step_by(2)).collect();
    let targets = prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#', ' ']).next());
    let is_broken =
        |target: &&str| !target.contains(':') && !page.with_file_name("").join(target).exists();
    targets
        .filter(is_broken)
        .map(|target| format!("links to {target}, which does not exist"))
        .collect()
}

fn files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for name in entries(folder)? {
        let path = folder.join(&name);
        if !path.is_dir() {
            found.push(path);
        } else if !name.starts_with('.') && name != "target" {
            found.extend(files(&path)?);
        }
    }
    Ok(found)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn copyleft_is_refused_unless_there_is_a_choice() {
        assert!(
            ["MIT OR LGPL-2.1", "MIT/Apache-2.0", "(MIT OR Zlib) AND Unicode-3.0"]
                .into_iter()
                .all(is_permissive)
        );
        assert!(!["GPL-3.0", "MIT AND LGPL-3.0", ""].into_iter().any(is_permissive));
    }

    #[test]
    fn flags_and_logic_are_found() {
        assert!(["raise --timeout", "`--dt`", "format!(\"--x\")"].into_iter().all(names_a_flag));
        assert!(![" --> f:1", "<!--a-->", "a--b"].into_iter().any(names_a_flag));
        assert!(has_logic("pub fn f() {}") && !has_logic("//! fn main() {}\npub use a::b;"));
    }

    #[test]
    fn only_links_to_missing_files_are_broken() {
        let text = "[a](Cargo.toml#top) [b](#here) [c](https://example.org) `[A](d)` [e](none.md)";
        assert_eq!(
            broken_links(&root().join("README.md"), text),
            ["links to none.md, which does not exist"]
        );
    }
}
