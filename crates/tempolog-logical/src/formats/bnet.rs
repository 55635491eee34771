//! BoolNet's format: a line `name, function` for each node.

use std::collections::HashMap;

use tempolog_text::{Diagnostic, ErrorKind, Span, plain_char};

use super::infix;
use super::limits::{Terms, check_written};
use super::outline::identifiers;
use super::roster::rule_unless_kept;
use super::split::{note_splits, split_by_thresholds};
use crate::{Condition, Network, Node};

/// How many lines of title may stand above the header.
const MAX_TITLE: usize = 20;

/// The last is the full-width comma, which [`looks_like`] meets before the text is made plain.
const SEPARATORS: [char; 4] = [',', ';', '\t', '\u{FF0C}'];

/// A node's name and function, with the offset of each in the file.
struct Line<'a> {
    name: &'a str,
    name_at: usize,
    function: &'a str,
    function_at: usize,
}

/// Reads a network. Names without a line are inputs, and come after the others.
pub(super) fn read(text: &str) -> Result<Network, Diagnostic> {
    let (terms, mut warnings) = (Terms::default(), Vec::new());
    let lines = lines(text, &terms, &mut warnings)?;
    let mut indices = HashMap::with_capacity(lines.len());
    for (index, line) in lines.iter().enumerate() {
        if indices.insert(line.name, index).is_some() {
            let span = Span::new(line.name_at, line.name_at + line.name.len());
            return Err(Diagnostic::new(format!("`{}` already has a rule", line.name)).at(span));
        }
    }
    let (mut nodes, mut inputs) = (Vec::with_capacity(lines.len()), Vec::new());
    for (index, line) in lines.into_iter().enumerate() {
        let condition = infix::parse(line.function, line.function_at, &terms, |word| {
            if let Some(&known) = indices.get(word) {
                return Ok(Condition::AtLeast(known, 1));
            }
            if let Some(value) = constant(word) {
                return Ok(Condition::Constant(value));
            }
            check_name(word)?;
            inputs.push(Node::new(word, 1, None));
            indices.insert(word, indices.len());
            Ok(Condition::AtLeast(indices.len() - 1, 1))
        })?;
        nodes.push(Node::new(line.name, 1, rule_unless_kept(index, condition)));
    }
    drop(indices);
    if !inputs.is_empty() {
        warnings.extend(case_slips(&nodes, &inputs));
    }
    nodes.extend(inputs);
    let mut network = Network::new(nodes)?;
    network.warnings = warnings;
    Ok(network)
}

/// A misspelt name becomes an input, so one that differs from a node by case alone is suspect.
pub(super) fn case_slips(nodes: &[Node], inputs: &[Node]) -> Vec<Diagnostic> {
    let by_lower_case: HashMap<_, _> = nodes.iter().map(|n| (n.name().to_lowercase(), n)).collect();
    let slip = |input: &Node| {
        let meant = by_lower_case.get(&input.name().to_lowercase())?.name();
        let warning = Diagnostic::new(format!("`{}` has no rule, so it is an input", input.name()));
        Some(warning.with_help(format!("did you mean `{meant}`?")))
    };
    inputs.iter().filter_map(slip).collect()
}

pub(super) fn constant(word: &str) -> Option<bool> {
    let is = |digit: &str, name: &str| word == digit || word.eq_ignore_ascii_case(name);
    (is("1", "true") || is("0", "false")).then(|| is("1", "true"))
}

