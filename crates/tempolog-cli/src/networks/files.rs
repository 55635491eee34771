//! What `info` and `convert` do with a logical network.

use std::path::Path;

use serde_json::json;
use tempolog::logical::{Format, Node};
use tempolog::{Error, Source};

use super::read;
use crate::console::Console;
use crate::outcome::{Outcome, Status};
use crate::table::write_aligned;

pub(crate) fn info(source: &Source, format: Format, json: bool, console: &Console) -> Outcome {
    let model = read(source, &[], console)?;
    let network = model.rules()?;
    let nodes = network.nodes();
    let regulators = |node: &Node| -> Option<Vec<&str>> {
        Some(node.rule()?.regulators().into_iter().map(|other| nodes[other].name()).collect())
    };
    let inputs = nodes.iter().filter(|node| node.rule().is_none()).count();
    let edges: usize = nodes.iter().filter_map(regulators).map(|names| names.len()).sum();
    let (states, stored) = (model.state_count().to_string(), network.stored_perturbations());
    if json {
        let entry = |node: &Node| json!({ "name": node.name(), "max": node.max(), "regulators": regulators(node) });
        console.json(&json!({
            "source": source.name(),
            "format": format.to_string(),
            "nodes": nodes.len(),
            "inputs": inputs,
            "edges": edges,
            "states": states,
            "list": nodes.iter().map(entry).collect::<Vec<_>>(),
            "perturbations": stored.map(|(name, list)| json!({ "name": name, "list": list })).collect::<Vec<_>>(),
        }))?;
        return Ok(Status::Answered);
    }
    let (name, count) = (source.name(), nodes.len());
    console.print(format!("{name}: a logical network in {format}"))?;
    console
        .print(format!("nodes: {count}, inputs: {inputs}, edges: {edges}, states: {states}\n"))?;
    let mut rows = vec![["node", "levels", "regulators"].map(str::to_owned).to_vec()];
    for node in nodes {
        let read = regulators(node).map_or("(input)".to_owned(), |names| names.join(" "));
        rows.push(vec![node.name().to_owned(), format!("0..{}", node.max()), read]);
    }
    console.stream(|out| write_aligned(out, &rows))?;
    let stored: Vec<_> =
        stored.map(|(name, list)| vec![name.to_owned(), list.to_owned()]).collect();
    if !stored.is_empty() {
        console.print("\nstored perturbations:")?;
        console.stream(|out| write_aligned(out, &stored))?;
    }
    Ok(Status::Answered)
}

pub(crate) fn convert(
    source: &Source,
    output: &Path,
    perturb: &[String],
    console: &Console,
) -> Outcome {
    let format = Format::from_extension(output).ok_or_else(|| {
        Error::input(format!("a logical network cannot be written as {}", output.display()))
            .with_help("end the name with .bnet, .sbml, .xml, .ginml or .zginml")
    })?;
    let written = read(source, perturb, console)?.rules()?.write(format)?;
    console.save(output, &written.bytes)?;
    written.warnings.iter().for_each(|warning| console.warn(warning));
    Ok(Status::Answered)
}
