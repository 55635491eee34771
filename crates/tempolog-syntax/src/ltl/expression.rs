//! What the parser has read so far, and how a chain of operators becomes a tree.

use tempolog_text::{Diagnostic, Span};

use super::lexer::Token;
use super::{Formula, FormulaKind, Term, TermKind, Window};

/// Longer chains of binary operators are regrouped, so that length never becomes depth.
const LONG_CHAIN: usize = 16;

/// A formula or a term: after a `(`, only what follows tells which.
pub(super) enum Expression {
    Formula(Formula),
    Term(Term),
    /// `max([A],[B])` is a relation where a formula is due, and a function where a term is.
    Either(Box<(Result<Formula, Diagnostic>, Result<Term, Diagnostic>)>),
}

impl Expression {
    pub(super) fn into_formula(self) -> Result<Formula, Diagnostic> {
        match self {
            Self::Formula(formula) => Ok(formula),
            Self::Either(both) => both.0,
            Self::Term(term) => Err(Diagnostic::new("expected a formula, found a term")
                .at(term.span())
                .with_help("compare it with something, using `<`, `<=`, `=`, `!=`, `>=` or `>`")),
        }
    }

    pub(super) fn into_term(self) -> Result<Term, Diagnostic> {
        match self {
            Self::Term(term) => Ok(term),
            Self::Either(both) => both.1,
            Self::Formula(formula) => {
                Err(Diagnostic::new("expected a term, found a formula").at(formula.span()))
            }
        }
    }
}

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Whole,
    Iff,
    Implies,
    Or,
    And,
    Until,
    Compare,
    Sum,
    Product,
    Power,
    Atom,
}

impl Level {
    /// The level of an infix operator.
    pub(super) fn of(token: Token<'_>) -> Option<Self> {
        Some(match token {
            Token::Iff => Self::Iff,
            Token::Name(word) if word.eq_ignore_ascii_case("xor") => Self::Iff,
            Token::Implies => Self::Implies,
            Token::Or => Self::Or,
            Token::And => Self::And,
            Token::Name("U" | "W") => Self::Until,
            Token::Compare(_) => Self::Compare,
            Token::Sign('+' | '-') => Self::Sum,
            Token::Sign('*' | '/') => Self::Product,
            Token::Sign('^') => Self::Power,
            _ => return None,
        })
    }
}

/// The operators and operands that follow the first operand of a chain.
pub(super) type Links<'a, T> = Vec<(Token<'a>, T)>;

/// Joins operands with operators that all have the same `level`. In a chain of `U` and `W`, each
/// has its entry in `windows`.
#[inline(never)]
pub(super) fn join(
    level: Level,
    first: Expression,
    links: Links<'_, Expression>,
    windows: Vec<Option<Box<Window>>>,
) -> Result<Expression, Diagnostic> {
    fn convert<T>(
        links: Links<'_, Expression>,
        into: fn(Expression) -> Result<T, Diagnostic>,
    ) -> Result<Links<'_, T>, Diagnostic> {
        links.into_iter().map(|(operator, operand)| Ok((operator, into(operand)?))).collect()
    }
    if level < Level::Compare {
        let first = first.into_formula()?;
        let links = convert(links, Expression::into_formula)?;
        return Ok(Expression::Formula(connect(level, first, links, windows)));
    }
    let first = first.into_term()?;
    let links = convert(links, Expression::into_term)?;
    Ok(match level {
        Level::Compare => Expression::Formula(compare(first, links)),
        Level::Sum => Expression::Term(add(first, links)),
        Level::Product => Expression::Term(multiply(first, links)),
        _ => Expression::Term(
            links.into_iter().fold(first, |base, (_, power)| terms(TermKind::Power, base, power)),
        ),
    })
}

