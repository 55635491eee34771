//! Changing the names in a formula.

use std::collections::HashSet;

use super::{Derivative, Formula, FormulaKind, Term, TermKind};

impl Formula {
    /// A copy in which each signal has the name that `rename` gives it, or else its own.
    ///
    /// This is how `[_]` comes to stand for a column.
    #[must_use]
    pub fn rename_signals(&self, rename: impl Fn(&str) -> Option<String>) -> Self {
        let apply = |name: &mut String| {
            if let Some(new) = rename(name) {
                *name = new;
            }
        };
        let mut renamed = self.clone();
        let mut waiting = vec![&mut renamed];
        while let Some(formula) = waiting.pop() {
            if let FormulaKind::Relation(call) = &mut formula.kind {
                call.signals.iter_mut().for_each(|(name, _)| apply(name));
            }
            formula.edit_leaves(|leaf| {
                if let TermKind::Signal(name, _) | TermKind::SignalAt(name, _) = leaf {
                    apply(name);
                }
            });
            waiting.extend(formula.operands_mut());
        }
        renamed
    }

    pub(super) fn bracket_bare_names(mut self, is_signal: &dyn Fn(&str) -> bool) -> Self {
        fn bracket(formula: &mut Formula, signals: &mut HashSet<String>) {
            formula.edit_leaves(|leaf| match leaf {
                TermKind::Variable(name) if signals.contains(name) => {
                    *leaf = TermKind::Signal(std::mem::take(name), Derivative::None);
                }
                _ => {}
            });
            let bound = formula.bound_names().iter();
            let hidden: Vec<String> = bound.filter_map(|name| signals.take(name)).collect();
            for operand in formula.operands_mut() {
                bracket(operand, signals);
            }
            signals.extend(hidden);
        }
        let bare = self.bare_variables().into_iter().map(|(name, _)| name);
        let mut signals = bare.filter(|name| is_signal(name)).map(str::to_owned).collect();
        bracket(&mut self, &mut signals);
        self
    }

    fn operands_mut(&mut self) -> Vec<&mut Formula> {
        use FormulaKind::*;
        match &mut self.kind {
            Constant(_) | Compare(..) | Relation(_) => Vec::new(),
            And(parts) | Or(parts) => parts.iter_mut().collect(),
            Not(a)
            | Next(a)
            | Eventually(a)
            | Always(a)
            | Exists(_, a)
            | Forall(_, a)
            | EventuallyWithin(_, a)
            | AlwaysWithin(_, a) => vec![a],
            Implies(a, b) | Iff(a, b) | Until(a, b) | WeakUntil(a, b) | UntilWithin(_, a, b) => {
                vec![a, b]
            }
        }
    }

    /// Edits the numbers, signals and variables of a comparison, or of a relation's expressions.
    fn edit_leaves(&mut self, edit: impl Fn(&mut TermKind)) {
        use TermKind::*;
        let mut waiting: Vec<&mut Term> = match &mut self.kind {
            FormulaKind::Compare(left, _, right) => vec![left, right],
            FormulaKind::Relation(call) => call.expressions.iter_mut().flatten().collect(),
            _ => return,
        };
        while let Some(term) = waiting.pop() {
            match &mut term.kind {
                Negate(a) | At(a, _) | Integral(a, ..) => waiting.push(a),
                Sum(parts) | Call(_, parts) => waiting.extend(parts),
                Multiply(a, b) | Divide(a, b) | Power(a, b) => waiting.extend([&mut **a, &mut **b]),
                leaf => edit(leaf),
            }
        }
        if let FormulaKind::Relation(call) = &mut self.kind {
            for ((name, _), expression) in call.signals.iter_mut().zip(&call.expressions) {
                if let Some(expression) = expression {
                    *name = expression.to_string();
                }
            }
        }
    }
}
