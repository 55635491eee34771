//! The `[a,b]` after `F`, `G` or `U`.
//!
//! A signal may be named `0,5`, so `F[0,5] > 2` compares one. Brackets are a window only if an
//! operand follows them, which can never follow a signal.

use tempolog_text::Diagnostic;

use super::expression::Level;
use super::lexer::Token;
use super::parser::Parser;
use super::{Term, TermKind, Window};

impl Parser<'_> {
    /// Reads the window of the operator that was just read, if it has one.
    #[inline(never)]
    pub(super) fn window_of(&mut self, operator: &str) -> Result<Option<Box<Window>>, Diagnostic> {
        if !self.at_window() {
            return Ok(None);
        }
        let opening = self.lexer.expect('[')?;
        if !matches!(operator, "F" | "G" | "U") {
            let error = Diagnostic::new(format!("`{operator}` takes no window")).at(opening);
            return Err(error.with_help("`F`, `G` and `U` do"));
        }
        let start = self.delay()?;
        self.lexer.expect(',')?;
        let end = if self.eat_infinity() { None } else { Some(self.delay()?) };
        self.lexer.expect(']')?;
        Ok(Some(Box::new(Window { start, end })))
    }

    fn at_window(&self) -> bool {
        let mut ahead = self.lexer;
        let has_two_ends = ahead.eat('[') && ahead.signal_name(&[',']).is_ok() && ahead.eat(',');
        if !has_two_ends {
            return false;
        }
        // No name holds a bracket, so this is a window that ends at a signal, and gets its error.
        if ahead.signal_name(&[]).is_err() || !ahead.eat(']') {
            return ahead.eat('[');
        }
        match ahead.peek() {
            Some(next @ Token::Name(_)) => Level::of(next).is_none(),
            next => matches!(next, Some(Token::Sign('(' | '[') | Token::Not | Token::Number(_))),
        }
    }

    pub(super) fn eat_infinity(&mut self) -> bool {
        matches!(self.lexer.peek(), Some(Token::Name(word)) if is_infinity(word))
            && self.lexer.next().is_ok()
    }

    fn delay(&mut self) -> Result<Term, Diagnostic> {
        let delay = self.expression(Level::Compare)?.into_term()?;
        for part in delay.subterms() {
            let (fault, help) = match part.kind() {
                TermKind::Variable(name) if is_infinity(name) => {
                    ("only the end of a window can be `inf`", "write it as in `F[5,inf]`")
                }
                TermKind::Time | TermKind::Signal(..) | TermKind::SignalAt(..) => (
                    "the ends of a window are numbers or variables",
                    "for a delay that a signal sets, write `Exists([t], t = Time + [A] & F(Time <= t & …))`",
                ),
                _ => continue,
            };
            return Err(Diagnostic::new(fault).at(part.span()).with_help(help));
        }
        Ok(delay)
    }
}

fn is_infinity(word: &str) -> bool {
    word.eq_ignore_ascii_case("inf")
}
