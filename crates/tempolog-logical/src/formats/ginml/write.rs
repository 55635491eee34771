//! From a network to GINML.

use tempolog_text::{Diagnostic, escape_markup};

use crate::formats::infix;
use crate::formats::limits::check_written;
use crate::formats::outline::identifiers;
use crate::signs::{Edges, edges};
use crate::{Condition, Level, Network, Rule};

pub(in crate::formats) fn write(
    network: &Network,
    warnings: &mut Vec<String>,
) -> Result<String, Diagnostic> {
    graph(network, &identifiers(network, warnings), warnings)
}

pub(super) fn graph(
    network: &Network,
    ids: &[String],
    warnings: &mut Vec<String>,
) -> Result<String, Diagnostic> {
    let (mut nodes, mut arcs) = (String::new(), String::new());
    let columns = ids.len().isqrt().max(1);
    for (index, (node, id)) in network.nodes().iter().zip(ids).enumerate() {
        if !(1..=9).contains(&node.max()) {
            warnings
                .push(format!("GINsim takes a maximum from 1 to 9, which `{id}` does not have"));
        }
        let rule = node.standalone_rule(index);
        let input = if rule.is_none() { " input=\"true\"" } else { "" };
        let (name, max) = (escape_markup(node.title().unwrap_or(node.name())), node.max());
        nodes += &format!("    <node id=\"{id}\" name=\"{name}\" maxvalue=\"{max}\"{input}>\n");
        if let Some(rule) = rule {
            let edges = edges(&rule);
            nodes += &cases(&rule, max, &edges, ids)?;
            arcs += &edge_elements(&edges, id, ids);
        }
        // Without positions GINsim draws every node in one corner.
        let (x, y) = (20 + 120 * (index % columns), 20 + 80 * (index / columns));
        nodes +=
            &format!("      <nodevisualsetting x=\"{x}\" y=\"{y}\" style=\"\"/>\n    </node>\n");
        check_written(nodes.len() + arcs.len())?;
    }
    Ok(format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE gxl SYSTEM "http://ginsim.org/GINML_2_2.dtd">
<gxl xmlns:xlink="http://www.w3.org/1999/xlink">
  <graph class="regulatory" id="network" nodeorder="{}">
{nodes}{arcs}  </graph>
</gxl>
"#,
        ids.join(" ")
    ))
}

fn cases(rule: &Rule, max: Level, edges: &Edges, ids: &[String]) -> Result<String, Diagnostic> {
    // `X:2` holds only up to the next threshold, while `X` holds from the lowest one on.
    let at_least = |node: usize, level: Level| {
        let (id, thresholds) = (&ids[node], &edges[&node]);
        let from: Vec<_> = thresholds.range(level..).map(|(t, _)| format!("{id}:{t}")).collect();
        match from.len() {
            all if all == thresholds.len() => id.clone(),
            1 => from.concat(),
            _ => format!("({})", from.join(" | ")),
        }
    };
    let mut text = String::new();
    for level in 1..=max {
        let function = match (rule.target_is(|target| target == level), edges.keys().next()) {
            (Condition::Constant(false), _) => continue,
            (Condition::Constant(true), None) => {
                return Ok(format!("      <parameter val=\"{level}\"/>\n"));
            }
            // GINsim's functions have no constants.
            (Condition::Constant(true), Some(&any)) => format!("{0} | !{0}", ids[any]),
            (condition, _) => infix::print(&condition, &at_least)?,
        };
        let function = escape_markup(&function);
        text += &format!(
            "      <value val=\"{level}\">\n        <exp str=\"{function}\"/>\n      </value>\n"
        );
        check_written(text.len())?;
    }
    Ok(text)
}

fn edge_elements(edges: &Edges, to: &str, ids: &[String]) -> String {
    let mut text = String::new();
    for (&regulator, signs) in edges {
        let effects: Vec<_> =
            signs.iter().map(|(t, sign)| format!("{t}:{}", sign.name())).collect();
        let attributes = match signs.first_key_value() {
            Some((threshold, sign)) if signs.len() == 1 => {
                format!("minvalue=\"{threshold}\" sign=\"{}\"", sign.name())
            }
            _ => format!("effects=\"{}\"", effects.join(" ")),
        };
        let from = &ids[regulator];
        text +=
            &format!("    <edge id=\"{from}:{to}\" from=\"{from}\" to=\"{to}\" {attributes}/>\n");
    }
    text
}
