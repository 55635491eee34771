//! Drawing initial states: uniformly, or with the weights of a configuration.

use rand::RngExt;
use tempolog_text::Diagnostic;

use super::{Draw, Random, weighted};
use crate::diagram::{Diagram, MAX_WORK};
use crate::{Condition, Level, Network};

/// A set of states: the levels allowed to each node, and the conditions that tie nodes together.
pub(super) struct Start {
    allowed: Vec<Vec<Level>>,
    ties: Diagram,
    /// Each with weights that add up to 1.
    draws: Vec<Draw>,
}

impl Start {
    pub(super) fn new(network: &Network, initial: Option<&Condition>) -> Result<Self, Diagnostic> {
        let settings = network.run_settings().filter(|_| initial.is_none());
        let mut draws = settings.map(|settings| settings.draws.clone()).unwrap_or_default();
        for Draw { nodes, outcomes } in &mut draws {
            let total: f64 = outcomes.iter().map(|outcome| outcome.0).sum();
            for (weight, levels) in outcomes {
                *weight /= total;
                levels
                    .iter_mut()
                    .zip(&*nodes)
                    .for_each(|(l, &n)| *l = network.nodes()[n].nearest(*l));
            }
        }
        let initial = initial.unwrap_or(&Condition::Constant(true));
        let mut allowed: Vec<Vec<_>> =
            network.nodes().iter().map(|n| n.levels().collect()).collect();
        if initial.thresholds().any(|(node, _)| node >= allowed.len()) {
            return Err(Diagnostic::new("the initial states name a node that is missing"));
        }
        let parts = match initial {
            Condition::And(parts) => &parts[..],
            whole => std::slice::from_ref(whole),
        };
        let mut ties = Vec::new();
        for part in parts {
            let mut read = part.thresholds().map(|(node, _)| node);
            match read.next().filter(|&first| read.all(|node| node == first)) {
                Some(node) => allowed[node].retain(|&level| part.given(node, level).holds(&[])),
                None => ties.push(part.clone()),
            }
        }
        let ties =
            Diagram::new(Condition::all(ties), |node| allowed[node].clone(), &mut { MAX_WORK })
                .ok_or_else(|| {
                    Diagnostic::limit("the initial states are too intricate to draw at random")
                })?;
        if ties.is_empty() || allowed.iter().any(Vec::is_empty) {
            return Err(Diagnostic::new("there is no initial state"));
        }
        Ok(Self { allowed, ties, draws })
    }

    pub(super) fn draw(&self, state: &mut [Level], random: &mut Random) {
        for (level, allowed) in state.iter_mut().zip(&self.allowed) {
            *level = match allowed[..] {
                [only] => only,
                _ => allowed[random.random_range(0..allowed.len() as u32) as usize],
            };
        }
        for (node, level) in self.ties.path(|| random.random()) {
            state[node] = level;
        }
        for Draw { nodes, outcomes } in &self.draws {
            let drawn = weighted(outcomes.iter().map(|outcome| outcome.0), random.random());
            let levels = &outcomes[drawn.min(outcomes.len() - 1)].1;
            nodes.iter().zip(levels).for_each(|(&node, &level)| state[node] = level);
        }
    }
}
