//! Rate laws and conditions.
#![no_main]

use tempolog::syntax::arithmetic::Expr;

libfuzzer_sys::fuzz_target!(|text: &str| tempolog_fuzz::prints_back(
    text,
    str::parse::<Expr<String>>
));
