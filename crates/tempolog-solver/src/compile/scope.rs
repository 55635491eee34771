//! What the names in a formula stand for.
//!
//! A relation's definition gets a scope of its own, so its names never meet the user's.

use rustc_hash::FxHashMap;
use tempolog_polyhedra::Number;
use tempolog_syntax::ltl::{Term, TermKind};
use tempolog_text::{Diagnostic, Span};

use super::node::Argument;
use crate::Result;

/// What a relation reads: a signal of the trace, or an expression of some.
#[derive(Clone, Copy)]
pub(super) struct Series<'a> {
    pub(super) name: &'a str,
    /// The place in the user's text to blame if the signal is missing.
    pub(super) span: Span,
    pub(super) expression: Option<&'a Term>,
}

/// The names of the user's formula, or of one use of a relation's definition.
#[derive(Default)]
pub(super) struct Scope<'a> {
    pub(super) variables: FxHashMap<&'a str, Argument>,
    /// In a definition, what `[A]` and `[B]` stand for.
    pub(super) signals: Option<[Series<'a>; 2]>,
}

impl<'a> Scope<'a> {
    pub(super) fn is_definition(&self) -> bool {
        self.signals.is_some()
    }

    /// What a series that is written here stands for.
    pub(super) fn series(&self, written: Series<'a>) -> Series<'a> {
        self.signals.map_or(written, |signals| signals[usize::from(written.name == "B")])
    }

    /// What a variable or a number stands for.
    pub(super) fn argument(&self, term: &Term) -> Result<Argument> {
        let argument = match term.kind() {
            TermKind::Variable(name) => self.variables.get(name.as_str()).cloned(),
            TermKind::Number(value) => Number::from_f64(*value).map(Argument::Number),
            _ => None,
        };
        argument.ok_or_else(|| {
            Diagnostic::new("expected a variable or a finite number").at(term.span())
        })
    }
}
