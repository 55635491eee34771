//! Algorithm 1 of Fages and Rizk, as plainly as it can be written: a domain for every subformula at
//! every point, from the last point back.

use std::collections::BTreeMap;

use tempolog_polyhedra::{Constraint, Domain, Number, Op};
use tempolog_syntax::ltl::{Comparator, Derivative, Formula, FormulaKind, Term, TermKind, Window};
use tempolog_trace::Trace;

pub(crate) fn domains(formula: &Formula, trace: &Trace) -> Vec<Domain> {
    use FormulaKind::*;
    let of = |part: &Formula| domains(part, trace);
    let always = |value| vec![constant(value); trace.len()];
    match formula.kind() {
        Constant(value) => always(*value),
        Compare(left, comparator, right) => {
            (0..trace.len()).map(|point| atom(left, *comparator, right, trace, point)).collect()
        }
        Not(a) => not(&of(a)),
        And(parts) => parts.iter().fold(always(true), |all, part| and(&all, &of(part))),
        Or(parts) => parts.iter().fold(always(false), |any, part| or(&any, &of(part))),
        Implies(a, b) => or(&not(&of(a)), &of(b)),
        Iff(a, b) => {
            let (a, b) = (of(a), of(b));
            or(&and(&a, &b), &and(&not(&a), &not(&b)))
        }
        Next(a) => {
            let a = of(a);
            a[1..].iter().chain(a.last()).cloned().collect()
        }
        Eventually(a) => until(&always(true), &of(a), false),
        Always(a) => until(&of(a), &always(false), true),
        Until(a, b) => until(&of(a), &of(b), false),
        WeakUntil(a, b) => until(&of(a), &of(b), true),
        Exists(names, a) => exists(names, &of(a)),
        Forall(names, a) => not(&exists(names, &not(&of(a)))),
        EventuallyWithin(window, a) => within(window, &always(true), &of(a), trace),
        AlwaysWithin(window, a) => not(&within(window, &always(true), &not(&of(a)), trace)),
        UntilWithin(window, a, b) => within(window, &of(a), &of(b), trace),
        other => unreachable!("{other:?}"),
    }
}

/// `a U[window] b`: every later point is tried as the one at which `b` holds.
fn within(window: &Window, a: &[Domain], b: &[Domain], trace: &Trace) -> Vec<Domain> {
    let time = |point: usize| Number::from_f64(trace.times()[point]).unwrap();
    let from = |now: usize| {
        let (mut found, mut held) = (constant(false), constant(true));
        for later in now..trace.len() {
            let delay = Linear::from([(String::new(), &time(later) - &time(now))]);
            let against = |end: &Term, comparator| {
                compare(delay.clone(), comparator, linear(end, trace, now))
            };
            let by_the_end =
                window.end().map_or(constant(true), |end| against(end, Comparator::AtMost));
            if by_the_end.is_empty() {
                break;
            }
            let inside = against(window.start(), Comparator::AtLeast).meet(&by_the_end).unwrap();
            found = found.join(&inside.meet(&b[later]).unwrap().meet(&held).unwrap()).unwrap();
            held = held.meet(&a[later]).unwrap();
        }
        found
    };
    (0..trace.len()).map(from).collect()
}

fn constant(value: bool) -> Domain {
    Domain::new([""; 0], value.then_some([])).unwrap()
}

fn not(a: &[Domain]) -> Vec<Domain> {
    a.iter().map(|a| a.complement().unwrap()).collect()
}

fn and(a: &[Domain], b: &[Domain]) -> Vec<Domain> {
    a.iter().zip(b).map(|(a, b)| a.meet(b).unwrap()).collect()
}

fn or(a: &[Domain], b: &[Domain]) -> Vec<Domain> {
    a.iter().zip(b).map(|(a, b)| a.join(b).unwrap()).collect()
}

fn exists(names: &[String], a: &[Domain]) -> Vec<Domain> {
    let shadow = |a: &Domain| a.project(a.variables().iter().filter(|name| !names.contains(name)));
    a.iter().map(|a| shadow(a).unwrap()).collect()
}

fn until(a: &[Domain], b: &[Domain], weak: bool) -> Vec<Domain> {
    let mut later = constant(weak);
    let mut domains = Vec::new();
    for (a, b) in a.iter().zip(b).rev() {
        later = b.join(&a.meet(&later).unwrap()).unwrap();
        domains.insert(0, later.clone());
    }
    domains
}

/// A coefficient for each variable, and the constant under the empty name.
type Linear = BTreeMap<String, Number>;

fn atom(left: &Term, comparator: Comparator, right: &Term, trace: &Trace, point: usize) -> Domain {
    compare(linear(left, trace, point), comparator, linear(right, trace, point))
}

fn compare(left: Linear, comparator: Comparator, right: Linear) -> Domain {
    let mut difference = sum(left, times(right, &(-1).into()));
    let bound = -&difference.remove("").unwrap_or_default();
    let ops: &[Op] = match comparator {
        Comparator::Less => &[Op::Less],
        Comparator::AtMost => &[Op::AtMost],
        Comparator::Equal => &[Op::Equal],
        Comparator::NotEqual => &[Op::Less, Op::Greater],
        Comparator::AtLeast => &[Op::AtLeast],
        Comparator::Greater => &[Op::Greater],
    };
    let piece =
        |&op: &Op| [Constraint::new(difference.values().cloned().enumerate(), op, bound.clone())];
    Domain::new(difference.keys(), ops.iter().map(piece)).unwrap()
}

fn linear(term: &Term, trace: &Trace, point: usize) -> Linear {
    let number = |value: f64| Linear::from([(String::new(), Number::from_f64(value).unwrap())]);
    let of = |part: &Term| linear(part, trace, point);
    match term.kind() {
        TermKind::Number(value) => number(*value),
        TermKind::Time => number(trace.times()[point]),
        TermKind::Signal(name, derivative) => {
            let signal = trace.signal(name).unwrap();
            number(match derivative {
                Derivative::None => signal.values()[point],
                Derivative::First => signal.slopes()[point],
                Derivative::Second => signal.second_slopes()[point],
            })
        }
        TermKind::Variable(name) => Linear::from([(name.clone(), Number::ONE)]),
        TermKind::Negate(a) => times(of(a), &(-1).into()),
        TermKind::Sum(parts) => parts.iter().map(of).fold(Linear::new(), sum),
        TermKind::Multiply(a, factor) if a.has_variables() => times(of(a), &of(factor)[""]),
        TermKind::Multiply(factor, a) => times(of(a), &of(factor)[""]),
        TermKind::Divide(a, divisor) => {
            times(of(a), &Number::ONE.checked_div(&of(divisor)[""]).unwrap())
        }
        other => unreachable!("{other:?}"),
    }
}

fn sum(mut a: Linear, b: Linear) -> Linear {
    for (name, weight) in b {
        let total = a.entry(name).or_default();
        *total = &*total + &weight;
    }
    a
}

fn times(a: Linear, factor: &Number) -> Linear {
    a.into_iter().map(|(name, weight)| (name, &weight * factor)).collect()
}
