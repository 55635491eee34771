//! What the names in a formula stand for.
//!
//! A relation's definition gets a scope of its own, so its names never meet the user's.

use rustc_hash::FxHashMap;
use tempolog_polyhedra::Number;
use tempolog_syntax::ltl::{Term, TermKind};
use tempolog_text::{Diagnostic, Span};

use super::node::Argument;
use crate::Result;

/// The names of the user's formula, or of one use of a relation's definition.
#[derive(Default)]
pub(super) struct Scope<'a> {
    pub(super) variables: FxHashMap<&'a str, Argument>,
    /// In a definition, the signals that `[A]` and `[B]` stand for, with their places.
    pub(super) signals: Option<[(&'a str, Span); 2]>,
}

impl<'a> Scope<'a> {
    pub(super) fn is_definition(&self) -> bool {
        self.signals.is_some()
    }

    /// The trace's name for a signal, and the place in the user's text to blame if it is missing.
    pub(super) fn signal(&self, name: &'a str, span: Span) -> (&'a str, Span) {
        self.signals.map_or((name, span), |signals| signals[usize::from(name == "B")])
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
