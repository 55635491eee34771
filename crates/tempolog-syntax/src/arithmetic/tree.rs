//! The expression tree.

use super::{Binary, Nary, Unary};

/// The deepest nesting that a reader accepts.
pub const MAX_DEPTH: usize = 200;

/// An expression over symbols of type `S`.
///
/// Truth values are numbers: a condition gives 1 or 0, and any number but 0 counts as true. Long
/// chains are flat, and readers refuse deep nesting, so recursion is safe.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Expr<S> {
    /// A constant, possibly infinite or NaN.
    Number(f64),
    /// The value of a named quantity.
    Symbol(S),
    /// The time of the simulation.
    Time,
    /// A fresh uniform draw from `[0, 1)` at each evaluation.
    Random,
    /// A function of one operand.
    Unary(Unary, Box<Self>),
    /// A function of two operands.
    Binary(Binary, Box<[Self; 2]>),
    /// An associative operator, folded over its operands from its identity.
    Nary(Nary, Vec<Self>),
    /// The value of the first `[condition, value]` whose condition holds, or else the default.
    Piecewise(Vec<[Self; 2]>, Box<Self>),
}

impl<S> Expr<S> {
    /// `operator(operand)`. The negation of a number is a number.
    pub fn unary(operator: Unary, operand: Self) -> Self {
        match (operator, operand) {
            (Unary::Negate, Self::Number(value)) => Self::Number(-value),
            (_, operand) => Self::Unary(operator, Box::new(operand)),
        }
    }

    /// `left operator right`.
    pub fn binary(operator: Binary, left: Self, right: Self) -> Self {
        Self::Binary(operator, Box::new([left, right]))
    }

    /// `operator` over `operands`, without a node where none is needed.
    pub fn nary(operator: Nary, operands: impl IntoIterator<Item = Self>) -> Self {
        let mut operands: Vec<Self> = operands.into_iter().collect();
        match operands.len() {
            0 => Self::Number(operator.identity()),
            1 if !operator.is_logical() || operands[0].is_condition() => operands.remove(0),
            _ => Self::Nary(operator, operands),
        }
    }

    /// The sum of `terms`.
    pub fn sum(terms: impl IntoIterator<Item = Self>) -> Self {
        Self::nary(Nary::Sum, terms)
    }

    /// The product of `factors`, less those that are the number 1.
    pub fn product(factors: impl IntoIterator<Item = Self>) -> Self {
        Self::nary(Nary::Product, factors.into_iter().filter(|f| f.as_number() != Some(1.0)))
    }

    /// `self / divisor`.
    #[must_use]
    pub fn over(self, divisor: Self) -> Self {
        if divisor.as_number() == Some(1.0) {
            return self;
        }
        Self::binary(Binary::Divide, self, divisor)
    }

    /// `self` to the power `exponent`.
    #[must_use]
    pub fn power(self, exponent: Self) -> Self {
        if exponent.as_number() == Some(1.0) {
            return self;
        }
        Self::binary(Binary::Power, self, exponent)
    }

    /// `-self`.
    #[must_use]
    pub fn negated(self) -> Self {
        Self::unary(Unary::Negate, self)
    }

    /// `if condition then value else otherwise`.
    pub fn conditional(condition: Self, value: Self, otherwise: Self) -> Self {
        Self::Piecewise(vec![[condition, value]], Box::new(otherwise))
    }

    /// The value, if the expression is a plain number.
    pub fn as_number(&self) -> Option<f64> {
        match self {
            Self::Number(value) => Some(*value),
            _ => None,
        }
    }

    /// Whether the top operator is a comparison or a connective.
    pub fn is_condition(&self) -> bool {
        match self {
            Self::Unary(operator, _) => *operator == Unary::Not,
            Self::Binary(operator, _) => operator.is_comparison(),
            Self::Nary(operator, _) => operator.is_logical(),
            _ => false,
        }
    }

    /// The direct operands, from left to right.
    pub fn operands(&self) -> impl Iterator<Item = &Self> {
        let (list, last): (&[Self], _) = match self {
            Self::Unary(_, operand) => (&[], Some(&**operand)),
            Self::Binary(_, operands) => (&operands[..], None),
            Self::Nary(_, operands) => (operands, None),
            Self::Piecewise(cases, default) => (cases.as_flattened(), Some(&**default)),
            _ => (&[], None),
        };
        list.iter().chain(last)
    }

