//! Writing any model as SBML Level 3 Version 2.
//!
//! An id that SBML does not allow is changed, and stays as the element's name.

use rustc_hash::FxHashSet;
use tempolog_text::{escape_markup, shortest};

use super::write_math::MathMl;
use crate::error::{Result, cannot_hold};
use crate::naming::Namespace;
use crate::{Event, Expr, Kind, Law, Measure, Model, Participant, Reaction, Species, Symbol};

struct Writer<'a> {
    model: &'a Model,
    ids: Vec<String>,
    namespace: Namespace,
    /// The compartment of size 1 for species that have none.
    everywhere: Option<String>,
    set_by_events: FxHashSet<Symbol>,
    initial_assignments: Vec<String>,
    rules: Vec<String>,
}

pub(crate) fn write(model: &Model) -> Result<String> {
    if model.expressions().any(|value| value.any(&|part| *part == Expr::Random)) {
        return Err(cannot_hold("SBML", "`random`"));
    }
    let mut namespace = Namespace::default();
    let mut writer = Writer {
        model,
        ids: namespace.for_all(model.quantities.iter().map(|quantity| &quantity.id)),
        namespace,
        everywhere: None,
        set_by_events: model
            .events
            .iter()
            .flat_map(|e| &e.assignments)
            .map(|pair| pair.0)
            .collect(),
        initial_assignments: Vec::new(),
        rules: Vec::new(),
    };
    let (mut compartments, mut species, mut parameters) = (Vec::new(), Vec::new(), Vec::new());
    for symbol in model.symbols() {
        match &model[symbol].kind {
            Kind::Compartment => compartments.push(writer.quantity("compartment", "size", symbol)),
            Kind::Species(details) => species.push(writer.species(symbol, details)),
            Kind::Parameter => parameters.push(writer.quantity("parameter", "value", symbol)),
            Kind::Coefficient | Kind::Reaction => {}
        }
    }
    compartments.extend(
        writer
            .everywhere
            .iter()
            .map(|id| format!(r#"<compartment id="{id}" size="1" constant="true"/>"#)),
    );
    let reactions = model.reactions.iter().map(|reaction| writer.reaction(reaction)).collect();
    let events = writer.events()?;
    let lists = [
        list("listOfCompartments", compartments),
        list("listOfSpecies", species),
        list("listOfParameters", parameters),
        list("listOfInitialAssignments", writer.initial_assignments),
        list("listOfRules", writer.rules),
        list("listOfReactions", reactions),
        list("listOfEvents", events),
    ];
    let body =
        element("model", &name_attribute(model.name.as_deref()), lists.into_iter().flatten());
    let root = r#" xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2""#;
    Ok(format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}\n", element("sbml", root, [body])))
}

impl Writer<'_> {
    fn math(&self, tag: &str, attributes: &str, value: &Expr) -> String {
        let math = format!(
            r#"<math xmlns="http://www.w3.org/1998/Math/MathML">{}</math>"#,
            MathMl(value, &self.ids)
        );
        element(tag, attributes, [math])
    }

    fn identity(&self, symbol: Symbol) -> String {
        let (quantity, id) = (&self.model[symbol], &self.ids[symbol.0]);
        let name = if quantity.id == *id { quantity.name.as_ref() } else { Some(&quantity.id) };
        format!(r#" id="{id}"{}"#, name_attribute(name.map(String::as_str)))
    }

    /// The attributes for a quantity's id and value. Any mathematics goes to the model's lists.
    fn attributes(&mut self, value_attribute: &str, symbol: Symbol) -> String {
        let (law, id) = (&self.model[symbol].law, &self.ids[symbol.0]);
        let variable = format!(r#" variable="{id}""#);
        let mut attributes = self.identity(symbol);
        match law {
            Law::Assigned(value) => self.rules.push(self.math("assignmentRule", &variable, value)),
            Law::Rate { rate, .. } => self.rules.push(self.math("rateRule", &variable, rate)),
            Law::Initial(_) | Law::Undefined => {}
        }
        if let Law::Initial(initial) | Law::Rate { initial, .. } = law {
            match initial.as_number().filter(|number| number.is_finite()) {
                Some(number) => {
                    attributes += &format!(r#" {value_attribute}="{}""#, shortest(number))
                }
                None => self.initial_assignments.push(self.math(
                    "initialAssignment",
                    &format!(r#" symbol="{id}""#),
                    initial,
                )),
            }
        }
        let is_constant = matches!(law, Law::Initial(_) | Law::Undefined)
            && !self.set_by_events.contains(&symbol)
            && self.model.species_of(symbol).is_none();
        format!(r#"{attributes} constant="{is_constant}""#)
    }

    fn quantity(&mut self, tag: &str, value_attribute: &str, symbol: Symbol) -> String {
        element(tag, &self.attributes(value_attribute, symbol), [])
    }

    fn species(&mut self, symbol: Symbol, species: &Species) -> String {
        let is_amount = species.measure == Measure::Amount;
        let mut attributes = self
            .attributes(if is_amount { "initialAmount" } else { "initialConcentration" }, symbol);
        let compartment =
            match species.compartment.filter(|_| species.measure != Measure::Undiluted) {
                Some(compartment) => &self.ids[compartment.0],
                None => self.everywhere.get_or_insert_with(|| self.namespace.fresh("compartment")),
            };
        let boundary = species.boundary || !matches!(self.model[symbol].law, Law::Initial(_));
        attributes += &format!(
            r#" compartment="{compartment}" hasOnlySubstanceUnits="{is_amount}" boundaryCondition="{boundary}""#
        );
        attributes.extend(
            species
                .conversion
                .map(|factor| format!(r#" conversionFactor="{}""#, self.ids[factor.0])),
        );
        element("species", &attributes, [])
    }

    fn reaction(&mut self, reaction: &Reaction) -> String {
        let rate = self.model[reaction.rate].law.at_start();
        let [reactants, products] = [&reaction.reactants, &reaction.products]
            .map(|side| side.iter().map(|participant| self.participant(participant)).collect());
        // SBML wants each species of the rate to be listed.
        let mut listed: FxHashSet<Symbol> =
            reaction.reactants.iter().chain(&reaction.products).map(|p| p.species).collect();
        let modifiers = (reaction.modifiers.iter().chain(rate.into_iter().flat_map(Expr::symbols)))
            .filter(|&&symbol| self.model.species_of(symbol).is_some() && listed.insert(symbol))
            .map(|symbol| {
                format!(r#"<modifierSpeciesReference species="{}"/>"#, self.ids[symbol.0])
            });
        let children = [
            list("listOfReactants", reactants),
            list("listOfProducts", products),
            list("listOfModifiers", modifiers.collect()),
            rate.map(|rate| self.math("kineticLaw", "", rate)),
        ];
        let attributes =
            format!(r#"{} reversible="{}""#, self.identity(reaction.rate), reaction.reversible);
        element("reaction", &attributes, children.into_iter().flatten())
    }

    fn participant(&mut self, Participant { species, coefficient }: &Participant) -> String {
        // SBML would dilute the species in its own compartment, so the size divides the coefficient.
        let size = self
            .model
            .species_of(*species)
            .filter(|s| s.measure == Measure::Undiluted)
            .and_then(|s| s.compartment);
        let attributes =
            match coefficient.clone().over(size.map_or(Expr::Number(1.0), Expr::Symbol)) {
                Expr::Number(number) if number.is_finite() => {
                    format!(r#" stoichiometry="{}" constant="true""#, shortest(number))
                }
                Expr::Symbol(named) if self.model[named].kind == Kind::Coefficient => {
                    self.attributes("stoichiometry", named)
                }
                value => {
                    let id =
                        self.namespace.fresh(&format!("{}_stoichiometry", self.ids[species.0]));
                    self.rules.push(self.math(
                        "assignmentRule",
                        &format!(r#" variable="{id}""#),
                        &value,
                    ));
                    format!(r#" id="{id}" constant="false""#)
                }
            };
        element(
            "speciesReference",
            &format!(r#" species="{}"{attributes}"#, self.ids[species.0]),
            [],
        )
    }

    /// BIOCHAM's events and assignments go in order, which SBML can only say with priorities.
    fn events(&mut self) -> Result<Vec<String>> {
        let mut steps = Vec::new();
        for event in &self.model.events {
            let targets: FxHashSet<Symbol> = event.assignments.iter().map(|pair| pair.0).collect();
            if !(event.sequential && self.model.order_matters(event)) {
                steps.push((event, &event.assignments[..]));
            } else if self.model.depends(&event.guard, |symbol| targets.contains(&symbol)) {
                let what = format!(
                    "the event `{}`, whose assignments change both its condition and each other",
                    event.id
                );
                return Err(cannot_hold("SBML", what));
            } else {
                steps.extend(event.assignments.chunks(1).map(|step| (event, step)));
            }
        }
        let count = steps.len();
        let ranked = steps.into_iter().enumerate().map(|(index, (event, assignments))| {
            let rank =
                (event.sequential && count > 1).then(|| Expr::Number((count - index) as f64));
            self.event(event, assignments, rank.as_ref().or(event.priority.as_ref()))
        });
        Ok(ranked.collect())
    }

    fn event(
        &mut self,
        event: &Event,
        assignments: &[(Symbol, Expr)],
        priority: Option<&Expr>,
    ) -> String {
        let assignment = |(target, value): &(Symbol, Expr)| {
            let guarded = event
                .guard
                .clone()
                .map(|guard| Expr::conditional(guard, value.clone(), Expr::Symbol(*target)));
            let variable = format!(r#" variable="{}""#, self.ids[target.0]);
            self.math("eventAssignment", &variable, guarded.as_ref().unwrap_or(value))
        };
        let flags = format!(
            r#" initialValue="{}" persistent="{}""#,
            event.initially_true, event.persistent
        );
        let children = [
            Some(self.math("trigger", &flags, &event.trigger)),
            priority.map(|priority| self.math("priority", "", priority)),
            event.delay.as_ref().map(|delay| self.math("delay", "", delay)),
            list("listOfEventAssignments", assignments.iter().map(assignment).collect()),
        ];
        let id = self.namespace.fresh(&event.id);
        let attributes =
            format!(r#" id="{id}" useValuesFromTriggerTime="{}""#, event.values_from_trigger_time);
        element("event", &attributes, children.into_iter().flatten())
    }
}

fn name_attribute(name: Option<&str>) -> String {
    let Some(name) = name else { return String::new() };
    // In an attribute, XML reads these as spaces.
    let name =
        escape_markup(name).replace('\t', "&#9;").replace('\n', "&#10;").replace('\r', "&#13;");
    format!(r#" name="{name}""#)
}

fn list(tag: &str, members: Vec<String>) -> Option<String> {
    (!members.is_empty()).then(|| element(tag, "", members))
}

fn element(tag: &str, attributes: &str, children: impl IntoIterator<Item = String>) -> String {
    let inner: String =
        children.into_iter().map(|child| format!("\n  {}", child.replace('\n', "\n  "))).collect();
    if inner.is_empty() {
        format!("<{tag}{attributes}/>")
    } else {
        format!("<{tag}{attributes}>{inner}\n</{tag}>")
    }
}
