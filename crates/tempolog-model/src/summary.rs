//! What was read from a model's file.

use serde::Serialize;
use tempolog_reaction::{Kind, Law, Model, Quantity};

/// The size of a reaction model.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The model's own name, if its file gives one.
    pub name: Option<String>,
    /// The species.
    pub species: usize,
    /// The reactions, after patterns are expanded. A reversible BIOCHAM rule is two.
    pub reactions: usize,
    /// The parameters, local ones included, without those that a rule computes.
    pub parameters: usize,
    /// The events.
    pub events: usize,
    /// The compartments or locations.
    pub compartments: usize,
    /// The assignment rules, rate rules and macros.
    pub rules: usize,
}

impl Summary {
    /// Counts the parts of `model`.
    pub fn of(model: &Model) -> Self {
        let count = |test: fn(&&Quantity) -> bool| model.quantities().iter().filter(test).count();
        Self {
            name: model.name().map(str::to_owned),
            species: model.species().count(),
            reactions: model.reactions().len(),
            parameters: model.parameters().count(),
            events: model.events().len(),
            compartments: count(|quantity| quantity.kind == Kind::Compartment),
            rules: count(|quantity| {
                quantity.kind != Kind::Reaction
                    && matches!(quantity.law, Law::Assigned(_) | Law::Rate { .. })
            }),
        }
    }
}
