//! AEON's format: a line `a -> b` for each regulation, and `$b: a & !c` for each function.

use tempolog_text::{Diagnostic, ErrorKind};

use super::bnet::constant;
use super::expression::{Cursor, Grammar, Infix, Token};
use super::limits::Terms;
use super::roster::{Roster, lines};
use crate::Network;
use crate::list::some_of;

const GRAMMAR: Grammar = Grammar {
    name_signs: "{}",
    negations: &["!"],
    infixes: &[
        ("<=>", 1, Infix::Iff),
        ("=>", 2, Infix::Implies),
        ("|", 3, Infix::Or),
        ("&", 4, Infix::And),
        ("^", 5, Infix::Xor),
    ],
    arithmetic: false,
};

enum Line<'a> {
    /// With whether it must activate.
    Regulation([Token<'a>; 2], bool),
    Function(Token<'a>, Cursor<'a>),
}

fn line<'a>(tokens: &'a [Token<'a>]) -> Result<Line<'a>, Diagnostic> {
    let mut cursor = Cursor(tokens);
    if cursor.eat("$") {
        let name = cursor.name(&GRAMMAR)?;
        return cursor.expect(":").map(|()| Line::Function(name, cursor));
    }
    let (from, dash, head) = (cursor.name(&GRAMMAR)?, cursor.take(), cursor.take());
    if dash.text != "-" || !matches!(head.text, ">" | "|" | "?") {
        return Err(dash.fault("expected `->`, `-|` or `-?`"));
    }
    let (optional, to) = (cursor.eat("?"), cursor.name(&GRAMMAR)?);
    match cursor.is_done() {
        true => Ok(Line::Regulation([from, to], head.text == ">" && !optional)),
        false => Err(cursor.peek().fault("expected the end of the line")),
    }
}

pub(super) fn looks_like(text: &str) -> bool {
    let first = lines(text).next().map(|line| GRAMMAR.tokens(line.0, 0, &Terms::default()));
    first.and_then(Result::ok).is_some_and(|tokens| line(&tokens).is_ok())
}

/// Reads a network whose functions are all given. A variable that nothing regulates is an input.
pub(super) fn read(text: &str) -> Result<Network, Diagnostic> {
    let terms = Terms::default();
    let tokens = lines(text).map(|(line, start)| GRAMMAR.tokens(line, start, &terms));
    let tokens = tokens.collect::<Result<Vec<_>, _>>()?;
    let (mut roster, mut functions, mut regulations) = (Roster::default(), Vec::new(), Vec::new());
    for tokens in &tokens {
        match line(tokens)? {
            Line::Function(name, cursor) => functions.push((roster.declare(name)?, cursor)),
            Line::Regulation(ends, activates) => regulations.push((ends, activates)),
        }
    }
    for ([from, to], activates) in regulations {
        let (regulator, target) = (roster.index(from.text), roster.index(to.text));
        // The only function in which a variable alone activates itself keeps its level.
        if !(roster.has_rule(target) || (regulator == target && activates)) {
            let refusal = to.fault(format!("`{}` has a regulator, but no function", to.text));
            let help = "a partly specified network stands for many; write one of them out";
            return Err(refusal.with_kind(ErrorKind::Unsupported).with_help(help));
        }
    }
    let variables = roster.nodes.len();
    for (index, cursor) in functions {
        roster.read_rule(index, (&GRAMMAR, cursor), &terms, |word| Ok(constant(word)))?;
    }
    let mut network = Network::new(roster.nodes)?;
    let parameters = some_of(network.nodes()[variables..].iter().map(crate::Node::name));
    if !parameters.is_empty() {
        let warning = format!("names in no regulation are read as inputs: {parameters}");
        network.warnings.push(Diagnostic::new(warning));
    }
    if text.lines().any(|line| line.starts_with("#position:")) {
        network.stored_mut().unread.push("the layout");
    }
    Ok(network)
}
