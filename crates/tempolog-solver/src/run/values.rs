//! The values of terms on one trace: exact at a point, and approximate over many.
//!
//! A sample stands for its shortest decimal, and `+ - * /` on samples are exact. That is too slow
//! for every point, so passes over the trace use estimates with error bounds. Every term is checked
//! once, when it is bound to the trace, and reading it cannot fail afterwards.

use std::borrow::Cow;
use std::ops::Range;

use tempolog_polyhedra::Number;
use tempolog_polyhedra::engine::Budget;
use tempolog_syntax::ltl::Derivative;
use tempolog_text::{Diagnostic, Span, did_you_mean, shortest};
use tempolog_trace::{Signal, Trace};

use crate::Result;
use crate::compile::terms::{Entry, Expression, Operation, TermId, Terms};

/// Points estimated at once, so that the operands stay in the cache. It is a whole number of words.
const CHUNK: usize = 1024;

/// How many floats a run may keep beside the trace's own, or else how many columns if that is more.
const MOST_COMPUTED: usize = 40_000_000;
const COLUMNS_ALWAYS_ALLOWED: usize = 4;

/// How many columns a run may keep beside the trace's own.
pub(super) fn most_columns(points: usize) -> usize {
    (MOST_COMPUTED / points).max(COLUMNS_ALWAYS_ALLOWED)
}

/// A term on one trace.
pub(super) enum Value<'a> {
    /// The same number at every point.
    Steady(Number),
    /// Floats that stand for their shortest decimals, and so compare exactly.
    Column(Cow<'a, [f64]>),
    /// Computed from its operands when it is asked for, since no float may hold it exactly.
    Derived(Operation, &'a [TermId]),
}

/// A float, and a bound on its distance from the exact value. Either is NaN if nothing is known.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    pub(super) value: f64,
    pub(super) error: f64,
}

impl Estimate {
    /// Adds the error of one rounding, with room for that of the bound itself.
    fn rounded(value: f64, error: f64) -> Self {
        Self {
            value,
            error: error * (1.0 + 1e-12) + value.abs() * f64::EPSILON + f64::MIN_POSITIVE,
        }
    }

    /// The estimate of a binary operation, whose error bound covers both operands' and its own
    /// rounding.
    fn join(self, operation: Operation, other: Self) -> Self {
        let (a, b) = (self.value, other.value);
        match operation {
            Operation::Product => Self::rounded(
                a * b,
                a.abs() * other.error + b.abs() * self.error + self.error * other.error,
            ),
            Operation::Quotient => {
                // A divisor that may be near zero leaves the error without a finite bound.
                let least = if b.abs() > 2.0 * other.error { b.abs() - other.error } else { 0.0 };
                Self::rounded(a / b, (self.error + (a / b).abs() * other.error) / least)
            }
            Operation::Min => Self::rounded(a.min(b), self.error + other.error),
            Operation::Max => Self::rounded(a.max(b), self.error + other.error),
            _ => Self::rounded(a + b, self.error + other.error),
        }
    }
}

/// Every term of a program, checked to be defined at every point.
pub(super) struct Values<'a> {
    pub(super) trace: &'a Trace,
    entries: &'a [Entry],
    values: Vec<Value<'a>>,
}

/// The signal of this name, or an error at `span` that suggests another.
pub(super) fn signal<'a>(trace: &'a Trace, name: &str, span: Span) -> Result<&'a Signal> {
    trace.signal(name).ok_or_else(|| {
        let listed = || {
            let more = if trace.names().len() > 8 { ", …" } else { "" };
            format!("the trace has: {}{more}", trace.names().take(8).collect::<Vec<_>>().join(", "))
        };
        let help = did_you_mean(name, trace.names()).unwrap_or_else(listed);
        Diagnostic::new(format!("unknown signal `{name}`")).at(span).with_help(help)
    })
}

