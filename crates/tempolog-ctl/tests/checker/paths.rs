//! Every path is replayed against the rules, and compared with the shortest on the explicit graph.

use proptest::prelude::*;
use tempolog_syntax::ctl::{Formula, Quantifier, Query};

use crate::explicit::Graph;
use crate::generate::Dice;
use crate::laws::{config, cramped};

/// What a path must look like to show a formula's value in its first state.
enum Shape {
    Stop,
    Guarded(Vec<bool>, Box<Shape>),
    Either(Vec<Shape>),
    Next(Box<Shape>),
    Until(Vec<bool>, Box<Shape>),
    ForEver(Vec<bool>),
}

const NEVER: usize = usize::MAX / 4;

impl Shape {
    fn of(graph: &Graph, formula: &Formula, value: bool) -> Self {
        let having = |part: &Formula| graph.truth(part).iter().map(|&is| is == value).collect();
        let of = |part: &Formula| Self::of(graph, part, value);
        let all = |parts: Vec<Self>| parts.into_iter().find(Self::moves).unwrap_or(Self::Stop);
        let until = |through, goal| Self::Until(through, Box::new(goal));
        let until_or_for_ever = |through: &Formula, goal, for_ever: bool| {
            let staying = for_ever.then(|| Self::ForEver(having(through)));
            Self::Either([until(having(through), goal)].into_iter().chain(staying).collect())
        };
        let shown = if value { Quantifier::Exists } else { Quantifier::All };
        let (parts, weak) = (formula.operands(), matches!(formula, Formula::WeakUntil(..)));
        let shape = match formula {
            Formula::Not(p) => Self::of(graph, p, !value),
            Formula::Implies(p, q) => of(&Formula::Or(vec![!*p.clone(), *q.clone()])),
            Formula::And(_) | Formula::Or(_) => {
                let shapes = parts.into_iter().map(of).collect();
                let all_needed = value == matches!(formula, Formula::And(_));
                if all_needed { all(shapes) } else { Self::Either(shapes) }
            }
            Formula::Xor(_) | Formula::Iff(..) if !formula.is_propositional() => {
                let temporal = parts.into_iter().filter(|part| !part.is_propositional());
                Self::Either(
                    temporal.flat_map(|p| [true, false].map(|v| Self::of(graph, p, v))).collect(),
                )
            }
            Formula::Next(paths, p) if *paths == shown => Self::Next(Box::new(of(p))),
            Formula::Finally(paths, p) | Formula::Globally(paths, p) if *paths == shown => {
                let finite = value == matches!(formula, Formula::Finally(..));
                if finite { until(graph.each(|_| true), of(p)) } else { Self::ForEver(having(p)) }
            }
            Formula::Until(paths, p, q) | Formula::WeakUntil(paths, p, q) if *paths == shown => {
                let neither = || of(&Formula::Or(vec![*p.clone(), *q.clone()]));
                if value {
                    until_or_for_ever(p, of(q), weak)
                } else {
                    until_or_for_ever(q, neither(), !weak)
                }
            }
            _ => Self::Stop,
        };
        Self::Guarded(having(formula), Box::new(shape))
    }

    fn moves(&self) -> bool {
        match self {
            Self::Stop => false,
            Self::Guarded(_, rest) => rest.moves(),
            Self::Either(shapes) => shapes.iter().any(Self::moves),
            _ => true,
        }
    }

    /// `cycle` is the number of states in the loop at the end of `path`, or 0.
    fn fits(&self, path: &[usize], cycle: usize) -> bool {
        let Some((&first, later)) = path.split_first() else { return false };
        match self {
            Self::Stop => later.is_empty() && cycle == 0,
            Self::Guarded(set, rest) => set[first] && rest.fits(path, cycle),
            Self::Either(shapes) => shapes.iter().any(|shape| shape.fits(path, cycle)),
            Self::Next(rest) => rest.fits(later, cycle),
            Self::Until(set, goal) => {
                goal.fits(path, cycle) || set[first] && self.fits(later, cycle)
            }
            Self::ForEver(set) => (1..=path.len()).contains(&cycle) && path.iter().all(|&s| set[s]),
        }
    }

