//! The words and signs of a domain's text.
//!
//! Invariant: a line break is a token only where it can end a piece, which is outside parentheses,
//! after a complete operand, and not before `&` or `|`. So the parser can take it for "or".

use std::borrow::Cow;

use tempolog_text::{Diagnostic, Span, plain_char};

use crate::{Number, Op};

/// With [`LARGEST_EXPONENT`], this keeps a short text from spelling a number that fills the memory.
const MOST_DIGITS: usize = 10_000;

/// A little beyond the range of floats.
const LARGEST_EXPONENT: u32 = 400;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Number(Number),
    Name(Cow<'a, str>),
    Truth(bool),
    Compare(Op),
    Differs,
    Plus,
    Minus,
    Times,
    Over,
    Not,
    And,
    Or,
    Open,
    Close,
    LineBreak,
    End,
}

/// A sign comes before any shorter one that it starts with.
const SIGNS: &[(&str, Token<'static>)] = &[
    ("<=", Token::Compare(Op::AtMost)),
    ("=<", Token::Compare(Op::AtMost)),
    (">=", Token::Compare(Op::AtLeast)),
    ("==", Token::Compare(Op::Equal)),
    ("!=", Token::Differs),
    ("<>", Token::Differs),
    ("&&", Token::And),
    ("/\\", Token::And),
    ("||", Token::Or),
    ("\\/", Token::Or),
    ("<", Token::Compare(Op::Less)),
    (">", Token::Compare(Op::Greater)),
    ("=", Token::Compare(Op::Equal)),
    ("&", Token::And),
    (",", Token::And),
    ("|", Token::Or),
    ("!", Token::Not),
    ("+", Token::Plus),
    ("-", Token::Minus),
    ("*", Token::Times),
    ("/", Token::Over),
    ("(", Token::Open),
    (")", Token::Close),
    ("≤", Token::Compare(Op::AtMost)),
    ("≥", Token::Compare(Op::AtLeast)),
    ("≠", Token::Differs),
    ("∧", Token::And),
    ("∨", Token::Or),
    ("¬", Token::Not),
    ("×", Token::Times),
    ("·", Token::Times),
];

fn keyword(word: &str) -> Option<Token<'static>> {
    match word {
        "true" => Some(Token::Truth(true)),
        "false" => Some(Token::Truth(false)),
        _ if word.eq_ignore_ascii_case("and") => Some(Token::And),
        _ if word.eq_ignore_ascii_case("or") => Some(Token::Or),
        _ if word.eq_ignore_ascii_case("not") => Some(Token::Not),
        _ => None,
    }
}

fn starts_name(character: char) -> bool {
    character.is_alphabetic() || plain_char(character) == '_'
}

/// `x²` is a square, to be refused, and no name.
fn continues_name(character: char) -> bool {
    character.is_alphanumeric() && character != '²' || matches!(plain_char(character), '_' | '\'')
}

/// Whether `name` reads back as itself without quotes.
pub(super) fn is_bare_name(name: &str) -> bool {
    name.starts_with(starts_name) && name.chars().all(continues_name) && keyword(name).is_none()
}

#[derive(Clone, Copy)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    offset: usize,
    open_parentheses: usize,
    after_operand: bool,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, offset: 0, open_parentheses: 0, after_operand: false }
    }

    pub(super) fn next(&mut self) -> Result<(Token<'a>, Span), Diagnostic> {
        let previous_end = self.offset;
        let blank = self.take_while(|character| plain_char(character).is_whitespace());
        let (start, mut ahead) = (self.offset, *self);
        let token = ahead.token().map_err(|error| error.at(Span::new(start, ahead.offset)))?;
        let ends_piece = blank.contains(['\n', '\r'])
            && self.open_parentheses == 0
            && self.after_operand
            && !matches!(token, Token::And | Token::Or | Token::End);
        if ends_piece {
            self.after_operand = false;
            return Ok((Token::LineBreak, Span::new(previous_end, previous_end)));
        }
        self.offset = ahead.offset;
        self.after_operand =
            matches!(token, Token::Number(_) | Token::Name(_) | Token::Truth(_) | Token::Close);
        match token {
            Token::End => return Ok((token, Span::new(previous_end, previous_end))),
            Token::Open => self.open_parentheses += 1,
            Token::Close => self.open_parentheses = self.open_parentheses.saturating_sub(1),
            _ => {}
        }
        Ok((token, Span::new(start, self.offset)))
    }

    fn token(&mut self) -> Result<Token<'a>, Diagnostic> {
        let Some(first) = self.rest().chars().next() else { return Ok(Token::End) };
        if first.is_ascii_digit() || first == '.' {
            return self.number();
        }
        if starts_name(first) {
            let word = self.take_while(continues_name);
            return Ok(keyword(word).unwrap_or(Token::Name(word.into())));
        }
        if first == '"' {
            return self.quoted_name();
        }
        if let Some((_, token)) = SIGNS.iter().find(|(sign, _)| self.eat(sign)) {
            return Ok(token.clone());
        }
        self.offset += first.len_utf8();
        Err(Diagnostic::new(format!("`{}` has no meaning in a domain", first.escape_debug())))
    }

    fn number(&mut self) -> Result<Token<'a>, Diagnostic> {
        let start = self.offset;
        self.take_while(|character| character.is_ascii_digit() || character == '.');
        // In `2e` and `2e + 1`, the letter is a variable.
        let (mut ahead, mut exponent) = (*self, "0");
        if ["e-", "e+", "E-", "E+", "e", "E"].iter().any(|prefix| ahead.eat(prefix))
            && ahead.rest().starts_with(|character: char| character.is_ascii_digit())
        {
            exponent = ahead.take_while(|character| character.is_ascii_digit());
            *self = ahead;
        }
        if self.offset - start > MOST_DIGITS {
            return Err(Diagnostic::limit(format!("a number has over {MOST_DIGITS} digits")));
        }
        if !exponent.parse().is_ok_and(|exponent: u32| exponent <= LARGEST_EXPONENT) {
            return Err(Diagnostic::limit(format!("an exponent is beyond ±{LARGEST_EXPONENT}")));
        }
        let literal: String = self.text[start..self.offset].chars().map(plain_char).collect();
        match Number::from_literal(&literal) {
            Some(number) => Ok(Token::Number(number)),
            None => Err(Diagnostic::new("this is not a number")),
        }
    }

    /// A quote inside a name is doubled.
    fn quoted_name(&mut self) -> Result<Token<'a>, Diagnostic> {
        let start = self.offset + 1;
        while self.rest().starts_with('"') {
            self.offset += 1;
            self.take_while(|character| character != '"');
            if !self.eat("\"") {
                return Err(Diagnostic::new("this quote is never closed"));
            }
        }
        Ok(Token::Name(self.text[start..self.offset - 1].replace("\"\"", "\"").into()))
    }

    fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|character| !wanted(character)).unwrap_or(rest.len());
        self.offset += length;
        &rest[..length]
    }

    /// Passes `sign` if it is next, also as a word processor would have typeset it.
    fn eat(&mut self, sign: &str) -> bool {
        let mut rest = self.rest().chars();
        let found = sign.chars().all(|wanted| rest.next().map(plain_char) == Some(wanted));
        if found {
            self.offset = self.text.len() - rest.as_str().len();
        }
        found
    }
}
