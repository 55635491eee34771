//! Random networks, reactions and formulas.

use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};
use tempolog_ctl::{Checker, Options, Reaction, Update};
use tempolog_logical::{Condition, Level, Network, Node, Rule};
use tempolog_syntax::ctl::{Atom, Comparison, Formula, Quantifier};

use crate::explicit::{Graph, State};

pub(crate) struct Dice(TestRng);

impl Dice {
    pub(crate) fn new(seed: u64) -> Self {
        Self(TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4)))
    }

    pub(crate) fn below(&mut self, bound: usize) -> usize {
        self.0.random_range(0..bound)
    }

    fn one_of<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    fn condition(&mut self, tops: &[Level], depth: usize) -> Condition {
        if depth == 0 {
            let node = self.below(tops.len());
            let atom = Condition::AtLeast(node, 1 + self.below(tops[node].into()) as Level);
            return if self.below(2) == 0 { atom } else { !atom };
        }
        let parts = [(); 2].map(|()| {
            let depth = self.below(depth);
            self.condition(tops, depth)
        });
        match self.below(7) {
            0 => Condition::odd(parts),
            1..4 => Condition::all(parts),
            _ => Condition::any(parts),
        }
    }

    pub(crate) fn network(&mut self, tops: &[Level]) -> Network {
        let node = |(index, &top): (usize, &Level)| {
            let mut taken = Condition::Constant(false);
            let case = |level| {
                let condition = self.condition(tops, 2);
                let exclusive = Condition::all([condition.clone(), !taken.clone()]);
                taken = Condition::any([taken.clone(), condition]);
                (level, exclusive)
            };
            let rule = Rule::new((1..=top).map(case).collect::<Vec<_>>(), 0);
            Node::new(format!("n{index}"), top, (self.below(8) > 0).then_some(rule))
        };
        Network::new(tops.iter().enumerate().map(node).collect()).unwrap()
    }

    fn perturbed(&mut self, network: Network) -> Network {
        let node = &network.nodes()[self.below(network.nodes().len())];
        let [a, b] = [(); 2].map(|()| self.below(usize::from(node.max()) + 1));
        let list = format!("{}={}..{}", node.name(), a.min(b), a.max(b));
        if self.below(3) == 0 { network.perturbed(&list).unwrap() } else { network }
    }

    /// Puts some moves into two classes in each of three ranks.
    fn prioritised(&mut self, network: &Network) -> Network {
        let mut classes = vec![Vec::new(); 6];
        for node in network.nodes() {
            for way in self.one_of(&[&[][..], &[""], &[""], &["[+]"], &["[+]", "[-]"]]) {
                classes[self.below(6)].push(format!("{}{way}", node.name()));
            }
        }
        let joint = self.one_of(&[",", ",", "/"]);
        let rank =
            |rank: &[Vec<String>]| format!("{}/{}", rank[0].join(joint), rank[1].join(joint));
        let ranks: Vec<_> = classes.chunks(2).map(rank).collect();
        network.prioritised(&(ranks.join(":") + "/*")).unwrap()
    }

    /// A small system of any kind, as a checker and as a graph.
    pub(crate) fn system(&mut self, options: Options) -> (Checker, Graph) {
        let kind = self.below(6);
        if kind == 0 {
            return self.reactions(&options);
        }
        self.system_of(kind, options)
    }

    /// A small system that has rules.
    pub(crate) fn logical_system(&mut self, options: Options) -> (Checker, Graph) {
        let kind = 1 + self.below(5);
        self.system_of(kind, options)
    }

    fn system_of(&mut self, kind: usize, options: Options) -> (Checker, Graph) {
        let tops: Vec<Level> =
            (0..=self.below(6)).map(|_| self.one_of(&[1, 1, 1, 1, 2, 3])).collect();
        let network = self.network(&tops);
        let network = self.perturbed(network);
        let network = if kind > 3 { self.prioritised(&network) } else { network };
        let update = if kind == 1 { Update::Synchronous } else { Update::Asynchronous };
        let checker = Checker::new(&network, &options.update(update)).unwrap();
        (checker, Graph::of_network(&network, kind == 1))
    }

    fn reactions(&mut self, options: &Options) -> (Checker, Graph) {
        let count = 1 + self.below(6);
        let species = (0..count).map(|index| Node::new(format!("n{index}"), 1, None));
        let network = self.perturbed(Network::new(species.collect()).unwrap());
        let rules: Vec<[Vec<usize>; 3]> = (0..self.below(8))
            .map(|_| {
                [3, 3, 2].map(|most| (0..self.below(most)).map(|_| self.below(count)).collect())
            })
            .collect();
        let reaction =
            |[left, right, genes]: [Vec<_>; 3]| Reaction::new(left, right).exhausting(genes);
        let reactions: Vec<_> = rules.iter().cloned().map(reaction).collect();
        let graph = Graph::new(&network, |state| {
            let next = rules.iter().flat_map(|rule| fire(&network, rule, state));
            next.chain(rules.is_empty().then(|| state.clone())).collect()
        });
        for (rule, reaction) in rules.iter().zip(&reactions) {
            let from = &graph.states[self.below(graph.states.len())];
            let enabled = rule[0].iter().chain(&rule[2]).all(|&species| from[species] > 0);
            let outcomes = fire(&network, rule, from);
            for to in &graph.states {
                assert_eq!(reaction.leads(&network, from, to), enabled && outcomes.contains(to));
            }
        }
        (Checker::for_reactions(&network, &reactions, options).unwrap(), graph)
    }

    fn atom(&mut self, network: &Network) -> Formula {
        let node = &network.nodes()[self.below(network.nodes().len())];
        let comparison = self.one_of(&[Comparison::Less, Comparison::Equal, Comparison::AtLeast]);
        Formula::Atom(Atom::new(node.name(), comparison, 1 + self.below(node.max().into()) as u32))
    }

    /// A conjunction of atoms, which may hold in all states, in one or in none.
    pub(crate) fn initial(&mut self, network: &Network) -> Formula {
        Formula::And((0..self.below(5)).map(|_| self.atom(network)).collect())
    }

    pub(crate) fn formula(&mut self, network: &Network, depth: usize) -> Formula {
        if depth == 0 {
            let count = 1 + self.below(2);
            return Formula::Or((0..count).map(|_| self.atom(network)).collect());
        }
        let other_depth = self.below(depth);
        let mut parts = [depth - 1, other_depth].map(|depth| self.formula(network, depth));
        parts.rotate_left(self.below(4) / 3);
        let [p, q] = parts.clone().map(Box::new);
        let paths = self.one_of(&[Quantifier::Exists, Quantifier::All]);
        match self.below(16) {
            0 => Formula::Not(p),
            1 => Formula::And(parts.into()),
            2 => Formula::Or(parts.into()),
            3 => Formula::Xor(parts.into()),
            4 => Formula::Implies(p, q),
            5 => Formula::Iff(p, q),
            6..8 => Formula::Next(paths, p),
            8..10 => Formula::Finally(paths, p),
            10..12 => Formula::Globally(paths, p),
            12..14 => Formula::Until(paths, p, q),
            _ => Formula::WeakUntil(paths, p, q),
        }
    }
}

/// The states that follow when one rule is tried.
fn fire(network: &Network, [left, right, genes]: &[Vec<usize>; 3], state: &State) -> Vec<State> {
    let mut outcomes = vec![state.clone()];
    if left.iter().chain(genes).any(|&species| state[species] == 0) {
        return outcomes;
    }
    for species in (0..state.len()).filter(|&species| network.nodes()[species].levels().len() > 1) {
        let levels: &[Level] = match species {
            _ if right.contains(&species) => &[1],
            _ if genes.contains(&species) => &[0],
            _ if left.contains(&species) => &[0, 1],
            _ => continue,
        };
        let with =
            |state: &State, level| [&state[..species], &[level], &state[species + 1..]].concat();
        outcomes =
            outcomes.iter().flat_map(|s| levels.iter().map(|&level| with(s, level))).collect();
    }
    outcomes
}
