//! Recursive descent over a domain's text, which computes the set as it goes.
//!
//! A `(` may open a sum or a set, and only what follows tells which. So every rule returns an
//! [`Operand`] of either kind, and the operator that uses it asks for the kind that it needs.
//!
//! Invariant: each token is a step of the budget, and only [`Reader::nested`] recurses.

use indexmap::IndexSet;
use tempolog_text::{Diagnostic, Span, did_you_mean};

use super::lexer::{Lexer, Token};
use super::operand::{Conjunction, Sum};
use crate::budget::Budget;
use crate::polyhedron::Polyhedron;
use crate::union::difference;
use crate::{Error, Number, Op};

/// The simplex method keeps a dense table, with a column for each variable.
const MOST_VARIABLES: usize = 1000;

const DEEPEST_NESTING: usize = 100;

type Result<T> = std::result::Result<T, Diagnostic>;

/// The variables and the pieces of `text`. If some variables are `declared`, there are no others.
pub(super) fn read(
    text: &str,
    declared: Option<&[String]>,
    budget: &Budget,
) -> Result<(Vec<String>, Vec<Polyhedron>)> {
    let mut lexer = Lexer::new(text);
    let (token, span) = lexer.next()?;
    let variables = declared.unwrap_or_default().iter().cloned().collect();
    let admits_new_names = declared.is_none();
    let mut reader = Reader { lexer, token, span, depth: 0, variables, admits_new_names, budget };
    let pieces = reader.whole_text().map_err(|error| match error.span() {
        Some(_) => error,
        // A limit has no place of its own, so it is shown where the reading had got to.
        None => error.at(reader.span),
    })?;
    Ok((reader.variables.into_iter().collect(), pieces))
}

/// The meaning of a part of the text, and its place.
struct Operand {
    value: Value,
    span: Span,
}

enum Value {
    Sum(Sum),
    Set(Conjunction),
}

impl Operand {
    fn into_sum(self) -> Result<Sum> {
        match self.value {
            Value::Sum(sum) => Ok(sum),
            Value::Set(_) => {
                Err(Diagnostic::new("expected a number or a sum, not a condition").at(self.span))
            }
        }
    }

    fn into_set(self) -> Result<Conjunction> {
        match self.value {
            Value::Set(set) => Ok(set),
            Value::Sum(_) => Err(Diagnostic::new("this is not compared with anything")
                .at(self.span)
                .with_help("a constraint looks like `x + 2*y <= 0.5`")),
        }
    }
}

struct Reader<'a> {
    lexer: Lexer<'a>,
    /// The next token, which no rule has taken yet.
    token: Token<'a>,
    span: Span,
    depth: usize,
    variables: IndexSet<String>,
    admits_new_names: bool,
    budget: &'a Budget,
}

impl<'a> Reader<'a> {
    fn whole_text(&mut self) -> Result<Vec<Polyhedron>> {
        let operand = self.disjunction()?;
        match self.token {
            Token::End => operand.into_set()?.into_pieces(self.budget),
            Token::Close => Err(Diagnostic::new("this parenthesis closes nothing").at(self.span)),
            _ => Err(Diagnostic::new("expected an operator before this").at(self.span)),
        }
    }

    fn disjunction(&mut self) -> Result<Operand> {
        let mut operand = self.conjunction()?;
        if !matches!(self.token, Token::Or | Token::LineBreak) {
            return Ok(operand);
        }
        let (start, mut pieces) = (operand.span, Vec::new());
        loop {
            let span = start.to(operand.span);
            for piece in operand.into_set()?.into_pieces(self.budget)? {
                self.budget.check_room(pieces.len(), &piece)?;
                pieces.push(piece);
            }
            self.budget.step(pieces.len())?;
            if !matches!(self.token, Token::Or | Token::LineBreak) {
                return Ok(Operand { value: Value::Set(Conjunction::of_union(pieces)), span });
            }
            self.advance()?;
            operand = self.conjunction()?;
        }
    }

    fn conjunction(&mut self) -> Result<Operand> {
        let mut left = self.negation()?;
        while self.token == Token::And {
            let (start, mut set) = (left.span, left.into_set()?);
            self.advance()?;
            let right = self.negation()?;
            let span = start.to(right.span);
            set.and(right.into_set()?, self.budget)?;
            left = Operand { value: Value::Set(set), span };
        }
        Ok(left)
    }

    fn negation(&mut self) -> Result<Operand> {
        if self.token != Token::Not {
            return self.comparisons();
        }
        let (_, start) = self.advance()?;
        let inner = self.nested(Self::negation)?;
        let span = start.to(inner.span);
        Ok(Operand { value: Value::Set(self.complement(inner.into_set()?)?), span })
    }

    /// `a < b <= c` is `a < b & b <= c`.
    fn comparisons(&mut self) -> Result<Operand> {
        let first = self.sum()?;
        if !matches!(self.token, Token::Compare(_) | Token::Differs) {
            return Ok(first);
        }
        let (mut span, mut left, mut set) = (first.span, first.into_sum()?, Conjunction::default());
        while matches!(self.token, Token::Compare(_) | Token::Differs) {
            let (sign, _) = self.advance()?;
            let right = self.sum()?;
            span = span.to(right.span);
            let right = right.into_sum()?;
            let gap = left.plus(&right, &Number::from(-1), self.budget)?;
            let link = match sign {
                Token::Compare(op) => gap.against_zero(op),
                _ => self.complement(gap.against_zero(Op::Equal))?,
            };
            set.and(link, self.budget)?;
            left = right;
        }
        Ok(Operand { value: Value::Set(set), span })
    }

