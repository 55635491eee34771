//! Boolean functions as `.bnet` and GINML write them: `a & !(b | c)`, and BoolNet's `maj(a, b, c)`.
//!
//! Tools export a long chain with a pair of parentheses for each term, so the reader keeps its own
//! stack and limits only the depth of the flattened result.

use tempolog_text::{Diagnostic, ErrorKind, Span, plain_char};

use super::limits::{Terms, check_depth, check_written};
use super::quantity::Quantity;
use crate::{Condition, Level};

/// A condition, with a bound on its depth.
pub(super) type Operand = (Condition, usize);

/// One of BoolNet's operators. The last argument of a sum is the number to compare it with.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Operator {
    All,
    Any,
    Majority,
    SumAbove,
    SumBelow,
    SumEqual,
}

struct Call {
    operator: Operator,
    arguments: Vec<Operand>,
    bound: Option<i64>,
}

impl Call {
    fn new(name: &str) -> Result<Box<Self>, Diagnostic> {
        let operator = match name.to_ascii_lowercase().as_str() {
            "all" => Operator::All,
            "any" => Operator::Any,
            "maj" => Operator::Majority,
            "sumgt" => Operator::SumAbove,
            "sumis" => Operator::SumEqual,
            "sumlt" => Operator::SumBelow,
            _ => {
                let refusal = Diagnostic::new(format!("the operator `{name}` is not supported"));
                let help =
                    "rules use `!`, `&`, `|`, `all`, `any`, `maj`, `sumis`, `sumgt` and `sumlt`";
                return Err(refusal.with_kind(ErrorKind::Unsupported).with_help(help));
            }
        };
        Ok(Box::new(Self { operator, arguments: Vec::new(), bound: None }))
    }

    fn apply(self, terms: &Terms) -> Result<Operand, Diagnostic> {
        let Self { operator, arguments, bound } = self;
        let (side, bound) = match (operator, bound) {
            (Operator::All | Operator::Any, _) => {
                return Ok(join(arguments, operator == Operator::All));
            }
            (Operator::Majority, _) => (1, arguments.len() as i64 / 2),
            (Operator::SumAbove, Some(bound)) => (1, bound),
            (Operator::SumEqual, Some(bound)) => (0, bound),
            (Operator::SumBelow, Some(bound)) => (-1, bound),
            _ => return Err(Diagnostic::new("the last argument must be a whole number")),
        };
        let deepest = arguments.iter().map(|argument| argument.1).max().unwrap_or(0);
        let depth = deepest + 2 * (arguments.len().ilog2() as usize + 2);
        let parts = arguments.into_iter().map(|argument| Quantity::indicator(argument.0));
        let sum = Quantity::fold(parts.collect(), 0, i64::checked_add, terms)?;
        Ok((sum.is(|sum| sum.cmp(&bound) as i8 == side), depth))
    }
}

/// What has been read inside one pair of parentheses.
#[derive(Default)]
struct Group {
    call: Option<Box<Call>>,
    alternatives: Vec<Operand>,
    factors: Vec<Operand>,
    negated: bool,
    opened_at: Span,
}

impl Group {
    fn push(&mut self, (condition, depth): Operand) {
        let negated = std::mem::take(&mut self.negated);
        self.factors.push(if negated { (!condition, depth + 1) } else { (condition, depth) });
    }

    fn end_alternative(&mut self) {
        self.alternatives.push(join(std::mem::take(&mut self.factors), true));
    }

    fn end_expression(&mut self) -> Operand {
        self.end_alternative();
        join(std::mem::take(&mut self.alternatives), false)
    }

    /// Ends an argument, and takes the number that ends a sum if `rest` starts with it.
    fn end_argument<'a>(&mut self, rest: &'a str) -> Option<&'a str> {
        let argument = self.end_expression();
        let call = self.call.as_mut()?;
        call.arguments.push(argument);
        let sum =
            matches!(call.operator, Operator::SumAbove | Operator::SumBelow | Operator::SumEqual);
        let end = rest.find([',', ')']).filter(|&end| sum && rest[end..].starts_with(')'))?;
        call.bound = rest[..end].trim().parse().ok();
        call.bound.map(|_| &rest[end..])
    }

    fn close(mut self, terms: &Terms) -> Result<Operand, Diagnostic> {
        let operand = match self.call.take() {
            None => Ok(self.end_expression()),
            Some(mut call) => {
                if call.bound.is_none() {
                    call.arguments.push(self.end_expression());
                }
                call.apply(terms)
            }
        };
        let checked = operand.and_then(|operand| check_depth(operand.1).map(|()| operand));
        checked.map_err(|error| error.at(self.opened_at))
    }
}

pub(super) fn join(operands: Vec<Operand>, conjunction: bool) -> Operand {
    let depth_inside = |(condition, depth): &Operand| match (condition, conjunction) {
        (Condition::And(_), true) | (Condition::Or(_), false) => *depth,
        _ => depth + usize::from(operands.len() > 1),
    };
    let depth = operands.iter().map(depth_inside).max().unwrap_or(0);
    let parts = operands.into_iter().map(|operand| operand.0);
    (if conjunction { Condition::all(parts) } else { Condition::any(parts) }, depth)
}

