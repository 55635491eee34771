//! The check that every term is linear in the variables.

use tempolog_text::Diagnostic;

use super::{Formula, Function, Term, TermKind};

pub(super) fn check(formula: &Formula) -> Result<(), Diagnostic> {
    formula.subformulas().flat_map(Formula::terms).try_for_each(|term| variable_in(term).map(drop))
}

/// The first variable of a linear term.
fn variable_in(term: &Term) -> Result<Option<&str>, Diagnostic> {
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
        _ => "a bare name is a variable; a signal or a parameter goes in brackets",
    };
    Err(Diagnostic::new(format!("this term is not linear: {fault}"))
        .at(term.span())
        .with_help(help))
}
