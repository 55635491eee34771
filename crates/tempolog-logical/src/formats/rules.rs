//! Our own plain text, for people to edit: a line `Rb 0..2 <- 2 if A & B; 1 if A; else 0` for each node.

use std::collections::HashSet;

use tempolog_syntax::ctl::Formula;
use tempolog_text::{Diagnostic, Span, plain_char};

use super::limits::{Terms, check_written};
use crate::list::{items, quoted, split_once, unquoted};
use crate::overlap::Separator;
use crate::stored::{Stored, pairs};
use crate::{Condition, Level, Network, Node, Rule};

const KEYWORDS: [&str; 3] = ["state", "perturbation", "priorities"];

/// `text` with spaces in place of its comments, so that offsets stay.
fn without_comments(text: &str) -> String {
    let blanked = |line: &str| {
        let content = split_once(line, "#").map_or(line, |split| split.0);
        content.to_owned() + &" ".repeat(line.len() - content.len())
    };
    text.split('\n').map(blanked).collect::<Vec<_>>().join("\n")
}

/// What stands before and after a node's arrow, which `<->` is not.
fn at_arrow(text: &str) -> Option<(&str, &str)> {
    split_once(text, "<-").filter(|split| !split.1.starts_with('>'))
}

/// The index of the keyword that starts a statement which is no node's, and what follows it.
fn at_keyword(text: &str) -> Option<(usize, &str)> {
    let (word, rest) = text.trim_start().split_once(char::is_whitespace)?;
    let kind = KEYWORDS.iter().position(|keyword| *keyword == word)?;
    (at_arrow(text).is_none() && split_once(rest, ":").is_some()).then_some((kind, rest))
}

/// The place of each statement. A line that starts none goes on with the one before it.
fn statements(text: &str) -> Vec<Span> {
    let mut spans = Vec::<Span>::new();
    for (line, span) in text.split('\n').scan(0, |end, line| {
        let start = std::mem::replace(end, *end + line.len() + 1);
        Some((line, items(line, "\n", start).next().map(|item| item.1)))
    }) {
        let starts = || at_arrow(line).is_some() || at_keyword(line).is_some();
        match (span, spans.last_mut()) {
            (Some(span), Some(last)) if !starts() => *last = last.to(span),
            _ => spans.extend(span),
        }
    }
    spans
}

pub(super) fn looks_like(text: &str) -> bool {
    let mut lines = text.lines().map(without_comments).filter(|line| !line.trim().is_empty());
    lines.next().is_some_and(|line| {
        at_keyword(&line).is_some() || at_arrow(&line).is_some_and(|split| head(split.0).is_some())
    })
}

/// The id, the title and the highest level in `id "title" 0..max`.
fn head(text: &str) -> Option<(&str, &str, Option<Level>)> {
    let mut words = items(text, " ", 0).flat_map(|word| items(word.0, "\t", 0)).map(|word| word.0);
    let id = words.next().filter(|id| quoted(id) == *id || unquoted(id) != *id)?;
    let mut words = words.peekable();
    let title = words.next_if(|word| unquoted(word) != *word).map_or("", unquoted);
    let max = words.next().map(|word| word.strip_prefix("0..")?.parse().ok());
    let is_sound = words.next().is_none() && max != Some(None) && !unquoted(id).is_empty();
    is_sound.then(|| (unquoted(id), title, max.flatten()))
}

/// A level, with its condition unless it is the default.
type Case<'a> = (Level, Option<(&'a str, usize)>);

/// The cases of a rule, which starts at `offset`. An input has none.
fn cases(rule: &str, offset: usize) -> Result<Vec<Case<'_>>, Diagnostic> {
    let mut cases = Vec::<Case<'_>>::new();
    if rule.trim() == "input" {
        return Ok(cases);
    }
    for (case, span) in items(rule, ";", offset) {
        let is_number = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
        let level = |word: &str| {
            let cause = format!("`{word}` is not a level from 0 to {}", Level::MAX);
            word.parse().map_err(|_| Diagnostic::new(cause).at(span))
        };
        let (first, rest) = case.split_once(char::is_whitespace).unwrap_or((case, ""));
        let rest = rest.trim_start();
        if cases.last().is_some_and(|last| last.1.is_none()) {
            return Err(Diagnostic::new("no case can follow the default level").at(span));
        }
        cases.push(match rest.strip_prefix("if").filter(|_| is_number(first)) {
            Some(condition) => (level(first)?, Some((condition, span.end() - condition.len()))),
            None if is_number(case) => (level(case)?, None),
            None if first == "else" && !rest.is_empty() && is_number(rest) => (level(rest)?, None),
            None => (1, Some((case, span.start()))),
        });
    }
    match cases.is_empty() {
        true => Err(Diagnostic::new("expected a rule, or `input`").at(Span::new(offset, offset))),
        false => Ok(cases),
    }
}

