//! The values that a run records.

use tempolog_reaction::{Kind, Law, Model, Symbol};
use tempolog_text::Diagnostic;

/// A column of the result: a species' concentration or amount, a compartment's size, a reaction's
/// rate, or the value of a parameter or macro.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Observable {
    pub(crate) name: String,
    pub(crate) symbol: Symbol,
    pub(crate) amount: bool,
}

impl Observable {
    /// Reads `A`, `[A]` or `amount(A)`, with any name that [`Model::find`] knows. The column is
    /// called `text`.
    pub fn parse(model: &Model, text: &str) -> Result<Self, Diagnostic> {
        let observe = |symbol, amount| Self { name: text.to_owned(), symbol, amount };
        let between = |start: &str, end: char| text.strip_prefix(start)?.strip_suffix(end);
        let unknown = match model.find(text) {
            Ok(symbol) => return Ok(observe(symbol, false)),
            Err(unknown) => unknown,
        };
        if let Some(name) = between("amount(", ')').map(str::trim) {
            let symbol = model.find(name)?;
            if !matches!(model[symbol].kind, Kind::Species(_)) {
                return Err(Diagnostic::new(format!(
                    "`{name}` is not a species, so it has no amount"
                )));
            }
            return Ok(observe(symbol, true));
        }
        let name = between("[", ']').ok_or(unknown)?;
        Ok(observe(model.find(name.trim())?, false))
    }

    /// The concentration of every species, in the model's order. In a model without species, every
    /// quantity that follows a rate rule.
    pub fn defaults(model: &Model) -> Vec<Self> {
        let observe =
            |symbol: Symbol| Self { name: model[symbol].id.clone(), symbol, amount: false };
        if model.species().next().is_some() {
            return model.species().map(|(symbol, _)| observe(symbol)).collect();
        }
        model
            .symbols()
            .filter(|&symbol| matches!(model[symbol].law, Law::Rate { .. }))
            .map(observe)
            .collect()
    }

    /// The name of the column.
    pub fn name(&self) -> &str {
        &self.name
    }
}
