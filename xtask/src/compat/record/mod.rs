//! Writes a use of every public item of a release, from rustdoc's JSON.

mod items;
mod names;
mod spelling;
mod traits;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use rustdoc_types::{Crate, FORMAT_VERSION};

use super::features::{self, Crates, Set};
use super::{scratch, short, write};
use crate::Result;
use crate::shell::{cargo, run};

pub(super) fn api(source: &Path, crates: &Crates) -> Result {
    let plain = crates.iter().filter(|(_, features)| features.is_empty());
    document(
        source,
        &Vec::from_iter(plain.map(|(name, _)| format!("--package {name}"))).join(" "),
    )?;
    let mut builds = BTreeMap::<&str, Vec<(Set, Crate)>>::new();
    for (name, features) in crates {
        for set in features::sets(features) {
            if !features.is_empty() {
                document(source, &features::selection(name, &set))?;
            }
            builds.entry(name).or_default().push((set, load(name)?));
        }
    }
    let names = names::Names::of(builds.values().flatten().map(|(_, docs)| docs));
    for (name, builds) in &builds {
        let uses = builds.iter().map(|(set, docs)| (set, items::uses(docs, &names)));
        let header =
            format!("# What {name} offered, as code that must compile. See src/compat/probe.rs.\n");
        write(&format!("api/{}.txt", short(name)), &(header + &sections(uses)))?;
    }
    Ok(())
}

fn document(source: &Path, selection: &str) -> Result {
    let mut doc = cargo(&format!("doc --lib --no-deps --locked --quiet {selection}"));
    doc.env("RUSTC_BOOTSTRAP", "1").env("RUSTDOCFLAGS", "-Zunstable-options --output-format json");
    run(doc.current_dir(source).arg("--target-dir").arg(scratch("rustdoc")?))
}

fn load(name: &str) -> Result<Crate> {
    let file = scratch("rustdoc")?.join(format!("doc/{}.json", name.replace('-', "_")));
    let docs: serde_json::Value = serde_json::from_str(&fs::read_to_string(file)?)?;
    let version = &docs["format_version"];
    if version != FORMAT_VERSION {
        return Err(format!("this rustdoc needs version 0.{version} of rustdoc-types").into());
    }
    Ok(serde_json::from_value(docs)?)
}

/// Each line once, under the smallest sets of features that have it.
fn sections<'a>(builds: impl Iterator<Item = (&'a Set, Vec<String>)>) -> String {
    let mut builds = Vec::from_iter(builds);
    builds.sort_by_key(|(set, _)| set.len());
    let mut sections = BTreeMap::<String, Vec<&str>>::new();
    for line in builds.iter().rev().flat_map(|(_, lines)| lines) {
        let mut smallest = Vec::<&Set>::new();
        for (set, lines) in &builds {
            if lines.contains(line) && !smallest.iter().any(|smaller| smaller.is_subset(set)) {
                smallest.push(set);
            }
        }
        let needs = Vec::from_iter(smallest.iter().map(|set| features::joined(set, " ")));
        let section = sections.entry(needs.join(" | ")).or_default();
        if !section.contains(&line.as_str()) {
            section.push(line);
        }
    }
    let text = |(needs, lines): (String, Vec<&str>)| {
        let title = if needs.is_empty() { needs } else { format!("\n[{needs}]\n") };
        format!("{title}{}\n", lines.join("\n"))
    };
    sections.into_iter().map(text).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_stands_under_the_least_that_it_needs() {
        let words = |text: &str| Vec::from_iter(text.split_whitespace().map(str::to_owned));
        let builds = [("", "a"), ("x", "a b"), ("x y", "a b c"), ("y", "a b")]
            .map(|(set, lines)| (Set::from_iter(words(set)), words(lines)));
        let text = sections(builds.iter().map(|(set, lines)| (set, lines.clone())));
        assert_eq!(text, "a\n\n[x y]\nc\n\n[x | y]\nb\n");
    }
}
