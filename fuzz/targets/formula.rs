//! Formulas on traces.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    let parse = |text: &str| {
        tempolog::syntax::ltl::parse(text).map_err(|error| error.in_source("input", text))
    };
    tempolog_fuzz::prints_back(text, parse);
});
