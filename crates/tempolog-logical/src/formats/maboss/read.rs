//! From the rates of a `.bnd` to rules: a node heads for the level to which it can move or keep.

use std::collections::{BTreeSet, HashMap};

use tempolog_text::{Diagnostic, Hint, did_you_mean};

use super::{Config, GRAMMAR, literal};
use crate::formats::expression::{Cursor, Number, Rows, Token, Value};
use crate::formats::limits::Terms;
use crate::formats::roster::rule_unless_kept;
use crate::list::some_of;
use crate::stochastic::{RunSettings, Speed};
use crate::{Condition, Network, Node};

/// How deep `@name` may stand for an expression with another `@name`.
const MAX_ALIASES: usize = 32;

const RATES: [&str; 2] = ["rate_up", "rate_down"];

/// A node as it is written: its name, and where each attribute's expression starts.
struct Block<'a> {
    name: Token<'a>,
    attributes: HashMap<&'a str, Cursor<'a>>,
}

pub(in crate::formats) fn looks_like(text: &str) -> bool {
    let text = GRAMMAR.skip_blanks(text);
    let name = text.get(..4).filter(|word| word.eq_ignore_ascii_case("node")).map(|_| &text[4..]);
    name.filter(|name| name.starts_with(char::is_whitespace)).is_some_and(|name| {
        let after = name.trim_start().trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
        GRAMMAR.skip_blanks(after).starts_with('{')
    })
}

pub(in crate::formats) fn read(text: &str, config: Option<&Config>) -> Result<Network, Diagnostic> {
    let terms = Terms::default();
    let tokens = GRAMMAR.tokens(text, 0, &terms)?;
    let (mut cursor, mut blocks, mut indices) = (Cursor(&tokens), Vec::new(), HashMap::new());
    while !cursor.is_done() {
        let block = block(&mut cursor)?;
        if indices.insert(block.name.text, blocks.len()).is_some() {
            return Err(block
                .name
                .fault(format!("there are two nodes named `{}`", block.name.text)));
        }
        blocks.push(block);
    }
    let mut scope = Scope { indices, config, terms, unset: BTreeSet::new(), zeros_read: 0 };
    let (mut nodes, mut settings) = (Vec::new(), RunSettings::default());
    for (index, block) in blocks.iter().enumerate() {
        let (up, rise) = scope.moves(block, index, 0)?;
        let (down, fall) = scope.moves(block, index, 1)?;
        let description = block.attributes.get("description").map_or("", |at| at.peek().text);
        let title = description.strip_prefix('"').and_then(|text| text.strip_suffix('"'));
        let node = Node::new(block.name.text, 1, rule_unless_kept(index, target(index, up, !down)));
        nodes.push(node.titled(title.unwrap_or_default()));
        settings.speeds.push([rise, fall]);
    }
    let mut network = Network::new(nodes)?;
    if !scope.unset.is_empty() {
        let names = some_of(scope.unset);
        let warning =
            Diagnostic::new(format!("variables without a value count as positive: {names}"));
        network
            .warnings
            .push(warning.with_hint(Hint::new("give the .cfg file with {}", ["config"])));
    }
    network.stored_mut().settings = Some(settings);
    Ok(network)
}

/// Where a node heads for 1, given where it can rise and where it cannot fall.
fn target(node: usize, rises: Condition, stays: Condition) -> Condition {
    if rises == stays {
        return rises;
    }
    let (on, rises, stays) =
        (Condition::AtLeast(node, 1), rises.given(node, 0), stays.given(node, 1));
    match (rises, stays) {
        (rises, stays) if rises == stays => rises,
        (rises, Condition::Constant(true)) => Condition::any([rises, on]),
        (rises, stays) => {
            Condition::any([Condition::all([!on.clone(), rises]), Condition::all([on, stays])])
        }
    }
}

fn block<'a>(cursor: &mut Cursor<'a>) -> Result<Block<'a>, Diagnostic> {
    cursor.expect("node")?;
    let mut block = Block { name: cursor.name(&GRAMMAR)?, attributes: HashMap::new() };
    cursor.expect("{")?;
    while !cursor.eat("}") {
        let name = cursor.name(&GRAMMAR)?;
        cursor.expect("=")?;
        if block.attributes.insert(name.text, *cursor).is_some() {
            return Err(name.fault(format!("this node has a `{}` already", name.text)));
        }
        while !matches!(cursor.peek().text, ";" | "}" | "=" | "") {
            cursor.take();
        }
        cursor.expect(";")?;
    }
    check_attributes(&block).map(|()| block)
}