    /// Calls `visitor` on every node, parents first.
    fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Self)) {
        visitor(self);
        self.operands().for_each(|operand| operand.visit(visitor));
    }

    /// Whether some node passes `test`.
    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.operands().any(|operand| operand.any(test))
    }

    /// Every occurrence of a symbol, from left to right.
    pub fn symbols(&self) -> Vec<&S> {
        let mut symbols = Vec::new();
        self.visit(&mut |node| {
            if let Self::Symbol(symbol) = node {
                symbols.push(symbol);
            }
        });
        symbols
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        1 + self.operands().map(Self::size).sum::<usize>()
    }

    /// The number of nodes on the longest path from the root.
    pub fn depth(&self) -> usize {
        1 + self.operands().map(Self::depth).max().unwrap_or(0)
    }

    /// The expression with each symbol replaced by what `replace` gives, or its first error.
    pub fn try_substitute<T, E>(
        &self,
        replace: &mut impl FnMut(&S) -> Result<Expr<T>, E>,
    ) -> Result<Expr<T>, E> {
        Ok(match self {
            Self::Number(value) => Expr::Number(*value),
            Self::Symbol(symbol) => replace(symbol)?,
            Self::Time => Expr::Time,
            Self::Random => Expr::Random,
            Self::Unary(operator, operand) => {
                Expr::Unary(*operator, Box::new(operand.try_substitute(replace)?))
            }
            Self::Binary(operator, pair) => {
                Expr::Binary(*operator, Box::new(Self::substitute_pair(pair, replace)?))
            }
            Self::Nary(operator, operands) => {
                let operands = operands.iter().map(|operand| operand.try_substitute(replace));
                Expr::Nary(*operator, operands.collect::<Result<_, E>>()?)
            }
            Self::Piecewise(cases, default) => {
                let cases = cases.iter().map(|case| Self::substitute_pair(case, replace));
                let cases = cases.collect::<Result<_, E>>()?;
                Expr::Piecewise(cases, Box::new(default.try_substitute(replace)?))
            }
        })
    }

    fn substitute_pair<T, E>(
        [left, right]: &[Self; 2],
        replace: &mut impl FnMut(&S) -> Result<Expr<T>, E>,
    ) -> Result<[Expr<T>; 2], E> {
        Ok([left.try_substitute(replace)?, right.try_substitute(replace)?])
    }

    /// The expression with each symbol replaced by what `replace` gives.
    pub fn substitute<T>(&self, mut replace: impl FnMut(&S) -> Expr<T>) -> Expr<T> {
        let Ok(replaced) =
            self.try_substitute(&mut |symbol| Ok::<_, std::convert::Infallible>(replace(symbol)));
        replaced
    }

    /// The value at `time`, by a plain walk of the tree. [`Expr::Random`] gives NaN.
    pub fn evaluate(&self, time: f64, value: &impl Fn(&S) -> f64) -> f64 {
        let of = |operand: &Self| operand.evaluate(time, value);
        match self {
            Self::Number(number) => *number,
            Self::Symbol(symbol) => value(symbol),
            Self::Time => time,
            Self::Random => f64::NAN,
            Self::Unary(operator, operand) => operator.apply(of(operand)),
            Self::Binary(operator, pair) => operator.apply(of(&pair[0]), of(&pair[1])),
            // A NaN yields to a number, but the identity is none of the operands.
            Self::Nary(operator @ (Nary::Min | Nary::Max), operands) if !operands.is_empty() => {
                operands.iter().map(of).fold(f64::NAN, |a, b| operator.apply(a, b))
            }
            Self::Nary(operator, operands) => {
                operands.iter().map(of).fold(operator.identity(), |a, b| operator.apply(a, b))
            }
            Self::Piecewise(cases, default) => {
                let chosen = cases.iter().find(|[condition, _]| of(condition) != 0.0);
                of(chosen.map_or(default, |[_, value]| value))
            }
        }
    }
}
