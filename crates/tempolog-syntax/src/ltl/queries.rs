//! Walking a formula, and what it mentions.

use std::collections::HashSet;

use tempolog_text::Span;

use super::{Comparator, Formula, FormulaKind, Term, TermKind, Window};

impl Formula {
    /// The formulas directly under the outermost operator, from left to right.
    pub fn operands(&self) -> impl DoubleEndedIterator<Item = &Formula> {
        use FormulaKind::*;
        let (many, pair): (&[Formula], _) = match self.kind() {
            Constant(_) | Compare(..) | Relation(_) => (&[], None),
            And(parts) | Or(parts) => (parts, None),
            Not(a)
            | Next(a)
            | Eventually(a)
            | Always(a)
            | Exists(_, a)
            | Forall(_, a)
            | EventuallyWithin(_, a)
            | AlwaysWithin(_, a) => (std::slice::from_ref(a), None),
            Implies(a, b) | Iff(a, b) | Until(a, b) | WeakUntil(a, b) | UntilWithin(_, a, b) => {
                (&[], Some([&**a, &**b]))
            }
        };
        many.iter().chain(pair.into_iter().flatten())
    }

    /// The formula and all those inside it, each before its operands.
    pub fn subformulas(&self) -> impl Iterator<Item = &Formula> {
        preorder(self, Formula::operands)
    }

    /// The window of the outermost operator, if that is `F[a,b]`, `G[a,b]` or `U[a,b]`.
    pub fn window(&self) -> Option<&Window> {
        use FormulaKind::*;
        match self.kind() {
            EventuallyWithin(window, _) | AlwaysWithin(window, _) | UntilWithin(window, ..) => {
                Some(window)
            }
            _ => None,
        }
    }

    /// The sides of a comparison, the expressions and arguments of a relation, or the ends of a
    /// window; nothing for another operator.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let (expressions, arguments, pair): (&[Option<Term>], &[Term], _) = match self.kind() {
            FormulaKind::Compare(left, _, right) => (&[], &[], [Some(&**left), Some(&**right)]),
            FormulaKind::Relation(call) => (&call.expressions, &call.arguments, [None; 2]),
            _ => {
                (&[], &[], [self.window().map(Window::start), self.window().and_then(Window::end)])
            }
        };
        expressions.iter().flatten().chain(arguments).chain(pair.into_iter().flatten())
    }

    /// The free variables, in the order in which the text first names them.
    pub fn free_variables(&self) -> Vec<&str> {
        distinct(self.free_occurrences()).into_iter().map(|(name, _)| name).collect()
    }

    /// The free variables that are in no relation's list, each with its first place.
    ///
    /// One that is named like a signal has probably lost its brackets.
    pub fn bare_variables(&self) -> Vec<(&str, Span)> {
        let occurrences = self.free_occurrences();
        let listed: HashSet<&str> =
            occurrences.iter().filter(|(_, term)| term.listed).map(|&(name, _)| name).collect();
        let bare = occurrences.into_iter().filter(|(name, _)| !listed.contains(name));
        distinct(bare.map(|(name, term)| (name, term.span())))
    }

    /// The signals, in the order in which they are first named, each with that place.
    pub fn signals(&self) -> Vec<(&str, Span)> {
        let mut signals = Vec::new();
        for formula in self.subformulas() {
            if let FormulaKind::Relation(call) = formula.kind() {
                let named = call.signals.iter().zip(&call.expressions).filter(|it| it.1.is_none());
                signals.extend(named.map(|((name, span), _)| (name.as_str(), *span)));
            }
            for term in formula.terms().flat_map(Term::subterms) {
                if let TermKind::Signal(name, _) | TermKind::SignalAt(name, _) = term.kind() {
                    signals.push((name, term.span()));
                }
            }
        }
        distinct(signals)
    }

    /// Each c of a `Time = c` or `Time != c`, in increasing order: the times that a trace must have.
    pub fn time_points(&self) -> Vec<f64> {
        let mut times = Vec::new();
        for formula in self.subformulas() {
            if let FormulaKind::Compare(a, Comparator::Equal | Comparator::NotEqual, b) =
                formula.kind()
                && let (TermKind::Time, TermKind::Number(time))
                | (TermKind::Number(time), TermKind::Time) = (a.kind(), b.kind())
            {
                times.push(*time);
            }
        }
        times.sort_by(f64::total_cmp);
        times.dedup();
        times
    }

    /// Each use of a free variable, in the order of the text.
    fn free_occurrences(&self) -> Vec<(&str, &Term)> {
        fn collect<'a>(
            formula: &'a Formula,
            bound: &mut HashSet<&'a str>,
            found: &mut Vec<(&'a str, &'a Term)>,
        ) {
            for term in formula.terms().flat_map(Term::subterms) {
                if let TermKind::Variable(name) = term.kind()
                    && !bound.contains(name.as_str())
                {
                    found.push((name, term));
                }
            }
            let names = formula.bound_names().iter();
            let newly_bound: Vec<&String> = names.filter(|name| bound.insert(name)).collect();
            for operand in formula.operands() {
                collect(operand, bound, found);
            }
            for name in newly_bound {
                bound.remove(name.as_str());
            }
        }
        let mut found = Vec::new();
        collect(self, &mut HashSet::new(), &mut found);
        // A macro may use its arguments in another order than they are written.
        found.sort_by_key(|(_, term)| term.span().start());
        found
    }

    /// The variables that the outermost operator quantifies.
    pub(super) fn bound_names(&self) -> &[String] {
        match self.kind() {
            FormulaKind::Exists(names, _) | FormulaKind::Forall(names, _) => names,
            _ => &[],
        }
    }
}

impl Term {
    /// The terms directly under the outermost operator, from left to right.
    pub fn operands(&self) -> impl DoubleEndedIterator<Item = &Term> {
        use TermKind::*;
        let (many, pair): (&[Term], _) = match self.kind() {
            Number(_) | Time | Signal(..) | SignalAt(..) | Variable(_) => (&[], None),
            Negate(a) | At(a, _) | Integral(a, ..) => (std::slice::from_ref(a), None),
            Sum(parts) | Call(_, parts) => (parts, None),
            Multiply(a, b) | Divide(a, b) | Power(a, b) => (&[], Some([&**a, &**b])),
        };
        many.iter().chain(pair.into_iter().flatten())
    }

    /// The term and all those inside it, each before its operands.
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        preorder(self, Term::operands)
    }

    /// Whether a variable occurs in it.
    pub fn has_variables(&self) -> bool {
        self.subterms().any(|term| matches!(term.kind(), TermKind::Variable(_)))
    }
}

fn preorder<'a, T, Operands: DoubleEndedIterator<Item = &'a T>>(
    root: &'a T,
    operands: fn(&'a T) -> Operands,
) -> impl Iterator<Item = &'a T> {
    let (mut root, mut waiting) = (Some(root), Vec::new());
    std::iter::from_fn(move || {
        let node = root.take().or_else(|| waiting.pop())?;
        waiting.extend(operands(node).rev());
        Some(node)
    })
}

fn distinct<'a, T>(named: impl IntoIterator<Item = (&'a str, T)>) -> Vec<(&'a str, T)> {
    let mut seen = HashSet::new();
    named.into_iter().filter(|(name, _)| seen.insert(*name)).collect()
}