pub(super) fn read(text: &str) -> Result<Network, Diagnostic> {
    let (text, terms) = (without_comments(text), Terms::default());
    let (mut nodes, mut rules, mut lists) = (Vec::new(), Vec::new(), [const { Vec::new() }; 3]);
    let mut names = HashSet::new();
    for span in statements(&text) {
        let statement = &text[span.start()..span.end()];
        terms.add(1).map_err(|error| error.at(span))?;
        if let Some((kind, rest)) = at_keyword(statement) {
            let (name, list) = split_once(rest, ":").unwrap_or_default();
            if !names.insert((kind, unquoted(name))) {
                return Err(Diagnostic::new(format!("`{}` is stored twice", name.trim())).at(span));
            }
            let list = list.lines().map(str::trim).collect::<Vec<_>>().join(" ");
            lists[kind].push((unquoted(name).to_owned(), list));
            continue;
        }
        let malformed = || {
            let help =
                "write `CycE <- E2F & !Rb`, or `Rb \"a title\" 0..2 <- 2 if A; 1 if B; else 0`";
            Diagnostic::new("expected a node, `<-` and a rule").at(span).with_help(help)
        };
        let (before, rule) = at_arrow(statement).ok_or_else(malformed)?;
        let (id, title, max) = head(before).ok_or_else(malformed)?;
        let cases = cases(rule, span.end() - rule.len())?;
        let highest = cases.iter().map(|case| case.0).fold(1, Level::max);
        nodes.push(Node::new(id, max.unwrap_or(highest), None).titled(title));
        rules.push((cases, span));
    }
    let (bare, mut separator) = (Network::unchecked(nodes.clone()), Separator::default());
    for (node, (cases, span)) in nodes.iter_mut().zip(&rules).filter(|(_, rule)| !rule.0.is_empty())
    {
        let mut read = Vec::new();
        for (level, (text, offset)) in cases.iter().filter_map(|case| Some((case.0, case.1?))) {
            let condition = condition(text, offset, &bare)?;
            let cost = condition.thresholds().count() + read.len();
            terms.add(cost).map_err(|error| error.at(*span))?;
            read.push((level, condition));
        }
        separator.separate(node, &mut read, bare.nodes()).map_err(|error| error.at(*span))?;
        let default = cases.iter().find(|case| case.1.is_none()).map_or(0, |case| case.0);
        node.rule = Some(Rule::new(read, default));
    }
    let (mut network, _) =
        Network::checked(nodes).map_err(|(index, error)| match rules.get(index) {
            Some(rule) => error.at(rule.1),
            None => error,
        })?;
    let [states, perturbations, priorities] = lists;
    *network.stored_mut() = Stored { states, perturbations, priorities, ..Stored::default() };
    Ok(network)
}

fn condition(text: &str, offset: usize, network: &Network) -> Result<Condition, Diagnostic> {
    Formula::parse(text).and_then(|formula| network.condition(&formula)).map_err(|error| {
        let span = error.span().unwrap_or_else(|| Span::new(0, text.len()));
        error.at(Span::new(offset + span.start(), offset + span.end()))
    })
}

/// Whether a name reads back the same from between quotes.
fn is_quotable(name: &str) -> bool {
    !name.is_empty() && !name.contains(|c: char| plain_char(c) == '"' || c.is_control())
}

pub(super) fn write(network: &Network, warnings: &mut Vec<String>) -> Result<String, Diagnostic> {
    let mut text = String::new();
    for (index, node) in network.nodes().iter().enumerate() {
        if !is_quotable(node.name()) {
            let id = node.name().escape_debug();
            return Err(Diagnostic::new(format!("the id `{id}` cannot be written as plain rules")));
        }
        text += &quoted(node.name());
        match node.title() {
            Some(title) if is_quotable(title) => text += &format!(" \"{title}\""),
            Some(title) => warnings.push(format!("the name `{title}` is left out, for its quotes")),
            None => {}
        }
        if node.max() != 1 {
            text += &format!(" 0..{}", node.max());
        }
        let rule = node.standalone_rule(index).map(|rule| network.rule_text(&rule));
        text += &format!(" <- {}\n", rule.as_deref().unwrap_or("input"));
        check_written(text.len())?;
    }
    let Stored { states, perturbations, priorities, .. } = &*network.stored;
    for (keyword, lists) in KEYWORDS.into_iter().zip([states, perturbations, priorities]) {
        text += if lists.is_empty() { "" } else { "\n" };
        let mut names = HashSet::new();
        for (name, list) in pairs(lists) {
            let line = format!("{keyword} {}: {list}", quoted(name));
            let is_one_statement = at_keyword(&line).is_some() && split_once(&line, "#").is_none();
            if is_quotable(name) && is_one_statement && !list.contains('\n') && names.insert(name) {
                text += &(line + "\n");
            } else {
                warnings.push(format!("the {keyword} `{name}` is left out, for its spelling"));
            }
        }
    }
    // Formulas may nest less deeply than the rules of other formats.
    let unreadable = |error: Diagnostic| {
        let cause = format!("the network cannot be written as plain rules: {}", error.message());
        Diagnostic::new(cause).with_kind(error.kind())
    };
    read(&text).map_err(unreadable).map(|_| text)
}
