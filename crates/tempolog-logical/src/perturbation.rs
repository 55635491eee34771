//! Mutants: fixed levels, ranges and removed edges.

use std::collections::BTreeMap;
use std::sync::Arc;

use tempolog_text::{Diagnostic, Span, did_you_mean, plain_char};

use crate::list::{items, split_once, unquoted};
use crate::stored::pairs;
use crate::{Condition, Level, Network, Node};

/// What a mutant was made from. Its own rules have lost the thresholds that its levels decide, so
/// further changes start again from here.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mutation {
    wild_type: Arc<[Node]>,
    changes: BTreeMap<(usize, Option<usize>), Change>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    /// The node's level and target stay within `low..=high`.
    Range { node: usize, low: Level, high: Level },
    /// The target's rule sees the regulator at one level.
    Edge { target: usize, regulator: usize, level: Level },
}

impl Change {
    fn subject(&self) -> (usize, Option<usize>) {
        match *self {
            Self::Range { node, .. } => (node, None),
            Self::Edge { target, regulator, .. } => (target, Some(regulator)),
        }
    }
}

impl Network {
    /// The network under a list of perturbations, separated by commas.
    ///
    /// `CycE=0` holds a node at a level, `Rb=1..2` within a range, and `E2F[Rb@0]` makes one target
    /// see a regulator at a fixed level. `max` is a node's highest level. The name of a stored
    /// perturbation stands for its list.
    ///
    /// A change to a node or an edge that is perturbed already replaces the earlier one.
    pub fn perturbed(&self, list: &str) -> Result<Self, Diagnostic> {
        let mut changes = BTreeMap::new();
        for (change, span) in self.changes(list, true)? {
            if changes.insert(change.subject(), change).is_some() {
                let name = self.nodes[change.subject().0].label();
                return Err(Diagnostic::new(format!("`{name}` is perturbed twice")).at(span));
            }
        }
        Ok(self.changed(changes.into_values()))
    }

    /// The network with the node at each index held at a level, for names that a list cannot spell.
    pub fn holding(
        &self,
        levels: impl IntoIterator<Item = (usize, Level)>,
    ) -> Result<Self, Diagnostic> {
        let mut changes = Vec::new();
        for (node, level) in levels {
            let missing = || Diagnostic::new(format!("there is no node with the index {node}"));
            self.nodes.get(node).ok_or_else(missing)?.checked_level(level.into())?;
            changes.push(Change::Range { node, low: level, high: level });
        }
        Ok(self.changed(changes))
    }

    /// The network with its wild type edited, under the same perturbations.
    pub(crate) fn with_wild_type(
        &self,
        edit: impl FnOnce(&mut [Node]) -> Result<(), Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let mut network = self.clone();
        let Some(mutation) = &mut network.mutation else {
            return edit(&mut network.nodes).map(|()| network);
        };
        edit(Arc::make_mut(&mut mutation.wild_type))?;
        Ok(network.changed([]))
    }

    /// The target of each removed edge, its regulator, and the level at which that is seen.
    pub(crate) fn removed_edges(&self) -> impl Iterator<Item = (usize, usize, Level)> {
        let changes = self.mutation.iter().flat_map(|mutation| mutation.changes.values());
        changes.filter_map(|change| match *change {
            Change::Edge { target, regulator, level } => Some((target, regulator, level)),
            Change::Range { .. } => None,
        })
    }

    fn changed(&self, changes: impl IntoIterator<Item = Change>) -> Self {
        let fresh =
            || Mutation { wild_type: self.nodes.as_slice().into(), changes: BTreeMap::new() };
        let mut mutation = self.mutation.clone().unwrap_or_else(fresh);
        mutation.changes.extend(changes.into_iter().map(|change| (change.subject(), change)));
        let mut network = self.clone();
        network.nodes.clone_from_slice(&mutation.wild_type);
        mutation.changes.values().for_each(|change| network.apply(change));
        network.fold_thresholds();
        network.mutation = Some(mutation);
        network
    }

