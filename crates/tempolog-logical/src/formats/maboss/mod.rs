//! MaBoSS's two files: the `.bnd` with each node's rates, and the `.cfg` with the run.

mod config;
mod read;
mod write;

pub(super) use config::Config;
pub(super) use read::{looks_like, read};
pub(super) use write::{write_config, write_network};

use super::expression::Grammar;
use super::expression::Infix::{And, Arithmetic, Or, Xor};
use super::expression::Operation::{Comparison, Growing, Other};

const GRAMMAR: Grammar = Grammar {
    name_signs: "$@",
    negations: &["!", "not"],
    infixes: &[
        ("^", 1, Xor),
        ("xor", 1, Xor),
        ("|", 2, Or),
        ("||", 2, Or),
        ("or", 2, Or),
        ("&", 3, And),
        ("&&", 3, And),
        ("and", 3, And),
        ("==", 4, Arithmetic(Comparison(f64::eq))),
        ("!=", 4, Arithmetic(Comparison(f64::ne))),
        ("<", 5, Arithmetic(Comparison(f64::lt))),
        ("<=", 5, Arithmetic(Comparison(f64::le))),
        (">", 5, Arithmetic(Comparison(f64::gt))),
        (">=", 5, Arithmetic(Comparison(f64::ge))),
        ("+", 6, Arithmetic(Growing(|a, b| a + b))),
        ("-", 6, Arithmetic(Other(|a, b| a - b))),
        ("*", 7, Arithmetic(Growing(|a, b| a * b))),
        ("/", 7, Arithmetic(Growing(|a, b| a / b))),
    ],
    arithmetic: true,
};

/// The value of a number, of `TRUE` or of `FALSE`.
fn literal(word: &str) -> Option<f64> {
    match word.starts_with(|first: char| first.is_ascii_digit() || first == '.') {
        true => word.parse().ok(),
        false => super::bnet::constant(word).map(f64::from),
    }
}
