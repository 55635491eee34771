//! Finding a quantity by any name that a user may give it.

use rustc_hash::FxHashMap;
use tempolog_text::{Diagnostic, did_you_mean};

use super::{Model, Symbol};
use crate::biocham::canonical_name;
use crate::naming::identifier;

impl Model {
    /// The quantity that a user means by `name`.
    ///
    /// That is an id, or a molecule spelt another way (`B-A` for `A-B`). If only one quantity fits,
    /// it can also be an SBML name, a local parameter without its reaction, or a molecule without
    /// its location or as an SBML export spells it (`A_B`). The error suggests near names.
    pub fn find(&self, name: &str) -> Result<Symbol, Diagnostic> {
        if let Some(&symbol) = self.ids.get(name) {
            return Ok(symbol);
        }
        let key = canonical_name(name).unwrap_or_else(|| name.to_owned());
        let ids = |symbols: &[Symbol]| -> Vec<String> {
            symbols.iter().take(5).map(|&symbol| format!("`{}`", self[symbol].id)).collect()
        };
        match self.aliases.get_or_init(|| self.collect_aliases()).get(&key).map(Vec::as_slice) {
            Some([only]) => Ok(*only),
            Some(several) => Err(Diagnostic::new(format!("`{name}` is ambiguous in the model"))
                .with_help(format!("write one of {}", ids(several).join(", ")))),
            None => {
                let known =
                    self.quantities.iter().flat_map(|q| std::iter::once(&q.id).chain(&q.name));
                Err(Diagnostic::new(format!("the model has no `{name}`"))
                    .with_optional_help(did_you_mean(name, known)))
            }
        }
    }

    fn collect_aliases(&self) -> FxHashMap<String, Vec<Symbol>> {
        let mut whole: FxHashMap<String, Vec<Symbol>> = FxHashMap::default();
        let mut shortened = whole.clone();
        for symbol in self.symbols() {
            let quantity = &self[symbol];
            let note = |table: &mut FxHashMap<String, Vec<Symbol>>, key: &str| {
                let symbols = table.entry(key.to_owned()).or_default();
                if symbols.last() != Some(&symbol) {
                    symbols.push(symbol);
                }
            };
            for spelling in std::iter::once(&quantity.id).chain(&quantity.name) {
                let key = canonical_name(spelling).unwrap_or_else(|| spelling.clone());
                note(&mut whole, &key);
                if let Some((molecule, _location)) = key.split_once("::") {
                    note(&mut shortened, molecule);
                }
            }
            if self.species_of(symbol).is_some() {
                note(&mut shortened, &identifier(&quantity.id));
            }
            if let Some((_reaction, local)) = quantity.id.split_once('.') {
                note(&mut shortened, local);
            }
        }
        // A whole name wins over a shortened one.
        shortened.extend(whole);
        shortened
    }
}
