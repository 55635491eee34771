//! Terms without variables, each kept once.
//!
//! Equal terms have the same id, so a run computes them once. A term's operands have lower ids, so
//! a run can go through the list in order.

use rustc_hash::FxHashMap;
use tempolog_polyhedra::Number;
use tempolog_syntax::ltl::{Derivative, Term};
use tempolog_text::Span;

/// The position of a term in [`Terms`]. Its operands come before it.
pub(crate) type TermId = usize;

/// One term, whose operands are other terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Expression {
    Constant(Number),
    Time,
    Signal(String, Derivative),
    /// A signal interpolated at a fixed time.
    SignalAt(String, Number),
    Apply(Operation, Vec<TermId>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operation {
    Negate,
    Sum,
    Product,
    Quotient,
    Abs,
    Min,
    Max,
    Power,
    Exp,
    Log,
    Sqrt,
}

impl Operation {
    /// The result, unless it is undefined. `+ - * /` are exact, and the rest go through floats.
    pub(crate) fn apply(self, mut operands: impl Iterator<Item = Number>) -> Option<Number> {
        let first = operands.next()?;
        let float = first.to_f64();
        Number::from_f64(match self {
            Self::Negate => return Some(-&first),
            Self::Sum => return Some(operands.fold(first, |sum, next| &sum + &next)),
            Self::Product => return Some(operands.fold(first, |product, next| &product * &next)),
            Self::Quotient => return first.checked_div(&operands.next()?),
            Self::Abs => float.abs(),
            Self::Min => operands.fold(float, |least, next| least.min(next.to_f64())),
            Self::Max => operands.fold(float, |most, next| most.max(next.to_f64())),
            Self::Power => float.powf(operands.next()?.to_f64()),
            Self::Exp => float.exp(),
            Self::Log => float.ln(),
            Self::Sqrt => float.sqrt(),
        })
    }
}

/// A term, with what is known of it before any trace is.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub(crate) expression: Expression,
    /// Whether it has one value along the whole trace.
    pub(crate) steady: bool,
    /// The text and place to name if it turns out undefined.
    pub(crate) origin: Option<(Term, Span)>,
}

/// All the terms of a program.
#[derive(Clone, Debug, Default)]
pub(crate) struct Terms {
    pub(crate) entries: Vec<Entry>,
    known: FxHashMap<Expression, TermId>,
}

impl Terms {
    /// The id of `expression`, which is new only if the expression is.
    pub(crate) fn add(&mut self, expression: Expression, origin: Option<(&Term, Span)>) -> TermId {
        if let Some(&id) = self.known.get(&expression) {
            return id;
        }
        let steady = match &expression {
            Expression::Constant(_) | Expression::SignalAt(..) => true,
            Expression::Time | Expression::Signal(..) => false,
            Expression::Apply(_, operands) => operands.iter().all(|&id| self.is_steady(id)),
        };
        self.known.insert(expression.clone(), self.entries.len());
        let origin = origin.map(|(term, span)| (term.clone(), span));
        self.entries.push(Entry { expression, steady, origin });
        self.entries.len() - 1
    }

    pub(crate) fn constant(&mut self, number: Number) -> TermId {
        self.add(Expression::Constant(number), None)
    }

    /// The term's value, if it is a constant.
    pub(crate) fn value(&self, id: TermId) -> Option<&Number> {
        match &self.entries[id].expression {
            Expression::Constant(number) => Some(number),
            _ => None,
        }
    }

    pub(crate) fn is_steady(&self, id: TermId) -> bool {
        self.entries[id].steady
    }

    /// Applies an operation, at once if the operands are constants on which it is defined.
    pub(crate) fn apply(
        &mut self,
        operation: Operation,
        operands: Vec<TermId>,
        origin: Option<(&Term, Span)>,
    ) -> TermId {
        let values: Option<Vec<Number>> =
            operands.iter().map(|&id| self.value(id).cloned()).collect();
        match values.and_then(|values| operation.apply(values.into_iter())) {
            Some(result) => self.constant(result),
            None => self.add(Expression::Apply(operation, operands), origin),
        }
    }

    pub(crate) fn negate(&mut self, id: TermId) -> TermId {
        match &self.entries[id].expression {
            Expression::Apply(Operation::Negate, operand) => operand[0],
            _ => self.apply(Operation::Negate, vec![id], None),
        }
    }

    pub(crate) fn sum(&mut self, mut parts: Vec<TermId>) -> TermId {
        parts.retain(|&id| !self.value(id).is_some_and(Number::is_zero));
        match parts[..] {
            [] => self.constant(Number::ZERO),
            [only] => only,
            _ => self.apply(Operation::Sum, parts, None),
        }
    }

    pub(crate) fn product(&mut self, a: TermId, b: TermId) -> TermId {
        for (unit, other) in [(a, b), (b, a)] {
            match self.value(unit) {
                Some(value) if value.is_zero() => return unit,
                Some(value) if *value == Number::ONE => return other,
                Some(value) if *value == Number::from(-1) => return self.negate(other),
                _ => {}
            }
        }
        self.apply(Operation::Product, vec![a, b], None)
    }
}
