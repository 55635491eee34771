//! The instruction set.

use tempolog_reaction::Unary;

/// An operation on up to three numbers. A comparison gives 1 or 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Add,
    Subtract,
    Multiply,
    Divide,
    Sqrt,
    Less,
    LessOrEqual,
    Equal,
    NotEqual,
    /// The second operand if the first is not 0, else the third.
    Select,
    Power,
    Remainder,
    Call(Unary),
    /// The operand. In a graph, its value at the last refresh.
    Hold,
}

impl Op {
    #[inline(always)]
    pub(crate) fn apply(self, a: f64, b: f64, c: impl FnOnce() -> f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Sqrt => a.sqrt(),
            Self::Less => f64::from(a < b),
            Self::LessOrEqual => f64::from(a <= b),
            Self::Equal => f64::from(a == b),
            Self::NotEqual => f64::from(a != b),
            Self::Select if a != 0.0 => b,
            Self::Select => c(),
            Self::Power => a.powf(b),
            Self::Remainder => a % b,
            Self::Call(function) => function.apply(a),
            Self::Hold => a,
        }
    }

    pub(crate) fn arity(self) -> usize {
        match self {
            Self::Sqrt | Self::Call(_) | Self::Hold => 1,
            Self::Select => 3,
            _ => 2,
        }
    }

    pub(crate) fn commutes(self) -> bool {
        matches!(self, Self::Add | Self::Multiply | Self::Equal | Self::NotEqual)
    }

    /// The time that it takes, in additions.
    pub(crate) fn cost(self) -> usize {
        match self {
            Self::Power => 100,
            Self::Remainder | Self::Call(_) => 50,
            Self::Divide | Self::Sqrt => 8,
            _ => 1,
        }
    }
}