    /// The perturbations that came with the network's file: each name, and the list it stands for.
    pub fn stored_perturbations(&self) -> impl Iterator<Item = (&str, &str)> {
        pairs(&self.stored.perturbations)
    }

    fn stored(&self, name: &str) -> Option<&str> {
        let named = |stored: &(&str, &str)| stored.0 == name.trim() || stored.0 == unquoted(name);
        self.stored_perturbations().find(named).map(|stored| stored.1)
    }

    pub(crate) fn changes(
        &self,
        list: &str,
        by_user: bool,
    ) -> Result<Vec<(Change, Span)>, Diagnostic> {
        // A stored name may itself hold commas.
        let whole = by_user && self.stored(list).is_some();
        let mut changes = Vec::new();
        for (item, span) in items(list, if whole { "\0" } else { "," }, 0) {
            if let Some(stored) = self.stored(item).filter(|_| by_user) {
                let inner = self.changes(stored, false).map_err(|error| error.at(span))?;
                changes.extend(inner.into_iter().map(|(change, _)| (change, span)));
            } else {
                let item: String = item.chars().map(plain_char).collect();
                changes.push((
                    self.change(item.trim(), by_user).map_err(|error| error.at(span))?,
                    span,
                ));
            }
        }
        Ok(changes)
    }

    fn change(&self, item: &str, by_user: bool) -> Result<Change, Diagnostic> {
        let edge = item.strip_suffix(']').and_then(|item| split_once(item, "["));
        if let Some((target, (regulator, level))) =
            edge.and_then(|(target, inside)| Some((target, split_once(inside, "@")?)))
        {
            return self.edge(target.trim(), regulator.trim(), level, by_user);
        }
        let Some((name, levels)) = split_once(item, "=") else {
            let help = did_you_mean(item, self.stored_perturbations().map(|stored| stored.0))
                .unwrap_or_else(|| "write `CycE=0`, `Rb=1..2` or `E2F[Rb@0]`".to_owned());
            return Err(Diagnostic::new(format!("`{item}` is no perturbation")).with_help(help));
        };
        let node = self.index_of(name.trim())?;
        let (low, high) = levels.split_once("..").unwrap_or((levels, levels));
        let (low, high) = (self.level(node, low)?, self.level(node, high)?);
        if low > high {
            return Err(Diagnostic::new(format!("the range {low}..{high} is empty")));
        }
        Ok(Change::Range { node, low, high })
    }

    fn edge(
        &self,
        target: &str,
        regulator: &str,
        level: &str,
        by_user: bool,
    ) -> Result<Change, Diagnostic> {
        let absent = Diagnostic::new(format!("`{regulator}` does not regulate `{target}`"));
        let (target, regulator) = (self.index_of(target)?, self.index_of(regulator)?);
        let level = self.level(regulator, level)?;
        // A file may store the removal of an edge that it draws but that no rule uses.
        let wild_type = self.mutation.as_ref().map_or(&self.nodes[..], |mutant| &mutant.wild_type);
        let read = wild_type[target].rule().is_some_and(|r| r.regulators().contains(&regulator));
        if read || !by_user { Ok(Change::Edge { target, regulator, level }) } else { Err(absent) }
    }

    pub(crate) fn level(&self, node: usize, text: &str) -> Result<Level, Diagnostic> {
        let text = text.trim();
        if text == "max" {
            return Ok(self.nodes[node].max());
        }
        let level =
            text.parse().map_err(|_| Diagnostic::new(format!("`{text}` is not a level")))?;
        self.nodes[node].checked_level(level)
    }

    fn apply(&mut self, change: &Change) {
        match *change {
            Change::Range { node, low, high } => {
                let node = &mut self.nodes[node];
                node.levels = low..=high;
                node.rule = node.rule.take().map(|rule| rule.clamped(low, high));
            }
            Change::Edge { target, regulator, level } => {
                let seen = |node, threshold| match node == regulator {
                    true => Condition::Constant(level >= threshold),
                    false => Condition::AtLeast(node, threshold),
                };
                let rule = &mut self.nodes[target].rule;
                *rule = rule.as_ref().map(|rule| rule.substituted(&seen));
            }
        }
    }
}
