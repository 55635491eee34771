//! The leaves of a stored expression: names, which may be defined later, and concentrations.

use std::fmt;

use tempolog_syntax::arithmetic::Expr;
use tempolog_text::{Diagnostic, Span};

use super::molecule::{Molecule, Name};
use super::species::{Molecules, Species};
use crate::error::Result;

/// What a stored expression mentions, and where.
#[derive(Clone, Debug)]
pub(super) enum Reference {
    Name(Name, Span),
    Species(Species, Span),
}

impl Molecules {
    /// The concentration of `molecule`, as written at `span`.
    pub(super) fn mention(&mut self, molecule: Molecule, span: Span) -> Result<Expr<Reference>> {
        if molecule.parts.is_empty() || molecule.is_pattern() {
            return Err(Diagnostic::new("a concentration is that of one molecule").at(span));
        }
        Ok(Expr::Symbol(Reference::Species(self.intern(molecule)?, span)))
    }
}

/// Two mentions of one thing are equal, wherever they stand.
impl PartialEq for Reference {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Name(own, _), Self::Name(other, _)) => own == other,
            (Self::Species(own, _), Self::Species(other, _)) => own == other,
            _ => false,
        }
    }
}

impl fmt::Display for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name, _) => f.write_str(name),
            Self::Species(species, _) => write!(f, "[{species}]"),
        }
    }
}
