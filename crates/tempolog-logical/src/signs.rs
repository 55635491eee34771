//! The regulatory graph: which node acts on which, and with what sign.

use std::collections::BTreeMap;

use crate::diagram::{Diagram, MAX_WORK};
use crate::{Condition, Level, Network, Rule};

/// How a regulator's rise moves a target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sign {
    /// Never down.
    Positive,
    /// Never up.
    Negative,
    /// Up in some states, and down in others.
    Dual,
    /// The rule names the regulator to no effect, or is too large to tell.
    Unknown,
}

impl Sign {
    /// `positive`, `negative`, `dual` or `unknown`, as SBML-qual has them.
    pub fn name(self) -> &'static str {
        match self {
            Self::Positive => "positive",
            Self::Negative => "negative",
            Self::Dual => "dual",
            Self::Unknown => "unknown",
        }
    }

    pub(crate) fn merged(self, other: Self) -> Self {
        if self == other { self } else { Self::Unknown }
    }

    fn opposite(self) -> Self {
        match self {
            Self::Positive => Self::Negative,
            Self::Negative => Self::Positive,
            other => other,
        }
    }
}

impl Network {
    /// For each node, its regulators by rising index, each with its sign.
    ///
    /// Where a rule has a regulator both plain and negated, its effect in all states decides.
    pub fn regulations(&self) -> Vec<Vec<(usize, Sign)>> {
        let mut budget = 5 * MAX_WORK;
        let mut of_rule = |rule: &Rule| {
            let signed = |(regulator, signs): (usize, BTreeMap<Level, Sign>)| {
                let sign = match signs.values().copied().reduce(Sign::merged) {
                    Some(Sign::Unknown) => self.effect(rule, regulator, &signs, &mut budget),
                    written => written,
                };
                (regulator, sign.unwrap_or(Sign::Unknown))
            };
            edges(rule).into_iter().map(signed).collect()
        };
        self.nodes.iter().map(|node| node.rule().map(&mut of_rule).unwrap_or_default()).collect()
    }

    /// Looks for states in which the regulator's crossing a threshold raises or lowers the target.
    fn effect(
        &self,
        rule: &Rule,
        regulator: usize,
        thresholds: &BTreeMap<Level, Sign>,
        budget: &mut usize,
    ) -> Option<Sign> {
        let mut found = [false; 2];
        for level in targets(rule) {
            let reaches = rule.at_least(level);
            for &threshold in thresholds.keys() {
                let sides = [threshold, threshold - 1].map(|at| reaches.given(regulator, at));
                for (way, found) in found.iter_mut().enumerate().filter(|(_, found)| !**found) {
                    let gain = Condition::all([sides[way].clone(), !sides[1 - way].clone()]);
                    let levels = |node: usize| self.nodes[node].levels().collect();
                    *found = !Diagram::new(gain, levels, budget)?.is_empty();
                }
            }
        }
        match found {
            [true, true] => Some(Sign::Dual),
            [true, false] => Some(Sign::Positive),
            [false, true] => Some(Sign::Negative),
            [false, false] => None,
        }
    }
}

fn targets(rule: &Rule) -> impl Iterator<Item = Level> {
    rule.cases().iter().map(|case| case.0).chain([rule.default_level()])
}

/// For each regulator, the sign at each threshold that a rule reads, as far as its form shows.
pub(crate) type Edges = BTreeMap<usize, BTreeMap<Level, Sign>>;

pub(crate) fn edges(rule: &Rule) -> Edges {
    let mut edges = Edges::new();
    for level in targets(rule) {
        note_signs(&rule.at_least(level), Sign::Positive, &mut edges);
    }
    for (node, level) in rule.thresholds() {
        edges.entry(node).or_default().entry(level).or_insert(Sign::Unknown);
    }
    edges
}

fn note_signs(condition: &Condition, sign: Sign, edges: &mut Edges) {
    match condition {
        Condition::Constant(_) => {}
        Condition::AtLeast(node, level) => {
            let known = edges.entry(*node).or_default().entry(*level).or_insert(sign);
            *known = known.merged(sign);
        }
        Condition::Not(inner) => note_signs(inner, sign.opposite(), edges),
        Condition::And(parts) | Condition::Or(parts) => {
            parts.iter().for_each(|part| note_signs(part, sign, edges));
        }
        Condition::Xor(parts) => {
            parts.iter().for_each(|part| note_signs(part, Sign::Unknown, edges));
        }
    }
}
