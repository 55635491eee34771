//! How operators are spelt and how tightly they bind, for the parser and the printer alike.

use super::{Binary, Nary, Unary};

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Conditional,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Sign,
    Power,
    Atom,
}

/// An operator that is written as a call.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Function {
    Unary(Unary),
    Binary(Binary),
    Nary(Nary),
}

/// The first spelling of a function is the one that is printed.
pub(super) const FUNCTIONS: [(&str, Function); 29] = [
    ("abs", Function::Unary(Unary::Abs)),
    ("floor", Function::Unary(Unary::Floor)),
    ("ceil", Function::Unary(Unary::Ceiling)),
    ("frac", Function::Unary(Unary::Fraction)),
    ("factorial", Function::Unary(Unary::Factorial)),
    ("sqrt", Function::Unary(Unary::Sqrt)),
    ("exp", Function::Unary(Unary::Exp)),
    ("log", Function::Unary(Unary::Ln)),
    ("ln", Function::Unary(Unary::Ln)),
    ("log10", Function::Unary(Unary::Log10)),
    ("sin", Function::Unary(Unary::Sin)),
    ("cos", Function::Unary(Unary::Cos)),
    ("tan", Function::Unary(Unary::Tan)),
    ("asin", Function::Unary(Unary::Asin)),
    ("acos", Function::Unary(Unary::Acos)),
    ("atan", Function::Unary(Unary::Atan)),
    ("sinh", Function::Unary(Unary::Sinh)),
    ("cosh", Function::Unary(Unary::Cosh)),
    ("tanh", Function::Unary(Unary::Tanh)),
    ("asinh", Function::Unary(Unary::Asinh)),
    ("acosh", Function::Unary(Unary::Acosh)),
    ("atanh", Function::Unary(Unary::Atanh)),
    ("pow", Function::Binary(Binary::Power)),
    ("quotient", Function::Binary(Binary::Quotient)),
    ("rem", Function::Binary(Binary::Remainder)),
    ("min", Function::Nary(Nary::Min)),
    ("max", Function::Nary(Nary::Max)),
    ("xor", Function::Nary(Nary::Xor)),
    ("ceiling", Function::Unary(Unary::Ceiling)),
];

/// The first spelling is the one that is printed. The longest that fits is the one that is read.
pub(super) const COMPARISONS: [(&str, Binary); 11] = [
    ("=<", Binary::LessOrEqual),
    ("<=", Binary::LessOrEqual),
    ("≤", Binary::LessOrEqual),
    (">=", Binary::GreaterOrEqual),
    ("≥", Binary::GreaterOrEqual),
    ("!=", Binary::NotEqual),
    ("≠", Binary::NotEqual),
    ("<", Binary::Less),
    (">", Binary::Greater),
    ("=", Binary::Equal),
    ("==", Binary::Equal),
];

/// Whether `name` has a meaning of its own in an expression, so that no quantity can have it.
pub fn is_reserved(name: &str) -> bool {
    matches!(
        name,
        "if" | "then" | "else" | "and" | "or" | "not" | "true" | "false" | "Time" | "random"
    )
}
