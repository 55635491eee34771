//! Writing a formula so that it reads back as the same tree.

use std::fmt::{self, Display, Formatter};

use tempolog_text::{plain_char, shortest};

use super::expression::Level;
use super::{
    Comparator, Derivative, Formula, FormulaKind, Function, RelationCall, Term, TermKind, Window,
};

impl Display for Formula {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        use FormulaKind::*;
        let infix = |f: &mut Formatter<'_>, sign: &str| {
            self.operands().enumerate().try_for_each(|(index, operand)| {
                if index > 0 {
                    f.write_str(sign)?;
                }
                // `a < b U c < d` reads back, but not at a glance.
                let crowded = self.level() == Level::Until && operand.level() == Level::Compare;
                grouped(f, operand, operand.level() <= self.level() || crowded)
            })
        };
        let prefix = |f: &mut Formatter<'_>, sign: &str, operand: &Formula| {
            f.write_str(sign)?;
            grouped(f, operand, sign != "!" || operand.level() != Level::Atom)
        };
        match self.kind() {
            Constant(value) => write!(f, "{value}"),
            Compare(left, comparator, right) => write!(f, "{left} {comparator} {right}"),
            Relation(call) => call.fmt(f),
            And(parts) | Or(parts) if parts.is_empty() => matches!(self.kind(), And(_)).fmt(f),
            And(_) => infix(f, " & "),
            Or(_) => infix(f, " | "),
            Implies(..) => infix(f, " -> "),
            Iff(..) => infix(f, " <-> "),
            Until(..) => infix(f, " U "),
            WeakUntil(..) => infix(f, " W "),
            Not(operand) => prefix(f, "!", operand),
            Next(operand) => prefix(f, "X", operand),
            Eventually(operand) => prefix(f, "F", operand),
            Always(operand) => prefix(f, "G", operand),
            EventuallyWithin(window, operand) => prefix(f, &format!("F{window}"), operand),
            AlwaysWithin(window, operand) => prefix(f, &format!("G{window}"), operand),
            UntilWithin(window, ..) => infix(f, &format!(" U{window} ")),
            Exists(names, body) => write!(f, "Exists([{}], {body})", names.join(",")),
            Forall(names, body) => write!(f, "Forall([{}], {body})", names.join(",")),
        }
    }
}

impl Formula {
    fn level(&self) -> Level {
        match self.kind() {
            FormulaKind::Iff(..) => Level::Iff,
            FormulaKind::Implies(..) => Level::Implies,
            FormulaKind::Or(_) => Level::Or,
            FormulaKind::And(_) => Level::And,
            FormulaKind::Until(..) | FormulaKind::WeakUntil(..) | FormulaKind::UntilWithin(..) => {
                Level::Until
            }
            FormulaKind::Compare(..) => Level::Compare,
            _ => Level::Atom,
        }
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let product = |f: &mut Formatter<'_>, left: &Term, sign: &str, right: &Term| {
            grouped(f, left, left.level() < Level::Product)?;
            f.write_str(sign)?;
            grouped(f, right, right.level() <= Level::Product)
        };
        match self.kind() {
            TermKind::Number(value) => f.write_str(&shortest(*value)),
            TermKind::Time => f.write_str("Time"),
            TermKind::Signal(name, Derivative::None) => write!(f, "[{}]", Name(name)),
            TermKind::Signal(name, Derivative::First) => write!(f, "d([{}])/dt", Name(name)),
            TermKind::Signal(name, Derivative::Second) => write!(f, "d2([{}])/dt2", Name(name)),
            TermKind::SignalAt(name, time) => {
                write!(f, "at([{}], {})", Name(name), shortest(*time))
            }
            TermKind::At(series, time) => write!(f, "at({series}, {})", shortest(*time)),
            TermKind::Integral(series, from, to) => {
                let to = if to.is_finite() { shortest(*to) } else { "inf".to_owned() };
                write!(f, "integral({series}, {}, {to})", shortest(*from))
            }
            TermKind::Variable(name) => f.write_str(name),
            TermKind::Negate(operand) => {
                f.write_str("-")?;
                grouped(f, operand, operand.level() <= Level::Product)
            }
            TermKind::Sum(parts) => sum(f, parts),
            TermKind::Multiply(left, right) => product(f, left, "*", right),
            TermKind::Divide(left, right) => product(f, left, "/", right),
            TermKind::Power(base, exponent) => {
                // `d([A])/dt^2` would be a second derivative gone wrong.
                let slope = matches!(base.kind(), TermKind::Signal(_, Derivative::First));
                grouped(f, base, base.level() < Level::Atom || slope)?;
                f.write_str("^")?;
                grouped(f, exponent, exponent.level() < Level::Power)
            }
            TermKind::Call(function, arguments) => {
                write!(f, "{}({})", function.name(), listed(arguments, ", "))
            }
        }
    }
}

