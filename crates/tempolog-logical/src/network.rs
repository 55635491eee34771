//! Nodes, and the network that they form.

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use tempolog_syntax::ctl::{Atom, Formula};
use tempolog_text::Diagnostic;

use crate::overlap::{Overlap, Separator};
use crate::perturbation::Mutation;
use crate::stored::Stored;
use crate::{Condition, Level, Priorities, Rule, names};

/// A node: its levels, and the rule that moves it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    name: String,
    title: Option<Arc<str>>,
    pub(crate) shows_title: bool,
    max: Level,
    pub(crate) levels: RangeInclusive<Level>,
    pub(crate) rule: Option<Rule>,
}

impl Node {
    /// A node with the levels `0..=max`. Without a rule it is an input, and keeps its level.
    pub fn new(name: impl Into<String>, max: Level, rule: Option<Rule>) -> Self {
        Self { name: name.into(), title: None, shows_title: false, max, levels: 0..=max, rule }
    }

    /// Gives it a title, such as `ERK` for the id `S_17`.
    #[must_use]
    pub fn titled(self, title: &str) -> Self {
        let words = title.split(|c: char| c.is_whitespace() || c.is_control());
        let title = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
        Self { title: (!title.is_empty() && title != self.name).then(|| title.into()), ..self }
    }

    /// The id, which no other node of a network has.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name that its file gives it beside the id. Several nodes may share one.
    pub fn title(&self) -> Option<&str> {
        self.title.as_deref()
    }

    /// The name to show people: the title if that is short and names no other node, or else the id.
    pub fn label(&self) -> &str {
        self.title().filter(|_| self.shows_title).unwrap_or(&self.name)
    }

    /// The highest level, whatever the perturbation.
    pub fn max(&self) -> Level {
        self.max
    }

    /// The levels that states give it: `0..=max`, or fewer under a perturbation.
    pub fn levels(&self) -> RangeInclusive<Level> {
        self.levels.clone()
    }

    /// The rule, whose targets all lie within [`Node::levels`]; `None` for an input.
    pub fn rule(&self) -> Option<&Rule> {
        self.rule.as_ref()
    }

    /// The level nearest to `level` that states give it.
    pub(crate) fn nearest(&self, level: Level) -> Level {
        level.clamp(*self.levels.start(), *self.levels.end())
    }

    /// The rule for a file, which cannot say that levels are barred: a perturbed input gets one.
    pub(crate) fn standalone_rule(&self, index: usize) -> Option<Rule> {
        let (low, high) = self.levels().into_inner();
        self.rule.clone().or_else(|| {
            let kept =
                |level| (level, Condition::levels(index, self.max, |l| l.min(high) == level));
            (self.levels != (0..=self.max)).then(|| Rule::new(self.levels().skip(1).map(kept), low))
        })
    }

    pub(crate) fn checked_level(&self, level: u32) -> Result<Level, Diagnostic> {
        let (name, max) = (self.label(), &self.max);
        Level::try_from(level).ok().filter(|level| level <= max).ok_or_else(|| {
            Diagnostic::new(format!("level {level} is above the maximum of `{name}`, {max}"))
        })
    }

    /// `AtLeast(index, level)`, or a constant where the node's levels decide it.
    pub(crate) fn at_least(&self, index: usize, level: Level) -> Condition {
        if level <= *self.levels.start() || level > *self.levels.end() {
            Condition::Constant(level <= *self.levels.start())
        } else {
            Condition::AtLeast(index, level)
        }
    }
}

/// The nodes whose cases overlap, by index.
type Overlaps = Vec<(usize, Overlap)>;

