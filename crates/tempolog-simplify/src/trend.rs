//! Terms that move with one column of the trace.

use tempolog_syntax::ltl::{Derivative, Function, Term, TermKind};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Column<'a> {
    Time,
    Signal(&'a str),
}

/// Something grows when a column rises, or else when it falls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Trend<'a> {
    pub(crate) column: Column<'a>,
    rising: bool,
}

impl<'a> Trend<'a> {
    pub(crate) fn rising(column: Column<'a>) -> Self {
        Self { column, rising: true }
    }

    pub(crate) fn reversed(self) -> Self {
        Self { rising: !self.rising, ..self }
    }
}

/// How a term depends on the point at which it is read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Motion<'a> {
    Still,
    Along(Trend<'a>),
    Unknown,
}

impl<'a> Motion<'a> {
    pub(crate) fn of(term: &'a Term) -> Self {
        match term.kind() {
            TermKind::Number(_) | TermKind::Variable(_) => Self::Still,
            TermKind::Time => Self::Along(Trend::rising(Column::Time)),
            TermKind::Signal(name, Derivative::None) => {
                Self::Along(Trend::rising(Column::Signal(name)))
            }
            TermKind::Signal(..) | TermKind::SignalAt(..) => Self::Unknown,
            TermKind::Negate(operand) => Self::of(operand).negated(),
            TermKind::Sum(parts) => parts.iter().map(Self::of).fold(Self::Still, Self::plus),
            TermKind::Multiply(a, b) | TermKind::Divide(a, b) if let Some(factor) = number(b) => {
                Self::of(a).scaled(factor)
            }
            TermKind::Multiply(a, b) if let Some(factor) = number(a) => Self::of(b).scaled(factor),
            _ if term.operands().all(|operand| Self::of(operand) == Self::Still) => Self::Still,
            _ => Self::Unknown,
        }
    }

    pub(crate) fn negated(self) -> Self {
        match self {
            Self::Along(trend) => Self::Along(trend.reversed()),
            other => other,
        }
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        match (self, other) {
            (Self::Still, motion) | (motion, Self::Still) => motion,
            _ if self == other => self,
            _ => Self::Unknown,
        }
    }

    fn scaled(self, factor: f64) -> Self {
        if factor < 0.0 { self.negated() } else { self }
    }
}

fn number(term: &Term) -> Option<f64> {
    if let TermKind::Number(value) = term.kind() { Some(*value) } else { None }
}

/// Whether the term can be undefined at some points and not at others.
pub(crate) fn may_be_undefined(term: &Term) -> bool {
    term.subterms().any(|part| match part.kind() {
        TermKind::Divide(_, divisor) => Motion::of(divisor) != Motion::Still,
        TermKind::Call(Function::Abs | Function::Min | Function::Max, _) => false,
        TermKind::Power(..) | TermKind::Call(..) => Motion::of(part) != Motion::Still,
        _ => false,
    })
}
