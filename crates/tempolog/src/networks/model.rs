//! A model whose states are levels.

use std::path::Path;
use std::sync::Arc;

use tempolog_ctl::{Checker, Count, Error as Fault, Options, States};
use tempolog_logical::{Condition, Format, Network, Rates};
use tempolog_syntax::ctl::Formula;
use tempolog_text::Diagnostic;

use super::in_text;
use crate::{Result, Source};

/// A logical network, or a reaction model under its Boolean semantics. It is cheap to clone.
#[derive(Clone, Debug)]
pub struct LogicalModel {
    name: String,
    kind: Arc<Kind>,
}

#[derive(Debug)]
enum Kind {
    Network(Network),
}

impl LogicalModel {
    /// A model of a network that was built in memory.
    pub fn new(name: impl Into<String>, network: Network) -> Self {
        Self { name: name.into(), kind: Arc::new(Kind::Network(network)) }
    }

    /// The format of `source` if it is a logical network, by its content or else its extension.
    pub fn format_of(source: &Source) -> Option<Format> {
        // A reaction model in SBML has the extension of SBML-qual.
        let named =
            Format::from_extension(Path::new(source.name())).filter(|&f| f != Format::SbmlQual);
        Format::detect(source.bytes()).or(named)
    }

    /// Reads a model.
    pub fn read(source: &Source) -> Result<Self> {
        Ok(Self::new(source.name(), Network::from_bytes(source.bytes(), source.name())?))
    }

    /// The name of its source.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The nodes. Those of a reaction model are its species, and have no rules.
    pub fn network(&self) -> &Network {
        match &*self.kind {
            Kind::Network(network) => network,
        }
    }

    /// The network, unless the model is made of reactions and so has no rules to simulate or write.
    pub fn rules(&self) -> Result<&Network> {
        match &*self.kind {
            Kind::Network(network) => Ok(network),
        }
    }

    /// The number of states.
    pub fn state_count(&self) -> Count {
        self.network().nodes().iter().map(|node| Count::from(node.levels().len())).product()
    }

    /// What its reader found doubtful, or left out.
    pub fn warnings(&self) -> &[Diagnostic] {
        self.network().warnings()
    }

    /// The model under a list of perturbations, as for [`Network::perturbed`].
    pub fn perturbed(&self, list: &Source) -> Result<Self> {
        in_text(list, |list| self.mutant(list))
    }

    /// The states that satisfy a formula without temporal operators, for a stochastic run.
    pub fn condition(&self, formula: &Source) -> Result<Condition> {
        in_text(formula, |text| self.network().condition(&self.resolve(&Formula::parse(text)?)))
    }

    /// A list of rates for a stochastic run, as for [`Rates::parse`].
    pub fn rates(&self, list: &Source) -> Result<Rates> {
        in_text(list, |list| Rates::parse(list, self.network()))
    }

    pub(super) fn mutant(&self, list: &str) -> Result<Self, Diagnostic> {
        let kind = match &*self.kind {
            Kind::Network(network) => Kind::Network(network.perturbed(list)?),
        };
        Ok(Self { name: self.name.clone(), kind: Arc::new(kind) })
    }

    /// The formula with its atoms spelt as the nodes are.
    pub(super) fn resolve(&self, formula: &Formula) -> Formula {
        match &*self.kind {
            Kind::Network(_) => formula.clone(),
        }
    }

    /// A checker, and the model's own initial states.
    pub(super) fn checker(&self, options: &Options) -> Result<(Checker, States), Fault> {
        match &*self.kind {
            Kind::Network(network) => {
                let checker = Checker::new(network, options)?;
                let all = checker.all_states();
                Ok((checker, all))
            }
        }
    }
}