fn check_name(name: &str) -> Result<(), Diagnostic> {
    let valid = name.chars().all(infix::is_name_char)
        && name.starts_with(|first: char| first.is_alphanumeric() || first == '_')
        && !name.chars().all(|c| c.is_ascii_digit() || c == '.')
        && constant(name).is_none();
    match name.split_once(':') {
        Some((_, level)) if level.parse::<u64>().is_ok() => {
            Err(Diagnostic::new(format!("`{name}` has a level, but a .bnet network is Boolean"))
                .with_help("a multi-valued network needs .rules, SBML-qual or GINML"))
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

/// Each line that has content, without its comment, padding and empty cells, and with its offset.
fn contents(text: &str) -> impl Iterator<Item = (&str, usize)> {
    let mut end = 0;
    let content = move |line| {
        let (line, start): (&str, _) = (line, end);
        end += line.len() + 1;
        let blank = |c: char| c.is_whitespace() || c == '"' || SEPARATORS.contains(&c);
        let line = line.split('#').next().unwrap_or(line).trim_end_matches(blank);
        let content = line.trim_start_matches(blank);
        (content, start + line.len() - content.len())
    };
    text.split('\n').map(content).filter(|(content, _)| !content.is_empty())
}

fn cells(content: &str, start: usize) -> Option<Line<'_>> {
    let (name, function) = content.split_once(SEPARATORS)?;
    // A tab may stand before the comma, and an empty column between the two cells.
    let function = function.trim_start_matches(|c| c == ' ' || SEPARATORS.contains(&c));
    let (function, function_at) = trimmed(function, start + content.len() - function.len());
    let (name, name_at) = trimmed(name, start);
    Some(Line { name, name_at, function, function_at })
}

fn is_header(line: &Line<'_>) -> bool {
    let second = || trimmed(line.function.split(SEPARATORS).next().unwrap_or_default(), 0).0;
    line.name.eq_ignore_ascii_case("targets")
        && ["factors", "functions"].iter().any(|word| second().eq_ignore_ascii_case(word))
}

/// How many lines with content stand above the header, if there is one.
pub(super) fn header(text: &str) -> Option<usize> {
    let is_it = |(content, start)| cells(content, start).is_some_and(|line| is_header(&line));
    contents(text).take(MAX_TITLE + 1).position(is_it)
}

fn lines<'a>(
    text: &'a str,
    terms: &Terms,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Line<'a>>, Diagnostic> {
    let (header, mut lines) = (header(text), Vec::new());
    for (number, (content, start)) in contents(text).enumerate() {
        let span = Span::new(start, start + content.len());
        match rule_line(content, span) {
            _ if header == Some(number) => {}
            Err(_) if header > Some(number) => {
                warnings.push(Diagnostic::new("this line is skipped, as a title").at(span));
            }
            line => {
                terms.add(1).map_err(|error| error.at(span))?;
                lines.push(line?);
            }
        }
    }
    let titles = ["factor", "function", "rule", "formula", "expression"];
    if let Some(first) = lines.first().filter(|_| header.is_none())
        && titles.contains(&first.function.to_lowercase().trim_end_matches('s'))
    {
        let span = Span::new(first.name_at, first.function_at + first.function.len());
        let warning = Diagnostic::new("this line is read as a rule").at(span);
        warnings.push(warning.with_help("a header is `targets, factors`"));
    }
    Ok(lines)
}

fn rule_line(content: &str, span: Span) -> Result<Line<'_>, Diagnostic> {
    let malformed = || Diagnostic::new("expected `name, function`").at(span);
    let mut line = cells(content, span.start()).ok_or_else(malformed)?;
    let name = Span::new(line.name_at, line.name_at + line.name.len());
    check_name(line.name).map_err(|error| error.at(name))?;
    if let Some((function, cell)) = line.function.rsplit_once(SEPARATORS)
        && let Ok(probability) = trimmed(cell, 0).0.parse::<f64>()
        && !function.trim_end().ends_with(['&', '|', '!', '('])
    {
        if probability != 1.0 {
            let refusal = Diagnostic::new("probabilistic networks are not supported");
            let refusal = refusal.with_help("a rule's probability must be 1");
            return Err(refusal.with_kind(ErrorKind::Unsupported).at(span));
        }
        line.function = trimmed(function, 0).0;
    }
    Ok(line)
}

/// Whether there is a header, or the first line has a name and then a separator, as no statement of
/// a reaction model does.
pub(super) fn looks_like(text: &str) -> bool {
    let first = contents(text).next().and_then(|(content, start)| cells(content, start));
    let is_rule = |line: Line<'_>| {
        check_name(line.name).is_ok() && !line.function.contains(['=', '[', '{', '%'])
    };
    first.is_some_and(is_rule) || header(text).is_some()
}

pub(super) fn write(network: &Network, warnings: &mut Vec<String>) -> Result<String, Diagnostic> {
    note_splits(network, warnings);
    let network = split_by_thresholds(network)?;
    let ids = identifiers(&network, warnings);
    let mut text = String::from("targets, factors\n");
    for (node, id) in network.nodes().iter().zip(&ids) {
        let function = match node.rule() {
            Some(rule) => infix::print(&rule.at_least(1), &|node, _| ids[node].clone())?,
            None => id.clone(),
        };
        text.extend(node.title().map(|title| format!("# {id}: {title}\n")));
        text += &format!("{id}, {function}\n");
        check_written(text.len())?;
    }
    Ok(text)
}
