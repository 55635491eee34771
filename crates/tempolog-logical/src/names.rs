//! Finding a node by its id, or by the name that its file gives it.

use std::collections::{HashMap, HashSet};

use tempolog_text::{Diagnostic, did_you_mean, selected};

use crate::list::{some_of, unquoted};
use crate::{Network, Node};

/// A longer title is a description, which would crowd out a table or a picture.
const MAX_LABEL: usize = 40;

/// Indexes the nodes by id and by each title that names one node alone, and makes those the labels.
pub(crate) fn index(nodes: &mut [Node]) -> HashMap<String, usize> {
    let mut indices: HashMap<_, _> = nodes.iter().map(|n| n.name().to_owned()).zip(0..).collect();
    let mut bearers = HashMap::<String, usize>::new();
    for title in nodes.iter().filter_map(Node::title) {
        *bearers.entry(title.to_owned()).or_default() += 1;
    }
    for (index, node) in nodes.iter_mut().enumerate() {
        let own = node.title().filter(|&title| bearers[title] == 1 && !indices.contains_key(title));
        if let Some(title) = own {
            indices.insert(title.to_owned(), index);
        }
        node.shows_title = own.is_some_and(|t| t.chars().count() <= MAX_LABEL && !t.contains('"'));
    }
    indices
}

impl Network {
    /// The index of the node with this id or else this [title](Node::title), which may be in quotes.
    ///
    /// # Errors
    ///
    /// No node has the name, or several have. The error suggests the nearest names.
    pub fn index_of(&self, name: &str) -> Result<usize, Diagnostic> {
        self.find(name).or_else(|| self.find(unquoted(name))).ok_or_else(|| self.unknown(name))
    }

    pub(crate) fn find(&self, name: &str) -> Option<usize> {
        self.indices.get(name).copied()
    }

    pub(crate) fn unknown(&self, name: &str) -> Diagnostic {
        let name = unquoted(name);
        let bearers = self.nodes.iter().filter(|node| node.title() == Some(name));
        let ids = some_of(bearers.map(Node::name));
        if !ids.is_empty() {
            return Diagnostic::new(format!("several nodes are called `{name}`"))
                .with_help(format!("use an id: {ids}"));
        }
        let help = did_you_mean(name, self.spellings());
        Diagnostic::new(format!("unknown node `{name}`")).with_optional_help(help)
    }

    /// Each node's id, and its label if that differs.
    pub(crate) fn spellings(&self) -> impl Iterator<Item = &str> + Clone {
        self.nodes.iter().flat_map(|node| {
            [node.name()].into_iter().chain(node.shows_title.then(|| node.label()))
        })
    }

    /// The indices of the nodes that `patterns` name, by id or label. A `*` stands for any text.
    ///
    /// # Errors
    ///
    /// A pattern names no node.
    pub fn select(&self, patterns: &[impl AsRef<str>]) -> Result<Vec<usize>, Diagnostic> {
        let (mut chosen, mut seen) = (Vec::new(), HashSet::new());
        for name in selected(patterns, self.spellings())? {
            let index = self.index_of(name)?;
            chosen.extend(seen.insert(index).then_some(index));
        }
        Ok(chosen)
    }
}