impl<'a> Values<'a> {
    pub(super) fn new(terms: &'a Terms, trace: &'a Trace, budget: &Budget) -> Result<Self> {
        let columns = terms.entries.iter().filter(|entry| needs_column(entry)).count();
        if columns > most_columns(trace.len()) {
            let cause = format!(
                "{columns} terms with `exp`, `log`, `sqrt` or `^` at {} points come to more than {MOST_COMPUTED} values",
                trace.len()
            );
            return Err(Diagnostic::limit(cause).with_help("ask it in several parts"));
        }
        let mut values = Self {
            trace,
            entries: &terms.entries,
            values: Vec::with_capacity(terms.entries.len()),
        };
        for entry in &terms.entries {
            if trace.len() > CHUNK && !entry.steady {
                budget.read_clock()?;
            }
            values.values.push(values.bind(entry)?);
        }
        Ok(values)
    }

    /// The value of a term whose operands are already bound, or an error where it is undefined.
    fn bind(&self, entry: &'a Entry) -> Result<Value<'a>> {
        let span = entry.origin.as_ref().map_or(Span::new(0, 0), |origin| origin.1);
        let points = 0..self.trace.len();
        let undefined_at = |point: usize| self.undefined(self.values.len(), point);
        Ok(match &entry.expression {
            Expression::Constant(number) => Value::Steady(number.clone()),
            Expression::Time => Value::Column(self.trace.times().into()),
            Expression::Signal(name, Derivative::None) => {
                Value::Column(signal(self.trace, name, span)?.values().into())
            }
            Expression::Signal(name, derivative) => {
                let signal = signal(self.trace, name, span)?;
                let slopes = if *derivative == Derivative::First {
                    signal.slopes()
                } else {
                    signal.second_slopes()
                };
                // Unlike `all`, a fold without an early exit is vectorised.
                if !slopes.iter().fold(true, |finite, slope| finite & slope.is_finite()) {
                    return Err(undefined_at(
                        slopes.iter().take_while(|slope| slope.is_finite()).count(),
                    ));
                }
                Value::Column(slopes.into())
            }
            Expression::Slope(series) => {
                let slopes = self.slopes(*series);
                match slopes.iter().position(|slope| !slope.is_finite()) {
                    Some(point) => return Err(undefined_at(point)),
                    None => Value::Column(slopes.into()),
                }
            }
            Expression::At(series, time) => Value::Steady(self.interpolated(*series, time, span)?),
            Expression::Integral(series, from, to) => {
                let area =
                    self.area(*series, from.to_f64(), to.as_ref().map(Number::to_f64), span)?;
                Value::Steady(Number::from_f64(area).ok_or_else(|| undefined_at(0))?)
            }
            Expression::Apply(operation, operands) => {
                let at = |point| {
                    self.apply(*operation, operands, point).ok_or_else(|| undefined_at(point))
                };
                match operation {
                    _ if entry.steady => Value::Steady(at(0)?),
                    _ if entry.sampled => Value::Derived(*operation, operands),
                    _ if needs_column(entry) => Value::Column(
                        points
                            .map(|point| Ok(at(point)?.to_f64()))
                            .collect::<Result<Vec<_>>>()?
                            .into(),
                    ),
                    Operation::Negate | Operation::Sum | Operation::Product => {
                        Value::Derived(*operation, operands)
                    }
                    _ => {
                        // Where the estimate has a bound, no divisor is zero and nothing overflows.
                        for chunk in self.chunks() {
                            let estimates =
                                self.estimate_applied(*operation, operands, chunk.clone());
                            let doubtful = chunk
                                .zip(estimates)
                                .filter(|(_, estimate)| !estimate.error.is_finite());
                            doubtful.into_iter().try_for_each(|(point, _)| at(point).map(drop))?;
                        }
                        Value::Derived(*operation, operands)
                    }
                }
            }
        })
    }

    #[cold]
    pub(super) fn undefined(&self, id: TermId, point: usize) -> Diagnostic {
        let origin = self.entries[id].origin.as_ref();
        let (term, span) = origin.map(|(term, span)| (term.to_string(), *span)).unwrap_or_default();
        let time = shortest(self.trace.times()[point]);
        Diagnostic::new(format!("`{term}` is undefined at time {time}")).at(span)
    }

    pub(super) fn get(&self, id: TermId) -> &Value<'a> {
        &self.values[id]
    }

