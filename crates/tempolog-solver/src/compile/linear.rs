//! Comparisons as linear constraints whose coefficients are terms of the trace.
//!
//! A term may be any function of the signals, but must be linear in the variables. That is why
//! every validity domain is a union of polyhedra.

use tempolog_polyhedra::engine::Form;
use tempolog_polyhedra::{Number, Op};
use tempolog_syntax::ltl::{Derivative, Function, Term, TermKind};
use tempolog_text::Diagnostic;

use super::node::{Argument, Atom, Bound, Kind, LAST_POINT, Node, Normal, Test};
use super::scope::{Scope, Series};
use super::terms::{Expression, Operation, TIME, TermId, Terms};
use crate::Result;

/// A sum of variables with coefficients, and a constant part.
pub(super) struct Linear {
    /// Each variable, once, with its coefficient.
    weights: Vec<(usize, TermId)>,
    /// The part without variables, which may still change along the trace.
    constant: TermId,
}

impl Linear {
    pub(super) fn without_variables(constant: TermId) -> Self {
        Self { weights: Vec::new(), constant }
    }

    fn map(self, mut map: impl FnMut(TermId) -> TermId) -> Self {
        let weights = self.weights.into_iter().map(|(variable, id)| (variable, map(id))).collect();
        Self { weights, constant: map(self.constant) }
    }
}

impl Terms {
    /// Splits a term into the coefficient of each variable and the rest.
    pub(super) fn linear(&mut self, term: &Term, scope: &Scope<'_>) -> Result<Linear> {
        let origin = Some((term, term.span()));
        let exact = |time: f64| Number::from_f64(time).ok_or_else(|| unsupported(term));
        let constant = match term.kind() {
            TermKind::Number(_) | TermKind::Variable(_) => match scope.argument(term)? {
                Argument::Number(number) => self.constant(number),
                Argument::Variable(variable) => return Ok(self.variable(variable)),
            },
            TermKind::Time => TIME,
            TermKind::Signal(name, derivative) => {
                let series = scope.series(Series { name, span: term.span(), expression: None });
                self.series(series, *derivative, term)?
            }
            TermKind::SignalAt(name, time) => {
                let signal = self.add(Expression::Signal(name.clone(), Derivative::None), origin);
                self.add(Expression::At(signal, exact(*time)?), origin)
            }
            TermKind::At(series, time) => {
                let series = self.sampled(series, scope)?;
                self.add(Expression::At(series, exact(*time)?), origin)
            }
            TermKind::Integral(series, from, to) => {
                let series = self.sampled(series, scope)?;
                self.add(Expression::Integral(series, exact(*from)?, Number::from_f64(*to)), origin)
            }
            TermKind::Negate(inner) => {
                return Ok(self.linear(inner, scope)?.map(|id| self.negate(id)));
            }
            TermKind::Sum(parts) => {
                let parts =
                    parts.iter().map(|part| self.linear(part, scope)).collect::<Result<_>>()?;
                return Ok(self.total(parts));
            }
            TermKind::Multiply(a, b) => {
                let (a, b) = (self.linear(a, scope)?, self.linear(b, scope)?);
                let (factor, other) = if a.weights.is_empty() { (a, b) } else { (b, a) };
                let factor = closed(factor, term)?;
                return Ok(other.map(|id| self.product(factor, id)));
            }
            TermKind::Divide(a, b) => {
                let (a, divisor) = (self.linear(a, scope)?, closed(self.linear(b, scope)?, term)?);
                return Ok(a.map(|id| self.apply(Operation::Quotient, vec![id, divisor], origin)));
            }
            TermKind::Power(..) | TermKind::Call(..) => {
                let operands =
                    term.operands().map(|operand| closed(self.linear(operand, scope)?, term));
                let operands = operands.collect::<Result<Vec<_>>>()?;
                let operation = function_of(term).filter(|_| !operands.is_empty());
                self.apply(operation.ok_or_else(|| unsupported(term))?, operands, origin)
            }
            _ => return Err(unsupported(term)),
        };
        Ok(Linear::without_variables(constant))
    }

    pub(super) fn variable(&mut self, variable: usize) -> Linear {
        let weights = vec![(variable, self.constant(Number::ONE))];
        Linear { weights, constant: self.constant(Number::ZERO) }
    }

    /// A signal or its slope, where a definition may have put an expression in the signal's place.
    fn series(
        &mut self,
        series: Series<'_>,
        derivative: Derivative,
        term: &Term,
    ) -> Result<TermId> {
        let Some(expression) = series.expression else {
            let signal = Expression::Signal(series.name.to_owned(), derivative);
            return Ok(self.add(signal, Some((term, series.span))));
        };
        let values = closed(self.linear(expression, &Scope::default())?, expression)?;
        Ok(match derivative {
            Derivative::None => values,
            _ => self.add(Expression::Slope(values), Some((expression, series.span))),
        })
    }

