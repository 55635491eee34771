//! A domain as a person would write it.
//!
//! Invariant: [`Parser`](crate::Parser) reads all that is written here.

use std::fmt::{self, Formatter};

use super::lexer::is_bare_name;
use crate::form::{Form, Slab};
use crate::{Domain, Number, Op};

/// A piece a line, as in `0.5 < v <= 3.26102 & t = 4`, or else `true` or `false`.
///
/// Numbers are the nearest floats. `{:#}` writes exact fractions, and `{:.6}` rounds to six
/// significant digits. Each format parses. `{:#}` always reads back to the same set, and the others
/// do unless they had to round a number. A variable that no piece bounds is not written.
impl fmt::Display for Domain {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.is_empty() {
            return f.write_str("false");
        }
        for (line, piece) in self.pieces.iter().enumerate() {
            f.write_str(if line > 0 { "\n" } else { "" })?;
            f.write_str(if piece.is_whole() { "true" } else { "" })?;
            for (at, slab) in piece.slabs.iter().enumerate() {
                f.write_str(if at > 0 { " & " } else { "" })?;
                write_slab(f, slab, &self.variables)?;
            }
        }
        Ok(())
    }
}

fn write_slab(f: &mut Formatter<'_>, slab: &Slab, names: &[String]) -> fmt::Result {
    let mut comparisons: Vec<_> = slab.interval.comparisons().collect();
    // A slab with two ends is written as a chain, with its lower end first.
    if let [(op, lower), _] = comparisons[..] {
        write_number(f, lower)?;
        f.write_str(if op == Op::Greater { " < " } else { " <= " })?;
        comparisons.remove(0);
    }
    write_form(f, &slab.form, names)?;
    comparisons.into_iter().try_for_each(|(op, value)| {
        write!(f, " {} ", op.symbol())?;
        write_number(f, value)
    })
}

fn write_form(f: &mut Formatter<'_>, form: &Form, names: &[String]) -> fmt::Result {
    for (at, (variable, weight)) in form.terms().enumerate() {
        if at > 0 {
            f.write_str(if weight.is_negative() { " - " } else { " + " })?;
        }
        if weight.abs() != Number::ONE {
            write_number(f, &weight.abs())?;
            f.write_str("*")?;
        }
        write_name(f, &names[variable])?;
    }
    Ok(())
}

/// Quotes a name that would otherwise read as something else, such as `a-b` or `true`.
fn write_name(f: &mut Formatter<'_>, name: &str) -> fmt::Result {
    if is_bare_name(name) {
        f.write_str(name)
    } else {
        write!(f, "\"{}\"", name.replace('"', "\"\""))
    }
}

fn write_number(f: &mut Formatter<'_>, number: &Number) -> fmt::Result {
    let mut value = number.to_f64();
    // A number that is too large or too small for a float is written exactly.
    if f.alternate() || !value.is_finite() || value == 0.0 {
        return write!(f, "{number}");
    }
    if let Some(digits) = f.precision() {
        value = format!("{value:.*e}", digits.saturating_sub(1)).parse().unwrap_or(value);
    }
    if (1e-5..1e16).contains(&value.abs()) { write!(f, "{value}") } else { write!(f, "{value:e}") }
}
