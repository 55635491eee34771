//! Compiles the recorded uses of each crate against today's libraries.
//!
//! A line of `api/CRATE.txt` is Rust that compiled against the release, or one of these:
//! - `[a b | c]`: the lines below need the features `a` and `b`, or else `c`;
//! - `crate solver as tempolog::solver`: all of that crate is also found at this path.

use std::collections::BTreeMap;
use std::fs;

use super::compiler::Libraries;
use super::features::{self, Crates, MPI, Set};
use super::{Breaks, RECORD, read, scratch, short};
use crate::Result;
use crate::shell::command;

/// `same!(a, b)` compiles if both paths lead to one item: otherwise the globs are ambiguous.
const PRELUDE: &str = "macro_rules! same { ($a:path, $b:path) => { \
    #[deny(ambiguous_glob_imports)] mod both { \
    mod a { pub use $a as Item; } mod b { pub use $b as Item; } \
    use self::{a::*, b::*}; use self::Item as _; } } }";

/// One use of the release, and the line of the record that it comes from.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Use {
    record: String,
    line: usize,
    code: String,
}

pub(super) fn check(released: &Crates, today: &Crates, workspace: &Libraries) -> Result<Breaks> {
    let has_mpi =
        command("mpicc").arg("--version").output().is_ok_and(|done| done.status.success());
    let with_mpi = has_mpi.then(|| Libraries::check("--workspace --all-features")).transpose()?;
    // A break shows in many builds, and is reported for the first.
    let mut broken = BTreeMap::new();
    let (mut count, mut builds) = (0, 0);
    for (name, features) in released {
        for set in features::sets(features) {
            if set.contains(MPI) && !has_mpi {
                println!("NOT CHECKED: {name} with the feature `{MPI}`, as there is no mpicc");
                continue;
            }
            let (selection, wanted) = if features.is_empty() {
                (
                    format!("--package {name}"),
                    today[name].get("default").cloned().unwrap_or_default(),
                )
            } else {
                (features::selection(name, &set), set.clone())
            };
            // A shared build serves, unless another crate turns on a feature that could hide a loss.
            let serves = |libraries: &&Libraries| {
                libraries.features(name).is_some_and(|active| {
                    active.symmetric_difference(&wanted).all(|feature| feature == "default")
                })
            };
            let libraries = match [workspace].into_iter().chain(&with_mpi).find(serves) {
                Some(shared) => shared,
                None => &Libraries::check(&selection)?,
            };
            let uses = uses(short(name), &set, &|name| read(&format!("api/{name}.txt")))?;
            for (used, message) in failures(&uses, libraries)? {
                broken.entry(used).or_insert(format!("{message} (with {selection})"));
            }
            (count, builds) = (count + uses.len(), builds + 1);
        }
    }
    println!("compiled {count} uses of {} crates, in {builds} sets of features", released.len());
    let describe = |(Use { record, line, code }, message)| {
        format!("{RECORD}/api/{record}.txt:{line}: {message}\n    {code}")
    };
    Ok(broken.into_iter().map(describe).collect())
}

/// What must compile against a crate with these features.
fn uses(name: &str, set: &Set, read: &dyn Fn(&str) -> Result<String>) -> Result<Vec<Use>> {
    let (mut found, mut applies) = (Vec::new(), true);
    for (code, line) in read(name)?.lines().zip(1..) {
        if let Some(needs) = code.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            let is_met = |all: &str| all.split_whitespace().all(|feature| set.contains(feature));
            applies = needs.split('|').any(is_met);
        } else if !applies || code.is_empty() || code.starts_with("# ") {
            continue;
        } else if let Some((inner, path)) =
            code.strip_prefix("crate ").and_then(|rest| rest.split_once(" as "))
        {
            for used in uses(inner, set, read)? {
                // The other lines name the crate itself, which is enough once the items are the same.
                let item = used.code.strip_prefix(&format!("use {inner}::"));
                if let Some(item) = item.and_then(|item| item.strip_suffix(';')) {
                    let code = format!("same!({path}::{item}, {inner}::{item});");
                    found.push(Use { code, ..used.clone() });
                }
                found.push(used);
            }
        } else {
            found.push(Use { record: name.to_owned(), line, code: code.to_owned() });
        }
    }
    Ok(found)
}

/// The uses that do not compile, each with an error.
fn failures(uses: &[Use], libraries: &Libraries) -> Result<Vec<(Use, String)>> {
    let file = scratch("probes")?.join("probe.rs");
    let mut failed = BTreeMap::new();
    // An unresolved path stops the compiler before it checks types, so it runs again without those.
    loop {
        let mut source = format!("{PRELUDE}\n");
        for (index, used) in uses.iter().enumerate() {
            let code = if failed.contains_key(&index) { "" } else { &used.code };
            source += &format!("const _: () = {{ {code} }};\n");
        }
        fs::write(&file, source)?;
        let known = failed.len();
        for fault in libraries.faults(&file)? {
            let index = fault.line.checked_sub(2).filter(|_| file.as_os_str() == &*fault.file);
            let index =
                index.ok_or(format!("cannot compile {}: {}", file.display(), fault.message))?;
            let differ = fault.message.starts_with("`Item` is ambiguous");
            let message = if differ { "the paths lead to different items" } else { &fault.message };
            failed.entry(index).or_insert(message.to_owned());
        }
        if failed.len() == known {
            return Ok(failed.into_iter().map(|(index, why)| (uses[index].clone(), why)).collect());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn codes(features: &[&str]) -> Vec<String> {
        let read = |name: &str| {
            Ok(match name {
                "outer" => "# A note.\nuse outer::A;\n\n[x y | z]\ncrate inner as outer::b\n",
                _ => "use inner::C;\n[z]\nfn f() { inner::d() }\n",
            }
            .to_owned())
        };
        let set = features.iter().map(|&feature| feature.to_owned()).collect();
        uses("outer", &set, &read).unwrap().into_iter().map(|used| used.code).collect()
    }

    #[test]
    fn features_choose_the_lines_and_a_crate_is_followed_through_the_facade() {
        let all = [
            "use outer::A;",
            "same!(outer::b::C, inner::C);",
            "use inner::C;",
            "fn f() { inner::d() }",
        ];
        assert_eq!(codes(&["x"]), all[..1]);
        assert_eq!(codes(&["x", "y"]), all[..3]);
        assert_eq!(codes(&["z"]), all);
    }

    #[test]
    fn the_compiler_finds_each_kind_of_break_in_one_check() {
        let cases = [
            ("use std::fmt::Display;", false),
            ("use std::fmt::Gone;", true),
            ("same!(std::fmt::Error, core::fmt::Error);", false),
            ("same!(std::fmt::Error, std::io::Error);", true),
            ("fn f(x: f32) -> f64 { f64::abs(x) }", true),
            ("fn f(x: std::rc::Rc<u8>) -> impl Clone + Send { x }", true),
            ("fn f(x: Option<u8>) { match x { Some { .. } => {} } }", true),
            ("fn f(x: &str) -> &'static str { str::trim(x) }", true),
        ];
        let as_use =
            |(line, code): (usize, &str)| Use { record: String::new(), line, code: code.into() };
        let uses = Vec::from_iter(cases.iter().map(|case| case.0).enumerate().map(as_use));
        let failed = failures(&uses, &Libraries::default()).unwrap();
        assert_eq!(failed[1].1, "the paths lead to different items");
        let failed = Vec::from_iter(failed.iter().map(|(used, _)| used.code.as_str()));
        assert_eq!(failed, Vec::from_iter(cases.iter().filter(|case| case.1).map(|case| case.0)));
    }
}
