//! Assignment and rate rules, and the derivatives that `rateOf` asks for.

use rustc_hash::FxHashMap;

use super::algebraic::Equation;
use super::compose::Place;
use super::element::Element;
use super::reactions::species_attribute;
use super::reader::Reader;
use crate::error::Result;
use crate::{Expr, Kind, Law, Symbol};

impl<'a> Reader<'a> {
    /// The quantity that a rule or an assignment sets, and the factor to apply to its value.
    pub(super) fn target(&self, place: Place<'a>, attribute: &str) -> Result<(Symbol, Expr)> {
        let (symbol, scale) = self.referent(place, attribute)?;
        if self.model[symbol].kind == Kind::Reaction {
            let id = &self.model[symbol].id;
            return Err(place
                .element
                .fault(format!("`{id}` is a reaction, so only its kinetic law sets it")));
        }
        Ok((symbol, scale))
    }

    /// [`target`](Self::target) for a rule or an event, which should not set a constant.
    pub(super) fn variable(&mut self, place: Place<'a>, attribute: &str) -> Result<(Symbol, Expr)> {
        let (symbol, scale) = self.target(place, attribute)?;
        if self.constants.contains(&symbol) {
            let id = &self.model[symbol].id;
            self.warn(place.element, format!("`{id}` is declared constant, but this changes it"));
        }
        Ok((symbol, scale))
    }

    /// Makes `symbol` equal `value` at all times, as `rule` says.
    pub(super) fn assign(&mut self, symbol: Symbol, value: Expr, rule: Element<'a>) {
        if self.initial_assignments.contains_key(&symbol) {
            let id = &self.model[symbol].id;
            self.warn(rule, format!("this rule overrides the initial assignment of `{id}`"));
        }
        self.define(symbol, Law::Assigned(value), rule);
    }

    /// Reads the rules that name their variable, and returns the algebraic ones.
    pub(super) fn read_rules(&mut self) -> Result<Vec<Equation<'a>>> {
        let mut equations = Vec::new();
        for place in self.composition.all("listOfRules") {
            let element = place.element;
            let Some(value) = self.math(place)? else { continue };
            let attribute = match element.tag() {
                "algebraicRule" => {
                    equations.push(Equation { element, zero: value });
                    continue;
                }
                "assignmentRule" | "rateRule" => "variable",
                "parameterRule" => "name",
                "compartmentVolumeRule" => "compartment",
                _ => species_attribute(place),
            };
            let (symbol, scale) = self.variable(place, attribute)?;
            let value = Expr::product([value, scale]);
            let id = self.model[symbol].id.clone();
            let initial = match &self.model[symbol].law {
                Law::Initial(initial) => Some(initial.clone()),
                Law::Undefined => None,
                _ => return Err(element.fault(format!("`{id}` has two rules"))),
            };
            let is_rate = match element.text("type") {
                Some("rate") => true,
                None | Some("scalar") => element.tag() == "rateRule",
                Some(other) => {
                    return Err(
                        element.fault(format!("`type` must be scalar or rate, not `{other}`"))
                    );
                }
            };
            if is_rate {
                let initial =
                    (initial.or_else(|| self.default_value(symbol))).ok_or_else(|| {
                        element.fault(format!("`{id}` has a rate rule but no initial value"))
                    })?;
                let rate = value.over(self.time_factor(place)?);
                self.define(symbol, Law::Rate { initial, rate }, element);
            } else {
                self.assign(symbol, value, element);
            }
        }
        self.check_ruled_species()?;
        Ok(equations)
    }

    fn check_ruled_species(&self) -> Result<()> {
        let reactions = self.model.reactions.iter();
        for participant in reactions.flat_map(|r| r.reactants.iter().chain(&r.products)) {
            let quantity = &self.model[participant.species];
            let reacts = matches!(&quantity.kind, Kind::Species(species) if !species.boundary);
            if reacts && matches!(quantity.law, Law::Assigned(_) | Law::Rate { .. }) {
                let message = format!("both this rule and a reaction change `{}`", quantity.id);
                let fault = self.origins[participant.species.0].fault(message);
                return Err(fault.with_help("set its `boundaryCondition` to true"));
            }
        }
        Ok(())
    }

    /// The quantity that holds the derivative of `symbol`. Its law comes once all rules are read.
    pub(super) fn derivative(&mut self, symbol: Symbol, user: Element<'a>) -> Symbol {
        *self.derivatives.entry(symbol).or_insert_with(|| {
            self.underived.push(symbol);
            self.origins.push(user);
            self.model.add(
                format!("rateOf({})", self.model[symbol].id),
                Kind::Parameter,
                Law::Undefined,
            )
        })
    }

    pub(super) fn define_derivatives(&mut self) -> Result<()> {
        let mut fluxes =
            if self.underived.is_empty() { FxHashMap::default() } else { self.fluxes() };
        while let Some(symbol) = self.underived.pop() {
            let derivative = self.derivatives[&symbol];
            let user = self.origins[derivative.0];
            let value = match (&self.model[symbol].law, self.model.species_of(symbol)) {
                (Law::Assigned(_), _) => {
                    let id = &self.model[symbol].id;
                    return Err(user
                        .fault(format!("`rateOf` cannot apply to `{id}`, which a rule assigns")));
                }
                (Law::Rate { rate, .. }, _) => rate.clone(),
                (_, None) => Expr::Number(0.0),
                (_, Some(_)) if self.model.reactions.iter().any(|reaction| reaction.fast) => {
                    return Err(
                        user.refusal("`rateOf` a species is not supported beside fast reactions")
                    );
                }
                (_, Some(species)) => {
                    let terms = fluxes.remove(&symbol).filter(|_| !species.boundary);
                    let factor = species.conversion.map(Expr::Symbol);
                    let flux = Expr::product(
                        factor.into_iter().chain([Expr::sum(terms.unwrap_or_default())]),
                    );
                    self.dilute(symbol, flux, user)
                }
            };
            self.define(derivative, Law::Assigned(value), user);
        }
        Ok(())
    }

    /// The derivative of a species' symbol, given that of its amount.
    fn dilute(&mut self, species: Symbol, flux: Expr, user: Element<'a>) -> Expr {
        let Some(size) = self.model.diluter(species) else { return flux };
        if matches!(self.model[size].law, Law::Initial(_)) {
            return flux.over(Expr::Symbol(size));
        }
        let dilution = Expr::product([species, self.derivative(size, user)].map(Expr::Symbol));
        Expr::sum([flux, dilution.negated()]).over(Expr::Symbol(size))
    }

    fn fluxes(&self) -> FxHashMap<Symbol, Vec<Expr>> {
        let mut fluxes: FxHashMap<Symbol, Vec<Expr>> = FxHashMap::default();
        for reaction in &self.model.reactions {
            for (side, sign) in [(&reaction.reactants, -1.0), (&reaction.products, 1.0)] {
                for participant in side {
                    let factors = [
                        Expr::Number(sign),
                        participant.coefficient.clone(),
                        Expr::Symbol(reaction.rate),
                    ];
                    fluxes.entry(participant.species).or_default().push(Expr::product(factors));
                }
            }
        }
        fluxes
    }
}
