//! The published crates and their cargo features.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde_json::Value;

use super::{Breaks, entries};
use crate::Result;
use crate::shell::{cargo, output};

pub(super) type Set = BTreeSet<String>;

/// Each feature of a crate, with all that it turns on there, itself included.
pub(super) type Features = BTreeMap<String, Set>;

pub(super) type Crates = BTreeMap<String, Features>;

/// The one feature that needs a system library.
pub(super) const MPI: &str = "mpi";

pub(super) fn of(workspace: &Path) -> Result<Crates> {
    let mut metadata = cargo("metadata --no-deps --format-version 1");
    let metadata: Value = serde_json::from_str(&output(metadata.current_dir(workspace))?)?;
    let mut crates = Crates::new();
    for package in metadata["packages"].as_array().into_iter().flatten() {
        if package["publish"].is_null() {
            let direct: Features = serde_json::from_value(package["features"].clone())?;
            let features = direct.keys().map(|name| (name.clone(), turned_on(name, &direct)));
            crates.insert(serde_json::from_value(package["name"].clone())?, features.collect());
        }
    }
    Ok(crates)
}

fn turned_on(feature: &str, direct: &Features) -> Set {
    let (mut found, mut pending) = (Set::new(), vec![feature]);
    while let Some(name) = pending.pop() {
        if let Some(next) = direct.get(name)
            && found.insert(name.to_owned())
        {
            pending.extend(next.iter().map(String::as_str));
        }
    }
    found
}

/// The distinct ways to build a crate, smallest first.
///
/// MPI is tried only on top of all the rest, to save builds.
pub(super) fn sets(features: &Features) -> Vec<Set> {
    let named = || features.iter().filter(|(name, _)| *name != "default");
    let mut sets = BTreeSet::from([Set::new()]);
    for (_, implied) in named().filter(|(_, implied)| !implied.contains(MPI)) {
        let larger: Vec<Set> = sets.iter().map(|set| set | implied).collect();
        sets.extend(larger);
    }
    sets.insert(named().map(|(name, _)| name.clone()).collect());
    let mut sets = Vec::from_iter(sets);
    sets.sort_by_key(Set::len);
    sets
}

pub(super) fn joined(set: &Set, separator: &str) -> String {
    Vec::from_iter(set.iter().map(String::as_str)).join(separator)
}

/// The arguments with which cargo builds a crate with these features and no others.
pub(super) fn selection(name: &str, set: &Set) -> String {
    format!("--package {name} --no-default-features --features={}", joined(set, ","))
}

pub(super) fn text(crates: &Crates) -> String {
    let mut text = "# Each crate, and each of its features with all that it turns on.\n".to_owned();
    for (name, features) in crates {
        text += &format!("{name}\n");
        for (feature, implied) in features {
            text += &format!("{name} {feature} = {}\n", joined(implied, " "));
        }
    }
    text
}

pub(super) fn parse(text: &str) -> Crates {
    let mut crates = Crates::new();
    for line in entries(text) {
        let (name, rest) = line.split_once(' ').unwrap_or((line, ""));
        let features = crates.entry(name.to_owned()).or_default();
        if let Some((feature, implied)) = rest.split_once(" = ") {
            features.insert(feature.to_owned(), implied.split(' ').map(str::to_owned).collect());
        }
    }
    crates
}

pub(super) fn breaks(released: &Crates, today: &Crates) -> Breaks {
    let mut breaks = Breaks::new();
    for (name, features) in released {
        let Some(present) = today.get(name) else {
            breaks.push(format!("the crate {name} is no longer published"));
            continue;
        };
        for (feature, implied) in features {
            match present.get(feature) {
                None => breaks.push(format!("{name} has lost the feature `{feature}`")),
                Some(now) => breaks.extend(implied.difference(now).map(|lost| {
                    format!("the feature `{feature}` of {name} no longer turns on `{lost}`")
                })),
            }
        }
    }
    breaks
}

#[cfg(test)]
mod tests {
    use super::*;

    const RELEASED: &str = "a\na default = default x y\na mpi = mpi x\na x = x\na y = x y\nb\n";

    #[test]
    fn additions_pass_and_each_loss_is_named() {
        let released = parse(RELEASED);
        assert_eq!(parse(&text(&released)), released);
        assert!(breaks(&released, &parse(&format!("{RELEASED}a y = x y z\nc\n"))).is_empty());
        assert_eq!(
            breaks(&released, &parse("a\na default = default x\na x = x\na y = x y\n")),
            [
                "the feature `default` of a no longer turns on `y`",
                "a has lost the feature `mpi`",
                "the crate b is no longer published"
            ]
        );
    }

    #[test]
    fn features_that_imply_others_make_fewer_sets() {
        let sets = sets(&parse(RELEASED)["a"]);
        let sets = Vec::from_iter(sets.iter().map(|set| joined(set, " ")));
        assert_eq!(sets, ["", "x", "x y", "mpi x y"]);
    }
}
