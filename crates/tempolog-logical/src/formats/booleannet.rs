//! BooleanNet's format: lines such as `A = B = True` for the start, and `1: A* = B and not C`.

use std::collections::{BTreeMap, BTreeSet};

use tempolog_text::{Diagnostic, ErrorKind};

use super::bnet::{case_slips, constant};
use super::expression::{Cursor, Grammar, Infix, Token};
use super::limits::Terms;
use super::roster::{Roster, lines};
use crate::Network;

const GRAMMAR: Grammar = Grammar {
    name_signs: "+-",
    negations: &["not"],
    infixes: &[("or", 1, Infix::Or), ("and", 2, Infix::And)],
    arithmetic: false,
};

/// The rank and the node of a line that is a rule. The cursor is left at the function.
fn rule_head<'a>(cursor: &mut Cursor<'a>) -> Option<(u64, Token<'a>)> {
    let (mut rank, mut name) = (1, cursor.name(&GRAMMAR).ok()?);
    if cursor.eat(":") {
        (rank, name) = (name.text.parse().ok()?, cursor.name(&GRAMMAR).ok()?);
    }
    (cursor.eat("*") && cursor.eat("=")).then_some((rank, name))
}

pub(super) fn looks_like(text: &str) -> bool {
    lines(text).filter(|line| line.0.contains('*') && line.0.contains('=')).take(1).any(|line| {
        let tokens = GRAMMAR.tokens(line.0, 0, &Terms::default());
        tokens.is_ok_and(|tokens| rule_head(&mut Cursor(&tokens)).is_some())
    })
}

pub(super) fn read(text: &str) -> Result<Network, Diagnostic> {
    let terms = Terms::default();
    let tokens = lines(text).map(|(line, start)| GRAMMAR.tokens(line, start, &terms));
    let tokens = tokens.collect::<Result<Vec<_>, _>>()?;
    let (mut roster, mut ranks) = (Roster::default(), BTreeSet::new());
    let (mut rules, mut starts) = (Vec::new(), Vec::new());
    for tokens in &tokens {
        let mut cursor = Cursor(tokens);
        match rule_head(&mut cursor) {
            Some((rank, name)) => {
                ranks.insert(rank);
                rules.push((roster.declare(name)?, cursor));
            }
            None => starts.push(start(Cursor(tokens))?),
        }
    }
    // As in BooleanNet, a node's last start counts.
    let mut levels = BTreeMap::new();
    for (names, level) in starts {
        levels.extend(names.into_iter().map(|name| (roster.index(name), level)));
    }
    let declared = roster.nodes.len();
    for (index, cursor) in rules {
        roster.read_rule(index, (&GRAMMAR, cursor), &terms, |word| match is_random(word) {
            true => Err(Diagnostic::new("a rule that is `Random` is not supported")
                .with_kind(ErrorKind::Unsupported)),
            false => Ok(constant(word)),
        })?;
    }
    let mut network = Network::new(roster.nodes)?;
    network.warnings = case_slips(&network.nodes[..declared], &network.nodes[declared..]);
    if ranks.len() > 1 {
        let warning = Diagnostic::new("the ranks of the rules are not used");
        network
            .warnings
            .push(warning.with_help("BooleanNet needs them in its modes `rank` and `time`"));
    }
    if !levels.is_empty() {
        let fixed = levels.into_iter().filter_map(|(node, on)| Some((node, vec![on?.into()])));
        network.store_initial(fixed.collect());
    }
    Ok(network)
}

fn is_random(word: &str) -> bool {
    word.eq_ignore_ascii_case("random")
}

/// The nodes of a line `A = B = True`, and their level unless it is `Random`.
fn start(mut cursor: Cursor<'_>) -> Result<(Vec<&str>, Option<bool>), Diagnostic> {
    let mut names = vec![cursor.name(&GRAMMAR)?.text];
    cursor.expect("=")?;
    loop {
        let word = cursor.take();
        if GRAMMAR.is_word(word.text) && cursor.eat("=") {
            names.push(word.text);
        } else if cursor.is_done() && (is_random(word.text) || constant(word.text).is_some()) {
            return Ok((names, constant(word.text)));
        } else {
            let fault = word.fault("expected `True`, `False` or `Random` alone");
            return Err(
                fault.with_help("a rule is `A* = B and not C`; concentrations are not read")
            );
        }
    }
}