    /// The fewest states in such a path from each state.
    fn lengths(&self, graph: &Graph) -> Vec<usize> {
        let step = |lengths: &[usize], s: usize| {
            graph.successors[s].iter().map(|&next| lengths[next] + 1).fold(NEVER, usize::min)
        };
        let travel = |set: &[bool], mut best: Vec<usize>| loop {
            let next = graph.each(|s| if set[s] { best[s].min(step(&best, s)) } else { best[s] });
            if std::mem::replace(&mut best, next) == best {
                return best;
            }
        };
        match self {
            Self::Stop => graph.each(|_| 1),
            Self::Guarded(set, rest) => {
                let rest = rest.lengths(graph);
                graph.each(|s| if set[s] { rest[s] } else { NEVER })
            }
            Self::Either(shapes) => {
                let all: Vec<_> = shapes.iter().map(|shape| shape.lengths(graph)).collect();
                graph.each(|s| all.iter().map(|lengths| lengths[s]).fold(NEVER, usize::min))
            }
            Self::Next(rest) => {
                let rest = rest.lengths(graph);
                graph.each(|s| step(&rest, s))
            }
            Self::Until(set, goal) => travel(set, goal.lengths(graph)),
            Self::ForEver(set) => travel(set, graph.each(|s| shortest_cycle(graph, set, s))),
        }
    }
}

fn shortest_cycle(graph: &Graph, set: &[bool], start: usize) -> usize {
    let (mut unseen, mut layer, mut length) = (set.to_vec(), vec![start], 0);
    while set[start] && !layer.is_empty() {
        let next = layer.iter().flat_map(|&state| graph.successors[state].iter().copied());
        layer = next.filter(|&state| std::mem::take(&mut unseen[state])).collect();
        length += 1;
        if layer.contains(&start) {
            return length;
        }
    }
    NEVER
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn paths_follow_the_rules_show_the_claim_and_are_shortest(seed: u64) {
        let mut dice = Dice::new(seed);
        let (mut checker, graph) = dice.system(cramped());
        for depth in [1, 1, 2, 2, 3, 4] {
            let (formula, start) = (dice.formula(&graph.network, depth), dice.initial(&graph.network));
            let (initial, is_initial) = (checker.states(&start)?, graph.truth(&start));
            for scope in [Quantifier::All, Quantifier::Exists].into_iter().filter(|_| !initial.is_empty()) {
                let verdict = checker.explain(&Query::new(Some(scope), formula.clone()), &initial)?;
                let shape = Shape::of(&graph, &formula, verdict.holds());
                let Some(path) = verdict.path() else {
                    prop_assert!(!shape.moves() && verdict.holds() == (scope == Quantifier::All));
                    continue;
                };
                let states: Vec<_> = path.states().iter().map(|state| graph.indices[state]).collect();
                let followers = states[1..].iter().chain(path.loop_start().map(|start| &states[start]));
                for (&from, to) in states.iter().zip(followers) {
                    prop_assert!(graph.successors[from].contains(to), "{formula}: {path:?}");
                }
                let cycle = path.loop_start().map_or(0, |start| states.len() - start);
                prop_assert!(is_initial[states[0]] && shape.fits(&states, cycle), "{formula}: {path:?}");
                prop_assert_eq!(path.is_witness(), verdict.holds());

                let lengths = shape.lengths(&graph).into_iter().zip(&is_initial).filter(|pair| *pair.1);
                prop_assert!(path.is_shortest());
                prop_assert_eq!(lengths.map(|pair| pair.0).min(), Some(states.len()), "{}", formula);
            }
        }
    }
}
