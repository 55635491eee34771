//! Species and transitions.

use std::collections::HashMap;

use tempolog_text::{Diagnostic, xml};

use super::math::{Scope, bare};
use crate::formats::element::{
    Declared, Element, children, fault, flag, listed, optional, optional_level, present, required,
    required_level, unsupported,
};
use crate::formats::limits::Terms;
use crate::{Level, Network, Rule};

pub(in crate::formats) fn read(root: Element<'_>) -> Result<Network, Diagnostic> {
    let model = children(root, "model").next().ok_or_else(|| fault(root, "there is no model"))?;
    if let Some(submodel) = listed(model, "listOfSubmodels", "submodel").next() {
        let refusal = unsupported(submodel, "submodels are not supported");
        return Err(refusal.with_help("flatten the model first"));
    }
    model.children().try_for_each(check_contents)?;
    let species: Vec<_> = listed(model, "listOfQualitativeSpecies", "qualitativeSpecies").collect();
    if species.is_empty() {
        return Err(fault(model, "this SBML model has no qualitative species"));
    }
    let transitions: Vec<_> = listed(model, "listOfTransitions", "transition").collect();
    let (highest, size) = (highest_results(&transitions)?, Terms::default());
    let mut declared =
        Declared::new(species.clone(), &size, |species| max_level(species, &highest))?;
    let mut warnings = Vec::new();
    if listed(model, "listOfReactions", "reaction").next().is_some() {
        warnings.push(Diagnostic::new("only the qualitative part is read, not the reactions"));
    }
    for transition in transitions {
        let Some(rule) = rule(transition, &declared, &size)? else { continue };
        for (number, output) in outputs(transition).enumerate() {
            let index = declared.named_by(output, "qualitativeSpecies")?;
            let name = declared.nodes[index].name();
            if number > 0 {
                size.add(rule.thresholds().count()).map_err(|error| error.at(xml::span(output)))?;
            }
            if flag(species[index], "constant")? {
                let cause = format!("`{name}` is constant, so its transition is ignored");
                warnings.push(Diagnostic::new(cause));
            } else if declared.nodes[index].rule.is_some() {
                return Err(unsupported(output, format!("`{name}` already has a transition")));
            } else {
                declared.nodes[index].rule = Some(rule.clone());
                declared.places[index] = transition;
            }
        }
    }
    let mut network = declared.into_network()?;
    network.warnings.extend(warnings);
    let mut levels = Vec::new();
    for (index, &species) in species.iter().enumerate() {
        levels.extend(optional_level(species, "initialLevel")?.map(|level| (index, vec![level])));
    }
    if !levels.is_empty() {
        network.store_initial(levels);
    }
    let parts =
        [("notes", "the notes"), ("annotation", "the annotations"), ("layout", "the layout")];
    network.stored_mut().unread = present(root, &parts);
    Ok(network)
}

/// Refuses an element of this package where it has no place, as it would be skipped.
fn check_contents(parent: Element<'_>) -> Result<(), Diagnostic> {
    let tag = parent.tag_name();
    let allowed: &[&str] = match tag.name() {
        "listOfQualitativeSpecies" => &["qualitativeSpecies"],
        "listOfTransitions" => &["transition"],
        "transition" => &["listOfInputs", "listOfOutputs", "listOfFunctionTerms"],
        "listOfInputs" => &["input"],
        "listOfOutputs" => &["output"],
        "listOfFunctionTerms" => &["defaultTerm", "functionTerm"],
        _ => return Ok(()),
    };
    for child in parent.children().filter(Element::is_element) {
        match child.tag_name().name() {
            name if allowed.contains(&name) => check_contents(child)?,
            "notes" | "annotation" => {}
            _ if child.tag_name().namespace() != tag.namespace() => {}
            name => return Err(fault(child, format!("`{name}` cannot stand in `{}`", tag.name()))),
        }
    }
    Ok(())
}

fn max_level(species: Element<'_>, highest: &HashMap<&str, Level>) -> Result<Level, Diagnostic> {
    let initial = optional_level(species, "initialLevel")?.unwrap_or(0);
    match optional_level(species, "maxLevel")? {
        Some(max) if initial > max => Err(fault(species, "`initialLevel` is above `maxLevel`")),
        Some(max) => Ok(max),
        None => Ok(highest.get(required(species, "id")?).map_or(1, |&top| top.max(1)).max(initial)),
    }
}

fn inputs(transition: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    listed(transition, "listOfInputs", "input")
}

fn outputs(transition: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    listed(transition, "listOfOutputs", "output")
}

fn terms<'a>(transition: Element<'a>, kind: &'static str) -> impl Iterator<Item = Element<'a>> {
    listed(transition, "listOfFunctionTerms", kind)
}

/// The highest level given to each species, which stands in for a missing `maxLevel`.
fn highest_results<'a>(transitions: &[Element<'a>]) -> Result<HashMap<&'a str, Level>, Diagnostic> {
    let mut highest = HashMap::new();
    for &transition in transitions {
        let mut top = 0;
        for term in terms(transition, "functionTerm").chain(terms(transition, "defaultTerm")) {
            top = top.max(required_level(term, "resultLevel")?);
        }
        for output in outputs(transition) {
            highest.insert(required(output, "qualitativeSpecies")?, top);
        }
    }
    Ok(highest)
}

/// The rule of a transition; `None` for an empty one, as some tools write for an input.
fn rule(
    transition: Element<'_>,
    declared: &Declared<'_>,
    size: &Terms,
) -> Result<Option<Rule>, Diagnostic> {
    let mut constants = HashMap::new();
    let ends = inputs(transition).map(|input| (input, "none", "thresholdLevel"));
    let ends = ends.chain(outputs(transition).map(|end| (end, "assignmentLevel", "outputLevel")));
    for (end, logical_effect, level) in ends {
        declared.named_by(end, "qualitativeSpecies")?;
        if let Some(effect) = optional(end, "transitionEffect").filter(|&e| e != logical_effect) {
            let refusal =
                unsupported(end, format!("the transition effect `{effect}` is not supported"));
            return Err(refusal.with_help("logical models are read, but not Petri nets"));
        }
        if let Some((id, level)) = optional(end, "id").zip(optional_level(end, level)?)
            && (declared.has(id) || constants.insert(id, level).is_some_and(|old| old != level))
        {
            return Err(fault(end, format!("the id `{id}` is used twice")));
        }
    }
    let scope = Scope { declared, constants, terms: size };
    let mut cases = Vec::new();
    for term in terms(transition, "functionTerm") {
        let mut content =
            children(term, "math").flat_map(|math| math.children()).filter(Element::is_element);
        let (Some(math), None) = (content.next(), content.next()) else {
            return Err(fault(term, "a function term needs exactly one condition"));
        };
        cases.push((required_level(term, "resultLevel")?, scope.condition(bare(math), 0)?));
    }
    match terms(transition, "defaultTerm").collect::<Vec<_>>()[..] {
        [default] => Ok(Some(Rule::new(cases, required_level(default, "resultLevel")?))),
        [] if cases.is_empty() && inputs(transition).next().is_none() => Ok(None),
        _ => Err(fault(transition, "a transition needs exactly one `defaultTerm`")),
    }
}