fn connect(
    level: Level,
    first: Formula,
    links: Links<'_, Formula>,
    mut windows: Vec<Option<Box<Window>>>,
) -> Formula {
    let span = links.iter().fold(first.span(), |span, link| span.to(link.1.span()));
    let operators: Vec<Token<'_>> = links.iter().map(|link| link.0).collect();
    let mut parts: Vec<Formula> =
        std::iter::once(first).chain(links.into_iter().map(|link| link.1)).collect();
    match level {
        Level::And => Formula::new(FormulaKind::And(parts), span),
        Level::Or => Formula::new(FormulaKind::Or(parts), span),
        Level::Iff => {
            // Both operators are associative, and each `xor` negates the whole.
            let odd = operators.iter().filter(|&&operator| operator != Token::Iff).count() % 2 == 1;
            let first = parts.remove(0);
            let same = associate(first, parts, |a, b| formulas(FormulaKind::Iff, a, b));
            if odd { Formula::new(FormulaKind::Not(Box::new(same)), span) } else { same }
        }
        _ => {
            let last = parts.remove(parts.len() - 1);
            if level == Level::Implies && parts.len() > LONG_CHAIN {
                return formulas(FormulaKind::Implies, all(parts, span), last);
            }
            parts.into_iter().zip(operators).rfold(last, |right, (left, operator)| {
                match (operator, windows.pop().flatten()) {
                    (_, Some(window)) => {
                        formulas(|a, b| FormulaKind::UntilWithin(window, a, b), left, right)
                    }
                    (Token::Name("U"), _) => formulas(FormulaKind::Until, left, right),
                    (Token::Name(_), _) => formulas(FormulaKind::WeakUntil, left, right),
                    _ => formulas(FormulaKind::Implies, left, right),
                }
            })
        }
    }
}

fn compare(mut left: Term, links: Links<'_, Term>) -> Formula {
    let start = left.span();
    let mut comparisons = Vec::new();
    for (operator, right) in links {
        if let Token::Compare(comparator) = operator {
            let span = left.span().to(right.span());
            let kind = FormulaKind::Compare(Box::new(left), comparator, Box::new(right.clone()));
            comparisons.push(Formula::new(kind, span));
        }
        left = right;
    }
    all(comparisons, start.to(left.span()))
}

fn add(first: Term, links: Links<'_, Term>) -> Term {
    let span = links.iter().fold(first.span(), |span, link| span.to(link.1.span()));
    let signed = links.into_iter().map(|(operator, term)| match operator {
        Token::Sign('-') => negate(term.span(), term),
        _ => term,
    });
    Term::new(TermKind::Sum(std::iter::once(first).chain(signed).collect()), span)
}

fn multiply(first: Term, links: Links<'_, Term>) -> Term {
    let times = |a, b| terms(TermKind::Multiply, a, b);
    if links.len() <= LONG_CHAIN {
        return links.into_iter().fold(first, |left, (operator, right)| match operator {
            Token::Sign('/') => terms(TermKind::Divide, left, right),
            _ => times(left, right),
        });
    }
    let (factors, divisors): (Vec<_>, Vec<_>) =
        links.into_iter().partition(|link| link.0 == Token::Sign('*'));
    let product = associate(first, factors.into_iter().map(|link| link.1).collect(), times);
    let mut divisors = divisors.into_iter().map(|link| link.1);
    match divisors.next() {
        Some(one) => terms(TermKind::Divide, product, associate(one, divisors.collect(), times)),
        None => product,
    }
}

/// Applies an associative operator: from the left in a short chain, by halves in a long one.
fn associate<T>(first: T, mut others: Vec<T>, operator: fn(T, T) -> T) -> T {
    if others.len() <= LONG_CHAIN {
        return others.into_iter().fold(first, operator);
    }
    let mut second_half = others.split_off(others.len() / 2);
    let middle = second_half.remove(0);
    operator(associate(first, others, operator), associate(middle, second_half, operator))
}

/// The conjunction of `parts`, or the only one.
pub(super) fn all(parts: Vec<Formula>, span: Span) -> Formula {
    match <[Formula; 1]>::try_from(parts) {
        Ok([only]) => only,
        Err(parts) => Formula::new(FormulaKind::And(parts), span),
    }
}

/// `-term`, where a negative number is one constant.
pub(super) fn negate(span: Span, term: Term) -> Term {
    match term.kind {
        TermKind::Number(value) => Term::new(TermKind::Number(0.0 - value), span),
        _ => Term::new(TermKind::Negate(Box::new(term)), span),
    }
}

fn formulas(
    kind: impl FnOnce(Box<Formula>, Box<Formula>) -> FormulaKind,
    a: Formula,
    b: Formula,
) -> Formula {
    let span = a.span().to(b.span());
    Formula::new(kind(Box::new(a), Box::new(b)), span)
}

fn terms(kind: fn(Box<Term>, Box<Term>) -> TermKind, a: Term, b: Term) -> Term {
    let span = a.span().to(b.span());
    Term::new(kind(Box::new(a), Box::new(b)), span)
}
