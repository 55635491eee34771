//! Networks, paths and attractors as graphs.

use std::collections::{BTreeMap, HashMap};

use tempolog_ctl::{Checker, Path, States};
use tempolog_logical::{Level, Network, Node, Sign};
use tempolog_plot::{Figure, Graph, Link};
use tempolog_syntax::ctl::{Atom, Comparison, Formula, Quantifier};

use crate::{Error, Result};

/// The most states in one picture.
pub(crate) const MAX_DRAWN_STATES: u64 = 256;

/// Who regulates whom, with the inputs shaded.
pub(crate) fn regulatory_graph(title: &str, network: &Network) -> Result<Figure> {
    let mut graph = Graph::new(title);
    for node in network.nodes() {
        let levels =
            if node.max() > 1 { format!("\u{A0}(0–{})", node.max()) } else { String::new() };
        graph = graph.node(format!("{}{levels}", node.label()), node.rule().is_none());
    }
    if network.nodes().iter().any(|node| node.rule().is_none()) {
        graph = graph.caption("Inputs are shaded.");
    }
    for (target, regulators) in network.regulations().into_iter().enumerate() {
        for (regulator, sign) in regulators {
            let link = match sign {
                Sign::Positive => Link::Activates,
                Sign::Negative => Link::Inhibits,
                Sign::Dual => Link::Dual,
                _ => Link::Plain,
            };
            graph = graph.edge(regulator, target, link);
        }
    }
    drawn(&graph).map_err(|error| error.with_help("convert it to .dot, for Graphviz or Cytoscape"))
}

/// A path's states from the top down. Those that repeat for ever are shaded.
pub(crate) fn path(title: &str, path: &Path, network: &Network) -> Result<Figure> {
    let (states, last) = (path.states(), path.states().len() - 1);
    check_size("path", Some(states.len() as u64))?;
    let moves =
        (0..last).map(|from| [from, from + 1]).chain(path.loop_start().map(|to| [last, to]));
    let repeating = path.loop_start().unwrap_or(states.len());
    state_graph(title, states, moves, repeating, network.nodes())
}

/// The states of an attractor, in the order in which they are reached, with every move.
///
/// The moves are the checker's own, so they keep to its update and its priorities.
pub(crate) fn attractor(title: &str, checker: &mut Checker, set: &States) -> Result<Figure> {
    check_size("attractor", checker.count(set)?.to_u64())?;
    let nodes = checker.network().nodes().to_vec();
    let mut successors = BTreeMap::<Vec<Level>, Vec<Vec<Level>>>::new();
    for state in members(checker, set)? {
        let before = Formula::Next(Quantifier::Exists, Box::new(exactly(&state, &nodes)));
        let before = checker.states(&before)?;
        let before = checker.intersection(&before, set)?;
        for earlier in members(checker, &before)? {
            successors.entry(earlier).or_default().push(state.clone());
        }
    }
    // The state with the lowest levels is where a cycle is usually said to start.
    let total = |state: &&Vec<Level>| state.iter().map(|&level| usize::from(level)).sum::<usize>();
    let mut order: Vec<_> = successors.keys().min_by_key(total).cloned().into_iter().collect();
    let mut places: HashMap<_, _> = order.iter().cloned().zip(0..).collect();
    let (mut moves, mut from) = (Vec::new(), 0);
    while let Some(state) = order.get(from) {
        for next in successors.remove(state).unwrap_or_default() {
            let to = *places.entry(next).or_insert_with_key(|next| {
                order.push(next.clone());
                order.len() - 1
            });
            moves.push([from, to]);
        }
        from += 1;
    }
    state_graph(title, &order, moves.into_iter(), order.len(), &nodes)
}

fn check_size(what: &str, states: Option<u64>) -> Result<()> {
    if states.is_some_and(|states| states <= MAX_DRAWN_STATES) {
        return Ok(());
    }
    Err(Error::limit(format!(
        "the {what} has more than {MAX_DRAWN_STATES} states, too many to draw"
    )))
}

/// The formula of one state.
pub(crate) fn exactly(state: &[Level], nodes: &[Node]) -> Formula {
    Formula::And(nodes.iter().zip(state).map(|(node, &level)| at_level(node, level)).collect())
}

fn at_level(node: &Node, level: Level) -> Formula {
    Formula::Atom(Atom::new(node.name(), Comparison::Equal, level.into()))
}

/// Each state of a small set, found by splitting it at a node that varies.
fn members(checker: &mut Checker, set: &States) -> Result<Vec<Vec<Level>>> {
    let (mut found, mut pending) = (Vec::new(), vec![set.clone()]);
    while let Some(part) = pending.pop() {
        if part.is_empty() {
            continue;
        }
        let ranges = checker.ranges(&part)?;
        let Some(node) = ranges.iter().position(|range| range.len() > 1) else {
            found.push(ranges.iter().map(|range| *range.start()).collect());
            continue;
        };
        let lowest = at_level(&checker.network().nodes()[node], *ranges[node].start());
        let lowest = checker.states(&lowest)?;
        pending
            .extend([checker.difference(&part, &lowest)?, checker.intersection(&part, &lowest)?]);
    }
    Ok(found)
}

/// A box names the nodes that vary and are above 0, and the caption those that never change.
fn state_graph(
    title: &str,
    states: &[Vec<Level>],
    moves: impl Iterator<Item = [usize; 2]>,
    first_shaded: usize,
    nodes: &[Node],
) -> Result<Figure> {
    let Some(first) = states.first() else { return drawn(&Graph::new(title)) };
    let word = |node: usize| nodes[node].label().replace(' ', "\u{A0}");
    let above_zero = |state: &[Level], among: &[usize]| {
        let words = among.iter().filter(|&&node| state[node] > 0).map(|&n| match nodes[n].max() {
            1 => word(n),
            _ => format!("{}={}", word(n), state[n]),
        });
        words.reduce(|list, word| format!("{list} {word}"))
    };
    let (steady, varying): (Vec<_>, Vec<_>) = (0..nodes.len())
        .partition(|&node| states.len() > 1 && states.iter().all(|s| s[node] == first[node]));
    let mut caption = String::from("A box names the nodes above 0.");
    caption.extend(above_zero(first, &steady).map(|list| format!(" In every state: {list}.")));
    if first_shaded < states.len() {
        caption += " Shaded states repeat for ever.";
    }
    let mut graph = Graph::new(title).caption(caption).in_order();
    for (index, state) in states.iter().enumerate() {
        let label = above_zero(state, &varying).unwrap_or_else(|| "(none)".to_owned());
        graph = graph.node(label, index >= first_shaded);
    }
    for [from, to] in moves {
        let changed = varying.iter().filter(|&&node| states[from][node] != states[to][node]);
        let arrow = |node: usize| if states[to][node] > states[from][node] { '↑' } else { '↓' };
        let changes: Vec<_> =
            changed.map(|&node| format!("{}{}", word(node), arrow(node))).collect();
        graph = graph.edge(from, to, Link::Plain).edge_label(changes.join(" "));
    }
    drawn(&graph)
}

fn drawn(graph: &Graph) -> Result<Figure> {
    graph.figure().map_err(|error| Error::limit(error.to_string()))
}