    /// The operand of an `at` or an `integral`.
    fn sampled(&mut self, series: &Term, scope: &Scope<'_>) -> Result<TermId> {
        let outer = std::mem::replace(&mut self.sampling, true);
        let linear = self.linear(series, scope);
        self.sampling = outer;
        closed(linear?, series)
    }

    pub(super) fn total(&mut self, parts: Vec<Linear>) -> Linear {
        let constant = self.sum(parts.iter().map(|part| part.constant).collect());
        let weights = parts.into_iter().flat_map(|part| part.weights).collect();
        Linear { weights: self.collect_like_terms(weights), constant }
    }

    fn collect_like_terms(&mut self, mut weights: Vec<(usize, TermId)>) -> Vec<(usize, TermId)> {
        weights.sort_unstable();
        let groups = weights.chunk_by(|a, b| a.0 == b.0);
        groups
            .map(|like| (like[0].0, self.sum(like.iter().map(|weight| weight.1).collect())))
            .collect()
    }

    /// The comparison, read `shift` points ahead. It holds if any one of `ops` does.
    pub(super) fn compare(
        &mut self,
        left: Linear,
        ops: &[Op],
        right: Linear,
        shift: usize,
    ) -> Node {
        let sides = [left.constant, right.constant];
        let mut weights = left.weights;
        weights.extend(right.weights.into_iter().map(|(variable, id)| (variable, self.negate(id))));
        let mut weights = self.collect_like_terms(weights);
        weights.retain(|weight| !self.value(weight.1).is_some_and(Number::is_zero));
        if weights.is_empty() {
            return Node::any(
                ops.iter().map(|&op| Node::new(Kind::Test(Test { sides, op, shift }))).collect(),
            );
        }

        // Variables go to the left, and all else to the right.
        let moved = self.negate(sides[0]);
        let mut bound = self.sum(vec![sides[1], moved]);
        let is_steady = |id| shift == LAST_POINT || self.is_steady(id);
        let steady = is_steady(bound) && weights.iter().all(|weight| is_steady(weight.1));
        let numbers: Option<Vec<_>> =
            weights.iter().map(|&(at, id)| Some((at, self.value(id)?.clone()))).collect();
        // Scaling the first coefficient to 1 gives parallel constraints the same form. A negative
        // factor turns the comparison round.
        let (normal, reversed) = match numbers.and_then(Form::factor) {
            Some((form, factor)) => {
                let inverse = self.constant(Number::ONE.checked_div(&factor).unwrap_or_default());
                bound = self.product(inverse, bound);
                (Normal::Fixed(form), factor.is_negative())
            }
            None => (Normal::Varying(weights), false),
        };
        let affine = self.affine(bound);
        let atom = |&op: &Op| {
            let op = if reversed { mirrored(op) } else { op };
            Node::new(Kind::Atoms(vec![Atom {
                normal: normal.clone(),
                op,
                bound: Bound::Term(bound, affine.clone()),
                shift,
                steady,
            }]))
        };
        Node::any(ops.iter().map(atom).collect())
    }

    /// The test `Time op time`.
    pub(super) fn time_against(&mut self, op: Op, time: Number, shift: usize) -> Node {
        let sides = [TIME, self.constant(time)];
        Node::new(Kind::Test(Test { sides, op, shift }))
    }
}

/// The comparison with its sides exchanged.
pub(crate) fn mirrored(op: Op) -> Op {
    match op {
        Op::Less => Op::Greater,
        Op::AtMost => Op::AtLeast,
        Op::Equal => Op::Equal,
        Op::AtLeast => Op::AtMost,
        Op::Greater => Op::Less,
    }
}

fn function_of(term: &Term) -> Option<Operation> {
    let TermKind::Call(function, _) = term.kind() else { return Some(Operation::Power) };
    Some(match function {
        Function::Abs => Operation::Abs,
        Function::Min => Operation::Min,
        Function::Max => Operation::Max,
        Function::Exp => Operation::Exp,
        Function::Log => Operation::Log,
        Function::Sqrt => Operation::Sqrt,
        _ => return None,
    })
}

/// A part of `whole` that must have no variable, such as a divisor.
///
/// The parser refuses the others too, but a program may build a tree without it.
fn closed(part: Linear, whole: &Term) -> Result<TermId> {
    let not_linear =
        || Diagnostic::new(format!("`{whole}` is not linear in its variables")).at(whole.span());
    part.weights.is_empty().then_some(part.constant).ok_or_else(not_linear)
}

fn unsupported(term: &Term) -> Diagnostic {
    Diagnostic::new(format!("the term `{term}` has no value")).at(term.span())
}
