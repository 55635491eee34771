//! The first order of the variables: nodes that interact stand close together.

use crate::graph::postorder;

/// The swaps that the search may try, which bounds its time on big networks.
const MAX_SWAPS: usize = 4_000_000;
const MAX_PASSES: usize = 6;

/// An order of the nodes, from the top of the diagrams down.
///
/// `reads` has the nodes that each one depends on, and `groups` those that meet in one rule.
pub(crate) fn arrange(reads: &[Vec<usize>], groups: &[Vec<usize>]) -> Vec<usize> {
    let mut line = Line::new(depth_first(reads), groups);
    let reach = (MAX_SWAPS / (4 * MAX_PASSES * reads.len().max(1))).max(1);
    for _ in 0..MAX_PASSES {
        let before = line.cost;
        (0..reads.len()).for_each(|node| line.settle(node, reach));
        if line.cost == before {
            break;
        }
    }
    let Line { mut order, places, .. } = line;
    let pairs =
        reads.iter().enumerate().flat_map(|(node, read)| read.iter().map(move |&r| (r, node)));
    let downward: i64 = pairs.map(|(read, node)| places[node].cmp(&places[read]) as i64).sum();
    if downward < 0 {
        order.reverse();
    }
    order
}

/// Each node after those that it reads, starting from the nodes that have the fewest readers.
fn depth_first(reads: &[Vec<usize>]) -> Vec<usize> {
    let mut readers = vec![0; reads.len()];
    reads.iter().flatten().for_each(|&node| readers[node] += 1);
    let mut roots: Vec<usize> = (0..reads.len()).collect();
    roots.sort_by_key(|&node| readers[node]);
    let mut seen = vec![false; reads.len()];
    roots.into_iter().flat_map(|root| postorder(reads, root, &mut seen)).collect()
}

/// Nodes in a row, and the total length of the stretches that their groups cover.
struct Line {
    order: Vec<usize>,
    places: Vec<usize>,
    /// The groups of each node.
    memberships: Vec<Vec<usize>>,
    /// The first and last place of each group.
    spans: Vec<(usize, usize)>,
    /// Whether each group has the node that is being moved.
    moving: Vec<bool>,
    cost: i64,
}

impl Line {
    fn new(order: Vec<usize>, groups: &[Vec<usize>]) -> Self {
        let mut places = vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, &node)| places[node] = place);
        let (mut memberships, mut spans) = (vec![Vec::new(); order.len()], Vec::new());
        for group in groups {
            let mut group = group.clone();
            group.sort_unstable_by_key(|&node| places[node]);
            group.dedup();
            if let [first, .., last] = group[..] {
                group.iter().for_each(|&node| memberships[node].push(spans.len()));
                spans.push((places[first], places[last]));
            }
        }
        Self { order, places, memberships, moving: vec![false; spans.len()], spans, cost: 0 }
    }

    /// Moves `node` to the best place within `reach` of its own.
    fn settle(&mut self, node: usize, reach: usize) {
        let start = self.places[node];
        let mut best = (self.cost, start);
        for end in [start.saturating_sub(reach), (start + reach).min(self.order.len() - 1)] {
            while self.places[node] != end {
                self.shift(node, end);
                if self.cost < best.0 {
                    best = (self.cost, self.places[node]);
                }
            }
        }
        while self.places[node] != best.1 {
            self.shift(node, best.1);
        }
    }

    /// Swaps `node` with its neighbour on the side of `goal`.
    fn shift(&mut self, node: usize, goal: usize) {
        let from = self.places[node];
        let to = if goal < from { from - 1 } else { from + 1 };
        let other = self.order[to];
        let mut carry = |span: &mut (usize, usize), from: usize, to: usize| {
            let step = to as i64 - from as i64;
            if span.0 == from {
                (span.0, self.cost) = (to, self.cost - step);
            } else if span.1 == from {
                (span.1, self.cost) = (to, self.cost + step);
            }
        };
        // A group that has both nodes covers the same places afterwards.
        self.memberships[node].iter().for_each(|&group| self.moving[group] = true);
        for &group in &self.memberships[other] {
            if !std::mem::take(&mut self.moving[group]) {
                carry(&mut self.spans[group], to, from);
            }
        }
        for &group in &self.memberships[node] {
            if std::mem::take(&mut self.moving[group]) {
                carry(&mut self.spans[group], from, to);
            }
        }
        self.order.swap(from, to);
        self.places.swap(node, other);
    }
}
