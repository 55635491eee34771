//! Random networks and formulas, for tests.

use proptest::prelude::{ProptestConfig, RngExt};
use proptest::test_runner::{RngAlgorithm, RngSeed, TestRng};
use tempolog_ctl::{Options, Update};
use tempolog_logical::{Network, Node, Rule};
use tempolog_syntax::ctl::Formula;

pub(crate) fn cases(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

/// Throws for nodes named `n0`, `n1`, … with these highest levels.
pub(crate) struct Dice {
    rng: TestRng,
    pub(crate) tops: Vec<u8>,
}

impl Dice {
    pub(crate) fn new(seed: u64, most_nodes: usize) -> Self {
        let rng = TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4));
        let mut dice = Self { rng, tops: Vec::new() };
        let count = most_nodes - dice.below(3);
        dice.tops = (0..count).map(|_| dice.one_of(&[1, 1, 1, 1, 2])).collect();
        dice
    }

    pub(crate) fn below(&mut self, bound: usize) -> usize {
        self.rng.random_range(0..bound)
    }

    pub(crate) fn one_of<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    pub(crate) fn condition(&mut self, depth: usize) -> String {
        if depth == 0 {
            let node = self.below(self.tops.len());
            return format!(
                "n{node}{}{}",
                self.one_of(&["<", ">="]),
                1 + self.below(self.tops[node].into())
            );
        }
        let depths = [self.below(depth), self.below(depth)];
        let [p, q] = depths.map(|depth| self.condition(depth));
        format!(
            "{}({p} {} {q})",
            self.one_of(&["", "", "", "!"]),
            self.one_of(&["&", "|", "&", "|", "&", "|", "xor"])
        )
    }

    /// A conjunction that gives some nodes a level each.
    pub(crate) fn cube(&mut self) -> String {
        let (chance, mut cube) = (1 + self.below(4), "TRUE".to_owned());
        for node in 0..self.tops.len() {
            if self.below(4) < chance {
                cube += &format!(" & n{node}={}", self.below(usize::from(self.tops[node]) + 1));
            }
        }
        cube
    }

    pub(crate) fn formula(&mut self, depth: usize) -> String {
        if depth == 0 {
            let depth = self.below(3) / 2;
            return self.condition(depth);
        }
        let (p, q) = (self.formula(depth - 1), self.formula(depth.saturating_sub(2)));
        let shapes = [
            "EF (p)",
            "AG (p)",
            "EF (p)",
            "AG (p)",
            "AG EF (p)",
            "AG EF AG (p)",
            "EF AG (p)",
            "AF (p)",
            "EG (p)",
            "AF AG (p)",
            "EX (p)",
            "AX (p)",
            "E[(p) U (q)]",
            "A[(q) U (p)]",
            "E[(q) W (p)]",
            "A[(p) W (q)]",
            "E[(q) U (p)]",
            "!(p)",
            "(p) & (q)",
            "(p) | (q)",
            "(q) -> (p)",
            "(p) <-> (q)",
        ];
        self.one_of(&shapes).replace('p', &p).replace('q', &q)
    }

    pub(crate) fn query(&mut self) -> String {
        let depth = 1 + self.below(2);
        format!("{}({})", self.one_of(&["Ai", "Ai", "Ai", "Ei"]), self.formula(depth))
    }

    pub(crate) fn network(&mut self, depth: usize) -> Network {
        let node = |index: usize, top, rule| Node::new(format!("n{index}"), top, rule);
        let tops = self.tops.clone();
        let inputs = Network::new(
            tops.iter().enumerate().map(|(index, &top)| node(index, top, None)).collect(),
        )
        .unwrap();
        let mut network = inputs.clone();
        for (index, &top) in tops.iter().enumerate() {
            let case = |level| {
                let depth = self.below(depth + 1);
                (level, inputs.condition(&Formula::parse(&self.condition(depth)).unwrap()).unwrap())
            };
            let rule = Rule::new((1..=top).map(case).collect::<Vec<_>>(), 0);
            if self.below(8) > 0 {
                network = network.with_rule(index, rule).unwrap();
            }
        }
        match self.below(10) {
            0 => network.prioritised(self.one_of(&["n0:*", "n0[+],n1/*"])).unwrap(),
            _ => network,
        }
    }

    /// A node held or kept in a range, or an edge cut, or nothing.
    pub(crate) fn perturbation(&mut self, network: &Network) -> String {
        let node = self.below(self.tops.len());
        let regulator = network.nodes()[node].rule().and_then(|rule| rule.regulators().pop());
        match (self.below(8), regulator) {
            (0, _) => format!("n{node}=0"),
            (1, _) => format!("n{node}=1..max"),
            (2, Some(regulator)) => format!("n{node}[n{regulator}@0]"),
            _ => String::new(),
        }
    }

    pub(crate) fn options(&mut self, network: &Network) -> Options {
        let synchronous = self.below(5) == 0 && network.priorities().is_none();
        let update = if synchronous { Update::Synchronous } else { Update::Asynchronous };
        Options::default().update(update).fair(self.below(3) == 0)
    }
}
