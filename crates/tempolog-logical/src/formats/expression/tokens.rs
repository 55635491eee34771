//! The words and signs of a file or a line.

use tempolog_text::{Diagnostic, Span};

use super::Grammar;
use crate::formats::limits::Terms;

#[derive(Clone, Copy)]
pub(in crate::formats) struct Token<'a> {
    /// Empty at the end.
    pub(in crate::formats) text: &'a str,
    pub(in crate::formats) span: Span,
}

impl Token<'_> {
    pub(in crate::formats) fn fault(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message).at(self.span)
    }
}

/// Tokens that are still to be read. The last is empty, and is never taken.
#[derive(Clone, Copy)]
pub(in crate::formats) struct Cursor<'a>(pub(in crate::formats) &'a [Token<'a>]);

impl<'a> Cursor<'a> {
    pub(in crate::formats) fn peek(&self) -> Token<'a> {
        self.0.first().copied().unwrap_or(Token { text: "", span: Span::default() })
    }

    pub(in crate::formats) fn is_done(&self) -> bool {
        self.peek().text.is_empty()
    }

    pub(in crate::formats) fn take(&mut self) -> Token<'a> {
        let token = self.peek();
        self.0 = &self.0[usize::from(!token.text.is_empty())..];
        token
    }

    pub(in crate::formats) fn eat(&mut self, text: &str) -> bool {
        let found = self.peek().text.eq_ignore_ascii_case(text);
        if found {
            self.take();
        }
        found
    }

    pub(in crate::formats) fn expect(&mut self, text: &str) -> Result<(), Diagnostic> {
        if self.eat(text) { Ok(()) } else { Err(self.peek().fault(format!("expected `{text}`"))) }
    }

    pub(in crate::formats) fn name(&mut self, grammar: &Grammar) -> Result<Token<'a>, Diagnostic> {
        let token = self.take();
        if grammar.is_word(token.text) { Ok(token) } else { Err(token.fault("expected a name")) }
    }
}

impl Grammar {
    fn in_name(&self, character: char) -> bool {
        character.is_alphanumeric() || character == '_' || self.name_signs.contains(character)
    }

    /// Whether a token is a name or a number.
    pub(in crate::formats) fn is_word(&self, token: &str) -> bool {
        let number = || self.arithmetic && token.starts_with('.') && token.len() > 1;
        (token.starts_with(|first| self.in_name(first)) || number()) && !self.is_operator(token)
    }

    /// The tokens of `text`, which starts at byte `offset` of its file.
    pub(in crate::formats) fn tokens<'a>(
        &self,
        text: &'a str,
        offset: usize,
        terms: &Terms,
    ) -> Result<Vec<Token<'a>>, Diagnostic> {
        let (mut tokens, mut rest, mut end) = (Vec::new(), self.skip_blanks(text), offset);
        while !rest.is_empty() {
            let start = offset + text.len() - rest.len();
            let unclosed =
                || Diagnostic::new("this is never closed").at(Span::new(start, start + 1));
            let length = self.length(rest).ok_or_else(unclosed)?;
            end = start + length;
            let token = Token { text: &rest[..length], span: Span::new(start, end) };
            // A term comes with a sign or two.
            terms.add(usize::from(tokens.len() % 3 == 0)).map_err(|error| error.at(token.span))?;
            tokens.push(token);
            rest = self.skip_blanks(&rest[length..]);
        }
        tokens.push(Token { text: "", span: Span::new(end, end) });
        Ok(tokens)
    }

    /// `text` from its first token on. Comments are those of C or start with `# `, and need `arithmetic`.
    pub(in crate::formats) fn skip_blanks<'a>(&self, mut text: &'a str) -> &'a str {
        loop {
            text = text.trim_start();
            let after = match text.get(..2).filter(|_| self.arithmetic) {
                Some("//" | "# ") => Some(text.split_once('\n').map_or("", |split| split.1)),
                Some("/*") => text[2..].split_once("*/").map(|split| split.1),
                _ => None,
            };
            let Some(after) = after else { return text };
            text = after;
        }
    }

    /// The length of the token that starts `text`; `None` for a string or comment that never ends.
    fn length(&self, text: &str) -> Option<usize> {
        let first = text.chars().next()?;
        if self.arithmetic {
            if first == '"' {
                let mut escaped = false;
                let closes = |character| {
                    let plain = !std::mem::replace(&mut escaped, false);
                    escaped = plain && character == '\\';
                    plain && character == '"'
                };
                return text[1..].find(closes).map(|end| end + 2);
            }
            if text.starts_with("/*") {
                return None;
            }
            if text
                .strip_prefix('.')
                .unwrap_or(text)
                .starts_with(|digit: char| digit.is_ascii_digit())
            {
                let ends = |&(at, character): &(usize, char)| match character {
                    '+' | '-' => !text[..at].ends_with(['e', 'E']),
                    _ => character != '.' && !self.in_name(character),
                };
                return Some(text.char_indices().find(ends).map_or(text.len(), |end| end.0));
            }
        }
        if self.in_name(first) {
            return Some(text.find(|character| !self.in_name(character)).unwrap_or(text.len()));
        }
        let signs = self.infixes.iter().map(|infix| infix.0).filter(|sign| text.starts_with(sign));
        Some(signs.map(str::len).max().unwrap_or(first.len_utf8()))
    }
}
