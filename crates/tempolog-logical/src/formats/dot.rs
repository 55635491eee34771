//! The regulatory graph in Graphviz's language.

use tempolog_text::Diagnostic;

use super::limits::check_written;
use crate::{Network, Sign};

/// A string in which no character has a meaning to Graphviz.
fn string(text: &str) -> String {
    let plain = text.replace(char::is_control, " ").replace('&', "&amp;");
    format!("\"{}\"", plain.replace('\\', "&#92;&#92;").replace('"', "&quot;"))
}

pub(super) fn write(network: &Network) -> Result<String, Diagnostic> {
    let mut text = String::from("digraph network {\n  node [shape=box, fontname=Helvetica];\n");
    let ids: Vec<_> = network.nodes().iter().map(|node| string(node.name())).collect();
    for (node, id) in network.nodes().iter().zip(&ids) {
        let fill = if node.rule().is_none() { ", style=filled, fillcolor=\"#cce3f0\"" } else { "" };
        text += &format!("  {id} [label={}{fill}];\n", string(node.label()));
    }
    for (target, regulators) in ids.iter().zip(network.regulations()) {
        for (regulator, sign) in regulators {
            let (head, colour) = match sign {
                Sign::Positive => ("normal", "#009e73"),
                Sign::Negative => ("tee", "#d55e00"),
                Sign::Dual => ("dot", "#0072b2"),
                Sign::Unknown => ("normal", "#777777"),
            };
            let (from, sign) = (&ids[regulator], sign.name());
            text += &format!(
                "  {from} -> {target} [sign={sign}, arrowhead={head}, color=\"{colour}\"];\n"
            );
            check_written(text.len())?;
        }
    }
    Ok(text + "}\n")
}
