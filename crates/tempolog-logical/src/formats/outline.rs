//! What every writer needs to know of a network: safe identifiers, rules and signed edges.

use std::collections::{BTreeMap, HashSet};

use crate::{Condition, Level, Network, Rule};

/// An identifier for each node: ASCII letters, digits and `_`, with no digit first.
pub(super) fn identifiers(network: &Network, warnings: &mut Vec<String>) -> Vec<String> {
    let mut taken: HashSet<String> = network.nodes().iter().map(|n| n.name().into()).collect();
    let mut identifier = |name: &str| {
        let mut id = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let reserved =
            ["true", "false", "targets"].iter().any(|word| id.eq_ignore_ascii_case(word));
        if reserved || id.is_empty() || id.starts_with(|first: char| first.is_ascii_digit()) {
            id.insert(0, '_');
        }
        if id != name {
            id = fresh(&id, &mut taken);
            warnings.push(format!("`{name}` is written as `{id}`"));
        }
        id
    };
    network.nodes().iter().map(|node| identifier(node.name())).collect()
}

/// `wanted`, or that with a number if it is taken.
pub(super) fn fresh(wanted: &str, taken: &mut HashSet<String>) -> String {
    let mut id = wanted.to_owned();
    let mut number = taken.len();
    while !taken.insert(id.clone()) {
        id = format!("{wanted}_{number}");
        number += 1;
    }
    id
}

/// How crossing a threshold moves a target, as far as the rule's form shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sign {
    Positive,
    Negative,
    Unknown,
}

impl Sign {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Positive => "positive",
            Self::Negative => "negative",
            Self::Unknown => "unknown",
        }
    }

    pub(super) fn merged(self, other: Self) -> Self {
        if self == other { self } else { Self::Unknown }
    }

    fn opposite(self) -> Self {
        match self {
            Self::Positive => Self::Negative,
            Self::Negative => Self::Positive,
            Self::Unknown => Self::Unknown,
        }
    }
}

/// For each regulator, the sign at each threshold that a rule reads.
pub(super) type Edges = BTreeMap<usize, BTreeMap<Level, Sign>>;

pub(super) fn edges(rule: &Rule) -> Edges {
    let mut edges = Edges::new();
    let levels = rule.cases().iter().map(|case| case.0).chain([rule.default_level()]);
    for level in levels {
        note_signs(&rule.at_least(level), Sign::Positive, &mut edges);
    }
    for (node, level) in rule.thresholds() {
        edges.entry(node).or_default().entry(level).or_insert(Sign::Unknown);
    }
    edges
}

fn note_signs(condition: &Condition, sign: Sign, edges: &mut Edges) {
    match condition {
        Condition::Constant(_) => {}
        Condition::AtLeast(node, level) => {
            let known = edges.entry(*node).or_default().entry(*level).or_insert(sign);
            *known = known.merged(sign);
        }
        Condition::Not(inner) => note_signs(inner, sign.opposite(), edges),
        Condition::And(parts) | Condition::Or(parts) => {
            parts.iter().for_each(|part| note_signs(part, sign, edges));
        }
        Condition::Xor(parts) => {
            parts.iter().for_each(|part| note_signs(part, Sign::Unknown, edges));
        }
    }
}
