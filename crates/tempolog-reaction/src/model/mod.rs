//! The one model type that every reader produces.

mod parts;

use std::ops::Index;

use rustc_hash::FxHashMap;
use tempolog_text::{Diagnostic, did_you_mean};

pub use parts::{
    Conservation, Event, Expr, Kind, Law, Measure, Participant, Quantity, Reaction, Species, Symbol,
};

/// A reaction model: quantities with their laws, reactions and events. It never changes.
///
/// Every name is resolved to a [`Symbol`], and `model[symbol]` is its [`Quantity`]. No value
/// depends on itself.
#[derive(Clone, Debug, Default)]
pub struct Model {
    name: Option<String>,
    quantities: Vec<Quantity>,
    reactions: Vec<Reaction>,
    events: Vec<Event>,
    conservations: Vec<Conservation>,
    warnings: Vec<Diagnostic>,
    order: Vec<Symbol>,
    ids: FxHashMap<String, Symbol>,
}

impl Model {
    /// The model's own name, if its file gives one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Every quantity. A [`Symbol`] is an index into this.
    pub fn quantities(&self) -> &[Quantity] {
        &self.quantities
    }

    /// The symbol of every quantity.
    pub fn symbols(&self) -> impl ExactSizeIterator<Item = Symbol> + use<> {
        (0..self.quantities.len()).map(Symbol)
    }

    /// The species, in the order of the file.
    pub fn species(&self) -> impl Iterator<Item = (Symbol, &Species)> {
        self.symbols().filter_map(|symbol| match &self[symbol].kind {
            Kind::Species(species) => Some((symbol, species)),
            _ => None,
        })
    }

    /// The parameters, local ones included, without those that a rule or macro computes.
    pub fn parameters(&self) -> impl Iterator<Item = Symbol> {
        self.symbols().filter(|&symbol| {
            self[symbol].kind == Kind::Parameter && !matches!(self[symbol].law, Law::Assigned(_))
        })
    }

    /// The reactions.
    pub fn reactions(&self) -> &[Reaction] {
        &self.reactions
    }

    /// The events.
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// The declared conservation laws.
    pub fn conservations(&self) -> &[Conservation] {
        &self.conservations
    }

    /// What the reader found doubtful.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Every symbol, each after all those that its [`Law::at_start`] mentions.
    ///
    /// So this order serves both for the initial values and for [`Law::Assigned`] during a run.
    pub fn evaluation_order(&self) -> &[Symbol] {
        &self.order
    }

    /// Every symbol's value at time 0, by index. One that is undefined or random is NaN.
    pub fn initial_values(&self) -> Vec<f64> {
        let mut values = vec![f64::NAN; self.quantities.len()];
        for &symbol in &self.order {
            if let Some(value) = self[symbol].law.at_start() {
                values[symbol.0] = value.evaluate(0.0, &|other| values[other.0]);
            }
        }
        values
    }

    /// The quantity that a user means by `name`.
    ///
    /// That is an id, a molecule spelt another way (`B-A` for `A-B`), or an SBML name or local
    /// parameter that only one quantity has. The error suggests near names.
    pub fn find(&self, name: &str) -> Result<Symbol, Diagnostic> {
        self.ids.get(name).copied().ok_or_else(|| {
            Diagnostic::new(format!("the model has no `{name}`"))
                .with_optional_help(did_you_mean(name, self.quantities.iter().map(|q| &q.id)))
        })
    }
}

impl Index<Symbol> for Model {
    type Output = Quantity;

    fn index(&self, symbol: Symbol) -> &Quantity {
        &self.quantities[symbol.0]
    }
}
