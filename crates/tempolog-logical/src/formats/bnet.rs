//! BoolNet's format: a line `name, function` for each node.

use std::collections::HashMap;

use tempolog_text::{Diagnostic, Span, plain_char};

use super::infix;
use crate::{Condition, Error, Network, Node, Rule};

/// A node's name and function, with the offset of each in the file.
struct Line<'a> {
    name: &'a str,
    name_at: usize,
    function: &'a str,
    function_at: usize,
}

/// Reads a network. Names without a line are inputs, and come after the others.
pub(super) fn read(text: &str) -> Result<Network, Error> {
    let lines = lines(text)?;
    let mut indices = HashMap::new();
    for (index, line) in lines.iter().enumerate() {
        if indices.insert(line.name.to_owned(), index).is_some() {
            let span = Span::new(line.name_at, line.name_at + line.name.len());
            return Err(Diagnostic::new(format!("`{}` already has a rule", line.name))
                .at(span)
                .into());
        }
    }
    let (mut nodes, mut inputs) = (Vec::new(), Vec::new());
    for (index, line) in lines.iter().enumerate() {
        let condition = infix::parse(line.function, line.function_at, |word| {
            if let Some(&known) = indices.get(word) {
                return Ok(Condition::AtLeast(known, 1));
            }
            if let Some(value) = constant(word) {
                return Ok(Condition::Constant(value));
            }
            check_name(word)?;
            inputs.push(Node::new(word, 1, None));
            indices.insert(word.to_owned(), indices.len());
            Ok(Condition::AtLeast(indices.len() - 1, 1))
        })?;
        let keeps_its_level = condition == Condition::AtLeast(index, 1);
        nodes.push(Node::new(line.name, 1, (!keeps_its_level).then(|| Rule::boolean(condition))));
    }
    nodes.extend(inputs);
    Network::new(nodes)
}

fn constant(word: &str) -> Option<bool> {
    let is = |digit: &str, name: &str| word == digit || word.eq_ignore_ascii_case(name);
    (is("1", "true") || is("0", "false")).then(|| is("1", "true"))
}

fn check_name(name: &str) -> Result<(), Diagnostic> {
    let valid = name.chars().all(infix::is_name_char)
        && name.starts_with(|first: char| first.is_alphanumeric() || first == '_')
        && name.parse::<u64>().is_err()
        && constant(name).is_none();
    match name.split_once(':') {
        Some((_, level)) if level.parse::<u64>().is_ok() => {
            Err(Diagnostic::new(format!("`{name}` has a level, but a .bnet network is Boolean"))
                .with_help("a multi-valued network needs SBML-qual or GINML"))
        }
        _ if valid => Ok(()),
        _ => Err(Diagnostic::new(format!("`{name}` cannot be the name of a node"))),
    }
}

/// `text` without the spaces and quotes around it, and the offset of what is left.
fn trimmed(text: &str, offset: usize) -> (&str, usize) {
    let padding = |character| plain_char(character).is_whitespace() || plain_char(character) == '"';
    let rest = text.trim_start_matches(padding);
    (rest.trim_end_matches(padding), offset + text.len() - rest.len())
}

fn lines(text: &str) -> Result<Vec<Line<'_>>, Diagnostic> {
    let (mut lines, mut offset) = (Vec::new(), 0);
    for raw in text.split('\n') {
        let (content, start) = trimmed(raw.split('#').next().unwrap_or(raw), offset);
        offset += raw.len() + 1;
        let content = content.trim_end_matches([',', ';', ' ', '\t']);
        if content.is_empty() {
            continue;
        }
        let span = Span::new(start, start + content.len());
        let Some((name, function)) =
            content.split_once([',', ';']).or_else(|| content.split_once('\t'))
        else {
            return Err(Diagnostic::new("expected `name, function`").at(span));
        };
        let (function, function_at) = trimmed(function, start + name.len() + 1);
        let (name, name_at) = trimmed(name, start);
        if lines.is_empty() && is_header(name, function) {
            if function.contains(',') {
                return Err(Diagnostic::new("probabilistic networks are not supported").at(span));
            }
            continue;
        }
        check_name(name).map_err(|error| error.at(Span::new(name_at, name_at + name.len())))?;
        lines.push(Line { name, name_at, function, function_at });
    }
    Ok(lines)
}

fn is_header(name: &str, function: &str) -> bool {
    let second = function.split(',').next().unwrap_or(function).trim().to_lowercase();
    name.eq_ignore_ascii_case("targets") && (second == "factors" || second == "functions")
}
