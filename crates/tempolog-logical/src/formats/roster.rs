//! What the readers of AEON and BooleanNet share: lines, and nodes that come as they are named.

use std::collections::HashMap;

use tempolog_text::Diagnostic;

use super::expression::{Cursor, Grammar, Token, Value};
use super::limits::Terms;
use crate::{Condition, Node, Rule};

/// Each line that has content, without its `#` comment, and with its offset.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (&str, usize)> {
    let starts = text.split('\n').scan(0, |end, line| {
        let start = std::mem::replace(end, *end + line.len() + 1);
        Some((line.split('#').next().unwrap_or(line), start))
    });
    starts.filter(|(line, _)| !line.trim().is_empty())
}

/// Boolean nodes, in the order in which they are first named. One without a rule is an input.
#[derive(Default)]
pub(super) struct Roster<'a> {
    pub(super) nodes: Vec<Node>,
    indices: HashMap<&'a str, usize>,
    ruled: Vec<bool>,
}

impl<'a> Roster<'a> {
    pub(super) fn index(&mut self, name: &'a str) -> usize {
        *self.indices.entry(name).or_insert_with(|| {
            self.nodes.push(Node::new(name, 1, None));
            self.ruled.push(false);
            self.nodes.len() - 1
        })
    }

    pub(super) fn has_rule(&self, index: usize) -> bool {
        self.ruled[index]
    }

    /// Declares a node whose rule will follow.
    pub(super) fn declare(&mut self, name: Token<'a>) -> Result<usize, Diagnostic> {
        let index = self.index(name.text);
        match std::mem::replace(&mut self.ruled[index], true) {
            true => Err(name.fault(format!("`{}` already has a rule", name.text))),
            false => Ok(index),
        }
    }

    /// Reads the rest of a line as a rule. `special` has the first say on each word.
    pub(super) fn read_rule(
        &mut self,
        index: usize,
        (grammar, mut cursor): (&Grammar, Cursor<'a>),
        terms: &Terms,
        special: impl Fn(&str) -> Result<Option<bool>, Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let value = grammar.evaluate(&mut cursor, terms, &mut |word| {
            Ok(Value::of(match special(word)? {
                Some(value) => Condition::Constant(value),
                None => Condition::AtLeast(self.index(word), 1),
            }))
        })?;
        if !cursor.is_done() {
            return Err(cursor.peek().fault("expected an operator, or the end of the line"));
        }
        self.nodes[index].rule = rule_unless_kept(index, value.truth()?.0);
        Ok(())
    }
}

/// The rule of a Boolean node; `None` if it only keeps the node's level.
pub(super) fn rule_unless_kept(index: usize, condition: Condition) -> Option<Rule> {
    (condition != Condition::AtLeast(index, 1)).then(|| Rule::boolean(condition))
}
