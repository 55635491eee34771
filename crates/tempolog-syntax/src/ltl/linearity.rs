//! The check that every term is linear in the variables.

use tempolog_text::Diagnostic;

use super::{Formula, FormulaKind, Function, Term, TermKind};

const BRACKETS: &str = "a bare name is a variable; a signal or a parameter goes in brackets";

pub(super) fn check(formula: &Formula) -> Result<(), Diagnostic> {
    for part in formula.subformulas() {
        if let FormulaKind::Relation(call) = part.kind() {
            call.expressions.iter().flatten().try_for_each(check_series)?;
        }
        part.terms().try_for_each(|term| variable_in(term).map(drop))?;
    }
    Ok(())
}

/// A term that is read as a series of numbers has no variable at all.
fn check_series(series: &Term) -> Result<(), Diagnostic> {
    let Some(name) = variable_in(series)? else { return Ok(()) };
    Err(Diagnostic::new(format!(
        "this must be a term of signals alone, and `{name}` is a variable"
    ))
    .at(series.span())
    .with_help(BRACKETS))
}

/// The first variable of a linear term.
fn variable_in(term: &Term) -> Result<Option<&str>, Diagnostic> {
    if let TermKind::At(series, _) | TermKind::Integral(series, ..) = term.kind() {
        return check_series(series).map(|()| None);
    }
    let mut variables = Vec::new();
    for operand in term.operands() {
        variables.push(variable_in(operand)?);
    }
    let first = variables.iter().copied().flatten().next();
    let fault = match (term.kind(), variables.as_slice(), first) {
        (TermKind::Variable(name), ..) => return Ok(Some(name)),
        (TermKind::Multiply(..), [Some(left), Some(right)], _) => {
            format!("it multiplies the variables `{left}` and `{right}`")
        }
        (TermKind::Divide(..), [_, Some(name)], _) => {
            format!("it divides by the variable `{name}`")
        }
        (TermKind::Power(..), _, Some(name)) => format!("it has the variable `{name}` in a power"),
        (TermKind::Call(function, _), _, Some(name)) => {
            format!("it applies `{}` to the variable `{name}`", function.name())
        }
        _ => return Ok(first),
    };
    let help = match term.kind() {
        TermKind::Divide(..) if variables[1] == Some("dt") => "a slope is written `d([A])/dt`",
        TermKind::Call(Function::Abs, _) => "for `abs(x - 1) < e`, write `-e < x - 1 < e`",
        TermKind::Call(Function::Min | Function::Max, _) => {
            "the relation takes lists, as in `max([A],[v])`"
        }
        _ => BRACKETS,
    };
    Err(Diagnostic::new(format!("this term is not linear: {fault}"))
        .at(term.span())
        .with_help(help))
}
