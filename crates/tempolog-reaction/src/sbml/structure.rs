//! What a document may hold. A misspelt or repeated name would otherwise be passed over in silence.

use rustc_hash::FxHashSet;
use tempolog_text::did_you_mean;

use super::element::Element;
use super::reader::Reader;
use crate::error::Result;

type Names = &'static [&'static str];

/// The level of a document, unless its version or one of its packages is not supported.
pub(super) fn level(sbml: Element<'_>) -> Result<u8> {
    if sbml.tag() != "sbml" {
        return Err(sbml.fault(format!("the XML is not SBML: its root is `{}`", sbml.tag())));
    }
    check_packages(sbml)?;
    match (sbml.required("level")?, sbml.text("version").unwrap_or("1")) {
        ("1", "1" | "2") => Ok(1),
        ("2", "1" | "2" | "3" | "4" | "5") => Ok(2),
        ("3", "1" | "2") => Ok(3),
        (level, version) => {
            Err(sbml.refusal(format!("SBML Level {level} Version {version} is not supported")))
        }
    }
}

/// The short name of the package that has this namespace.
pub(super) fn package_name(namespace: &str) -> &str {
    let path = namespace.strip_prefix("http://www.sbml.org/sbml/level3/");
    path.and_then(|path| path.split('/').nth(1)).unwrap_or(namespace)
}

/// A package that is not required cannot change the mathematics, so it is safe to pass over.
fn check_packages(sbml: Element<'_>) -> Result<()> {
    for attribute in sbml.0.attributes().filter(|attribute| attribute.name() == "required") {
        let Some(namespace) = attribute.namespace() else { continue };
        let package = package_name(namespace);
        if matches!(attribute.value().trim(), "false" | "0") {
            continue;
        }
        match package {
            "comp" | "l3v2extendedmath" => {}
            "qual" => {
                let refusal = sbml.refusal("the SBML package `qual` describes a logical network");
                return Err(refusal.with_help("a reaction model is needed here"));
            }
            _ => {
                return Err(
                    sbml.refusal(format!("the required SBML package `{package}` is not supported"))
                );
            }
        }
    }
    Ok(())
}

impl<'a> Reader<'a> {
    pub(super) fn check_structure(&mut self, sbml: Element<'a>) -> Result<()> {
        if let Some(second) = sbml.children().filter(|child| child.tag() == "model").nth(1) {
            return Err(second.fault("`sbml` can hold only one `model`"));
        }
        let mut seen = FxHashSet::default();
        let models = self.composition.instances.iter().map(|instance| instance.model);
        let models: Vec<_> = models.filter(|&model| seen.insert(model)).collect();
        models.into_iter().try_for_each(|model| self.check_element(model, sbml.namespace()))
    }

    /// It recurses only into what [`contents`] allows, which is six elements deep.
    fn check_element(&mut self, parent: Element<'a>, core: Option<&str>) -> Result<()> {
        let Some((attributes, children)) = contents(parent.tag()) else { return Ok(()) };
        self.check_attributes(parent, attributes);
        let mut seen = [false; SINGLE.len()];
        for child in parent.children() {
            let (tag, is_core) = (child.tag(), child.namespace() == core);
            if let Some(single) = SINGLE.iter().position(|&single| single == tag)
                && (is_core || tag == "math")
                && std::mem::replace(&mut seen[single], true)
            {
                return Err(child.fault(format!("`{}` can hold only one `{tag}`", parent.tag())));
            }
            if !is_core {
                continue;
            }
            if !children.contains(&tag) {
                let fault = child.fault(format!("`{}` cannot hold `{tag}`", parent.tag()));
                return Err(fault.with_optional_help(did_you_mean(tag, children)));
            }
            self.check_element(child, core)?;
        }
        Ok(())
    }

    fn check_attributes(&mut self, element: Element<'a>, allowed: Names) {
        let tag = element.tag();
        for attribute in element.0.attributes().filter(|own| own.namespace().is_none()) {
            let name = attribute.name();
            if !allowed.contains(&name) && !matches!(name, "id" | "name" | "metaid" | "sboTerm") {
                self.warn_with_help(
                    element,
                    format!("`{tag}` has no attribute `{name}`, so it is ignored"),
                    || did_you_mean(name, allowed),
                );
            }
            // Up to Level 2 Version 2, these ask for a conversion from other units than the model's.
            let converts = match (tag, name, attribute.value()) {
                (_, _, "time" | "substance" | "volume" | "area" | "length") => false,
                ("event" | "kineticLaw", "timeUnits" | "substanceUnits", _) => true,
                (_, name, _) => name == "spatialSizeUnits",
            };
            if converts {
                self.warn(element, format!("`{name}` is ignored: units are never converted"));
            }
        }
    }

