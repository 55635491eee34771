//! Perturbations by index, for nodes whose names a list cannot spell.

use tempolog_text::Diagnostic;

use crate::{Level, Network};

impl Network {
    /// The network with the node at each index held at a level, as by [`Network::perturbed`].
    pub fn holding(
        &self,
        levels: impl IntoIterator<Item = (usize, Level)>,
    ) -> Result<Self, Diagnostic> {
        let mut network = self.clone();
        for (index, level) in levels {
            let missing = || Diagnostic::new(format!("there is no node with the index {index}"));
            let node = network.nodes.get_mut(index).ok_or_else(missing)?;
            node.levels = node.checked_level(level.into())?..=level;
            node.rule = node.rule.take().map(|rule| rule.clamped(level, level));
        }
        network.fold_thresholds();
        Ok(network)
    }
}
