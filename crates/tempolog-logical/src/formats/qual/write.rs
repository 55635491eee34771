//! From a network to SBML-qual.

use std::collections::{HashMap, HashSet};

use tempolog_text::{Diagnostic, escape_markup};

use super::NAMESPACE;
use crate::formats::limits::check_written;
use crate::formats::outline::{fresh, identifiers};
use crate::signs::{Sign, edges};
use crate::{Condition, Network, Rule};

pub(in crate::formats) fn write(
    network: &Network,
    warnings: &mut Vec<String>,
) -> Result<String, Diagnostic> {
    let ids = identifiers(network, warnings);
    let mut taken: HashSet<String> = ids.iter().cloned().collect();
    let (model, cell) = (fresh("network", &mut taken), fresh("cell", &mut taken));
    let (mut species, mut transitions) = (String::new(), String::new());
    let initial: HashMap<_, _> = network.initial_levels().into_iter().collect();
    let writer = Writer { network, ids: &ids };
    for (index, (node, id)) in network.nodes().iter().zip(&ids).enumerate() {
        let rule = node.standalone_rule(index);
        let initial = initial.get(&index).map(|level| format!(" qual:initialLevel=\"{level}\""));
        species += &format!(
            "      <qual:qualitativeSpecies qual:id=\"{id}\" qual:name=\"{}\" \
             qual:compartment=\"{cell}\" qual:maxLevel=\"{}\" qual:constant=\"{}\"{}/>\n",
            escape_markup(node.title().unwrap_or(node.name())),
            node.max(),
            rule.is_none(),
            initial.unwrap_or_default(),
        );
        if let Some(rule) = rule {
            transitions +=
                &writer.transition(&fresh(&format!("tr_{id}"), &mut taken), id, &rule)?;
        }
        check_written(species.len() + transitions.len())?;
    }
    Ok(format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1"
      xmlns:qual="{NAMESPACE}" qual:required="true">
  <model id="{model}">
    <listOfCompartments>
      <compartment id="{cell}" constant="true"/>
    </listOfCompartments>
{}{}  </model>
</sbml>
"#,
        list("    ", "QualitativeSpecies", &species),
        list("    ", "Transitions", &transitions),
    ))
}

/// SBML forbids an empty list.
fn list(indent: &str, kind: &str, items: &str) -> String {
    match items {
        "" => String::new(),
        _ => format!("{indent}<qual:listOf{kind}>\n{items}{indent}</qual:listOf{kind}>\n"),
    }
}

struct Writer<'a> {
    network: &'a Network,
    ids: &'a [String],
}

impl Writer<'_> {
    fn transition(&self, id: &str, output: &str, rule: &Rule) -> Result<String, Diagnostic> {
        let mut inputs = String::new();
        for (regulator, signs) in edges(rule) {
            inputs += &format!(
                "          <qual:input qual:qualitativeSpecies=\"{}\" \
                 qual:transitionEffect=\"none\" qual:sign=\"{}\"/>\n",
                self.ids[regulator],
                signs.into_values().reduce(Sign::merged).unwrap_or(Sign::Unknown).name(),
            );
        }
        let output = format!(
            "          <qual:output qual:qualitativeSpecies=\"{output}\" \
             qual:transitionEffect=\"assignmentLevel\"/>\n"
        );
        let default = rule.default_level();
        let mut terms = format!("          <qual:defaultTerm qual:resultLevel=\"{default}\"/>\n");
        for (level, condition) in rule.cases() {
            terms += &format!("          <qual:functionTerm qual:resultLevel=\"{level}\">\n");
            terms += "            <math xmlns=\"http://www.w3.org/1998/Math/MathML\">";
            self.math(condition, &mut terms)?;
            terms += "</math>\n          </qual:functionTerm>\n";
        }
        let lists = [("Inputs", inputs), ("Outputs", output), ("FunctionTerms", terms)];
        let lists = lists.map(|(kind, items)| list("        ", kind, &items)).concat();
        Ok(format!("      <qual:transition qual:id=\"{id}\">\n{lists}      </qual:transition>\n"))
    }

    fn math(&self, condition: &Condition, out: &mut String) -> Result<(), Diagnostic> {
        let (operator, parts) = match condition {
            Condition::Constant(value) => return put(out, &format!("<{value}/>")),
            &Condition::AtLeast(node, level) => {
                // Boolean tools read `eq` alone.
                let top = level == self.network.nodes()[node].max();
                let (relation, id) = (if top { "eq" } else { "geq" }, &self.ids[node]);
                return put(
                    out,
                    &format!(
                        "<apply><{relation}/><ci>{id}</ci><cn type=\"integer\">{level}</cn></apply>"
                    ),
                );
            }
            Condition::Not(inner) => ("not", std::slice::from_ref(&**inner)),
            Condition::And(parts) => ("and", &parts[..]),
            Condition::Or(parts) => ("or", &parts[..]),
            Condition::Xor(parts) => ("xor", &parts[..]),
        };
        *out += &format!("<apply><{operator}/>");
        parts.iter().try_for_each(|part| self.math(part, out))?;
        put(out, "</apply>")
    }
}

fn put(out: &mut String, text: &str) -> Result<(), Diagnostic> {
    *out += text;
    check_written(out.len())
}
