//! The operators and what they compute.

/// A function of one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Unary {
    /// `-x`.
    Negate,
    /// 1 if `x` is 0, else 0.
    Not,
    /// The absolute value.
    Abs,
    /// The largest integer that is at most `x`.
    Floor,
    /// The smallest integer that is at least `x`.
    Ceiling,
    /// `x` less its integer part, with the sign of `x`.
    Fraction,
    /// `x!` for a whole `x` that is not negative, else NaN.
    Factorial,
    /// The square root.
    Sqrt,
    /// The exponential.
    Exp,
    /// The natural logarithm.
    Ln,
    /// The decimal logarithm.
    Log10,
    /// The sine.
    Sin,
    /// The cosine.
    Cos,
    /// The tangent.
    Tan,
    /// The inverse sine.
    Asin,
    /// The inverse cosine.
    Acos,
    /// The inverse tangent.
    Atan,
    /// The hyperbolic sine.
    Sinh,
    /// The hyperbolic cosine.
    Cosh,
    /// The hyperbolic tangent.
    Tanh,
    /// The inverse hyperbolic sine.
    Asinh,
    /// The inverse hyperbolic cosine.
    Acosh,
    /// The inverse hyperbolic tangent.
    Atanh,
}

impl Unary {
    /// The function's value at `x`.
    #[inline]
    pub fn apply(self, x: f64) -> f64 {
        match self {
            Self::Negate => -x,
            Self::Not => f64::from(x == 0.0),
            Self::Abs => x.abs(),
            Self::Floor => x.floor(),
            Self::Ceiling => x.ceil(),
            Self::Fraction => x.fract(),
            Self::Factorial => factorial(x),
            Self::Sqrt => x.sqrt(),
            Self::Exp => x.exp(),
            Self::Ln => x.ln(),
            Self::Log10 => x.log10(),
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Asin => x.asin(),
            Self::Acos => x.acos(),
            Self::Atan => x.atan(),
            Self::Sinh => x.sinh(),
            Self::Cosh => x.cosh(),
            Self::Tanh => x.tanh(),
            Self::Asinh => x.asinh(),
            Self::Acosh => x.acosh(),
            Self::Atanh => x.atanh(),
        }
    }
}

fn factorial(x: f64) -> f64 {
    /// The first factorial that overflows.
    const INFINITE: f64 = 171.0;
    if x >= 0.0 && x == x.floor() {
        (1..=x.min(INFINITE) as u32).map(f64::from).product()
    } else {
        f64::NAN
    }
}

/// A function of two numbers. A comparison gives 1 or 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Binary {
    /// `a / b`.
    Divide,
    /// `a` to the power `b`.
    Power,
    /// `a / b`, rounded toward zero.
    Quotient,
    /// What [`Quotient`](Self::Quotient) leaves, with the sign of `a`.
    Remainder,
    /// `a < b`.
    Less,
    /// `a <= b`.
    LessOrEqual,
    /// `a == b`.
    Equal,
    /// `a != b`.
    NotEqual,
    /// `a >= b`.
    GreaterOrEqual,
    /// `a > b`.
    Greater,
    /// What `a` was at the time `b`, or at time 0 if that is later. Only a simulation knows the
    /// past, so [`apply`](Self::apply) gives `a`.
    Past,
}

impl Binary {
    /// The function's value at `a` and `b`.
    #[inline]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Divide => a / b,
            Self::Power => a.powf(b),
            Self::Quotient => (a / b).trunc(),
            Self::Remainder => a % b,
            Self::Less => f64::from(a < b),
            Self::LessOrEqual => f64::from(a <= b),
            Self::Equal => f64::from(a == b),
            Self::NotEqual => f64::from(a != b),
            Self::GreaterOrEqual => f64::from(a >= b),
            Self::Greater => f64::from(a > b),
            Self::Past => a,
        }
    }

    /// Whether this is one of the six comparisons.
    pub fn is_comparison(self) -> bool {
        !matches!(self, Self::Divide | Self::Power | Self::Quotient | Self::Remainder | Self::Past)
    }
}

/// An associative operator, over any number of operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Nary {
    /// The sum. A subtracted term is under [`Unary::Negate`].
    Sum,
    /// The product.
    Product,
    /// The smallest.
    Min,
    /// The largest.
    Max,
    /// 1 if no operand is 0, else 0.
    And,
    /// 1 if some operand is not 0, else 0.
    Or,
    /// 1 if an odd number of operands are not 0, else 0.
    Xor,
}

impl Nary {
    /// The value for no operand, from which [`apply`](Self::apply) folds.
    pub fn identity(self) -> f64 {
        match self {
            Self::Sum | Self::Or | Self::Xor => 0.0,
            Self::Product | Self::And => 1.0,
            Self::Min => f64::INFINITY,
            Self::Max => f64::NEG_INFINITY,
        }
    }

    /// The value for two operands.
    #[inline]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Sum => a + b,
            Self::Product => a * b,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::And => f64::from(a != 0.0 && b != 0.0),
            Self::Or => f64::from(a != 0.0 || b != 0.0),
            Self::Xor => f64::from((a != 0.0) != (b != 0.0)),
        }
    }

    /// Whether the result is a truth value.
    pub fn is_logical(self) -> bool {
        matches!(self, Self::And | Self::Or | Self::Xor)
    }
}
