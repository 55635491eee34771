//! Bounds in floats on the exact value of a term without variables.
//!
//! Where the bounds cannot settle a comparison, the point is kept and the solver decides.

use tempolog_syntax::ltl::{Derivative, Function, Term, TermKind};
use tempolog_trace::Trace;

/// A term with its signals looked up.
pub(crate) enum Reader<'a> {
    Number(f64),
    Column(&'a [f64]),
    Operation(&'a TermKind, Vec<Reader<'a>>),
}

/// A lower and an upper bound, both finite.
type Bounds = [f64; 2];

impl<'a> Reader<'a> {
    /// `None` if the trace lacks a signal.
    pub(crate) fn new(term: &'a Term, trace: &'a Trace) -> Option<Self> {
        Some(match term.kind() {
            TermKind::Number(value) => Self::Number(*value),
            TermKind::Time => Self::Column(trace.times()),
            TermKind::Signal(name, order) => Self::Column(match (trace.signal(name)?, order) {
                (signal, Derivative::None) => signal.values(),
                (signal, Derivative::First) => signal.slopes(),
                (signal, Derivative::Second) => signal.second_slopes(),
            }),
            kind => {
                let operands = term.operands().map(|operand| Self::new(operand, trace));
                Self::Operation(kind, operands.collect::<Option<_>>()?)
            }
        })
    }

    /// Bounds at a point, or `None` where the term may be undefined.
    pub(crate) fn bounds(&self, point: usize) -> Option<Bounds> {
        let (kind, operands) = match self {
            Self::Number(value) => return widened([*value; 2]),
            Self::Column(values) => return widened([values[point]; 2]),
            Self::Operation(kind, operands) => (kind, operands),
        };
        let (first, others) = operands.split_first()?;
        let mut bounds = first.bounds(point)?;
        for operand in others {
            bounds = widened(binary(kind, bounds, operand.bounds(point)?)?)?;
        }
        let [low, high] = bounds;
        widened(match kind {
            TermKind::Negate(_) => [-high, -low],
            TermKind::Call(Function::Abs, _) => [low.max(-high).max(0.0), high.max(-low)],
            TermKind::Call(Function::Exp, _) => bounds.map(f64::exp),
            TermKind::Call(Function::Log, _) => bounds.map(f64::ln),
            TermKind::Call(Function::Sqrt, _) => bounds.map(f64::sqrt),
            _ if others.is_empty() => return None,
            _ => bounds,
        })
    }
}

fn binary(kind: &TermKind, a: Bounds, b: Bounds) -> Option<Bounds> {
    let corners = |operator: fn(f64, f64) -> f64| {
        let values = [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(i, j)| operator(a[i], b[j]));
        let least = values.into_iter().fold(f64::INFINITY, f64::min);
        Some([least, values.into_iter().fold(least, f64::max)])
    };
    match kind {
        TermKind::Sum(_) => corners(|x, y| x + y),
        TermKind::Multiply(..) => corners(|x, y| x * y),
        TermKind::Divide(..) if b[0] > 0.0 || b[1] < 0.0 => corners(|x, y| x / y),
        TermKind::Power(..) if a[0] > 0.0 => corners(f64::powf),
        TermKind::Call(Function::Min, _) => corners(f64::min),
        TermKind::Call(Function::Max, _) => corners(f64::max),
        _ => None,
    }
}

/// Leaves room for a rounding, and for the gap between a float and its decimal.
fn widened([low, high]: Bounds) -> Option<Bounds> {
    let slack = |bound: f64| 4.0 * f64::EPSILON * bound.abs() + f64::MIN_POSITIVE;
    let bounds = [low - slack(low), high + slack(high)];
    bounds.iter().all(|bound| bound.is_finite()).then_some(bounds)
}
