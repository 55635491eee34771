//! The moves of a logical network.

use tempolog_logical::{Condition, Network, Node, Rule};

use super::Move;
use crate::bdd::{Manager, Outcome};
use crate::encoding::Encoding;
use crate::order::arrange;

/// An order of the nodes that keeps each near its regulators.
pub(crate) fn network_order(network: &Network) -> Vec<usize> {
    let regulators = |node: &Node| node.rule().map(Rule::regulators).unwrap_or_default();
    let reads: Vec<_> = network.nodes().iter().map(regulators).collect();
    let with_target = |(node, read): (usize, &Vec<usize>)| [read, &[node][..]].concat();
    let groups: Vec<_> = reads.iter().enumerate().map(with_target).collect();
    arrange(&reads, groups)
}

/// One move for each threshold of each node: across it, toward the target.
pub(crate) fn network_moves(
    bdd: &mut Manager,
    network: &Network,
    encoding: &Encoding,
) -> Outcome<Vec<Move>> {
    let mut moves = Vec::new();
    for (index, node) in network.nodes().iter().enumerate() {
        let Some(rule) = node.rule() else { continue };
        for (level, variable) in node.levels().skip(1).zip(encoding.variables(index)) {
            let at_either_side = |other| other == level || other == level - 1;
            let beside = Condition::levels(index, node.max(), at_either_side);
            let beside = encoding.condition(bdd, &beside)?;
            let wanted = encoding.condition(bdd, &rule.at_least(level))?;
            let reached = bdd.variables([variable])?;
            let unsettled = bdd.xor(&wanted, &reached)?;
            let guard = bdd.and(&unsettled, &beside)?;
            moves.extend(Move::flip(bdd, variable, guard)?);
        }
    }
    Ok(moves)
}
