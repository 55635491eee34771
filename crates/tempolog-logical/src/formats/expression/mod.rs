//! Expressions with a table of operators, as MaBoSS, AEON and BooleanNet write them.
//!
//! The parser keeps its own stack, since tools export a chain with parentheses around each term.

mod tokens;
mod value;

use tempolog_text::{Diagnostic, ErrorKind};

pub(super) use tokens::{Cursor, Token};
pub(super) use value::{Number, Operation, Rows, Value};

use super::limits::Terms;

#[derive(Clone, Copy)]
pub(super) enum Infix {
    And,
    Or,
    Xor,
    /// The only one that groups from the right.
    Implies,
    Iff,
    Arithmetic(Operation),
}

/// How a format spells its expressions. Operators that are words may be in either case.
pub(super) struct Grammar {
    /// What a name may hold besides letters, digits and `_`.
    pub(super) name_signs: &'static str,
    pub(super) negations: &'static [&'static str],
    /// Each with its strength, from 1 for the one that binds least.
    pub(super) infixes: &'static [(&'static str, u8, Infix)],
    /// Whether there are numbers, strings, `? :`, `log` and `exp`, and comments as in C.
    pub(super) arithmetic: bool,
}

/// What waits for the operand to its right.
#[derive(Clone, Copy)]
enum Pending {
    Not,
    Minus,
    Infix(u8, Infix),
    Then,
    Else,
    Group,
    /// With the number of arguments that have ended.
    Call(usize),
}

impl Grammar {
    fn infix(&self, token: &str) -> Option<(u8, Infix)> {
        let found = self.infixes.iter().find(|infix| infix.0.eq_ignore_ascii_case(token));
        found.map(|infix| (infix.1, infix.2))
    }

    fn is_negation(&self, token: &str) -> bool {
        self.negations.iter().any(|negation| negation.eq_ignore_ascii_case(token))
    }

    fn is_operator(&self, token: &str) -> bool {
        self.is_negation(token) || self.infix(token).is_some()
    }

    /// Reads the longest expression at the cursor. `meaning` gives the value of a word.
    pub(super) fn evaluate<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        terms: &Terms,
        meaning: &mut dyn FnMut(&'a str) -> Result<Value, Diagnostic>,
    ) -> Result<Value, Diagnostic> {
        let mut stack = Stack { values: Vec::new(), pending: Vec::new(), terms };
        loop {
            let token = cursor.take();
            let prefix = match token.text {
                "(" => Pending::Group,
                "+" if self.arithmetic => continue,
                "-" if self.arithmetic => Pending::Minus,
                text if self.is_negation(text) => Pending::Not,
                text if !self.is_word(text) => return Err(token.fault("expected a name or `(`")),
                "log" | "exp" if self.arithmetic && cursor.eat("(") => Pending::Call(0),
                _ if cursor.eat("(") => return Err(no_function(token)),
                text => {
                    stack.values.push(meaning(text).map_err(|error| placed(error, token))?);
                    if self.after_operand(cursor, &mut stack)? {
                        continue;
                    }
                    return Ok(stack.pop());
                }
            };
            stack.pending.push((prefix, token));
        }
    }

    /// Reads closing parentheses and then an operator. Tells whether another operand follows.
    fn after_operand<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        stack: &mut Stack<'a, '_>,
    ) -> Result<bool, Diagnostic> {
        loop {
            let token = cursor.peek();
            let next = if let Some((strength, infix)) = self.infix(token.text) {
                stack.reduce(strength + u8::from(matches!(infix, Infix::Implies)))?;
                (Pending::Infix(strength, infix), token)
            } else if self.arithmetic && token.text == "?" {
                stack.reduce(1)?;
                (Pending::Then, token)
            } else {
                stack.reduce(0)?;
                let Some((open, opener)) = stack.pending.pop() else { return Ok(false) };
                match (open, token.text) {
                    (Pending::Then, ":") => (Pending::Else, opener),
                    (Pending::Then, _) => return Err(token.fault("expected `:`")),
                    (Pending::Call(ended), ",") => (Pending::Call(ended + 1), opener),
                    (_, ")") => {
                        if let Pending::Call(ended) = open {
                            stack.call(opener, ended + 1).map_err(|error| placed(error, opener))?;
                        }
                        cursor.take();
                        continue;
                    }
                    (_, "" | ";") => return Err(opener.fault("this is never closed")),
                    _ => return Err(token.fault("expected an operator or `)`")),
                }
            };
            cursor.take();
            stack.pending.push(next);
            return Ok(true);
        }
    }
}

fn no_function(name: Token<'_>) -> Diagnostic {
    name.fault(format!("the function `{}` is not supported", name.text))
        .with_kind(ErrorKind::Unsupported)
}

fn placed(error: Diagnostic, token: Token<'_>) -> Diagnostic {
    if error.span().is_some() { error } else { error.at(token.span) }
}

/// Each pending operator has all its operands but the last among the values.
struct Stack<'a, 'b> {
    values: Vec<Value>,
    pending: Vec<(Pending, Token<'a>)>,
    terms: &'b Terms,
}

impl Stack<'_, '_> {
    fn pop(&mut self) -> Value {
        self.values.pop().unwrap_or_else(|| Value::number(None))
    }

    /// Applies the pending operators of at least this strength. `? :` has the strength 0.
    fn reduce(&mut self, weakest: u8) -> Result<(), Diagnostic> {
        let due = |(pending, _): &mut (Pending, _)| match *pending {
            Pending::Not | Pending::Minus => true,
            Pending::Infix(strength, _) => strength >= weakest,
            Pending::Else => weakest == 0,
            Pending::Then | Pending::Group | Pending::Call(_) => false,
        };
        while let Some((pending, token)) = self.pending.pop_if(due) {
            let (last, terms) = (self.pop(), self.terms);
            let value = match pending {
                Pending::Not => last.negated(),
                Pending::Infix(_, infix) => self.pop().joined(infix, last, terms),
                Pending::Else => {
                    let then = self.pop();
                    self.pop().choose(then, last, terms)
                }
                _ => Value::number(Some(0.0)).combined(Operation::Other(|a, b| a - b), last, terms),
            };
            self.values.push(value.and_then(Value::checked).map_err(|error| placed(error, token))?);
        }
        Ok(())
    }

    fn call(&mut self, name: Token<'_>, arguments: usize) -> Result<(), Diagnostic> {
        let work: fn(f64, f64) -> f64 = match (name.text, arguments) {
            ("exp", 1) => |x, _| x.exp(),
            ("log", 1) => |x, _| x.ln(),
            ("log", 2) => f64::log,
            _ => {
                return Err(
                    no_function(name).with_help("write `exp(x)`, `log(x)` or `log(x, base)`")
                );
            }
        };
        let second = if arguments == 2 { self.pop() } else { Value::number(Some(0.0)) };
        let value = self.pop().combined(Operation::Other(work), second, self.terms)?;
        self.values.push(value.checked()?);
        Ok(())
    }
}