pub(super) fn is_name_char(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '.' | ':' | '-' | '#')
}

/// Parses `text`, which starts at byte `offset` of its file. `name` gives the meaning of a word.
pub(super) fn parse<'a>(
    text: &'a str,
    offset: usize,
    terms: &Terms,
    mut name: impl FnMut(&'a str) -> Result<Condition, Diagnostic>,
) -> Result<Condition, Diagnostic> {
    let whole = Span::new(offset, offset + text.len());
    let (mut group, mut outer) = (Group { opened_at: whole, ..Group::default() }, Vec::new());
    let (mut rest, mut wants_operand, mut call) = (text, true, None);
    while let Some(first) = rest.chars().next() {
        let is_word = is_name_char(first);
        let length = match first {
            '&' | '|' if rest[1..].starts_with(first) => 2,
            _ if is_word => rest.find(|c| !is_name_char(c)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let (token, start) = (&rest[..length], whole.end() - rest.len());
        let placed = |error: Diagnostic| error.at(Span::new(start, start + length));
        rest = &rest[length..];
        terms.add(usize::from(first == '(' || is_word)).map_err(placed)?;
        match (plain_char(first), wants_operand) {
            (blank, _) if blank.is_whitespace() => continue,
            ('!' | '¬', true) => group.negated ^= true,
            ('(', true) => {
                let opened_at = Span::new(start, start + length);
                let inner = Group { call: call.take(), opened_at, ..Group::default() };
                outer.push(std::mem::replace(&mut group, inner));
            }
            (_, true) if is_word && rest.trim_ascii_start().starts_with('(') => {
                call = Some(Call::new(token).map_err(placed)?);
            }
            (_, true) if is_word => {
                group.push((name(token).map_err(placed)?, 0));
                wants_operand = false;
            }
            (')', false) => {
                let unopened = || placed(Diagnostic::new("this `)` closes nothing"));
                let inner = std::mem::replace(&mut group, outer.pop().ok_or_else(unopened)?);
                group.push(inner.close(terms)?);
            }
            (',', false) if group.call.is_some() => match group.end_argument(rest) {
                Some(after_bound) => rest = after_bound,
                None => wants_operand = true,
            },
            ('&' | '∧', false) => wants_operand = true,
            ('|' | '∨', false) => {
                group.end_alternative();
                wants_operand = true;
            }
            ('[', false) => {
                let refusal = Diagnostic::new("time delays are not supported");
                return Err(placed(refusal.with_kind(ErrorKind::Unsupported)));
            }
            (_, true) => return Err(placed(Diagnostic::new("expected a name, `!` or `(`"))),
            (_, false) => return Err(placed(Diagnostic::new("expected `&`, `|` or `)`"))),
        }
    }
    if wants_operand {
        let end = Span::new(whole.end(), whole.end());
        return Err(Diagnostic::new("expected a name, but the rule ends").at(end));
    }
    if !outer.is_empty() {
        return Err(Diagnostic::new("this `(` is never closed").at(group.opened_at));
    }
    Ok(group.close(terms)?.0)
}

/// Prints a condition, with `at_least` spelling each threshold.
pub(super) fn print(
    condition: &Condition,
    at_least: &dyn Fn(usize, Level) -> String,
) -> Result<String, Diagnostic> {
    let mut printer = Printer { text: String::new(), at_least };
    printer.condition(condition)?;
    Ok(printer.text)
}

struct Printer<'a> {
    text: String,
    at_least: &'a dyn Fn(usize, Level) -> String,
}

impl Printer<'_> {
    fn put(&mut self, text: &str) -> Result<(), Diagnostic> {
        self.text += text;
        check_written(self.text.len())
    }

    fn condition(&mut self, condition: &Condition) -> Result<(), Diagnostic> {
        let (before, between, parts) = match condition {
            Condition::Constant(value) => return self.put(if *value { "1" } else { "0" }),
            Condition::AtLeast(node, level) => return self.put(&(self.at_least)(*node, *level)),
            Condition::Xor(parts) => return self.exclusive(parts),
            Condition::Not(inner) => ("!", "", std::slice::from_ref(&**inner)),
            Condition::And(parts) => ("", " & ", &parts[..]),
            Condition::Or(parts) => ("", " | ", &parts[..]),
        };
        for (index, part) in parts.iter().enumerate() {
            let chain = matches!(part, Condition::And(_) | Condition::Or(_) | Condition::Xor(_));
            self.put(if index == 0 { before } else { between })?;
            self.put(if chain { "(" } else { "" })?;
            self.condition(part)?;
            self.put(if chain { ")" } else { "" })?;
        }
        Ok(())
    }

    /// Neither format has an exclusive or.
    fn exclusive(&mut self, parts: &[Condition]) -> Result<(), Diagnostic> {
        if let [only] = parts {
            return self.condition(only);
        }
        let (p, q) = parts.split_at(parts.len() / 2);
        for (before, half) in [("((", p), (") & !(", q), (")) | (!(", p), (") & (", q)] {
            self.put(before)?;
            self.exclusive(half)?;
        }
        self.put("))")
    }
}
