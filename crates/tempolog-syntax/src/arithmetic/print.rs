//! From a tree to text that reads back to the same values.

use std::fmt::{self, Display, Formatter};

use tempolog_text::shortest;

use super::notation::{COMPARISONS, FUNCTIONS, Function, Level};
use super::{Binary, Expr, Nary, Unary};

impl<S: Display> Display for Expr<S> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(value) if value.is_nan() => f.write_str("(0/0)"),
            Self::Number(value) if value.is_infinite() => write!(f, "({}/0)", value.signum()),
            Self::Number(value) => f.write_str(&shortest(*value)),
            Self::Symbol(symbol) => symbol.fmt(f),
            Self::Time => f.write_str("Time"),
            Self::Random => f.write_str("random"),
            Self::Unary(Unary::Negate, operand) => write!(f, "-{}", Bound(operand, Level::Power)),
            Self::Unary(Unary::Not, operand) => write!(f, "not {}", Bound(operand, Level::Atom)),
            Self::Unary(operator, _) => self.write_call(Function::Unary(*operator), f),
            Self::Binary(operator, pair) => {
                let (sign, left, right) = match operator {
                    Binary::Divide => ("/", Level::Product, Level::Power),
                    Binary::Past => return write!(f, "past({}, {})", pair[0], pair[1]),
                    Binary::Power => ("^", Level::Atom, Level::Atom),
                    _ => match COMPARISONS.iter().find(|known| known.1 == *operator) {
                        Some((sign, _)) => (*sign, Level::Sum, Level::Sum),
                        None => return self.write_call(Function::Binary(*operator), f),
                    },
                };
                let space = if operator.is_comparison() { " " } else { "" };
                write!(f, "{}{space}{sign}{space}{}", Bound(&pair[0], left), Bound(&pair[1], right))
            }
            Self::Nary(operator, operands) => match (operator, &operands[..]) {
                (_, []) => Expr::<S>::Number(operator.identity()).fmt(f),
                (Nary::And | Nary::Or, [only]) => write!(f, "({} != 0)", Bound(only, Level::Sum)),
                (Nary::Sum, [first, others @ ..]) => write_sum(first, others, f),
                (Nary::Product, _) => write_joined(operands, "*", Level::Product, Level::Power, f),
                (Nary::And, _) => write_joined(operands, " and ", Level::Not, Level::Not, f),
                (Nary::Or, _) => write_joined(operands, " or ", Level::And, Level::And, f),
                _ => self.write_call(Function::Nary(*operator), f),
            },
            Self::Piecewise(cases, default) => {
                for [condition, value] in cases {
                    let [condition, value] = [condition, value].map(|part| Bound(part, Level::Or));
                    write!(f, "if {condition} then {value} else ")?;
                }
                default.fmt(f)
            }
        }
    }
}

impl<S: Display> Expr<S> {
    fn write_call(&self, function: Function, f: &mut Formatter<'_>) -> fmt::Result {
        let (name, _) = FUNCTIONS.iter().find(|known| known.1 == function).ok_or(fmt::Error)?;
        for (index, operand) in self.operands().enumerate() {
            if index == 0 { write!(f, "{name}({operand}") } else { write!(f, ", {operand}") }?;
        }
        f.write_str(")")
    }

    fn level(&self) -> Level {
        match self {
            Self::Number(value) if value.is_finite() && *value < 0.0 => Level::Sign,
            Self::Unary(Unary::Negate, _) => Level::Sign,
            Self::Unary(Unary::Not, _) => Level::Not,
            Self::Binary(Binary::Divide, _) | Self::Nary(Nary::Product, _) => Level::Product,
            Self::Binary(Binary::Power, _) => Level::Power,
            Self::Binary(operator, _) if operator.is_comparison() => Level::Comparison,
            Self::Nary(Nary::Sum, _) => Level::Sum,
            Self::Nary(Nary::And, _) => Level::And,
            Self::Nary(Nary::Or, _) => Level::Or,
            Self::Piecewise(..) => Level::Conditional,
            _ => Level::Atom,
        }
    }
}

/// An operand, in parentheses if it binds more loosely than the level.
struct Bound<'a, S>(&'a Expr<S>, Level);

impl<S: Display> Display for Bound<'_, S> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.0.level() < self.1 { write!(f, "({})", self.0) } else { self.0.fmt(f) }
    }
}

fn write_sum<S: Display>(
    first: &Expr<S>,
    others: &[Expr<S>],
    f: &mut Formatter<'_>,
) -> fmt::Result {
    Bound(first, Level::Sum).fmt(f)?;
    others.iter().try_for_each(|term| match term {
        Expr::Unary(Unary::Negate, operand) => write!(f, " - {}", Bound(operand, Level::Product)),
        Expr::Number(value) if *value < 0.0 => write!(f, " - {}", Expr::<S>::Number(-value)),
        _ => write!(f, " + {}", Bound(term, Level::Product)),
    })
}

fn write_joined<S: Display>(
    operands: &[Expr<S>],
    sign: &str,
    first: Level,
    others: Level,
    f: &mut Formatter<'_>,
) -> fmt::Result {
    operands.iter().enumerate().try_for_each(|(index, operand)| match index {
        0 => Bound(operand, first).fmt(f),
        _ => write!(f, "{sign}{}", Bound(operand, others)),
    })
}