    /// The exact value `shift` points after `point`, or at the last point if that comes first.
    #[inline]
    pub(super) fn exact(&self, id: TermId, point: usize, shift: usize) -> Number {
        let point = point.saturating_add(shift).min(self.trace.len() - 1);
        // Binding the terms has shown that each is defined.
        match &self.values[id] {
            Value::Steady(number) => number.clone(),
            Value::Column(column) => Number::from_f64(column[point]).unwrap_or_default(),
            Value::Derived(operation, operands) => {
                self.apply(*operation, operands, point).unwrap_or_default()
            }
        }
    }

    fn apply(&self, operation: Operation, operands: &[TermId], point: usize) -> Option<Number> {
        operation.apply(operands.iter().map(|&id| self.exact(id, point, 0)))
    }

    /// The trace's points, in runs short enough to estimate at once.
    pub(super) fn chunks(&self) -> impl Iterator<Item = Range<usize>> {
        let len = self.trace.len();
        (0..len).step_by(CHUNK).map(move |start| start..len.min(start + CHUNK))
    }

    /// An estimate of the term at each of `points`.
    pub(super) fn estimate(&self, id: TermId, points: Range<usize>) -> Vec<Estimate> {
        match &self.values[id] {
            Value::Steady(number) => vec![Estimate::rounded(number.to_f64(), 0.0); points.len()],
            Value::Column(column) => {
                column[points].iter().map(|&value| Estimate::rounded(value, 0.0)).collect()
            }
            Value::Derived(operation, operands) => {
                self.estimate_applied(*operation, operands, points)
            }
        }
    }

    fn estimate_applied(
        &self,
        operation: Operation,
        operands: &[TermId],
        points: Range<usize>,
    ) -> Vec<Estimate> {
        let mut estimates = self.estimate(operands[0], points.clone());
        match operation {
            Operation::Negate => estimates.iter_mut().for_each(|own| own.value = -own.value),
            Operation::Abs => estimates
                .iter_mut()
                .for_each(|own| *own = Estimate::rounded(own.value.abs(), own.error)),
            _ => {}
        }
        for &operand in &operands[1..] {
            let others = self.estimate(operand, points.clone());
            estimates
                .iter_mut()
                .zip(others)
                .for_each(|(own, other)| *own = own.join(operation, other));
        }
        estimates
    }

    /// The float that is nearest to the term's value at each point.
    pub(super) fn rounded(&self, id: TermId) -> Vec<f64> {
        (0..self.trace.len()).map(|point| self.exact(id, point, 0).to_f64()).collect()
    }

    /// A float for each point, and how far any may be from the float nearest to the exact value,
    /// unless that has no bound. With an error of 0, the floats also tie exactly where the values
    /// do.
    pub(super) fn floats(&self, id: TermId) -> Option<(Cow<'_, [f64]>, f64)> {
        if let Value::Column(column) = &self.values[id] {
            return Some((Cow::Borrowed(column), 0.0));
        }
        let (mut floats, mut max_error) = (Vec::with_capacity(self.trace.len()), 0.0f64);
        for estimate in self.chunks().flat_map(|chunk| self.estimate(id, chunk)) {
            if !estimate.error.is_finite() {
                return None;
            }
            max_error = max_error.max(4.0 * estimate.error);
            floats.push(estimate.value);
        }
        max_error.is_finite().then_some((floats.into(), max_error))
    }
}

/// Floats define these operations, so their values are kept and need no estimate.
fn needs_column(entry: &Entry) -> bool {
    use Operation::*;
    !entry.steady
        && !entry.sampled
        && matches!(entry.expression, Expression::Apply(Power | Exp | Log | Sqrt, _))
}
