//! A plain reference: every state and transition written out.

use std::collections::{BTreeSet, HashMap};

use tempolog_logical::{Level, Network, PriorityClass};
use tempolog_syntax::ctl::{Formula, Quantifier};

pub(crate) type State = Vec<Level>;

pub(crate) struct Graph {
    pub(crate) network: Network,
    pub(crate) states: Vec<State>,
    pub(crate) indices: HashMap<State, usize>,
    pub(crate) successors: Vec<Vec<usize>>,
    /// Whether formulas speak of fair paths alone.
    pub(crate) fair: bool,
}

impl Graph {
    pub(crate) fn new(network: &Network, successors: impl Fn(&State) -> Vec<State>) -> Self {
        let states = network.nodes().iter().fold(vec![State::new()], |states, node| {
            let longer =
                |state: State| node.levels().map(move |level| [&state[..], &[level]].concat());
            states.into_iter().flat_map(longer).collect()
        });
        let indices: HashMap<_, _> = states.iter().cloned().zip(0..).collect();
        let indexed = |state| successors(state).iter().map(|next| indices[next]).collect();
        let successors = states.iter().map(indexed).collect();
        Self { network: network.clone(), states, indices, successors, fair: false }
    }

    pub(crate) fn of_network(network: &Network, synchronous: bool) -> Self {
        Self::new(network, |state| {
            let toward = |node: usize| {
                state[node]
                    .saturating_add_signed(network.target(node, state).cmp(&state[node]) as i8)
            };
            let all: State = (0..state.len()).map(toward).collect();
            if synchronous || all == *state {
                return vec![all];
            }
            if let Some(priorities) = network.priorities() {
                let of_class = |class: &PriorityClass| class_successors(class, state, &all);
                let of_rank = |rank: &[_]| rank.iter().flat_map(of_class).collect::<Vec<_>>();
                return priorities.ranks().map(of_rank).find(|next| !next.is_empty()).unwrap();
            }
            let moving = (0..state.len()).filter(|&node| all[node] != state[node]);
            moving
                .map(|node| [&state[..node], &all[node..=node], &state[node + 1..]].concat())
                .collect()
        })
    }

    pub(crate) fn each<T>(&self, value: impl Fn(usize) -> T) -> Vec<T> {
        (0..self.states.len()).map(value).collect()
    }

    fn next(&self, paths: Quantifier, set: &[bool], state: usize) -> bool {
        let mut successors = self.successors[state].iter();
        match paths {
            Quantifier::Exists => successors.any(|&next| set[next]),
            Quantifier::All => successors.all(|&next| set[next]),
        }
    }

    /// The least or greatest solution of `z = q | p & next z`.
    fn until(&self, paths: Quantifier, p: &Formula, q: &Formula, weak: bool) -> Vec<bool> {
        let (p, q, mut z) = (self.truth(p), self.truth(q), self.each(|_| weak));
        if self.fair && weak == (paths == Quantifier::Exists) {
            return self.fair_until(weak, &p, &q);
        }
        loop {
            let next = self.each(|s| q[s] || p[s] && self.next(paths, &z, s));
            if std::mem::replace(&mut z, next) == z {
                return z;
            }
        }
    }

    pub(crate) fn truth(&self, formula: &Formula) -> Vec<bool> {
        match formula {
            Formula::Finally(paths, p) => self.until(*paths, &Formula::Constant(true), p, false),
            Formula::Globally(paths, p) => self.until(*paths, p, &Formula::Constant(false), true),
            Formula::Until(paths, p, q) => self.until(*paths, p, q, false),
            Formula::WeakUntil(paths, p, q) => self.until(*paths, p, q, true),
            _ => {
                let parts: Vec<_> = formula.operands().into_iter().map(|p| self.truth(p)).collect();
                self.each(|s| self.connective(formula, &parts, s))
            }
        }
    }

    fn connective(&self, formula: &Formula, parts: &[Vec<bool>], state: usize) -> bool {
        let true_parts = parts.iter().filter(|part| part[state]).count();
        match formula {
            Formula::Constant(value) => *value,
            Formula::Atom(atom) => atom
                .holds_at(self.states[state][self.network.index_of(atom.name()).unwrap()].into()),
            Formula::Next(paths, _) => self.next(*paths, &parts[0], state),
            Formula::Not(_) => true_parts == 0,
            Formula::And(_) => true_parts == parts.len(),
            Formula::Or(_) => true_parts > 0,
            Formula::Xor(_) => true_parts % 2 == 1,
            Formula::Iff(..) => true_parts != 1,
            _ => !parts[0][state] || parts[1][state],
        }
    }

    pub(crate) fn reachable(&self, from: usize) -> BTreeSet<usize> {
        let (mut found, mut pending) = (BTreeSet::from([from]), vec![from]);
        while let Some(state) = pending.pop() {
            pending.extend(self.successors[state].iter().filter(|&&next| found.insert(next)));
        }
        found
    }

    /// The terminal components that `initial` leads to.
    pub(crate) fn attractors(&self, initial: &[bool]) -> BTreeSet<BTreeSet<usize>> {
        let reach = self.each(|state| self.reachable(state));
        let met = (0..reach.len()).filter(|&state| initial[state]).flat_map(|state| &reach[state]);
        let met: BTreeSet<usize> = met.copied().collect();
        let terminal =
            |&state: &usize| reach[state].iter().all(|&next| reach[next].contains(&state));
        met.into_iter().filter(terminal).map(|state| reach[state].clone()).collect()
    }
}

/// What one class makes of `state`, given where each node would go.
fn class_successors(class: &PriorityClass, state: &State, all: &State) -> Vec<State> {
    let moving = class.members().iter().filter(|&&(node, way)| {
        all[node] > state[node] && way.rises() || all[node] < state[node] && way.falls()
    });
    let moving: Vec<usize> = moving.map(|member| member.0).collect();
    let after = |nodes: &[usize]| {
        (0..state.len())
            .map(|node| if nodes.contains(&node) { all[node] } else { state[node] })
            .collect()
    };
    moving.chunks(if class.is_synchronous() { usize::MAX } else { 1 }).map(after).collect()
}
