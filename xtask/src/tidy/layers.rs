//! Which crate may use which, so that data flows one way and each layer builds alone.

use super::metadata::Package;

/// Each crate, and what it may use of the crates above it here. All may use `text`.
const LAYERS: &[(&str, &[&str])] = &[
    ("text", &[]),
    ("syntax", &[]),
    ("polyhedra", &[]),
    ("trace", &[]),
    ("oscillation", &[]),
    ("plot", &[]),
    ("search", &[]),
    ("simplify", &["syntax", "trace"]),
    ("solver", &["syntax", "polyhedra", "trace", "oscillation", "simplify"]),
    ("reaction", &["syntax"]),
    ("bdf", &[]),
    ("simulate", &["syntax", "reaction", "trace", "bdf"]),
    ("logical", &["syntax"]),
    ("ctl", &["syntax", "logical"]),
    (
        "tempolog",
        &[
            "syntax",
            "polyhedra",
            "trace",
            "oscillation",
            "plot",
            "search",
            "simplify",
            "solver",
            "reaction",
            "simulate",
            "logical",
            "ctl",
        ],
    ),
    ("cli", &["tempolog", "plot"]),
];

/// Heavy or specialised dependencies, each with the one crate that may name it.
const CONFINED: [(&str, &str); 6] = [
    ("diffsol", "bdf"),
    ("good_lp", "polyhedra"),
    ("calamine", "trace"),
    ("mpi", "search"),
    ("clap", "cli"),
    ("indicatif", "cli"),
];

fn short(name: &str) -> &str {
    name.strip_prefix("tempolog-").unwrap_or(name)
}

pub(super) fn faults(package: &Package) -> Vec<String> {
    let name = short(&package.name);
    let Some((_, allowed)) = LAYERS.iter().find(|layer| layer.0 == name) else {
        return vec![format!("{} is not in the table of {}", package.name, file!())];
    };
    let forbidden = |dependency: &&String| match short(dependency) {
        "text" => false,
        used if dependency.starts_with("tempolog") => !allowed.contains(&used),
        used => CONFINED.iter().any(|&(heavy, owner)| heavy == used && owner != name),
    };
    let forbidden = package.dependencies.iter().filter(forbidden);
    forbidden.map(|dependency| format!("{} may not depend on {dependency}", package.name)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dependency_against_the_flow_is_named() {
        let dependencies =
            ["tempolog-text", "tempolog-logical", "tempolog-simulate", "diffsol", "serde"];
        let package = Package {
            name: "tempolog-ctl".into(),
            dependencies: dependencies.map(String::from).into(),
            ..Package::default()
        };
        assert_eq!(
            faults(&package),
            [
                "tempolog-ctl may not depend on tempolog-simulate",
                "tempolog-ctl may not depend on diffsol"
            ]
        );
    }
}
