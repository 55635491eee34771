//! CTL queries.
#![no_main]

use tempolog::syntax::ctl::Query;

libfuzzer_sys::fuzz_target!(|text: &str| {
    tempolog_fuzz::prints_back(text, |text| {
        Query::parse(text).map_err(|error| error.in_source("input", text))
    });
});
