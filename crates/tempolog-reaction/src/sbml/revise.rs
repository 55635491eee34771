//! Writing a model that was read from SBML: the text of its file, with the values that have been set.
//!
//! Only the characters that hold those values change, so the notes, annotations, units, packages
//! and layout stay as they are.

use tempolog_text::{shortest, xml};

use super::compose::Place;
use super::edits::Edits;
use super::element::Element;
use super::reader::Reader;
use super::unshare::unshare;
use crate::error::{Result, cannot_hold};
use crate::{Expr, Kind, Measure, Model, Symbol};

/// The text of `model`, which is that of `document` but for some initial values.
pub(crate) fn revise(model: &Model, document: &str) -> Result<String> {
    let mut text = document.to_owned();
    // Each round but the last gives one more submodel a definition of its own.
    loop {
        let document = xml::parse(&text)?;
        let reader = Reader::of("", Element(document.root_element()))?;
        let changes = changes(&reader, model);
        let places = changes.iter().flat_map(Change::places);
        let shared = reader.composition.outermost_shared(places.map(|place| place.instance));
        let mut edits = Edits::new(&text);
        if let Some(instance) = shared {
            unshare(&reader.composition, instance, &mut edits)?;
            text = edits.apply();
            continue;
        }
        let values = model.initial_values();
        for change in changes {
            change.write(&reader, &values, &mut edits)?;
        }
        edits.declare_utf8();
        return Ok(edits.apply());
    }
}

/// A quantity that now starts at another value than the file says.
struct Change<'a> {
    symbol: Symbol,
    declaration: Place<'a>,
    initial_assignment: Option<Place<'a>>,
}

fn changes<'a>(reader: &Reader<'a>, model: &Model) -> Vec<Change<'a>> {
    let start = |model: &Model, symbol: Symbol| {
        model[symbol].law.at_start().and_then(Expr::as_number).map(f64::to_bits)
    };
    let mut changes: Vec<Change<'a>> = (reader.symbols.iter())
        .filter(|&(_, &symbol)| start(model, symbol) != start(&reader.model, symbol))
        .map(|(&declaration, &symbol)| Change {
            symbol,
            declaration,
            initial_assignment: reader.initial_assignments.get(&symbol).copied(),
        })
        .collect();
    changes.sort_by_key(|change| change.symbol);
    changes
}

impl<'a> Change<'a> {
    fn places(&self) -> impl Iterator<Item = Place<'a>> + use<'a> {
        std::iter::once(self.declaration).chain(self.initial_assignment)
    }

    /// `values` are the new values at time 0, by symbol.
    fn write(&self, reader: &Reader<'a>, values: &[f64], edits: &mut Edits<'_>) -> Result<()> {
        const OF_SPECIES: &[&str] = &["initialAmount", "initialConcentration"];
        let (element, value) = (self.declaration.element, values[self.symbol.0]);
        // The attributes that may hold the old value, and the one for the new.
        let (old, new, number): (&[&str], _, _) = match &reader.model[self.symbol].kind {
            Kind::Species(species) if species.measure == Measure::Amount => {
                (OF_SPECIES, "initialAmount", value)
            }
            // Level 1 has amounts only.
            Kind::Species(species) if reader.level == 1 => {
                let size = species.compartment.map_or(1.0, |size| values[size.0]);
                (OF_SPECIES, "initialAmount", value * size)
            }
            Kind::Species(_) => (OF_SPECIES, "initialConcentration", value),
            Kind::Compartment
                if reader.level == 2 && element.number("spatialDimensions")? == Some(0.0) =>
            {
                let what = format!(
                    "a size for `{}`, which has no dimensions",
                    reader.model[self.symbol].id
                );
                return Err(cannot_hold("SBML Level 2", what));
            }
            Kind::Compartment => {
                (&["size", "volume"], if reader.level == 1 { "volume" } else { "size" }, value)
            }
            Kind::Coefficient => (&["stoichiometry"], "stoichiometry", value),
            Kind::Parameter | Kind::Reaction => (&["value"], "value", value),
        };
        edits.set_attribute(element, old, new, &double(number));

        // It would overrule the attribute. It stays, since it may have notes or be referred to.
        if let Some(assignment) = self.initial_assignment {
            let (_, scale) = reader.target(assignment, "symbol")?;
            let value = value / scale.evaluate(0.0, &|factor| values[factor.0]);
            if let Some(math) = assignment.element.child("math") {
                edits.set_content(math, &mathml(value, edits.prefix(math)));
            }
        }
        Ok(())
    }
}

/// `value` as an XML Schema double.
fn double(value: f64) -> String {
    shortest(value).replace("inf", "INF")
}

/// `value` as MathML whose tags start with `prefix`.
fn mathml(value: f64, prefix: &str) -> String {
    let digits = shortest(value);
    match digits.split_once('e') {
        _ if value.is_nan() => format!("<{prefix}notanumber/>"),
        _ if value == f64::INFINITY => format!("<{prefix}infinity/>"),
        _ if value == f64::NEG_INFINITY => {
            format!("<{prefix}apply><{prefix}minus/><{prefix}infinity/></{prefix}apply>")
        }
        Some((mantissa, exponent)) => format!(
            r#"<{prefix}cn type="e-notation"> {mantissa} <{prefix}sep/> {exponent} </{prefix}cn>"#
        ),
        None => format!("<{prefix}cn> {digits} </{prefix}cn>"),
    }
}
