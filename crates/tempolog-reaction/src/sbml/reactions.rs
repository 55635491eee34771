//! Reactions, their participants and their kinetic laws.

use tempolog_text::Diagnostic;

use super::compose::Place;
use super::mathml::Locals;
use super::reader::Reader;
use crate::error::Result;
use crate::limits::FILE_BYTES;
use crate::{Expr, Kind, Law, Participant, Reaction, Symbol};

const SIDES: [&str; 2] = ["listOfReactants", "listOfProducts"];

impl<'a> Reader<'a> {
    /// Declares all that mathematics can name in a reaction: its rate, coefficients and parameters.
    pub(super) fn declare_reactions(&mut self) -> Result<()> {
        let mut id_bytes = 0;
        for place in self.composition.all("listOfReactions") {
            let rate = self.declare(place, None, Kind::Reaction, None)?;
            for reference in SIDES.map(|side| self.composition.members(place, side)).concat() {
                // Before Level 3 an id here has no value, but it is a handy name for a varying one.
                let has_value =
                    self.level == 3 || reference.element.child("stoichiometryMath").is_some();
                if has_value && reference.element.id().is_some() {
                    let value = reference.element.number("stoichiometry")?;
                    let symbol = self.declare(reference, None, Kind::Coefficient, value)?;
                    self.note_constant(symbol, reference, false)?;
                }
            }
            let Some(law) = self.composition.child(place, "kineticLaw") else { continue };
            for (id, local) in local_parameters(law)? {
                if self.composition.keeps(local) {
                    let id = format!("{}.{id}", self.model[rate].id);
                    id_bytes += id.len();
                    if id_bytes > FILE_BYTES {
                        let message = format!(
                            "the ids of local parameters take over {} MiB",
                            FILE_BYTES >> 20
                        );
                        return Err(Diagnostic::limit(message).at(local.element.span()));
                    }
                    let symbol = self.declare(
                        local,
                        Some(id),
                        Kind::Parameter,
                        local.element.number("value")?,
                    )?;
                    self.constants.insert(symbol);
                }
            }
        }
        Ok(())
    }

    pub(super) fn read_reactions(&mut self) -> Result<()> {
        for place in self.composition.all("listOfReactions") {
            let rate = self.symbols[&place];
            let modifiers = self.composition.members(place, "listOfModifiers");
            let reaction = Reaction {
                rate,
                reactants: self.participants(place, SIDES[0])?,
                products: self.participants(place, SIDES[1])?,
                modifiers: modifiers.iter().map(|&m| self.participant(m)).collect::<Result<_>>()?,
                reversible: place.element.flag("reversible")?.unwrap_or(true),
                fast: place.element.flag("fast")?.unwrap_or(false),
            };
            self.model.reactions.push(reaction);

            let Some(law) = self.composition.child(place, "kineticLaw") else { continue };
            // Deleting a local parameter uncovers the global one of that name.
            let mut locals: Locals<'a> = local_parameters(law)?.into_iter().collect();
            locals
                .retain(|_, local| self.symbols.contains_key(&self.composition.survivor(*local).0));
            if let Some(value) = self.math_with(law, &locals)? {
                let value = Expr::product([value, self.rate_factor(place)?]);
                self.define(rate, Law::Assigned(value), law.element);
            }
        }
        Ok(())
    }

    fn participants(
        &mut self,
        reaction: Place<'a>,
        side: &'static str,
    ) -> Result<Vec<Participant>> {
        (self.composition.members(reaction, side).into_iter())
            .map(|reference| {
                let species = self.participant(reference)?;
                if self.constants.contains(&species)
                    && self.origins[species.0].flag("boundaryCondition")? != Some(true)
                {
                    let id = &self.model[species].id;
                    self.warn(
                        reference.element,
                        format!("`{id}` is constant, so this reaction does not change it"),
                    );
                }
                Ok(Participant { species, coefficient: self.coefficient(reference)? })
            })
            .collect()
    }

    fn participant(&self, reference: Place<'a>) -> Result<Symbol> {
        let (symbol, _) = self.referent(reference, species_attribute(reference))?;
        match self.model.species_of(symbol) {
            Some(_) => Ok(symbol),
            None => Err(reference
                .element
                .fault(format!("`{}` is not a species", self.model[symbol].id))),
        }
    }

    fn coefficient(&mut self, reference: Place<'a>) -> Result<Expr> {
        let element = reference.element;
        let varying = self.child_math(reference, "stoichiometryMath")?;
        if let Some(&symbol) = self.symbols.get(&reference) {
            if let Some(value) = varying {
                self.define(symbol, Law::Assigned(value), element);
            }
            return Ok(Expr::Symbol(symbol));
        }
        let value = element.number("stoichiometry")?;
        if value.is_none() && self.level == 3 {
            self.warn(element, "this has no stoichiometry, so it is taken as 1");
        }
        let denominator = element.number("denominator")?.unwrap_or(1.0);
        Ok(varying.unwrap_or(Expr::Number(value.unwrap_or(1.0) / denominator)))
    }
}

/// Level 1 Version 1 spells the singular without its `s`.
pub(super) fn species_attribute(place: Place<'_>) -> &'static str {
    if place.element.text("specie").is_some() { "specie" } else { "species" }
}

fn local_parameters(law: Place<'_>) -> Result<Vec<(&str, Place<'_>)>> {
    let lists = ["listOfParameters", "listOfLocalParameters"];
    let mut seen = rustc_hash::FxHashSet::default();
    (lists.into_iter().flat_map(|list| law.element.members(list)))
        .map(|local| match local.id() {
            Some(id) if seen.insert(id) => Ok((id, law.with(local))),
            Some(id) => Err(local.fault(format!("the id `{id}` is used twice"))),
            None => Err(local.fault("a parameter needs an `id`")),
        })
        .collect()
}