    /// A flag that Level 3 requires, and for which earlier levels have this default.
    pub(super) fn required_flag(
        &mut self,
        element: Element<'a>,
        name: &str,
        default: bool,
    ) -> Result<bool> {
        let flag = element.flag(name)?;
        if flag.is_none() && self.level == 3 {
            self.warn(element, format!("this has no `{name}`, so it is taken as {default}"));
        }
        Ok(flag.unwrap_or(default))
    }
}

/// The children of which an element has at most one.
const SINGLE: [&str; 6] =
    ["math", "kineticLaw", "stoichiometryMath", "trigger", "delay", "priority"];

/// The attributes and the core children, in any level, of an element that bears on the mathematics.
#[rustfmt::skip]
fn contents(tag: &str) -> Option<(Names, Names)> {
    Some(match tag {
        "model" | "modelDefinition" => (
            &["conversionFactor", "substanceUnits", "timeUnits", "volumeUnits", "areaUnits",
              "lengthUnits", "extentUnits"],
            &["listOfFunctionDefinitions", "listOfUnitDefinitions", "listOfCompartmentTypes",
              "listOfSpeciesTypes", "listOfCompartments", "listOfSpecies", "listOfParameters",
              "listOfInitialAssignments", "listOfRules", "listOfConstraints", "listOfReactions",
              "listOfEvents"],
        ),
        "listOfFunctionDefinitions" => (&[], &["functionDefinition"]),
        "listOfCompartments" => (&[], &["compartment"]),
        "compartment" => (
            &["size", "volume", "constant", "spatialDimensions", "units", "outside",
              "compartmentType"],
            &[],
        ),
        "listOfSpecies" => (&[], &["species", "specie"]),
        "species" | "specie" => (
            &["compartment", "initialAmount", "initialConcentration", "hasOnlySubstanceUnits",
              "boundaryCondition", "constant", "conversionFactor", "substanceUnits", "units",
              "spatialSizeUnits", "charge", "speciesType"],
            &[],
        ),
        "listOfParameters" | "listOfLocalParameters" => (&[], &["parameter", "localParameter"]),
        "parameter" | "localParameter" => (&["value", "constant", "units"], &[]),
        "listOfInitialAssignments" => (&[], &["initialAssignment"]),
        "initialAssignment" => (&["symbol"], &["math"]),
        "listOfRules" => (
            &[],
            &["assignmentRule", "rateRule", "algebraicRule", "parameterRule",
              "compartmentVolumeRule", "speciesConcentrationRule", "specieConcentrationRule"],
        ),
        "assignmentRule" | "rateRule" | "eventAssignment" => (&["variable"], &["math"]),
        "algebraicRule" => (&["formula"], &["math"]),
        "parameterRule" | "compartmentVolumeRule" | "speciesConcentrationRule"
        | "specieConcentrationRule" => {
            (&["formula", "type", "units", "compartment", "species", "specie"], &[])
        }
        "listOfReactions" => (&[], &["reaction"]),
        "reaction" => (
            &["reversible", "fast", "compartment"],
            &["listOfReactants", "listOfProducts", "listOfModifiers", "kineticLaw"],
        ),
        "listOfReactants" | "listOfProducts" => (&[], &["speciesReference", "specieReference"]),
        "speciesReference" | "specieReference" => (
            &["species", "stoichiometry", "constant", "specie", "denominator"],
            &["stoichiometryMath"],
        ),
        "listOfModifiers" => (&[], &["modifierSpeciesReference"]),
        "kineticLaw" => (
            &["formula", "timeUnits", "substanceUnits"],
            &["math", "listOfParameters", "listOfLocalParameters"],
        ),
        "listOfEvents" => (&[], &["event"]),
        "event" => (
            &["useValuesFromTriggerTime", "timeUnits"],
            &["trigger", "delay", "priority", "listOfEventAssignments"],
        ),
        "trigger" => (&["initialValue", "persistent"], &["math"]),
        "listOfEventAssignments" => (&[], &["eventAssignment"]),
        "delay" | "priority" | "stoichiometryMath" | "functionDefinition" => (&[], &["math"]),
        _ => return None,
    })
}