/// Refuses an expression that nothing uses, which is a slip or belongs to an extension of MaBoSS.
fn check_attributes(block: &Block<'_>) -> Result<(), Diagnostic> {
    let words = block.attributes.values().flat_map(|at| at.0.iter().take_while(|t| t.text != ";"));
    let used: BTreeSet<_> = words.filter_map(|word| word.text.strip_prefix('@')).collect();
    let known = ["logic", "description", RATES[0], RATES[1]];
    let idle = block.attributes.iter().filter(|(name, at)| {
        !known.contains(name) && !used.contains(*name) && !at.peek().text.starts_with('"')
    });
    match idle.min_by_key(|(name, _)| **name) {
        None => Ok(()),
        Some((name, at)) => Err(at
            .peek()
            .fault(format!("nothing uses the attribute `{name}`"))
            .with_help(did_you_mean(name, known).unwrap_or_else(|| "remove it".to_owned()))),
    }
}

struct Scope<'a> {
    indices: HashMap<&'a str, usize>,
    config: Option<&'a Config>,
    terms: Terms,
    unset: BTreeSet<&'a str>,
    /// How often a variable has been 0, which may be why a move has no rate.
    zeros_read: usize,
}

impl<'a> Scope<'a> {
    /// Where the node at `index` has a positive rate of leaving `level`, and what that rate is.
    fn moves(
        &mut self,
        block: &Block<'a>,
        index: usize,
        level: u8,
    ) -> Result<(Condition, Speed), Diagnostic> {
        let (name, before) = (RATES[usize::from(level)], self.zeros_read);
        let rate = if block.attributes.contains_key(name) {
            self.attribute(block, name, 0)?
        } else if block.attributes.contains_key("logic") {
            let logic = self.attribute(block, "logic", 0)?.truth();
            let (logic, depth) = logic.map_err(|error| error.at(block.name.span))?;
            Value::Truth((if level == 0 { logic } else { !logic }, depth + 1))
        } else {
            Value::number(Some(0.0))
        };
        let mut rows: Rows = rate.rows().0;
        rows.retain(|row| row.0 != Some(0.0));
        let enabled = Condition::any(rows.iter().map(|row| row.1.clone()));
        let mut cases: Rows = rows.into_iter().map(|(n, at)| (n, at.given(index, level))).collect();
        cases.retain(|case| case.1 != Condition::Constant(false));
        let is_wrong = |rate: &f64| *rate < 0.0 || !rate.is_finite();
        if let Some(wrong) = cases.iter().filter_map(|case| case.0).find(is_wrong) {
            return Err(block.name.fault(format!("the `{name}` of this node can be {wrong}")));
        }
        let known = |(rate, states): (Number, _)| Some((rate?, states));
        let speed = match cases.into_iter().map(known).collect::<Option<Vec<_>>>() {
            None => Speed::Unset,
            Some(cases) if cases.is_empty() && self.zeros_read > before => Speed::Barred,
            Some(cases) => Speed::of(cases),
        };
        Ok((enabled, speed))
    }

    fn attribute(
        &mut self,
        block: &Block<'a>,
        name: &str,
        depth: usize,
    ) -> Result<Value, Diagnostic> {
        let missing = || Diagnostic::new(format!("this node has no `{name}`"));
        let mut cursor = *block.attributes.get(name).ok_or_else(missing)?;
        if depth > MAX_ALIASES {
            let cause =
                format!("`@{name}` stands for itself, or nests more than {MAX_ALIASES} deep");
            return Err(Diagnostic::new(cause));
        }
        let (terms, tokens) = (self.terms.clone(), cursor.0.len());
        let value =
            GRAMMAR.evaluate(&mut cursor, &terms, &mut |word| self.word(word, block, depth))?;
        // Each use of an attribute reads it again.
        terms.add((tokens - cursor.0.len()) / 8)?;
        cursor.expect(";").map(|()| value)
    }

    fn word(
        &mut self,
        word: &'a str,
        block: &Block<'a>,
        depth: usize,
    ) -> Result<Value, Diagnostic> {
        if let Some(name) = word.strip_prefix('@') {
            let value = self.attribute(block, name, depth + 1)?;
            return self.terms.add(1 + value.size() / 4).map(|()| value);
        }
        if word.starts_with('$') {
            let Some(config) = self.config else {
                self.unset.insert(word);
                return Ok(Value::number(None));
            };
            let value = config.variable(word)?;
            self.zeros_read += usize::from(value == 0.0);
            return Ok(Value::number(Some(value)));
        }
        if let Some(&index) = self.indices.get(word) {
            return Ok(Value::of(Condition::AtLeast(index, 1)));
        }
        literal(word).map(|value| Value::number(Some(value))).ok_or_else(|| {
            let mut names: Vec<_> = self.indices.keys().collect();
            names.sort();
            Diagnostic::new(format!("unknown node `{word}`"))
                .with_optional_help(did_you_mean(word, names))
        })
    }
}
