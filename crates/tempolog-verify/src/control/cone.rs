//! The part of a mutant that a formula depends on, inside a closed subspace.

use tempolog_ctl::{Checker, Options};
use tempolog_logical::{Condition, Level, Network, Node, Rule};
use tempolog_syntax::ctl::{Atom, Comparison, Formula, Quantifier, Query};
use tempolog_text::Diagnostic;

use super::space::{Mutant, Span, value};

/// A small question that stands for a large one. Many interventions lead to the same.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Cone {
    /// In the order in which they were met, by which the conditions number them.
    pub(super) members: Vec<Member>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Member {
    pub(super) node: usize,
    /// The cases of its rule, with the constants put in. One that does not move has none.
    cases: Option<Vec<(Level, Condition)>>,
    start: Span,
}

impl Cone {
    /// `roots` and what they read in the closed `space`, of which `start` is the initial part.
    pub(super) fn new(
        network: &Network,
        mutant: Mutant<'_>,
        roots: impl Iterator<Item = usize>,
        space: &[Span],
        start: &[Span],
    ) -> Self {
        let mut met = Met { nodes: Vec::new(), places: vec![None; space.len()] };
        roots.for_each(|node| _ = met.place(node));
        let mut members = Vec::new();
        while let Some(&node) = met.nodes.get(members.len()) {
            let moves = space[node].0 < space[node].1 && mutant.can_move(node);
            let cases = network.nodes()[node].rule().filter(|_| moves).map(|rule| {
                let cases = rule.cases().iter();
                cases.map(|(level, case)| (*level, met.folded(case, space))).collect()
            });
            members.push(Member { node, cases, start: start[node] });
        }
        Self { members }
    }

    /// An initial state that makes `query` false, if it is. Its atoms are ids of members.
    pub(super) fn check(
        &self,
        network: &Network,
        query: &Query,
        options: &Options,
    ) -> Result<Option<Vec<Level>>, Diagnostic> {
        let (mut nodes, mut bounds) = (Vec::new(), Vec::new());
        for Member { node, cases, start } in &self.members {
            let node = &network.nodes()[*node];
            let rule = cases.clone().zip(node.rule());
            let rule = rule.map(|(cases, rule)| Rule::new(cases, rule.default_level()));
            nodes.push(Node::new(node.name(), node.max(), rule));
            let bound =
                |how, level: Level| Formula::Atom(Atom::new(node.name(), how, level.into()));
            bounds.extend((start.0 > 0).then(|| bound(Comparison::AtLeast, start.0)));
            bounds.extend((start.1 < node.max()).then(|| bound(Comparison::AtMost, start.1)));
        }
        let mut checker = Checker::new(&Network::new(nodes)?, options)?;
        let initial = checker.states(&Formula::And(bounds))?;
        let satisfying = checker.states_among(query.formula(), &initial)?;
        if query.scope() == Some(Quantifier::Exists) && !satisfying.is_empty() {
            return Ok(None);
        }
        let failing = checker.difference(&initial, &satisfying)?;
        checker.member(&failing)
    }
}

struct Met {
    nodes: Vec<usize>,
    places: Vec<Option<usize>>,
}

impl Met {
    fn place(&mut self, node: usize) -> usize {
        *self.places[node].get_or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }

    /// `condition` without what `space` decides, and with places for nodes.
    fn folded(&mut self, condition: &Condition, space: &[Span]) -> Condition {
        if let Some(value) = value(condition, space) {
            return Condition::Constant(value);
        }
        let mut each = |part| self.folded(part, space);
        match condition {
            Condition::Not(inner) => !each(inner),
            Condition::And(parts) => Condition::all(parts.iter().map(each)),
            Condition::Or(parts) => Condition::any(parts.iter().map(each)),
            Condition::Xor(parts) => Condition::odd(parts.iter().map(each)),
            Condition::AtLeast(node, level) => Condition::AtLeast(self.place(*node), *level),
            Condition::Constant(_) => condition.clone(),
        }
    }
}
