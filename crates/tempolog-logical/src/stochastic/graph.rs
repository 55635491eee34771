//! A small network's chain as an explicit graph, in which a move is one look-up.

use rand::RngExt;

use super::{Random, Rates, Walk, below};
use crate::{Level, Network};

/// A larger graph no longer fits in a processor's cache.
const MAX_STATES: usize = 1 << 15;

/// A bound on the thresholds evaluated to build the graph.
const MAX_WORK: usize = 1 << 25;

pub(super) struct Graph {
    /// For each node, its lowest level and how far one level shifts a state's index.
    digits: Vec<(Level, usize)>,
    states: Vec<State>,
    moves: Vec<Move>,
    /// For each move, its share of its state's total rate. Empty if all moves have one rate.
    shares: Vec<f64>,
}

#[derive(Clone, Copy, Default)]
struct State {
    first_move: u32,
    moves: u32,
    mean_wait: f64,
}

#[derive(Clone, Copy)]
struct Move {
    node: u32,
    to: u16,
    direction: i8,
}

impl Graph {
    /// The graph, if it is small and `runs` are enough to pay for building it.
    pub(super) fn new(network: &Network, rates: &Rates, runs: u64) -> Option<Self> {
        let nodes = network.nodes();
        let (mut digits, mut size) = (Vec::new(), 1);
        for node in nodes {
            digits.push((*node.levels().start(), size));
            size = Some(size * node.levels().len()).filter(|&size| size <= MAX_STATES)?;
        }
        let thresholds =
            nodes.iter().filter_map(|node| node.rule()).flat_map(|rule| rule.thresholds());
        if size as u64 > runs || size * (nodes.len() + thresholds.count()) > MAX_WORK {
            return None;
        }
        let mut graph = Self { digits, states: Vec::new(), moves: Vec::new(), shares: Vec::new() };
        (0..size).for_each(|index| graph.add_state(index, network, rates));
        if rates.common(nodes.len()).is_some() {
            graph.shares.clear();
        }
        Some(graph)
    }

    fn add_state(&mut self, index: usize, network: &Network, rates: &Rates) {
        let digits = self.digits.iter().zip(network.nodes());
        let state: Vec<Level> = digits
            .map(|(&(low, stride), node)| low + (index / stride % node.levels().len()) as Level)
            .collect();
        let first = self.moves.len();
        for (node, &(_, stride)) in self.digits.iter().enumerate() {
            let direction = network.target(node, &state).cmp(&state[node]) as i8;
            let rate = rates.in_state(node, direction, &state);
            if direction != 0 && rate > 0.0 {
                let to = index.wrapping_add_signed(stride as isize * isize::from(direction)) as u16;
                self.moves.push(Move { node: node as u32, to, direction });
                self.shares.push(rate);
            }
        }
        let total = self.shares[first..].iter().fold(0.0, |total, rate| total + rate);
        self.shares[first..].iter_mut().for_each(|share| *share /= total);
        let moves = (self.moves.len() - first) as u32;
        self.states.push(State { first_move: first as u32, moves, mean_wait: total.recip() });
    }

    pub(super) fn walker(&self) -> impl Walk {
        Walker { graph: self, at: State::default() }
    }
}

struct Walker<'a> {
    graph: &'a Graph,
    at: State,
}

impl Walk for Walker<'_> {
    fn restart(&mut self, state: &[Level]) {
        let digits = state.iter().zip(&self.graph.digits);
        let index: usize =
            digits.map(|(level, (low, stride))| usize::from(level - low) * stride).sum();
        self.at = self.graph.states[index];
    }

    #[inline]
    fn mean_wait(&mut self) -> f64 {
        self.at.mean_wait
    }

    #[inline]
    fn advance(&mut self, random: &mut Random) -> (usize, i8) {
        let (first, count) = (self.at.first_move as usize, self.at.moves as usize);
        let rank = match self.graph.shares.get(first..first + count) {
            Some(shares) => super::weighted(shares.iter().copied(), random.random()).min(count - 1),
            None => below(count, random),
        };
        let Move { node, to, direction } = self.graph.moves[first + rank];
        self.at = self.graph.states[usize::from(to)];
        (node as usize, direction)
    }
}
