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

/// The id of `Time`, in every program.
pub(crate) const TIME: TermId = 0;

/// One term, whose operands are other terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Expression {
    Constant(Number),
    Time,
    Signal(String, Derivative),
    /// The slope of a term that is no plain signal.
    Slope(TermId),
    /// A term interpolated at a fixed time.
    At(TermId, Number),
    /// The area under a term from one time to another, or else to the end.
    Integral(TermId, Number, Option<Number>),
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
        match self {
            Self::Negate => Some(-&first),
            Self::Sum => Some(operands.fold(first, |sum, next| &sum + &next)),
            Self::Product => Some(operands.fold(first, |product, next| &product * &next)),
            Self::Quotient => first.checked_div(&operands.next()?),
            _ => Number::from_f64(self.on_floats(first.to_f64(), operands.map(|it| it.to_f64()))),
        }
    }

    /// The result of one of the functions that floats define. It is NaN for `+ - * /`.
    pub(crate) fn on_floats(self, first: f64, mut others: impl Iterator<Item = f64>) -> f64 {
        match self {
            Self::Abs => first.abs(),
            Self::Min => others.fold(first, f64::min),
            Self::Max => others.fold(first, f64::max),
            Self::Power => others.next().map_or(f64::NAN, |exponent| first.powf(exponent)),
            Self::Exp => first.exp(),
            Self::Log => first.ln(),
            Self::Sqrt => first.sqrt(),
            Self::Negate | Self::Sum | Self::Product | Self::Quotient => f64::NAN,
        }
    }
}

/// A term, with what is known of it before any trace is.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub(crate) expression: Expression,
    /// Whether it has one value along the whole trace.
    pub(crate) steady: bool,
    /// Whether it is read only inside `at` and `integral`, and so may be undefined at other times.
    pub(crate) sampled: bool,
    /// The text and place to name if it turns out undefined.
    pub(crate) origin: Option<(Term, Span)>,
}

/// A term as `scale * base + offset`. Its values are then in the order of those of `base`, or in
/// the reverse order, and tie where those do.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Affine {
    pub(crate) base: TermId,
    /// Its float is neither zero, subnormal nor infinite.
    pub(crate) scale: Number,
    pub(crate) offset: Number,
}

impl Affine {
    fn of_itself(base: TermId) -> Self {
        Self { base, scale: Number::ONE, offset: Number::ZERO }
    }

    fn times(self, factor: &Number) -> Self {
        Self { base: self.base, scale: &self.scale * factor, offset: &self.offset * factor }
    }

    /// The `c` of `Time + c`.
    pub(super) fn after_time(&self) -> Option<&Number> {
        (self.base == TIME && self.scale == Number::ONE).then_some(&self.offset)
    }
}

/// All the terms of a program.
#[derive(Clone, Debug)]
pub(crate) struct Terms {
    pub(crate) entries: Vec<Entry>,
    known: FxHashMap<Expression, TermId>,
    /// Whether the terms that are now added are inside an `at` or an `integral`.
    pub(super) sampling: bool,
}

impl Terms {
    pub(super) fn new() -> Self {
        let mut terms = Self { entries: Vec::new(), known: FxHashMap::default(), sampling: false };
        terms.add(Expression::Time, None);
        terms
    }

    /// The id of `expression`, which is new only if the expression is.
    pub(crate) fn add(&mut self, expression: Expression, origin: Option<(&Term, Span)>) -> TermId {
        if let Some(&id) = self.known.get(&expression) {
            self.entries[id].sampled &= self.sampling;
            return id;
        }
        let steady = match &expression {
            Expression::Constant(_) | Expression::At(..) | Expression::Integral(..) => true,
            Expression::Slope(operand) => self.is_steady(*operand),
            Expression::Time | Expression::Signal(..) => false,
            Expression::Apply(_, operands) => operands.iter().all(|&id| self.is_steady(id)),
        };
        self.known.insert(expression.clone(), self.entries.len());
        let origin = origin.map(|(term, span)| (term.clone(), span));
        self.entries.push(Entry { expression, steady, sampled: self.sampling, origin });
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

    /// The term as a multiple of a simpler one plus a constant, or else as itself.
    pub(super) fn affine(&self, id: TermId) -> Affine {
        let Expression::Apply(operation, operands) = &self.entries[id].expression else {
            return Affine::of_itself(id);
        };
        let mut varying = operands.iter().filter(|&&operand| self.value(operand).is_none());
        let (Some(&inner), None) = (varying.next(), varying.next()) else {
            return Affine::of_itself(id);
        };
        let mut constants = operands.iter().filter_map(|&operand| self.value(operand));
        let affine = match operation {
            Operation::Negate => Some(self.affine(inner).times(&Number::from(-1))),
            Operation::Product => Some(constants.fold(self.affine(inner), Affine::times)),
            Operation::Quotient if inner == operands[0] => {
                let inverse = constants.next().and_then(|divisor| Number::ONE.checked_div(divisor));
                inverse.map(|inverse| self.affine(inner).times(&inverse))
            }
            Operation::Sum => Some(constants.fold(self.affine(inner), |affine, constant| Affine {
                offset: &affine.offset + constant,
                ..affine
            })),
            _ => None,
        };
        let fits = |it: &Affine| it.scale.to_f64().is_normal() && it.offset.to_f64().is_finite();
        affine.filter(fits).unwrap_or_else(|| Affine::of_itself(id))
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
