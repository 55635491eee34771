//! Linear constraints among searched values, written in the syntax of formulas.

use tempolog_search::{Constraint, Space};
use tempolog_syntax::ltl::{self, Comparator, Derivative, Formula, FormulaKind, Term, TermKind};
use tempolog_text::Diagnostic;

use crate::{Error, Result};

/// What a name in a constraint stands for.
pub(super) enum Operand {
    Searched(usize),
    Fixed(f64),
}

/// The part of `space` that meets the `texts`, each of which is comparisons joined by `&`.
pub(super) fn impose(
    space: Space,
    texts: &[String],
    resolve: &dyn Fn(&str) -> Result<Operand>,
) -> Result<Space> {
    let reader = Reader { dimension: space.ranges().len(), resolve };
    let in_text = |error: Error, text| error.map(|fault| fault.in_source("constraint", text));
    let formulas = texts.iter().map(|text| ltl::parse(text).map_err(|e| in_text(e.into(), text)));
    let formulas = formulas.collect::<Result<Vec<_>>>()?;
    // Each is as long as the space is wide, so none is made once the space has refused their number.
    let mut fault = None;
    let parts = formulas
        .iter()
        .zip(texts)
        .flat_map(|(formula, text)| conjuncts(formula).into_iter().map(move |part| (part, text)));
    let space = space.constrained(parts.map_while(|(part, text)| {
        reader.constraint(part).map_err(|error| fault = Some(in_text(error, text))).ok()
    }));
    fault.map_or_else(|| Ok(space?), Err)
}

fn conjuncts(formula: &Formula) -> Vec<&Formula> {
    match formula.kind() {
        FormulaKind::And(parts) => parts.iter().flat_map(conjuncts).collect(),
        _ => vec![formula],
    }
}

struct Reader<'a> {
    dimension: usize,
    resolve: &'a dyn Fn(&str) -> Result<Operand>,
}

/// A coefficient for each searched value, and then a constant.
type Linear = Vec<f64>;

impl Reader<'_> {
    fn constraint(&self, formula: &Formula) -> Result<Constraint> {
        let refuse = |cause: &str| Err(Diagnostic::new(cause).at(formula.span()).into());
        let FormulaKind::Compare(left, comparator, right) = formula.kind() else {
            return refuse("a constraint must be a comparison, such as `k1 + k2 <= 3`");
        };
        let mut terms = sum(self.linear(left)?, &scaled(self.linear(right)?, -1.0));
        let bound = -terms.pop().unwrap_or(0.0);
        if terms.iter().all(|&coefficient| coefficient == 0.0) {
            return refuse("this constraint involves no searched value");
        }
        Ok(match comparator {
            Comparator::Less | Comparator::AtMost => Constraint::at_most(terms, bound),
            Comparator::Greater | Comparator::AtLeast => Constraint::at_least(terms, bound),
            Comparator::Equal => Constraint::equal(terms, bound),
            Comparator::NotEqual => return refuse("a constraint cannot use `!=`"),
        })
    }

    fn linear(&self, term: &Term) -> Result<Linear> {
        let unit = |position: usize, value: f64| {
            let mut form = vec![0.0; self.dimension + 1];
            form[position] = value;
            form
        };
        let constant = |form: &Linear| {
            form[..self.dimension].iter().all(|&entry| entry == 0.0).then_some(form[self.dimension])
        };
        let form = match term.kind() {
            TermKind::Number(value) => Some(unit(self.dimension, *value)),
            TermKind::Variable(name) | TermKind::Signal(name, Derivative::None) => {
                let placed = |error: Error| error.map(|diagnostic| diagnostic.at(term.span()));
                Some(match (self.resolve)(name).map_err(placed)? {
                    Operand::Searched(position) => unit(position, 1.0),
                    Operand::Fixed(value) => unit(self.dimension, value),
                })
            }
            TermKind::Negate(operand) => Some(scaled(self.linear(operand)?, -1.0)),
            TermKind::Sum(terms) => {
                let add = |total, term| self.linear(term).map(|form| sum(total, &form));
                Some(terms.iter().try_fold(unit(0, 0.0), add)?)
            }
            TermKind::Multiply(left, right) => {
                let (left, right) = (self.linear(left)?, self.linear(right)?);
                match constant(&left) {
                    Some(factor) => Some(scaled(right, factor)),
                    None => constant(&right).map(|factor| scaled(left, factor)),
                }
            }
            TermKind::Divide(left, right) => {
                let left = self.linear(left)?;
                constant(&self.linear(right)?).map(|divisor| scaled(left, 1.0 / divisor))
            }
            _ => None,
        };
        form.ok_or_else(|| Diagnostic::new("a constraint must be linear").at(term.span()).into())
    }
}

fn sum(left: Linear, right: &Linear) -> Linear {
    left.into_iter().zip(right).map(|(a, b)| a + b).collect()
}

fn scaled(form: Linear, factor: f64) -> Linear {
    form.into_iter().map(|entry| entry * factor).collect()
}

#[cfg(test)]
mod tests {
    use tempolog_search::Range;

    use super::*;

    fn square() -> Space {
        Space::new(vec![Range::linear(0.0, 9.0).unwrap(); 2]).unwrap()
    }

    fn read(text: &str) -> Result<Space> {
        impose(square(), &[text.to_owned()], &|name| {
            Ok(["a", "B-C"]
                .iter()
                .position(|known| *known == name)
                .map_or(Operand::Fixed(4.0), Operand::Searched))
        })
    }

    #[test]
    fn terms_are_gathered_and_other_names_are_numbers() {
        let expected = [
            Constraint::at_most(vec![-2.0, 0.0], -3.0),
            Constraint::at_most(vec![2.0, -0.25], 2.0),
        ];
        assert_eq!(
            read("1 <= 2*(a - 1) <= [B-C]/[other]").unwrap(),
            square().constrained(expected).unwrap()
        );
    }

    #[test]
    fn what_is_not_a_linear_comparison_is_refused() {
        for text in ["a*[B-C] <= 1", "a != 1", "a < 1 | a > 2", "other < 5", "Time < a"] {
            assert!(read(text).unwrap_err().diagnostic().line_and_column().is_some(), "{text}");
        }
    }
}
