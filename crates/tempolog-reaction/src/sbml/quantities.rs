//! Compartments, species and parameters, with their initial values.

use super::compose::Place;
use super::reader::Reader;
use crate::error::Result;
use crate::{Expr, Kind, Law, Measure, Species, Symbol};

impl<'a> Reader<'a> {
    pub(super) fn declare_quantities(&mut self) -> Result<()> {
        for place in self.composition.all("listOfCompartments") {
            // Level 1 has a volume, which is 1 by default.
            let size = place.element.number("size")?.or(place.element.number("volume")?);
            let size = size.or((self.level == 1).then_some(1.0));
            let symbol = self.declare(place, None, Kind::Compartment, size)?;
            self.note_constant(symbol, place, self.level == 2)?;
        }
        for place in self.composition.all("listOfSpecies") {
            let symbol = self.declare(place, None, Kind::Species(Species::default()), None)?;
            self.note_constant(symbol, place, false)?;
        }
        for place in self.composition.all("listOfParameters") {
            let symbol =
                self.declare(place, None, Kind::Parameter, place.element.number("value")?)?;
            self.note_constant(symbol, place, self.level == 2)?;
        }
        Ok(())
    }

    pub(super) fn note_constant(
        &mut self,
        symbol: Symbol,
        place: Place<'a>,
        default: bool,
    ) -> Result<()> {
        if place.element.flag("constant")?.unwrap_or(default) {
            self.constants.insert(symbol);
        }
        Ok(())
    }

    pub(super) fn read_species(&mut self) -> Result<()> {
        for place in self.composition.all("listOfSpecies") {
            let (element, symbol) = (place.element, self.symbols[&place]);
            let (compartment, _) = self.referent(place, "compartment")?;
            if self.model[compartment].kind != Kind::Compartment {
                let id = &self.model[compartment].id;
                return Err(element.fault(format!("`{id}` is not a compartment")));
            }
            // In Level 2, what is in a point has no concentration. In Level 3 dimensions mean nothing.
            let in_point = self.level == 2
                && self.origins[compartment.0].number("spatialDimensions")? == Some(0.0);
            let is_amount =
                in_point || self.required_flag(element, "hasOnlySubstanceUnits", false)?;
            let size = || Expr::Symbol(compartment);
            let initial =
                match (element.number("initialAmount")?, element.number("initialConcentration")?) {
                    (Some(_), Some(_)) => {
                        return Err(element
                            .fault("a species has an initial amount or concentration, not both"));
                    }
                    (Some(amount), _) if !is_amount && amount != 0.0 => {
                        Some(Expr::Number(amount).over(size()))
                    }
                    (_, Some(level)) if is_amount && level != 0.0 => {
                        Some(Expr::product([Expr::Number(level), size()]))
                    }
                    (amount, level) => amount.or(level).map(Expr::Number),
                };
            let species = Species {
                compartment: Some(compartment),
                measure: if is_amount { Measure::Amount } else { Measure::Concentration },
                boundary: self.required_flag(element, "boundaryCondition", false)?
                    || self.constants.contains(&symbol),
                conversion: self.conversion_factor(place)?,
                ..Species::default()
            };
            let quantity = self.model.quantity_mut(symbol);
            quantity.kind = Kind::Species(species);
            quantity.law = initial.map_or(Law::Undefined, Law::Initial);
        }
        Ok(())
    }

    /// The species' own factor, or else that of the nearest model around it.
    fn conversion_factor(&self, species: Place<'a>) -> Result<Option<Symbol>> {
        let around = std::iter::once(species).chain(self.composition.origins(species.instance));
        let models =
            around.map(|place| place.with(self.composition.instances[place.instance].model));
        let mut holders = std::iter::once(species).chain(models);
        let Some(holder) = holders.find(|holder| holder.element.text("conversionFactor").is_some())
        else {
            return Ok(None);
        };
        let (factor, _) = self.referent(holder, "conversionFactor")?;
        if self.model[factor].kind != Kind::Parameter {
            let id = &self.model[factor].id;
            return Err(holder
                .element
                .fault(format!("the conversion factor `{id}` is not a parameter")));
        }
        Ok(Some(factor))
    }

    pub(super) fn read_initial_assignments(&mut self) -> Result<()> {
        for place in self.composition.all("listOfInitialAssignments") {
            let Some(value) = self.math(place)? else { continue };
            let (symbol, scale) = self.target(place, "symbol")?;
            if self.initial_assignments.insert(symbol, place).is_some() {
                let id = &self.model[symbol].id;
                return Err(place.element.fault(format!("`{id}` has two initial assignments")));
            }
            self.define(symbol, Law::Initial(Expr::product([value, scale])), place.element);
        }
        Ok(())
    }

    /// Gives the usual values to what the file leaves open, and says so.
    pub(super) fn complete_values(&mut self) {
        for symbol in self.model.symbols() {
            if self.model[symbol].law == Law::Undefined {
                let value = self.default_value(symbol);
                self.model.quantity_mut(symbol).law = value.map_or(Law::Undefined, Law::Initial);
            }
        }
    }

    /// The initial value of a quantity that has none, unless nothing is usual for its kind.
    pub(super) fn default_value(&mut self, symbol: Symbol) -> Option<Expr> {
        let (origin, id) = (self.origins[symbol.0], &self.model[symbol].id);
        let (lacking, value) = match self.model[symbol].kind {
            Kind::Compartment if origin.number("spatialDimensions") == Ok(Some(0.0)) => {
                return Some(Expr::Number(1.0));
            }
            Kind::Compartment => ("size", 1.0),
            Kind::Species(_) => ("initial value", 0.0),
            Kind::Coefficient => ("stoichiometry", 1.0),
            Kind::Parameter | Kind::Reaction => return None,
        };
        self.warn(origin, format!("`{id}` has no {lacking}, so it is taken as {value}"));
        Some(Expr::Number(value))
    }
}