impl Term {
    fn level(&self) -> Level {
        match self.kind() {
            TermKind::Sum(_) => Level::Sum,
            TermKind::Multiply(..) | TermKind::Divide(..) | TermKind::Negate(_) => Level::Product,
            TermKind::Number(value) if *value < 0.0 => Level::Product,
            TermKind::Power(..) => Level::Power,
            _ => Level::Atom,
        }
    }
}

fn sum(f: &mut Formatter<'_>, parts: &[Term]) -> fmt::Result {
    let Some((first, others)) = parts.split_first() else { return f.write_str("0") };
    grouped(f, first, first.level() == Level::Sum)?;
    others.iter().try_for_each(|part| {
        let (sign, part) = match part.kind() {
            TermKind::Number(value) if *value < 0.0 => return write!(f, " - {}", shortest(-value)),
            TermKind::Negate(operand) => (" - ", &**operand),
            _ => (" + ", part),
        };
        f.write_str(sign)?;
        grouped(f, part, part.level() == Level::Sum)
    })
}

impl Display for RelationCall {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (name, arguments) = (self.relation.name(), listed(&self.arguments, ","));
        let signals = self.signals.iter().map(|(name, _)| Name(name));
        if self.relation.is_abbreviation() {
            return write!(f, "{name}([{}],{arguments})", listed(signals, "],["));
        }
        let series = signals.zip(&self.expressions).map(|(signal, expression)| match expression {
            Some(expression) => expression.to_string(),
            None => signal.to_string(),
        });
        match &self.expressions[..] {
            [Some(only)] => write!(f, "{name}({only},[{arguments}]")?,
            _ => write!(f, "{name}([{}],[{arguments}]", listed(series, ","))?,
        }
        self.transient.iter().try_for_each(|&time| write!(f, ",{}", shortest(time)))?;
        f.write_str(")")
    }
}

impl Display for Window {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.end {
            Some(end) => write!(f, "[{},{end}]", self.start),
            None => write!(f, "[{},inf]", self.start),
        }
    }
}

impl Display for Comparator {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Equal => "=",
            Self::NotEqual => "!=",
            Self::AtLeast => ">=",
            Self::Greater => ">",
        })
    }
}

impl Function {
    /// The name as it is printed. Reading ignores its case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Abs => "abs",
            Self::Min => "min",
            Self::Max => "max",
            Self::Exp => "exp",
            Self::Log => "log",
            Self::Sqrt => "sqrt",
        }
    }
}

/// A signal's name, in quotes where it would not read back bare, alone or in a list.
struct Name<'a>(&'a str);

impl Display for Name<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let name = self.0;
        let depth = name.chars().try_fold(0_usize, |depth, character| match character {
            '{' | '(' => Some(depth + 1),
            '}' | ')' => depth.checked_sub(1),
            ',' if depth == 0 => None,
            '[' | ']' | '"' | '%' => None,
            _ => (plain_char(character) == character).then_some(depth),
        });
        if depth == Some(0) && !name.is_empty() && name.trim() == name {
            return f.write_str(name);
        }
        write!(f, "\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""))
    }
}

fn grouped(f: &mut Formatter<'_>, inner: &dyn Display, parenthesised: bool) -> fmt::Result {
    if parenthesised { write!(f, "({inner})") } else { inner.fmt(f) }
}

fn listed(items: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}