    fn sum(&mut self) -> Result<Operand> {
        let mut left = self.product()?;
        while let Some(sign) = self.sign() {
            self.advance()?;
            let right = self.product()?;
            let span = left.span.to(right.span);
            let sum = left.into_sum()?.plus(&right.into_sum()?, &sign, self.budget)?;
            left = Operand { value: Value::Sum(sum), span };
        }
        Ok(left)
    }

    fn product(&mut self) -> Result<Operand> {
        let mut left = self.factor()?;
        loop {
            let divides = self.token == Token::Over;
            match (&self.token, &left.value) {
                (Token::Times | Token::Over, _) => drop(self.advance()?),
                // A coefficient needs no `*`, as in `2x`. With a space between them it does, or a
                // forgotten `&` in `x < 1 y > 2` would go unnoticed.
                (Token::Name(_) | Token::Open, Value::Sum(sum))
                    if sum.as_number().is_some() && left.span.end() == self.span.start() => {}
                _ => return Ok(left),
            }
            let right = self.factor()?;
            let span = left.span.to(right.span);
            let (a, b) = (left.into_sum()?, right.into_sum()?);
            let refuse = |cause| Diagnostic::new(cause).at(span);
            let product = match (a.as_number(), b.as_number()) {
                (_, Some(divisor)) if divides => match Number::ONE.checked_div(divisor) {
                    Some(inverse) => a.times(&inverse, self.budget)?,
                    None => return Err(refuse("this divides by zero")),
                },
                (_, None) if divides => return Err(refuse("dividing by a variable is not linear")),
                (_, Some(factor)) => a.times(factor, self.budget)?,
                (Some(factor), None) => b.times(factor, self.budget)?,
                (None, None) => return Err(refuse("a product of variables is not linear")),
            };
            left = Operand { value: Value::Sum(product), span };
        }
    }

    fn factor(&mut self) -> Result<Operand> {
        let sign = self.sign();
        let (token, mut span) = self.advance()?;
        let value = match (token, sign) {
            (_, Some(sign)) => {
                let inner = self.nested(Self::factor)?;
                span = span.to(inner.span);
                Value::Sum(inner.into_sum()?.times(&sign, self.budget)?)
            }
            (Token::Number(number), _) => Value::Sum(Sum::number(number)),
            (Token::Name(name), _) => Value::Sum(Sum::variable(self.position(&name, span)?)),
            (Token::Truth(true), _) => Value::Set(Conjunction::default()),
            (Token::Truth(false), _) => Value::Set(Conjunction::of_union(Vec::new())),
            (Token::Open, _) => {
                let inner = self.nested(Self::disjunction)?;
                match self.advance()? {
                    (Token::Close, end) => span = span.to(end),
                    (Token::End, _) => {
                        return Err(Diagnostic::new("this parenthesis is never closed").at(span));
                    }
                    (_, at) => return Err(Diagnostic::new("expected an operator or `)`").at(at)),
                }
                inner.value
            }
            _ => return Err(Diagnostic::new("expected a number, a variable or `(`").at(span)),
        };
        Ok(Operand { value, span })
    }

    /// 1 or -1, if `+` or `-` is next.
    fn sign(&self) -> Option<Number> {
        match self.token {
            Token::Plus => Some(Number::ONE),
            Token::Minus => Some(Number::from(-1)),
            _ => None,
        }
    }

    fn complement(&self, set: Conjunction) -> Result<Conjunction> {
        let cuts = set.into_pieces(self.budget)?;
        let whole = vec![Polyhedron::default()];
        Ok(Conjunction::of_union(difference(whole, &Vec::from_iter(&cuts), self.budget)?))
    }

    fn position(&mut self, name: &str, span: Span) -> Result<usize> {
        if let Some(position) = self.variables.get_index_of(name) {
            return Ok(position);
        }
        if !self.admits_new_names {
            let error = Diagnostic::from(Error::UnknownVariable(name.to_owned()));
            return Err(error.at(span).with_optional_help(did_you_mean(name, &self.variables)));
        }
        if self.variables.len() == MOST_VARIABLES {
            let cause = format!("the text has over {MOST_VARIABLES} variables");
            return Err(Diagnostic::limit(cause).at(span));
        }
        Ok(self.variables.insert_full(name.to_owned()).0)
    }

    fn nested(&mut self, rule: fn(&mut Self) -> Result<Operand>) -> Result<Operand> {
        if self.depth == DEEPEST_NESTING {
            let cause = format!("the text is nested over {DEEPEST_NESTING} levels deep");
            return Err(Diagnostic::limit(cause));
        }
        self.depth += 1;
        let operand = rule(self);
        self.depth -= 1;
        operand
    }

    /// Takes the next token.
    fn advance(&mut self) -> Result<(Token<'a>, Span)> {
        self.budget.step(0)?;
        let (token, span) = self.lexer.next()?;
        Ok((std::mem::replace(&mut self.token, token), std::mem::replace(&mut self.span, span)))
    }
}
