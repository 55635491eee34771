//! From a multi-valued network to a Boolean one.

use std::collections::HashSet;

use tempolog_text::Diagnostic;

use super::limits::Terms;
use crate::{Condition, Level, Network, Node, Rule};

/// The Boolean network with a node for each threshold: `Rb1` for `Rb>=1`, `Rb2` for `Rb>=2`.
///
/// The two networks have the same transitions under either update. States that stand for no level,
/// such as `Rb2` without `Rb1`, are never entered and lie in no attractor.
pub(super) fn split_by_thresholds(network: &Network) -> Result<Network, Diagnostic> {
    let mut first = vec![0];
    for node in network.nodes() {
        first.push(first[first.len() - 1] + usize::from(node.max().max(1)));
    }
    let bit =
        |node: usize, level: Level| Condition::AtLeast(first[node] + usize::from(level) - 1, 1);
    let mut taken: HashSet<String> = network.nodes().iter().map(|n| n.name().into()).collect();
    let (mut nodes, terms) = (Vec::new(), Terms::default());
    for (index, node) in network.nodes().iter().enumerate() {
        let rule = node.standalone_rule(index).map(|rule| rule.substituted(&bit));
        if node.max() <= 1 {
            let rule = if node.max() == 0 { Some(Rule::new([], 0)) } else { rule };
            nodes.push(Node::new(node.name(), 1, rule).titled(node.title().unwrap_or_default()));
            continue;
        }
        let reached = |level| Condition::all((1..=level).map(|lower| bit(index, lower)));
        for level in 1..=node.max() {
            let condition = rule.as_ref().map_or_else(
                || reached(level),
                |rule| {
                    let rises = Condition::all([reached(level - 1), rule.at_least(level)]);
                    let above = (level < node.max()).then(|| reached(level + 1));
                    Condition::any([rises].into_iter().chain(above))
                },
            );
            terms.add(condition.thresholds().count())?;
            let name = threshold_name(node.name(), level, &mut taken);
            let title = node.title().map(|title| format!("{title}>={level}")).unwrap_or_default();
            nodes.push(Node::new(name, 1, Some(Rule::boolean(condition))).titled(&title));
        }
    }
    Ok(Network::unchecked(nodes))
}

pub(super) fn note_splits(network: &Network, warnings: &mut Vec<String>) {
    for node in network.nodes().iter().filter(|node| node.max() > 1) {
        let (name, max) = (node.name(), node.max());
        warnings
            .push(format!("`{name}` is split into {max} Boolean nodes, one for each threshold"));
    }
}

fn threshold_name(name: &str, level: Level, taken: &mut HashSet<String>) -> String {
    let mut gap = "_".repeat(usize::from(name.ends_with(|last: char| last.is_ascii_digit())));
    while !taken.insert(format!("{name}{gap}{level}")) {
        gap.push('_');
    }
    format!("{name}{gap}{level}")
}
