//! What reads a whole series: `at`, `integral`, and the first argument of a relation.
//!
//! A series is a signal or an expression of signals. BIOCHAM writes a signal here without brackets,
//! so a name is always tried first, and an expression only if what follows rules a name out.

use tempolog_text::{Diagnostic, Span};

use super::expression::Level;
use super::lexer::Token;
use super::parser::Parser;
use super::{Derivative, Term, TermKind};

/// A signal or an expression, as a relation keeps it.
pub(super) struct Series {
    pub(super) name: (String, Span),
    pub(super) expression: Option<Term>,
}

impl Series {
    pub(super) fn signal(name: (String, Span)) -> Self {
        Self { name, expression: None }
    }

    pub(super) fn of_term(term: Term) -> Self {
        match term.kind() {
            TermKind::Signal(name, Derivative::None) => Self::signal((name.clone(), term.span())),
            _ => Self { name: (term.to_string(), term.span()), expression: Some(term) },
        }
    }

    pub(super) fn to_term(&self) -> Term {
        let (name, span) = &self.name;
        let signal = || Term::new(TermKind::Signal(name.clone(), Derivative::None), *span);
        self.expression.clone().unwrap_or_else(signal)
    }
}

impl Parser<'_> {
    #[inline(never)]
    pub(super) fn value_at(&mut self, start: Span, opening: Span) -> Result<Term, Diagnostic> {
        let series = self.series(&[',', ')'])?;
        self.lexer.expect(',')?;
        let (time, _) = self.number()?;
        self.close(opening)?;
        let kind = match series.expression {
            Some(term) => TermKind::At(Box::new(term), time),
            None => TermKind::SignalAt(series.name.0, time),
        };
        Ok(Term::new(kind, self.lexer.since(start)))
    }

    #[inline(never)]
    pub(super) fn integral(&mut self, start: Span, opening: Span) -> Result<Term, Diagnostic> {
        let integrand = self.expression(Level::Compare)?.into_term()?;
        let mut ends = || {
            self.lexer.expect(',')?;
            let (from, _) = self.number()?;
            self.lexer.expect(',')?;
            Ok((from, if self.eat_infinity() { f64::INFINITY } else { self.number()?.0 }))
        };
        let (from, to) = ends().map_err(|error: Diagnostic| {
            error.with_help("write `integral([A], 0, 24)`, or `inf` for the end of the trace")
        })?;
        self.close(opening)?;
        let span = self.lexer.since(start);
        if to < from {
            return Err(Diagnostic::new("this integral ends before it starts").at(span));
        }
        Ok(Term::new(TermKind::Integral(Box::new(integrand), from, to), span))
    }

    /// The series of a relation: a list, or one expression.
    pub(super) fn list_of_series(&mut self) -> Result<Vec<Series>, Diagnostic> {
        let mut ahead = self.lexer;
        let is_one_signal = ahead.eat('[') && ahead.signal_name(&[]).is_ok() && ahead.eat(']');
        let is_operand =
            is_one_signal && ahead.peek().and_then(Level::of).is_some_and(|at| at > Level::Compare);
        if is_operand || !self.at_list() && self.reads_a_signal(&[',', ')']) {
            return Ok(vec![self.expression_as_series()?]);
        }
        self.list(|parser| parser.series(&[',']))
    }

    /// A name up to one of `ends`, or an expression.
    fn series(&mut self, ends: &[char]) -> Result<Series, Diagnostic> {
        if self.reads_a_signal(ends) {
            return self.expression_as_series();
        }
        let before = self.lexer;
        let name = self.signal_before(ends)?;
        if self.lexer.peek().and_then(Level::of).is_none_or(|level| level <= Level::Compare) {
            return Ok(Series::signal(name));
        }
        self.lexer = before;
        self.expression_as_series()
    }

    /// Whether a `[` comes before any of `ends`, after other text, as in `2*[A]` and `log([A])`.
    fn reads_a_signal(&self, ends: &[char]) -> bool {
        let mut ahead = self.lexer;
        ahead.signal_name(ends).is_ok() && ahead.peek() == Some(Token::Sign('['))
    }

    fn expression_as_series(&mut self) -> Result<Series, Diagnostic> {
        Ok(Series::of_term(self.expression(Level::Compare)?.into_term()?))
    }
}