/// A logical network. Every threshold in its rules splits the levels of its node in two.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Network {
    pub(crate) nodes: Vec<Node>,
    pub(crate) indices: Arc<HashMap<String, usize>>,
    pub(crate) stored: Arc<Stored>,
    pub(crate) priorities: Option<Arc<Priorities>>,
    pub(crate) mutation: Option<Mutation>,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl Network {
    /// Joins nodes into a network.
    ///
    /// A repeated name, a level above a maximum and cases that contradict each other are errors.
    pub fn new(nodes: Vec<Node>) -> Result<Self, Diagnostic> {
        let (network, overlaps) = Self::checked(nodes).map_err(|(_, error)| error)?;
        match overlaps.first() {
            Some((index, overlap)) => Err(overlap.told(&network.nodes[*index], "contradict")),
            None => Ok(network),
        }
    }

    /// As [`Network::new`], with the index of the faulty node for a reader to point at.
    ///
    /// Where cases overlap the highest level prevails, and the node is listed.
    pub(crate) fn checked(nodes: Vec<Node>) -> Result<(Self, Overlaps), (usize, Diagnostic)> {
        if nodes.is_empty() {
            return Err((0, Diagnostic::new("the network has no nodes")));
        }
        let mut network = Self::unchecked(nodes);
        for (index, node) in network.nodes.iter().enumerate() {
            if network.indices[&node.name] != index {
                let message = format!("there are two nodes named `{}`", node.name);
                return Err((index, Diagnostic::new(message)));
            }
            check_rule(node, &network.nodes).map_err(|error| (index, error))?;
        }
        network.fold_thresholds();
        let (mut separator, mut overlaps) = (Separator::default(), Vec::new());
        for index in 0..network.nodes.len() {
            let overlap = separate_cases(&mut network.nodes, index, &mut separator);
            overlaps.extend(overlap.map_err(|error| (index, error))?.map(|found| (index, found)));
        }
        Ok((network, overlaps))
    }

    pub(crate) fn unchecked(mut nodes: Vec<Node>) -> Self {
        let indices = Arc::new(names::index(&mut nodes));
        let (stored, priorities, mutation, warnings) = Default::default();
        Self { nodes, indices, stored, priorities, mutation, warnings }
    }

    /// A copy in which the node at `index` has another rule. Perturbations apply to the new rule.
    ///
    /// Where its cases overlap, the highest level prevails.
    ///
    /// # Errors
    ///
    /// There is no such node, or the rule has a node or a level that the network lacks.
    pub fn with_rule(&self, index: usize, rule: Rule) -> Result<Self, Diagnostic> {
        self.with_wild_type(|nodes| {
            let missing = || Diagnostic::new(format!("there is no node with the index {index}"));
            nodes.get_mut(index).ok_or_else(missing)?.rule = Some(rule);
            check_rule(&nodes[index], nodes)?;
            fold_thresholds(nodes, index);
            separate_cases(nodes, index, &mut Separator::default()).map(drop)
        })
    }

    pub(crate) fn fold_thresholds(&mut self) {
        (0..self.nodes.len()).for_each(|index| fold_thresholds(&mut self.nodes, index));
    }

    /// The nodes, in the order of a state's levels.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// What the reader of the network's file found doubtful, or left out.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The level that the node at `index` moves toward in `state`.
    pub fn target(&self, index: usize, state: &[Level]) -> Level {
        match self.nodes.get(index).and_then(Node::rule) {
            Some(rule) => rule.target(state),
            None => state.get(index).copied().unwrap_or(0),
        }
    }

    /// The meaning of an atom, which names a node or else a [stored state](Self::stored_states).
    ///
    /// An unknown name or a level above a node's maximum is an error.
    pub fn atom(&self, atom: &Atom) -> Result<Condition, Diagnostic> {
        let placed = |error: Diagnostic| error.at(atom.span());
        let Some(index) = self.find(atom.name()) else {
            return self.state_atom(atom).map_err(placed);
        };
        let node = &self.nodes[index];
        node.checked_level(atom.level()).map_err(placed)?;
        let condition = Condition::levels(index, node.max, |level| atom.holds_at(level.into()));
        Ok(condition.substituted(&|index, level| node.at_least(index, level)))
    }

    /// The meaning of a formula without temporal operators.
    pub fn condition(&self, formula: &Formula) -> Result<Condition, Diagnostic> {
        let operands = || -> Result<Vec<_>, _> {
            formula.operands().into_iter().map(|part| self.condition(part)).collect()
        };
        Ok(match formula {
            Formula::Constant(value) => Condition::Constant(*value),
            Formula::Atom(atom) => self.atom(atom)?,
            Formula::Not(inner) => !self.condition(inner)?,
            Formula::And(_) => Condition::all(operands()?),
            Formula::Or(_) => Condition::any(operands()?),
            Formula::Xor(_) => Condition::odd(operands()?),
            Formula::Iff(..) => !Condition::odd(operands()?),
            Formula::Implies(p, q) => Condition::any([!self.condition(p)?, self.condition(q)?]),
            _ => return Err(Diagnostic::new("a temporal operator cannot stand here")),
        })
    }
}

fn check_rule(node: &Node, nodes: &[Node]) -> Result<(), Diagnostic> {
    let Some(rule) = &node.rule else { return Ok(()) };
    for level in rule.cases().iter().map(|case| case.0).chain([rule.default_level()]) {
        node.checked_level(level.into())?;
    }
    for (index, level) in rule.thresholds() {
        let missing = || Diagnostic::new(format!("`{}` reads a node that is missing", node.name));
        nodes.get(index).ok_or_else(missing)?.checked_level(level.into())?;
    }
    Ok(())
}

fn fold_thresholds(nodes: &mut [Node], index: usize) {
    let fold = |node: usize, level| nodes[node].at_least(node, level);
    nodes[index].rule = nodes[index].rule.as_ref().map(|rule| rule.substituted(&fold));
}

/// Lets the highest level prevail where the cases of one node overlap.
fn separate_cases(
    nodes: &mut [Node],
    index: usize,
    separator: &mut Separator,
) -> Result<Option<Overlap>, Diagnostic> {
    let Some(mut rule) = nodes[index].rule.take() else { return Ok(None) };
    let mut overlap = None;
    if rule.cases().len() > 1 {
        let mut cases: Vec<_> = rule.cases().iter().rev().cloned().collect();
        overlap = separator.separate(&nodes[index], &mut cases, nodes)?;
        rule = Rule::new(cases, rule.default_level());
    }
    // A case that gives the default level mattered only while it could overlap.
    nodes[index].rule = Some(rule.clamped(0, nodes[index].max));
    Ok(overlap)
}
