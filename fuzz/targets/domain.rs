//! Domains as JSON, and exact numbers.
#![no_main]

use tempolog::polyhedra::{Domain, Number};
use tempolog_fuzz::accepted;

libfuzzer_sys::fuzz_target!(|text: &str| {
    tempolog_fuzz::prints_back(text, str::parse::<Number>);
    if let Some(domain) = accepted(serde_json::from_str::<Domain>(text)) {
        let again: Domain = serde_json::from_str(&serde_json::to_string(&domain).unwrap()).unwrap();
        assert_eq!(again.is_empty(), domain.is_empty());
    }
});
