//! What every writer needs to know of a network: safe identifiers.

use std::collections::HashSet;

use crate::Network;

/// An identifier for each node: ASCII letters, digits and `_`, with no digit first.
pub(super) fn identifiers(network: &Network, warnings: &mut Vec<String>) -> Vec<String> {
    let words = ["true", "false", "targets"];
    identifiers_avoiding(network, &|id| words.iter().any(|w| id.eq_ignore_ascii_case(w)), warnings)
}

pub(super) fn identifiers_avoiding(
    network: &Network,
    is_reserved: &dyn Fn(&str) -> bool,
    warnings: &mut Vec<String>,
) -> Vec<String> {
    let mut taken: HashSet<String> = network.nodes().iter().map(|n| n.name().into()).collect();
    let mut identifier = |name: &str| {
        let mut id = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        if is_reserved(&id) || id.is_empty() || id.starts_with(|first: char| first.is_ascii_digit())
        {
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
