//! A cursor over text, for the languages that embed arithmetic.

use tempolog_text::{Diagnostic, Span};

/// A cursor over part of a text. It always rests on a token: spaces and `%` comments are skipped.
///
/// Copying it is how a parser looks ahead.
#[derive(Clone, Copy, Debug)]
pub struct Scanner<'a> {
    text: &'a str,
    at: usize,
    token_end: usize,
}

impl<'a> Scanner<'a> {
    /// A scanner over all of `text`.
    pub fn new(text: &'a str) -> Self {
        Self::within(text, Span::new(0, text.len()))
    }

    /// A scanner over `span` alone, whose places still count from the start of `text`.
    pub fn within(text: &'a str, span: Span) -> Self {
        let text = &text[..text.floor_char_boundary(span.end())];
        let mut scanner = Self { text, at: text.floor_char_boundary(span.start()), token_end: 0 };
        scanner.advance(0);
        scanner
    }

    /// The offset of the next token.
    pub fn position(&self) -> usize {
        self.at
    }

    /// The place from `start` to the end of the last token read.
    pub fn since(&self, start: usize) -> Span {
        Span::new(start, self.token_end)
    }

    /// The text that is left.
    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// Whether no token is left.
    pub fn is_done(&self) -> bool {
        self.at == self.text.len()
    }

    /// Reads `sign` if it comes next.
    pub fn eat(&mut self, sign: &str) -> bool {
        let found = self.rest().starts_with(sign);
        if found {
            self.advance(sign.len());
        }
        found
    }

    /// Reads `sign`, which has to come next.
    pub fn expect(&mut self, sign: &str) -> Result<(), Diagnostic> {
        if self.eat(sign) { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    /// Fails unless no token is left. `end` says what should have come instead.
    pub fn finish(&self, end: &str) -> Result<(), Diagnostic> {
        if self.is_done() { Ok(()) } else { Err(self.expected(end)) }
    }

    /// Reads the whole word `keyword` if it comes next.
    pub fn keyword(&mut self, keyword: &str) -> bool {
        self.rest().starts_with(keyword) && self.next_word() == keyword && self.eat(keyword)
    }

    /// Reads a name: letters, digits and `_`, with no digit first.
    pub fn name(&mut self) -> Option<&'a str> {
        let word = self.next_word();
        let is_name = word.starts_with(|first: char| !first.is_numeric());
        (is_name && self.eat(word)).then_some(word)
    }

    /// Reads an unsigned decimal number, such as `2`, `.5` or `4.0E6`.
    pub fn number(&mut self) -> Option<f64> {
        let bytes = self.rest().as_bytes();
        let digits =
            |from: usize| bytes.iter().skip(from).take_while(|b| b.is_ascii_digit()).count();
        let mut length = digits(0);
        if bytes.get(length) == Some(&b'.') {
            length += 1 + digits(length + 1);
        }
        if matches!(bytes.get(length), Some(b'e' | b'E')) {
            let first =
                length + 1 + usize::from(matches!(bytes.get(length + 1), Some(b'+' | b'-')));
            if digits(first) > 0 {
                length = first + digits(first);
            }
        }
        let value = self.rest()[..length].parse().ok()?;
        self.advance(length);
        Some(value)
    }

    /// Reads the next word, or else the next character.
    pub fn skip(&mut self) {
        self.advance(self.next_token().len());
    }

    /// The error "expected `what`, found …", placed on the next token.
    pub fn expected(&self, what: &str) -> Diagnostic {
        match self.next_token() {
            "" => Diagnostic::new(format!("expected {what}"))
                .at(Span::new(self.token_end, self.token_end + 1)),
            token => {
                let shown: String = token.chars().take(40).flat_map(visible).collect();
                Diagnostic::new(format!("expected {what}, found `{shown}`"))
                    .at(Span::new(self.at, self.at + token.len()))
            }
        }
    }

    fn next_word(&self) -> &'a str {
        let rest = self.rest();
        &rest[..rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len())]
    }

    fn next_token(&self) -> &'a str {
        match self.next_word() {
            "" => &self.rest()[..self.rest().ceil_char_boundary(1)],
            word => word,
        }
    }

    fn advance(&mut self, length: usize) {
        self.token_end = self.at + length;
        let mut rest = self.text[self.token_end..].trim_start();
        while rest.starts_with('%') {
            rest = rest[rest.find('\n').unwrap_or(rest.len())..].trim_start();
        }
        self.at = self.text.len() - rest.len();
    }
}

fn visible(character: char) -> Vec<char> {
    if character.is_control() { character.escape_default().collect() } else { vec![character] }
}
