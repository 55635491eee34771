//! The crossings, extrema and areas that a simulation must locate for a formula.

use tempolog_simulate::{Landmark, Observable};
use tempolog_syntax::arithmetic::{Binary, Expr, Nary, Unary};
use tempolog_syntax::ltl::{
    Comparator, Derivative, Formula, FormulaKind, Function, Relation, Term, TermKind,
};

use super::stops::meeting_time;
use super::{EACH, mentions};

/// Collects the landmarks of formulas whose signals are the `observables`.
pub(super) struct Landmarks<'a> {
    observables: &'a [Observable],
    /// The column that `[_]` stands for at present.
    each: usize,
    /// Whether points may be placed a hair apart.
    allows_pairs: bool,
    found: Vec<Landmark>,
}

impl<'a> Landmarks<'a> {
    pub(super) fn new(observables: &'a [Observable], allows_pairs: bool) -> Self {
        Self { observables, each: 0, allows_pairs, found: Vec::new() }
    }

    /// Adds those of one atom or operator.
    pub(super) fn add(&mut self, part: &Formula) {
        let is_atom = part.operands().next().is_none();
        let is_for_each = is_atom && part.signals().iter().any(|signal| signal.0 == EACH);
        for each in 0..if is_for_each { self.observables.len() } else { 1 } {
            self.each = each;
            self.add_once(part);
        }
    }

    pub(super) fn finish(self) -> Vec<Landmark> {
        self.found
    }

    fn add_once(&mut self, part: &Formula) {
        for term in part.terms().flat_map(Term::subterms) {
            if let TermKind::Integral(integrand, from, to) = term.kind()
                && let Some(integrand) = self.expression(integrand)
            {
                self.push(Landmark::Area(integrand, *from, *to));
            }
            self.add_corners(term);
        }
        match part.kind() {
            FormulaKind::Compare(left, sign, right) => self.add_comparison(left, *sign, right),
            FormulaKind::Relation(call) => {
                call.expressions.iter().flatten().for_each(|term| self.add_extrema(term));
                let mut signals =
                    call.signals.iter().zip(&call.expressions).map(|pair| match pair {
                        (_, Some(term)) => self.expression(term),
                        ((name, _), None) => self.column(name),
                    });
                if call.relation == Relation::Cross
                    && let (Some(Some(first)), Some(Some(second))) =
                        (signals.next(), signals.next())
                {
                    self.push(Landmark::Crossing(first, second));
                }
            }
            _ => {}
        }
    }

    fn add_comparison(&mut self, left: &Term, sign: Comparator, right: &Term) {
        if meeting_time(left, right).is_some() {
            return;
        }
        let Some((a, b)) = self.expression(left).zip(self.expression(right)) else { return };
        if !left.has_variables() && !right.has_variables() {
            let is_equality = matches!(sign, Comparator::Equal | Comparator::NotEqual);
            let kind = if is_equality { Landmark::Meeting } else { Landmark::Crossing };
            self.push(kind(a.clone(), b.clone()));
        }
        // The extrema bound a variable, and give the degree of a comparison with a constant.
        match (moves(left), moves(right)) {
            (true, true) => self.push(Landmark::Extrema(Expr::sum([a, b.negated()]))),
            (true, false) => self.add_extrema(left),
            (false, true) => self.add_extrema(right),
            (false, false) => {}
        }
    }

    /// A function of one signal turns where that does, unless it folds the signal's range.
    fn add_extrema(&mut self, term: &Term) {
        let folds = |term: &Term| {
            matches!(term.kind(), TermKind::Power(..) | TermKind::Call(Function::Abs, _))
        };
        let leaves = term.subterms().filter(|term| term.operands().next().is_none() && moves(term));
        if (leaves.count() > 1 || term.subterms().any(folds))
            && let Some(expression) = self.expression(term)
        {
            self.push(Landmark::Extrema(expression));
        }
    }

    /// An extremum may lie at a corner, where no smooth curve finds it.
    fn add_corners(&mut self, term: &Term) {
        let TermKind::Call(function, arguments) = term.kind() else { return };
        let Some(mut sides) = self.expressions(arguments) else { return };
        match function {
            Function::Abs => sides.push(Expr::Number(0.0)),
            Function::Min | Function::Max => {}
            _ => return,
        }
        for (index, side) in sides.iter().enumerate() {
            for other in &sides[..index] {
                self.push(Landmark::Crossing(other.clone(), side.clone()));
            }
        }
    }

    fn push(&mut self, landmark: Landmark) {
        let is_pair = matches!(landmark, Landmark::Crossing(..) | Landmark::Meeting(..));
        if self.allows_pairs || !is_pair {
            self.found.push(landmark);
        }
    }

    fn column(&self, name: &str) -> Option<Expr<usize>> {
        let named = || self.observables.iter().position(|observable| observable.name() == name);
        if name == EACH { Some(self.each) } else { named() }.map(Expr::Symbol)
    }

    fn expressions(&mut self, terms: &[Term]) -> Option<Vec<Expr<usize>>> {
        terms.iter().map(|term| self.expression(term)).collect()
    }

    /// A term with its variables at 0. `None` if only the trace gives its value, as of a slope.
    fn expression(&mut self, term: &Term) -> Option<Expr<usize>> {
        let mut pair = |a, b| Some((self.expression(a)?, self.expression(b)?));
        Some(match term.kind() {
            TermKind::Number(value) => Expr::Number(*value),
            TermKind::Variable(_) => Expr::Number(0.0),
            TermKind::Time => Expr::Time,
            TermKind::Multiply(a, b) => Expr::product(<[_; 2]>::from(pair(a, b)?)),
            TermKind::Divide(a, b) => {
                pair(a, b).map(|(a, b)| Expr::binary(Binary::Divide, a, b))?
            }
            TermKind::Power(a, b) => pair(a, b).map(|(a, b)| Expr::binary(Binary::Power, a, b))?,
            TermKind::Signal(name, Derivative::None) => self.column(name)?,
            TermKind::SignalAt(name, time) => self.sample(self.column(name)?, *time),
            TermKind::At(term, time) => self.expression(term).map(|at| self.sample(at, *time))?,
            TermKind::Negate(operand) => self.expression(operand)?.negated(),
            TermKind::Sum(terms) => Expr::sum(self.expressions(terms)?),
            TermKind::Call(function, arguments) => {
                let mut arguments = self.expressions(arguments)?;
                match function {
                    Function::Min => Expr::nary(Nary::Min, arguments),
                    Function::Max => Expr::nary(Nary::Max, arguments),
                    Function::Abs => Expr::unary(Unary::Abs, arguments.pop()?),
                    Function::Exp => Expr::unary(Unary::Exp, arguments.pop()?),
                    Function::Log => Expr::unary(Unary::Ln, arguments.pop()?),
                    Function::Sqrt => Expr::unary(Unary::Sqrt, arguments.pop()?),
                    _ => return None,
                }
            }
            _ => return None,
        })
    }

    /// The symbol for the value of an expression at a time.
    fn sample(&mut self, expression: Expr<usize>, time: f64) -> Expr<usize> {
        self.found.push(Landmark::Sample(expression, time));
        Expr::Symbol(self.observables.len() + self.found.len() - 1)
    }
}

/// Whether a term may differ from point to point.
pub(super) fn moves(term: &Term) -> bool {
    mentions(term, |kind| matches!(kind, TermKind::Signal(..) | TermKind::Time))
}
