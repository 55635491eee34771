//! What an expression comes to in each state.

use std::collections::BTreeMap;

use tempolog_text::{Diagnostic, Hint};

use super::Infix;
use crate::Condition;
use crate::formats::infix::{Operand, join};
use crate::formats::limits::{Terms, check_depth};

/// A number; `None` for a variable without a value, which can only stand for a positive rate.
pub(in crate::formats) type Number = Option<f64>;

/// Each number, with the states that give it. Every state has one row.
pub(in crate::formats) type Rows = Vec<(Number, Condition)>;

#[derive(Clone)]
pub(in crate::formats) enum Value {
    /// 1 where it holds, and 0 elsewhere.
    Truth(Operand),
    /// With a bound on the depth of the conditions.
    Numbers(Rows, usize),
}

fn unset() -> Diagnostic {
    Diagnostic::new("this depends on the value of a variable, which has none")
        .with_hint(Hint::new("give the .cfg file with {}", ["config"]))
}

impl Value {
    pub(in crate::formats) fn number(number: Number) -> Self {
        Self::Numbers(vec![(number, Condition::Constant(true))], 0)
    }

    pub(in crate::formats) fn of(condition: Condition) -> Self {
        Self::Truth((condition, 0))
    }

    /// The number of thresholds and rows, which a copy costs.
    pub(in crate::formats) fn size(&self) -> usize {
        match self {
            Self::Truth(truth) => truth.0.thresholds().count(),
            Self::Numbers(rows, _) => size(rows),
        }
    }

    /// Where it is not 0.
    pub(in crate::formats) fn truth(self) -> Result<Operand, Diagnostic> {
        match self {
            Self::Truth(truth) => Ok(truth),
            Self::Numbers(rows, _) if rows.iter().any(|row| row.0.is_none()) => Err(unset()),
            Self::Numbers(rows, depth) => {
                let other = rows.into_iter().filter(|row| row.0 != Some(0.0));
                Ok((Condition::any(other.map(|row| row.1)), depth + 1))
            }
        }
    }

    pub(in crate::formats) fn rows(self) -> (Rows, usize) {
        match self {
            Self::Truth((truth, depth)) => {
                (merged([(Some(0.0), !truth.clone()), (Some(1.0), truth)]), depth + 1)
            }
            Self::Numbers(rows, depth) => (rows, depth),
        }
    }

    pub(super) fn checked(self) -> Result<Self, Diagnostic> {
        let (Self::Truth((_, depth)) | Self::Numbers(_, depth)) = self;
        check_depth(depth).map(|()| self)
    }

    pub(super) fn negated(self) -> Result<Self, Diagnostic> {
        let (truth, depth) = self.truth()?;
        Ok(Self::Truth((!truth, depth + 1)))
    }

    /// `self ? then : otherwise`.
    pub(in crate::formats) fn choose(
        self,
        then: Self,
        otherwise: Self,
        terms: &Terms,
    ) -> Result<Self, Diagnostic> {
        let (truth, mut deepest) = self.truth()?;
        let mut rows = Vec::new();
        for (guard, branch) in [(truth.clone(), then), (!truth, otherwise)] {
            let (branch, depth) = branch.rows();
            terms.add(guard.thresholds().count().saturating_mul(branch.len()))?;
            deepest = deepest.max(depth);
            let guarded = |(number, states)| (number, Condition::all([guard.clone(), states]));
            rows.extend(branch.into_iter().map(guarded));
        }
        Ok(Self::Numbers(merged(rows), deepest + 3))
    }

    pub(super) fn joined(
        self,
        infix: Infix,
        other: Self,
        terms: &Terms,
    ) -> Result<Self, Diagnostic> {
        if let Infix::Arithmetic(operation) = infix {
            return self.combined(operation, other, terms);
        }
        let (left, right) = (self.truth()?, other.truth()?);
        let depth = left.1.max(right.1);
        Ok(Self::Truth(match infix {
            Infix::Xor => (Condition::odd([left.0, right.0]), depth + 1),
            Infix::Iff => (!Condition::odd([left.0, right.0]), depth + 2),
            Infix::Implies => join(vec![(!left.0, left.1 + 1), right], false),
            _ => join(vec![left, right], matches!(infix, Infix::And)),
        }))
    }

    pub(super) fn combined(
        self,
        operation: Operation,
        other: Self,
        terms: &Terms,
    ) -> Result<Self, Diagnostic> {
        let ((left, left_depth), (right, right_depth)) = (self.rows(), other.rows());
        terms.add(size(&left).saturating_mul(right.len()))?;
        terms.add(size(&right).saturating_mul(left.len()))?;
        let mut rows = Vec::new();
        for (a, first) in &left {
            for (b, second) in &right {
                let states = Condition::all([first.clone(), second.clone()]);
                rows.push((operation.apply(*a, *b)?, states));
            }
        }
        let nesting = if left.len() > 1 || right.len() > 1 { 2 } else { 0 };
        Ok(Self::Numbers(merged(rows), left_depth.max(right_depth) + nesting))
    }
}

fn size(rows: &Rows) -> usize {
    rows.iter().map(|row| 1 + row.1.thresholds().count()).sum()
}

/// One row for each number that some state may give.
fn merged(rows: impl IntoIterator<Item = (Number, Condition)>) -> Rows {
    let mut by_number = BTreeMap::<_, Vec<_>>::new();
    for (number, states) in rows.into_iter().filter(|row| row.1 != Condition::Constant(false)) {
        // Adding 0 turns -0 into 0.
        by_number.entry(number.map(|number| (number + 0.0).to_bits())).or_default().push(states);
    }
    let alone = by_number.len() == 1;
    let states = |parts| if alone { Condition::Constant(true) } else { Condition::any(parts) };
    by_number.into_iter().map(|(bits, parts)| (bits.map(f64::from_bits), states(parts))).collect()
}

/// An operation on two numbers.
#[derive(Clone, Copy)]
pub(in crate::formats) enum Operation {
    /// One whose result is 0, or else positive, whatever positive number it is given.
    Growing(fn(f64, f64) -> f64),
    Other(fn(f64, f64) -> f64),
    Comparison(fn(&f64, &f64) -> bool),
}

impl Operation {
    fn apply(self, a: Number, b: Number) -> Result<Number, Diagnostic> {
        match (self, a, b) {
            (Self::Growing(work) | Self::Other(work), Some(a), Some(b)) => Ok(Some(work(a, b))),
            (Self::Comparison(holds), Some(a), Some(b)) => Ok(Some(holds(&a, &b).into())),
            (Self::Growing(work), ..) if a.or(b).is_none_or(|known| known >= 0.0) => {
                Ok((work(a.unwrap_or(1.0), b.unwrap_or(1.0)) == 0.0).then_some(0.0))
            }
            _ => Err(unset()),
        }
    }
}
